"""What a table says of vehicles in other terms than their keys: drivers, rates and days off."""

from collections import defaultdict
from collections.abc import Iterator

from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.table import Row
from matheur.formats.tables.instances.draft import InstanceDraft, Typed
from matheur.formats.tables.instances.layouts import ids_in
from matheur.formats.tables.periods.calendar import Calendar
from matheur.formats.tables.periods.closures import read_closure
from matheur.formats.tables.periods.entries import ByDay
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.grid import heading
from matheur.instance.dates import WEEKDAYS


def has_a_driver(row: Row) -> bool:
    """Whether a row of the fleet is one vehicle, since one person drives it."""
    table = row.table
    named = (n for n in (*table.info, *table.columns.values()) if row.has(n))
    return bool(table.book.rows("drivers")) or any(
        heading(table.titles[index]) in ("driver", "driver_name") for index in named
    )


class Fleet:
    """Completes the records of "fleet". Each row of "drivers" is joined to one."""

    def __init__(self, draft: InstanceDraft) -> None:
        self._book: Book = draft.book
        self._vehicles, self._drivers = draft.owners("fleet"), dict[str, str]()
        self._rows = {name: [vehicle.row] for name, vehicle in self._vehicles.items()}
        drivers = draft.read("drivers") if self._book.rows("drivers") else []
        for name, driver in self._pairs(drivers) if drivers else ():
            self._join(name, driver)
        for name, vehicle in self._vehicles.items():
            if has_a_driver(vehicle.row):
                vehicle.setdefault("count", 1)
            for row in self._rows[name]:
                _restate(vehicle, row)

    def _pairs(self, drivers: list[Typed]) -> Iterator[tuple[str, Typed]]:
        """Drivers whom no column gives a vehicle take those of their plant in turn."""
        ids, free = ids_in(self._book, "fleet"), dict(self._vehicles)
        waiting = defaultdict[str, list[Typed]](list)
        for driver in drivers:
            row = driver.row
            name = row.get("vehicle", ids) or ids.called(row.cell("id"))
            if name is None:
                waiting[_plant_in(row)].append(driver)
            elif free.pop(name, None) is None:
                row.complain(None, f'is a second driver of "{name}"; give each a row in "fleet"')
            else:
                yield name, driver
        for plant, own in waiting.items():
            names = [name for name, v in free.items() if plant in ("", _plant_in(v.row))]
            if len(names) == len(own):
                said = "names no vehicle, so the drivers take those of their plant in turn"
                self._book.warn("drivers-in-turn", own[0].row.place(None), said)
                yield from zip([name for name in names if free.pop(name)], own, strict=True)
            else:
                own[0].row.complain(None, 'has no vehicle; add a column "vehicle"')
        for vehicle in () if self._book.problems else free.values():
            if vehicle.get("count") != 0:
                cure = "add a driver, or give it a count of 0"
                vehicle.row.complain(None, f'has nobody in "drivers"; {cure}')

    def _join(self, name: str, driver: Typed) -> None:
        vehicle, row = self._vehicles[name], driver.row
        person = driver.pop("id", "")
        if vehicle.get("count", 1) not in (0, 1):
            vehicle.row.complain("count", "should be 1, since one driver has this row")
        if len({_plant_in(row), _plant_in(vehicle.row)} - {""}) > 1:
            row.complain("plant", f'is not the plant of "{name}"')
        info = {"driver": person} | driver.pop("info", {})
        vehicle["info"] = vehicle.get("info", {}) | info
        for key, value in driver.items():
            if vehicle.setdefault(key, value) != value:
                column = key if row.has(key) else None
                row.complain(column, f'differs from the {key} of "{name}"; keep one of them')
        self._rows[name].append(row)
        self._drivers[person] = name

    def read_usual(self, sites: list[Typed], cost: float | None) -> None:
        """A site may name its vehicle or its driver, and a setting may give the cost."""
        ids, drivers = ids_in(self._book, "fleet"), cells.Ids("driver", self._drivers)
        for site in (site for site in sites if site.row.has("usual_vehicle")):
            row, typed = site.row, site.row.cell("usual_vehicle")
            if typed not in ids and typed in drivers:
                site["usual_vehicle"] = self._drivers.get(row.get("usual_vehicle", drivers) or "")
            elif typed in ids or cells.text(typed).casefold() not in ("-", "any", "none", "n/a"):
                site["usual_vehicle"] = row.get("usual_vehicle", ids)
            if "usual_vehicle" in site and site.setdefault("unusual_cost", cost) is None:
                cure = 'give the setting "unusual_cost", which each stop by another vehicle costs'
                row.table.header.complain("usual_vehicle", f"has no price; {cure}")
                site["unusual_cost"] = 0.0

    def take_days_off(self, calendar: Calendar, periods: range) -> set[str]:
        """Return the ids of the vehicles that have any."""
        resting = set()
        for name, rows in self._rows.items():
            for off in (read_closure(row, calendar, "days_off") for row in rows):
                if any(off):
                    week = {day: 0 for day in WEEKDAYS if day in off.weekdays}
                    numbered, dated = dict.fromkeys(off.periods, 0), dict.fromkeys(off.dates, 0)
                    days = ByDay((), week, numbered, dated)
                    days.lay_over(self._vehicles[name], "count", calendar, periods)
                    resting.add(name)
        return resting


def _plant_in(row: Row) -> str:
    return cells.text(row.cell("plant")).casefold() if row.has("plant") else ""


def _restate(vehicle: Typed, row: Row) -> None:
    if (returns := row.get("round_trip", cells.truth)) is not None:
        vehicle.setdefault("ends", "plant" if returns else "last-stop")
    if (rate := row.get("overtime_rate", cells.amount)) is None:
        return
    regular = vehicle.get("cost_per_time") or 0
    if "overtime_cost" in vehicle:
        row.complain("overtime_rate", "is given beside overtime_cost; keep one of them")
    elif rate < regular or (not regular and 1 < rate <= 3):  # such as 1.5, a factor
        row.complain("overtime_rate", "should be the whole rate, and no less than cost_per_time")
    vehicle["overtime_cost"] = round(max(rate - regular, 0), 12)
