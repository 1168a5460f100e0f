"""The words with which people and spreadsheet programs label a row or a column of totals."""

import re
import unicodedata
from functools import lru_cache


def _folded(text: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", text.casefold().replace("\u2211", "sum"))
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def _words(text: str) -> frozenset[str]:
    return frozenset(_folded(text))


_TOTALS = _words(
    "total totals tot ttl subtotal subtotals grandtotal sum sums subsum Σ"
    " gesamt summe summen gesamtsumme zwischensumme teilsumme endsumme insgesamt ergebnis"
    " gesamtergebnis teilergebnis totaal totalen subtotaal eindtotaal totaux somme totale totali"
    " subtotale somma totales totais suma soma razem ogółem łącznie celkem součet spolu skupaj"
    " ukupno summa totalt totalsumma ialt yhteensä kokku összesen végösszeg toplam jumlah σύνολο"
    " итого итог всего сумма разом усього общо 合计 合計 总计 總計 総計 小计 小計 합계 총계 소계"
    " المجموع الإجمالي"
)
# These label totals too, but could as well be a name or mean "each of them".
_PERHAPS = _words("all overall together combined average avg mean count alle alles tous todos alt")
_BESIDE = _words(
    "grand sub sous general geral generale complessivo genel общий of the for per all and in"
    " fleet vehicle vehicles truck trucks van vans site sites customer customers shop shops"
    " supplier suppliers centre centres plant plants item items product products lane lanes"
    " demand supply stock capacity quantity load volume weight cost costs route routes stop stops"
    " day daily week weekly month period row rows column kg t l units"
)


@lru_cache(maxsize=100_000)
def beside_total(text: str) -> str | None:
    """Return what a label says besides "total" and general words, or None if it says no total."""
    words = _folded(text[:200])
    if _TOTALS.isdisjoint(words):
        return None
    return " ".join(w for w in words if w not in _TOTALS and w not in _BESIDE and not w.isdigit())


@lru_cache(maxsize=100_000)
def may_mean_total(text: str) -> bool:
    return beside_total(text) is not None or not _PERHAPS.isdisjoint(_folded(text[:200]))


def without_total(text: str) -> str:
    """Return a label's other words, as they are compared."""
    return " ".join(word for word in _folded(text[:200]) if word not in _TOTALS)
