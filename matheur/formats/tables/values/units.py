"""Units, as headings and cells spell them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple


class Unit(NamedTuple):
    """Units of one `kind` convert into each other by their `size`. "100 km" is 100 `times` one."""

    kind: str
    size: Fraction
    name: str
    times: Fraction = Fraction(1)

    def same_as(self, other: "Unit | None") -> bool:
        return other is not None and (self.kind, self.size) == (other.kind, other.size)

    def __str__(self) -> str:
        return f"{self.times} {self.name}".strip() if self.times > 1 else self.name or "unit"


class Label(NamedTuple):
    """The units of a heading: in "EUR/kg/day" the first is `of`, and the others are `per`."""

    of: tuple[Unit, ...] = ()
    per: tuple[Unit, ...] = ()

    def __str__(self) -> str:
        return "/".join([" ".join(map(str, self.of)), *map(str, self.per)])


TIME, LENGTH, MASS, VOLUME = "time", "length", "mass", "volume"
COINS, PIECES, SHARE, ANY = "coins", "pieces", "share", "any"
CURRENCIES = (
    *("EUR", "GBP", "USD", "CHF", "JPY", "PLN", "SEK", "NOK", "DKK", "CZK", "INR"),
    *("AUD", "CAD", "NZD", "ZAR", "BRL", "MXN", "CNY", "HUF"),
)
_PACKS = (
    *("crates", "cartons", "trays", "bags", "kegs", "barrels", "cages"),
    *("bottles", "cylinders", "drums", "cans", "rolls", "totes", "bins", "packs", "sacks"),
    *("containers", "parcels", "trolleys", "bales", "bushels"),
)
UNDIVIDED = {PIECES, "cases", "boxes", "loaves", *_PACKS}  # kinds of which nobody delivers a part
_SPELLINGS: dict[str, dict[str, int | str]] = {
    TIME: {
        "s sec secs second seconds sek sekunden": 1,
        "min mins minute minutes minuten minutos minuti": 60,
        "h hr hrs hour hours std stunde stunden uur heure heures hora horas": 3600,
        "day days d tag tage dag dagen jour jours": 86_400,
        "week weeks wk wks woche wochen semaine": 604_800,
        "month months monat mois": 2_628_000,
        "year years yr annum jahr": 31_536_000,
    },
    LENGTH: {
        "m metre metres meter meters": 1,
        "km kms kilometre kilometres kilometer kilometers": 1000,
        "miles mile mi": "1609.344",
        "ft feet foot": "0.3048",
        "yd yard yards": "0.9144",
    },
    MASS: {
        "g gram grams gramme grammes": "0.001",
        "kg kgs kilo kilos kilogram kilograms kilogramme kilogrammes": 1,
        "t tonne tonnes tonnen mt": 1000,
        "tons ton": 1000,
        "lb lbs pound pounds": "0.45359237",
    },
    VOLUME: {
        "ml": "0.001",
        "cl": "0.01",
        "l lt ltr ltrs litre litres liter liters dm3": 1,
        "hl hectolitre hectolitres hectoliter hectoliters": 100,
        "m3 cbm kl kilolitre kilolitres kiloliter kiloliters": 1000,
        "ft3 cuft cft": "28.316846592",
        "usgal": "3.785411784",
        "ukgal": "4.54609",
    },
    "gallons": {"gallons gallon gal gals": 1},  # there are two, so this converts to neither
    PIECES: {"units unit pcs pc piece pieces each ea stk stück": 1, "dozen dozens doz": 12},
    SHARE: {"% percent pct": 1},
    COINS: {"cents cent ct cts c pence p ¢": 1},
    "boxes": {"boxes box": 1},
    "loaves": {"loaves loaf": 1},
    **{packs: {f"{packs} {packs[:-1]}": 1} for packs in _PACKS},
    "cases": {"cases case cs": 1},
    "pallets": {"pallets pallet plt plts pal": 1},
    **{code: {code.lower(): 1} for code in CURRENCIES},
}
UNITS = {
    word: Unit(kind, Fraction(size), words.split()[0], Fraction(1, 100 if kind == COINS else 1))
    for kind, sizes in _SPELLINGS.items()
    for words, size in sizes.items()
    for word in words.split()
}
MINUTE, HOUR, DAY, WEEK, MONTH, KM = (UNITS[w] for w in ["min", "h", "day", "week", "month", "km"])
_RESPELLINGS = [
    (re.compile(old), new)
    for old, new in {
        r"€|\beuros?\b": " eur ",
        r"£": " gbp ",
        r"\$|\bdollars?\b": " usd ",
        rf"\bk(?={'|'.join(CURRENCIES).lower()})": "k ",
        r"\bmm:ss\b(?<!:mm:ss)": "min",
        r"\b(kmh|kph|kmph|km ?p? ?h)\b": "km/h",
        r"\bmph\b": "miles/h",
        r"\bh{1,2}:mm(:ss)?\b": "h",
        r"\bcubic met(re|er)s?\b|\bm\^3": "m3",
        r"\bcubic f(ee|oo)?t\b|\bcu ft\b": "ft3",
        r"\bus gal(lon)?s?\b": "usgal",
        r"\b(uk|imp|imperial) gal(lon)?s?\b": "ukgal",
        r"\bmetric tons?\b": "t",
        r"\bp\.a\.|(?<=\w)/a\b": "/year",
        r"\bmillions?( of)?\b": " in 1000000 ",
        r"\b(thousands?( of)?|tsd|k|1,?000s)\b|(?<![\d,.])\b000s?\b": " in 1000 ",
        r"\b(hundreds?( of)?|100s)\b": " in 100 ",
        r"\b(tens( of)?|10s)\b": " in 10 ",
        r"\b1[,.]000(?!\d)": "1000",
        r"(\bx|\u00d7) ?(?=10+(?!\d))": " in ",
        r"\b(100+)(?=[a-z])": r"\1 ",
        r"\b(per|pro|par|je)\b": "/",
    }.items()
]
_EVERY = {"hourly": "h", "daily": "day", "weekly": "week", "monthly": "month"}
_EVERY |= dict.fromkeys(("yearly", "annual"), "year")
_MULTIPLES = ("10", "100", "1000", "1000000")
_JOINTS = ("(", "/", "in", "a")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LABELLED = re.compile(r"\s*([€£$]?)\s*([-+]?[\d.,' \u00a0\u202f]*\d)\s*([^\d\s.,].{0,40})?")
_WHATEVER = Unit(ANY, Fraction(1), "")  # as in "per unit" and "(000s)"
Words = tuple[str, ...]


@lru_cache(maxsize=10_000)
def words_of(text: str) -> Words:
    """Return a text's words, then after a "(" those of each bracket, and "daily" as "( / day"."""
    text = unicodedata.normalize("NFKC", text[:200]).casefold().replace("_", " ")
    for old, new in _RESPELLINGS:
        text = old.sub(new, text)
    outside, *brackets = (
        re.findall(r"[^\W_]+|[/%¢]", part)
        for part in (_BRACKETS.sub(" ", text), *_BRACKETS.findall(text))
    )
    words = [*outside, *(word for part in brackets for word in ("(", *part))]
    rates = (word for own in words if own in _EVERY for word in ("(", "/", _EVERY[own]))
    return *(word for word in words if word not in _EVERY), *rates


def _is_unit(word: str) -> bool:
    return word in UNITS or word in _JOINTS or word in _MULTIPLES


def whole_label(words: Sequence[str]) -> Label | None:
    """Return the units that some words state, or None if one of them is anything else."""
    if ("10" in words and "in" not in words) or not all(map(_is_unit, words)):
        return None  # "week 10" has no multiple
    if words and words[-1] in _JOINTS[1:]:
        return None
    of: list[Unit] = []
    per: list[Unit] = []
    side, times = of, 1
    for word in words:
        if word in _MULTIPLES and side is of:
            times *= int(word)
        elif word in _MULTIPLES:
            per.append(_WHATEVER._replace(times=Fraction(word)))
        elif word in _JOINTS:
            side = of if word == "(" else side if word == "in" else per
        elif side is per:
            unit = _WHATEVER if UNITS[word].same_as(UNITS["unit"]) else UNITS[word]
            counted = per and per[-1].kind == ANY and per[-1].times > 1
            per.append(unit._replace(times=per.pop().times) if counted else unit)
        else:
            of.append(UNITS[word])
    of = list(dict.fromkeys(of))
    if times > 1:
        first = of[0] if of else _WHATEVER
        of[:1] = [first._replace(times=first.times * times)]
    return Label(tuple(of), tuple(dict.fromkeys(per)))


def _runs(words: Words) -> Iterator[tuple[list[str], bool]]:
    """Yield each run of units among some words, and whether it ends them or a bracket."""
    for part in " ".join(words).replace("(", "\n(").split("\n"):
        runs = [(is_unit, list(run)) for is_unit, run in groupby(part.split(), _is_unit)]
        yield from ((run, n == len(runs)) for n, (is_unit, run) in enumerate(runs, 1) if is_unit)


def _joined(runs: Iterable[list[str]]) -> Label:
    whole = (run for run in runs if whole_label(run) is not None)
    return whole_label([word for run in whole for word in ("(", *run)]) or Label()


def label_of(text: str) -> Label:
    """Return the units at the end of a text and in its brackets, whatever its other words are."""
    runs = _runs(words_of(text))
    numbered = re.search(r"[(\[][^)\]]*\b(week|day|month) \d", text, re.IGNORECASE)
    return _joined(run for run, last in runs if last or (run[0] == "(" and not numbered))


def label_of_title(text: str) -> Label:
    """Return the units in a sentence: those in brackets, after "in" or "per", or at its end."""
    words = words_of(text)
    runs = (
        run
        for run, last in _runs(words)
        if run[0] in _JOINTS[:3] or (last and (len(run) == len(words) or run[-1][1:].isalpha()))
    )
    of, per = _joined(runs)
    return Label(tuple(unit for unit in of if unit.kind != TIME or unit.size <= HOUR.size), per)


def splits(text: str) -> Iterator[tuple[str, Words]]:
    """Yield each way to part a heading into a name and the rest, the longest name first."""
    words, first = words_of(text), text.casefold().replace("_", " ").split()[:1]
    for end in range(min(len(words), 8), 0, -1):
        if words[end - 1] != "(":
            name = "_".join(word for word in words[:end] if word != "(")
            for every in "", *(f"{word}_" for word in first if word in _EVERY):  # "hourly rate"
                yield every + name.replace("/", "per"), words[end:]


def only_units(text: str) -> bool:
    """Whether a text names a unit, and nothing else."""
    return any(whole_label(words_of(text)) or ())


def labelled(cell: object) -> tuple[str, Label] | None:
    """Return the number and the units of a cell that has both, such as "15 min" or "€12"."""
    if not isinstance(cell, str) or ":" in cell or not (match := _LABELLED.fullmatch(cell)):
        return None
    label = whole_label(words_of(f"{match[1]} {match[3] or ''}")) if match[1] or match[3] else None
    return (match[2], label) if label and any(label) else None
