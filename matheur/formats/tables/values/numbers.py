"""Numbers as people spell them. An ambiguous spelling needs evidence, never a guess."""

import re
from collections.abc import Callable

_GROUPING = "[ '\u2019\u00a0\u202f\u2009]"
_WIDE_DIGITS = {wide: wide - 0xFEE0 for wide in range(0xFF0B, 0xFF1A)}
_PLAIN = re.compile(r"-?\d{1,15}(\.\d{1,2}|\.\d{4,17})?")
_AMOUNT = r"(?m)^[ '$€£¥]*[-+]?(?:{})(?: *[^\d\s.,:/-].*)? *$"  # a line, perhaps with a unit
_POINTED = re.compile(_AMOUNT.format(r"[1-9]\d{0,2}\.\d\d(\d)"))
_TWO_POINTS = re.compile(r"\.\d{3}\.")
_HUNDREDS = re.compile(_AMOUNT.format(r"[1-9]\d\d"))
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")


def _spelt_with(mark: str) -> re.Pattern[str]:
    other = "," if mark == "." else r"\."
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:(?:{other}|{_GROUPING})\d{{3}})+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


def _proof_of(mark: str) -> re.Pattern[str]:
    other = "," if mark == "." else r"\."
    decimals = rf"\d*[{mark}](?:\d{{1,2}}|\d{{4,}})|(?:0|\d{{4,}})[{mark}]\d+"
    grouped = rf"\d{{1,3}}(?:(?:{other}|{_GROUPING})\d{{3}})+[{mark}]\d+"
    return re.compile(_AMOUNT.format(rf"{decimals}|{grouped}|\d{{1,3}}(?:{other}\d{{3}}){{2,}}"))


_NUMBERS = {mark: _spelt_with(mark) for mark in ".,"}
_PROOFS = {mark: _proof_of(mark) for mark in ".,"}


def decimal_marks(lines: str) -> set[str]:
    """Return the marks that some line, as a number, can only have as its decimal mark."""
    present = ".," if "," in lines or _TWO_POINTS.search(lines) else "." * ("." in lines)
    return {mark for mark in present if _PROOFS[mark].search(lines)}


def may_group_by_points(column: str, *, counts: bool, own: bool) -> bool:
    """Whether 1.200 in a column's lines may be thousands, whatever the other columns show.

    Coordinates and commas between cells force a decimal point on people who write thousands with
    one. A column that `counts` goods seldom has three decimals, nor has any beside a bare 950.
    matheur's `own` tables can, but never with a zero at the end.
    """
    if "." not in column or _PROOFS["."].search(column):
        return False
    last_digits = set(_POINTED.findall(column))
    doubtful = "0" in last_digits if own else bool(last_digits)
    return doubtful and (counts or bool(_HUNDREDS.search(column)))


def number_from(text: str, usual_mark: Callable[[], str | None]) -> float:
    """Read a number. `usual_mark` is asked only about a spelling such as 1,234."""
    if _PLAIN.fullmatch(text):
        return float(text)
    bare = text.translate(_WIDE_DIGITS).replace("\u2212", "-").strip("$€£¥ \t\r\n\u00a0\u202f")
    bare = re.sub(r"(?<=\d)([.,])--?$", r"\g<1>00", bare)  # a price with no cents
    marks = ".,"
    if _AMBIGUOUS.fullmatch(bare) and not (marks := usual_mark() or ""):
        raise ValueError(
            f'"{bare}" may be {bare.replace(",", ".")} or {re.sub("[.,]", "", bare)}; write it'
            ' with no thousands mark, or give the setting decimal_mark as "point" or "comma"'
        )
    for mark in marks:
        if len(bare) < 400 and _NUMBERS[mark].fullmatch(bare):
            return float(re.sub(rf"[^-+\deE{mark}]", "", bare).replace(",", "."))
    raise ValueError(f'should be a number, not "{text.strip():.40}"')
