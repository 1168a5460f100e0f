"""Numbers and dates as people spell them. An ambiguous spelling needs evidence, never a guess."""

import datetime
import re
from collections.abc import Callable

YEAR_IN_DOUBT = "year in doubt"  # in place of an order of dates
_GROUPING = "[ '\u2019\u00a0\u202f\u2009]"
_WIDE_DIGITS = {wide: wide - 0xFEE0 for wide in range(0xFF0B, 0xFF1A)}
_PLAIN = re.compile(r"-?\d{1,15}(\.\d{1,2}|\.\d{4,17})?")
_AMOUNT = r"(?m)^[ '$€£¥]*[-+]?(?:{})(?: *[^\d\s.,:/-].*)? *$"  # a line, perhaps with a unit
_POINTED = re.compile(_AMOUNT.format(r"[1-9]\d{0,2}\.\d\d(\d)"))
_TWO_POINTS = re.compile(r"\.\d{3}\.")
_HUNDREDS = re.compile(_AMOUNT.format(r"[1-9]\d\d"))
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_NUMERIC_DATE = r"(\d{1,2}) ?([-/.]) ?(\d{1,2}) ?\2 ?(\d{4}|\d{2})"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.IGNORECASE)
MIDNIGHT = re.compile(r"[ T]+(0?0:00(:00(\.0+)?)?(Z|[-+]\d\d:?\d\d)?|12:00(:00)? ?AM)$")
_WEEKDAYS = {
    name: day
    for day, names in enumerate(
        (
            "monday mondays mon mo ma montag maandag lundi lunes lunedì",
            "tuesday tuesdays tues tue tu di dienstag dinsdag mardi martes martedì",
            "wednesday wednesdays weds wed we mi wo mittwoch woensdag mercredi miércoles mercoledì",
            "thursday thursdays thurs thur thu th do donnerstag donderdag jeudi jueves giovedì",
            "friday fridays fri fr vr freitag vrijdag vendredi viernes venerdì",
            "saturday saturdays sat sa za samstag zaterdag samedi sábado sabato",
            "sunday sundays sun su so zo sonntag zondag dimanche domingo domenica",
        )
    )
    for name in names.split()
}
_DATE_FORMATS = (
    *("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"),
    *("%d %b %y", "%d %B %y", "%Y %b %d"),
)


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


def date_orders(lines: str) -> set[str]:
    """Return the orders that some line, as a date such as 25/01/2027, can only be in."""
    found = re.findall(rf"(?<![\d/.-]){_NUMERIC_DATE}\b", lines)
    if _may_start_with_years([(a, b, c) for a, _, b, c in found if len(c) == 2]):
        return {YEAR_IN_DOUBT}
    parts = [(int(first), int(second)) for first, mark, second, _ in found if mark != "."]
    return {"day-first" if a > 12 else "month-first" for a, b in parts if (a > 12) != (b > 12)}


def _may_start_with_years(dates: list[tuple[str, str, str]]) -> bool:
    """Whether dates such as 27-01-04 lie in fewer years, or later ones, with the year first."""
    if not dates or not all(len(a + b) == 4 and b <= "12" and c <= "31" for a, b, c in dates):
        return False
    firsts, _, lasts = map(set, zip(*dates, strict=True))
    return (len(firsts), max(lasts)) < (len(lasts), max(firsts))


def date_from(
    text: str, usual_order: Callable[[], str | None], near: datetime.date | None = None
) -> datetime.date | None:
    """Read a date, if the text is one. `usual_order` is asked about 01/02/2027 and 27-01-04.

    "Mon 4 Jan" is the one `near` a known date, which its day of the week confirms.
    """
    named = _WEEKDAY.match(text := text.strip()[:60])
    date = _date_from(bare := MIDNIGHT.sub("", _WEEKDAY.sub("", text)), usual_order)
    if named and near and not date:
        found = (_date_from(f"{bare} {near.year + n}", usual_order) for n in (-1, 0, 1))
        date = min(filter(None, found), key=lambda day: abs(day - near), default=None)
    if date and named and date.weekday() != weekday_from(named[1]):
        raise ValueError(f'is "{text}", but {date} is a {date:%A}; write it as year-month-day')
    return date


def _date_from(bare: str, usual_order: Callable[[], str | None]) -> datetime.date | None:
    if match := re.fullmatch(_NUMERIC_DATE, bare):
        day, month, year = int(match[1]), int(match[3]), int(match[4])
        if year < 100 and usual_order() == YEAR_IN_DOUBT:
            raise ValueError(
                f'"{bare}" may have the year first or last; write the year in full, as in'
                " 2027-01-31, or give the setting date_order if it is last"
            )
        if match[2] != "." and day <= 12 and day != month:
            order = "month-first" if month > 12 else usual_order()
            if order in (None, YEAR_IN_DOUBT):
                raise ValueError(
                    f'"{bare}" may have the day or the month first; write it as year-month-day, or'
                    ' give the setting date_order as "day-first" or "month-first"'
                )
            day, month = (month, day) if order == "month-first" else (day, month)
        bare = f"{year + 2000 if year < 100 else year} {month} {day}"
    words = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", bare).replace("Sept ", "Sep ")
    words = " ".join(re.split(r"[-/., ]+", words))
    for spelling in _DATE_FORMATS:
        try:
            return datetime.datetime.strptime(words, spelling).date()
        except ValueError:
            continue
    return None


def weekday_from(text: str) -> int | None:
    """Read a day of the week, counting from Monday as 0."""
    return _WEEKDAYS.get(text.strip(" .").casefold())


def date_from_number(number: float) -> datetime.date | None:
    """Read 20270131, or the count of days that a spreadsheet shows for an unformatted date."""
    if 30_000 <= number <= 80_000:
        return datetime.date(1899, 12, 30) + datetime.timedelta(days=number)
    if 19_000_101 <= number <= 29_991_231:
        digits = f"{number:.0f}"
        return date_from(f"{digits[:4]}-{digits[4:6]}-{digits[6:]}", lambda: None)
    return None
