"""What a number's format adds to it, such as a percent sign, a unit or leading zeros."""

import datetime
import re
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from matheur.formats.tables.values.grid import Shown, Unreadable
from matheur.formats.tables.values.units import CURRENCIES

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[-+]0+|\?/[?\d]+|.', re.IGNORECASE)
_DIGITS = re.compile(r"[0#?.,@]|general|e[-+]0+|\?/.*", re.IGNORECASE)
_CURRENCY = "|".join(("[€£$]", *CURRENCIES))
_CONDITION = re.compile(r"\[([<>=]+) *([-+]?\d*\.?\d+)\]")
_OF_A_DATE = re.compile(r"[dmyhs]|\[[hms]+\]", re.IGNORECASE)
_MULTIPLE = re.compile(r"^(k|K|M|B|mn|bn|[Mm]io\.?|[Tt]sd\.?|thousands?|millions?)(?![^\W\d])")
# Signs, marks, and the currencies that no unit stands for say nothing about the amount.
_DECORATION = re.compile(r"[-+()\u2013\u2212▲▼¥₹₽₩₺₪₫฿]|^ *(zł|kr\.?|Kč|Ft|lei|S?Fr\.|R\$?) *$")


class _Section(NamedTuple):
    """One of a format's parts between semicolons."""

    condition: tuple[str, float] | None
    before: str
    digits: str  # the placeholders, with any text between them
    after: str
    shift: int  # the power of ten by which the shown number differs


def speaks(code: str) -> bool:
    """Whether a format can show more of a number than its value."""
    said = (s.before or s.after or s.shift or _is_mask(s.digits) for s in _sections(code))
    return _is_clock(code) or any(said)


@lru_cache(maxsize=2**16)
def as_shown(value: float, code: str) -> Any:
    """Return a cell as if what it shows had been typed, with all of its digits.

    The format is one that `speaks`. None leaves the cell as calamine has it.
    """
    if _is_clock(code):  # 24:00 is held as 1, which calamine takes for the first day of 1900
        return datetime.timedelta(seconds=round(value * 86_400)) if 1 <= value < 60 else None
    _, before, digits, after, shift = _section_for(value, _sections(code))
    if not digits:
        return Shown(before, value) if any(map(str.isalpha, before)) else value
    if _is_mask(digits) and value >= 0 and value == int(value) and not shift:
        return Shown(before + _filled(digits, int(value)) + after, value)
    return with_affixes(value, shift, before, after)


def with_affixes(value: float, shift: int, before: str, after: str) -> Any:
    """Return a cell that shows its value times 10 ** shift, between two texts."""
    before, after = (_DECORATION.sub("", text) for text in (before, after))
    if re.fullmatch(_CURRENCY, before.strip()):
        before, after = "", f" {before.strip()}{after}"
    if shift < 0 and _MULTIPLE.match(after.strip()):  # 1.5k is the 1500 that the cell holds
        shift, after = 0, _MULTIPLE.sub(" ", after.strip())
    number = format(
        Decimal(f"{value:.15g}" if shift else repr(value)).scaleb(shift).normalize(), "f"
    )
    if not (before + after).strip():
        cause = f"holds {value:g} and shows {number}; give it a number format that does not scale"
        return Unreadable(cause) if shift else value
    number += "0" * bool(re.search(r"\.\d{3}$", number))  # 1.234 might be read as thousands
    return Shown(f"{before}{number}{after}".strip(), value)


@lru_cache(maxsize=1000)
def _sections(code: str) -> tuple[_Section, ...]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:255]):
        if _OF_A_DATE.fullmatch(token):
            return ()  # calamine turns such cells into dates and times
        parts.append([]) if token == ";" else parts[-1].append(token)
    return tuple(map(_section, parts[:3]))


def _section(tokens: list[str]) -> _Section:
    conditions = ((m[1], float(m[2])) for m in map(_CONDITION.fullmatch, tokens) if m)
    places = [n for n, token in enumerate(tokens) if _DIGITS.fullmatch(token)]
    start, end = (places[0], places[-1] + 1) if places else (len(tokens), len(tokens))
    before, digits, after = (
        "".join(map(_text, part)) for part in (tokens[:start], tokens[start:end], tokens[end:])
    )
    shift = 2 * tokens.count("%") - 3 * (len(digits) - len(digits.rstrip(",")))
    before, after = (text if _DECORATION.sub("", text).strip() else "" for text in (before, after))
    return _Section(next(conditions, None), before, digits, after, shift)


def _text(token: str) -> str:
    if token[0] == "[":  # a colour, a condition, or a currency and its country as in [$€-407]
        return "".join(re.findall(rf"^\[\$({_CURRENCY})[-\]]", token))
    return "" if token[0] in "_*" else token.strip('"').removeprefix("\\")


def _section_for(value: float, sections: tuple[_Section, ...]) -> _Section:
    usual = (">=" if len(sections) == 2 else ">", 0.0), ("<", 0.0)
    for section, by_sign in zip(sections[:-1], usual, strict=False):
        signs, bound = section.condition or by_sign
        if ("<" if value < bound else ">" if value > bound else "=") in signs:
            return section
    return sections[-1]


@lru_cache(maxsize=1000)
def _is_clock(code: str) -> bool:
    letters = {token.lower() for token in _TOKEN.findall(code[:255])}
    return "h" in letters and letters.isdisjoint("dy") and not re.match("[0#]", code)


def _is_mask(digits: str) -> bool:
    """Whether a whole number is set into a pattern, such as 0000 or 00:00."""
    return bool(re.fullmatch("00+|[0#]+([-:/][0#]+)+", digits))


def _filled(mask: str, number: int) -> str:
    left, text = list(str(number)), ""
    for sign in reversed(mask):
        text = (sign if sign not in "0#" else left.pop() if left else sign.strip("#")) + text
    return "".join(left) + text
