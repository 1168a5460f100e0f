"""Units, as headings and cells spell them."""

import datetime
import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple


class Unit(NamedTuple):
    """Units of one `kind` convert into each other by their `size`."""

    kind: str
    size: Fraction
    name: str

    def same_as(self, other: "Unit") -> bool:
        return (self.kind, self.size) == (other.kind, other.size)


class Label(NamedTuple):
    """The units of a heading: in "EUR/kg/day" the first is `of`, and the others are `per`."""

    of: tuple[Unit, ...] = ()
    per: tuple[Unit, ...] = ()


TIME, LENGTH, MASS, VOLUME, COINS, PIECES, SHARE = (
    *("time", "length", "mass", "volume"),
    *("coins", "pieces", "share"),
)
CURRENCIES = ("EUR", "GBP", "USD", "CHF", "JPY", "PLN", "SEK", "NOK", "DKK", "CZK", "INR")
_PACKS = ("pallets", "cases", "crates", "cartons", "trays", "bags", "kegs", "barrels", "cages")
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
    PIECES: {"units unit pcs pc piece pieces each ea stk stück": 1, "dozen doz": 12},
    SHARE: {"% percent pct": 1},
    COINS: {"cents cent ct cts c pence p ¢": "0.01"},
    "boxes": {"boxes box": 1},
    **{packs: {f"{packs} {packs[:-1]}": 1} for packs in _PACKS},
    **{code: {code.lower(): 1, f"k{code.lower()}": 1000} for code in CURRENCIES},
}
UNITS = {
    word: Unit(kind, Fraction(size), words.split()[0])
    for kind, sizes in _SPELLINGS.items()
    for words, size in sizes.items()
    for word in words.split()
}
MINUTE, HOUR, DAY, WEEK, MONTH, KM = (UNITS[w] for w in ["min", "h", "day", "week", "month", "km"])
_RESPELLINGS = [
    (re.compile(old), new)
    for old, new in {
        r"(k?)(€|\beuros?\b)": r" \1eur ",
        r"(k?)£": r" \1gbp ",
        r"(k?)(\$|\bdollars?\b)": r" \1usd ",
        r"\b(kmh|kph|kmph|km ?p? ?h)\b": "km/h",
        r"\bmph\b": "miles/h",
        r"\bh{1,2}:mm(:ss)?\b": "h",
        r"\bcubic met(re|er)s?\b|\bm\^3": "m3",
        r"\bcubic f(ee|oo)?t\b|\bcu ft\b": "ft3",
        r"\bus gal(lon)?s?\b": "usgal",
        r"\b(uk|imp|imperial) gal(lon)?s?\b": "ukgal",
        r"\bmetric tons?\b": "t",
        r"\bp\.a\.": "/year",
        r"\b(in )?thousands?( of)?\b|(?<![\d,.])'?\b000s?\b|\bx ?1,?000\b|\b1,000\b": " 1000 ",
        r"\b(per|pro|par|je)\b": "/",
    }.items()
]
_EVERY = {"hourly": HOUR, "daily": DAY, "weekly": WEEK, "monthly": MONTH}
_EVERY |= dict.fromkeys(("yearly", "annual"), UNITS["year"])
_MULTIPLES = ("100", "1000")
_JOINTS = ("/", "in", "a", *_MULTIPLES)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def _tokens(text: str) -> list[str]:
    text = unicodedata.normalize("NFKC", text[:200]).casefold().replace("_", " ")
    for old, new in _RESPELLINGS:
        text = old.sub(new, text)
    return re.findall(r"[^\W_]+|[/%¢]", text)


def _label(tokens: list[str]) -> Label:
    of: list[Unit] = []
    per: list[Unit] = []
    side, times = of, 1
    for token in tokens:
        if token in ("/", "a"):
            side = per
        elif token in _MULTIPLES:
            times = int(token)
        elif token in _EVERY:
            per.append(_EVERY[token])
        elif unit := UNITS.get(token):
            multiple = Unit(unit.kind, unit.size * times, f"{times} {unit.name}")
            side.append(multiple if times > 1 else unit)
            times = 1
    if tokens == ["1000"]:
        of.append(Unit(PIECES, Fraction(1000), "thousands"))
    return Label(tuple(of), tuple(per))


def _is_unit(token: str) -> bool:
    return token in UNITS or token in _JOINTS or token in _EVERY


@lru_cache(maxsize=10_000)
def label_of(heading: str) -> Label:
    """Return the units in a heading's brackets and at its end, and those of words like "daily"."""
    words = _tokens(_BRACKETS.sub(" ", heading))
    end = len(words)
    while end and _is_unit(words[end - 1]):
        end -= 1
    parts = [words[end:], [word for word in words[:end] if word in _EVERY]]
    for remark in map(_tokens, _BRACKETS.findall(heading)):
        if not any(word.isdigit() and word not in _MULTIPLES for word in remark):  # "(week 3)"
            parts.append(remark)
    labels = [_label(part) for part in parts]
    return Label(*(tuple(dict.fromkeys(sum(side, ()))) for side in zip(*labels, strict=True)))


def names_in(heading: str) -> list[str]:
    """Return a heading's name with ever more of its units taken off: "speed_km" and "speed"."""
    words = _tokens(_BRACKETS.sub(" ", heading))
    names = ["_".join(w for w in words if w not in _EVERY)] * any(w in _EVERY for w in words)
    words = [word for word in words if word not in _EVERY]
    while len(words) > 1 and _is_unit(words.pop()):
        names.append("_".join(words))
    return [name.replace("/", "per") for name in names]


def only_units(text: str) -> bool:
    """Whether a text names a unit, and nothing else."""
    tokens = _tokens(text)
    return all(map(_is_unit, tokens)) and any(token in UNITS for token in tokens)


def number_and_label(text: str) -> tuple[str, Label] | None:
    """Split a cell such as "15 min"."""
    match = re.fullmatch(r"\s*([-+€£$]?[\d.,' \u00a0\u202f]*\d)\s*([^\d\s.,].{0,40})", text)
    return (match[1], _label(_tokens(match[2]))) if match and only_units(match[2]) else None


_CLOCK = re.compile(
    r"(?:(?P<d>\d{1,4}) days?,? )?(?P<h>\d{1,4}):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:\.\d+)?))?"
    r" ?(?:(?P<half>[ap])\.?m\.?|h|hrs?|uhr)?"
)
_SPELT = re.compile(r"(?P<h>\d{1,4}) ?(?:h|hrs?|hours?) ?(?P<m>[0-5]?\d) ?(?:m|mins?|minutes?)?")
_ON_THE_HOUR = re.compile(r"(?P<h>1[0-2]|0?[1-9])(?:\.(?P<m>[0-5]\d))? ?(?P<half>[ap])\.?m\.?")
_NAMED_TIMES = {"noon": "12pm", "midday": "12pm", "midnight": "12am"}
_ISO = re.compile(r"pt(?P<h>\d{1,4})h(?P<m>\d\d?)m(?P<s>\d\d?(?:\.\d+)?)s")  # as .ods has it


def seconds_in(cell: object) -> float | None:
    """Read a duration or a time of day, such as 0:15, 1h30 or 5:30 PM. Else return None."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    if isinstance(cell, datetime.time):
        return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    if not isinstance(cell, str):
        return None
    text = cell.strip().removeprefix("'").casefold()
    text = _NAMED_TIMES.get(text.removeprefix("12 "), text).replace("\u202f", " ")
    spellings = _CLOCK, _SPELT, _ON_THE_HOUR, _ISO
    if not (match := next(filter(None, (s.fullmatch(text) for s in spellings)), None)):
        return None
    parts = match.groupdict()
    days, hours, minutes, seconds = (float(parts.get(key) or 0) for key in "dhms")
    if parts.get("half") and hours <= 12:
        hours = hours % 12 + 12 * (parts["half"] == "p")
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
