"""Dates as people spell them. An ambiguous spelling needs evidence, never a guess."""

import datetime
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from matheur.formats.tables.values.times import seconds_in
from matheur.instance.dates import WEEKDAYS, Weekday, weekday

YEAR_IN_DOUBT = "year in doubt"  # in place of an order of dates
_NUMERIC_DATE = r"(\d{1,2}) ?([-/.]) ?(\d{1,2}) ?\2 ?(\d{4}|\d{2})"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.IGNORECASE)
_TIME = re.compile(
    r"(?i)(?:,? +|(?<=\d)T)((?:[01]?\d|2[0-3]):[0-5]\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?)"
    r" ?([a-z]{1,5}|[-+]\d\d:?\d\d)?$"
)
_NAMES_OF_DAYS = (
    "monday mondays mon mo ma montag maandag lundi lunes lunedì",
    "tuesday tuesdays tues tue tu di dienstag dinsdag mardi martes martedì",
    "wednesday wednesdays weds wed we mi wo mittwoch woensdag mercredi miércoles mercoledì",
    "thursday thursdays thurs thur thu th do donnerstag donderdag jeudi jueves giovedì",
    "friday fridays fri fr vr freitag vrijdag vendredi viernes venerdì",
    "saturday saturdays sat sa za samstag zaterdag samedi sábado sabato",
    "sunday sundays sun su so zo sonntag zondag dimanche domingo domenica",
)
_WEEKDAYS = {
    name: day for day, names in zip(WEEKDAYS, _NAMES_OF_DAYS, strict=True) for name in names.split()
}
_DATE_FORMATS = (
    *("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"),
    *("%d %b %y", "%d %B %y", "%Y %b %d"),
)


class Stamp(NamedTuple):
    """A date, perhaps with a time of day."""

    day: Any  # as a cell
    is_timed: bool = False  # midnight is no time
    is_zoned: bool = False  # 23:00Z may lie on another day here


def stamp_in(cell: Any) -> Stamp:
    if isinstance(cell, datetime.datetime):
        return Stamp(cell.date(), cell.time() != datetime.time(), bool(cell.tzinfo))
    if isinstance(cell, str) and ":" in cell and (time := _TIME.search(cell.strip()[:200])):
        return Stamp(time.string[: time.start()], bool(seconds_in(time[1])), bool(time[2]))
    return Stamp(cell)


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
    date = _date_from(bare := _WEEKDAY.sub("", text), usual_order)
    if named and near and not date:
        found = (_date_from(f"{bare} {near.year + n}", usual_order) for n in (-1, 0, 1))
        date = min(filter(None, found), key=lambda day: abs(day - near), default=None)
    if date and named and weekday(date) != weekday_from(named[1]):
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


def weekday_from(cell: object) -> Weekday | None:
    return _WEEKDAYS.get(cell.strip(" .").casefold()) if isinstance(cell, str) else None


def date_from_number(number: float) -> datetime.date | None:
    """Read 20270131, or the count of days that a spreadsheet shows for an unformatted date."""
    if 30_000 <= number <= 80_000:
        return datetime.date(1899, 12, 30) + datetime.timedelta(days=number)
    if 19_000_101 <= number <= 29_991_231:
        digits = f"{number:.0f}"
        return date_from(f"{digits[:4]}-{digits[4:6]}-{digits[6:]}", lambda: None)
    return None
