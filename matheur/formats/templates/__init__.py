"""Filled-in instances for a planner to start from."""

from importlib.resources import files
from pathlib import Path

from matheur.formats import write
from matheur.formats.json_files import instance_from_json
from matheur.formats.tables.access import write_grids
from matheur.formats.tables.instances import layouts
from matheur.formats.tables.instances.writing import instance_to_grids
from matheur.formats.tables.values.grid import Grid
from matheur.instance import KEYS

# Other keys are shown only by the examples that use them.
_SHOWN_BLANK = (
    "id lat lon storage initial holding_cost min_stock final_stock shortage_cost"
    " service_time closed earliest latest size count capacity fixed_cost cost_per_distance"
    " max_duration max_routes bucket period_length lead_time trucks incoming"
    " cost_per_period transit max_per_period"
)
_HELP = {
    "": "Replace the example with your own data. A blank is no limit, no cost, or a rate of 1."
    " A blank max_routes or max_visits is 1.",
    "settings": "periods is how many periods to plan, and look_ahead how many more to leave stock"
    " for. speed is in km an hour."
    " storage_check is on-delivery if a delivery must fit in the storage,"
    " or end-of-period if only what is left must.",
    "plant": "Where routes start and end: lat and lon (distances in km), or x and y."
    " An unlimited plant never runs out, and no route leaves a closed one.",
    "sites": "storage is the most volume held. closed is like Sat; Sun, or 2; 5, or a date."
    " Unloading begins between earliest and latest, such as 06:30.",
    "items": "size is the volume of one unit. setup_cost is paid in each period that it is made.",
    "fleet": "For each type: count vehicles, each with up to max_routes routes a period. A route"
    " is within capacity, and a day within max_duration, earliest and latest.",
    "orders": "Each row is delivered whole, on a day from first to last. returns is the room that"
    " empties take. A carrier may take an order that has a carrier_cost. For a new customer, type"
    " its name as the site, with lat and lon. To cancel an order, delete its row.",
    "production": "capacity is the most made in a period. If nothing is made, make it 0.",
    "product": "What the plant assembles from the items. uses, in items, is the number in one.",
    "demand": "One column a period, headed by its date or number; or columns period and quantity.",
    "supply": "What comes in each period, laid out like demand.",
    "calendar": "The date of each period.",
    "stock": "Values for one site and item. They take the place of that site's own.",
    "compartments": "The most of one item that a vehicle carries on a route.",
    "windows": "Hours for one site and period. They take the place of that site's own.",
    "plants": "supply is each period's output. trucks lists the types it can load; blank is all.",
    "centres": "Each stock must stay between 0 and storage.",
    "trucks": "A truck leaves full. A trip costs 2 x cost_per_period x transit.",
    "lanes": "transit counts the period of departure. max_per_period is 1 if blank.",
}

_UNITS = {
    "fuel": "Quantities are litres, weights kg, times hours and costs pounds. max_stock is a tank's"
    " safe fill, and min_stock its reserve. min_drop is the least delivery. vehicles lists the"
    " types that fit a forecourt, and loads_at the terminals that a tanker may use. A driver rests"
    " for break_time before break_after_driving or break_after_work is exceeded."
    " speed allows for roads being longer than straight lines.",
    "dairy": "Quantities are crates, weights kg, times hours and costs pounds. max_stock is a"
    " shop's chiller space. A delivery must sell within shelf_life days, and a lot must leave the"
    " dairy within plant_life days. max_visits lets two routes share an order."
    " speed allows for roads being longer than straight lines.",
    "wholesale": "Quantities are cases, weights kg, times hours and costs pounds. Customers with a"
    " demand have their stock managed, and the others get their orders. No unloading begins"
    " between pause_from and pause_until. A driver rests for break_time before break_after_driving"
    " or break_after_work is exceeded. Each hour beyond regular_time costs overtime_cost on top."
    " Leicester bottles the drinks, and lanes feed two cross-docks, whose storage is 0.",
}


def write_template(name: str, path: Path, *, force: bool) -> None:
    """Write an example. Its tables also show, blank, the columns that it does not use."""
    text = (files(__name__) / f"{name}.json").read_text(encoding="utf-8")
    instance = instance_from_json(text)
    if path.suffix.lower() == ".json":
        write(instance, path, force=force)
        return
    grids = [_with_spare_columns(grid, instance.problem) for grid in instance_to_grids(instance)]
    notes = [[table, _HELP[table]] for table in ("", *(grid.name for grid in grids))]
    notes[1:1] = [["", _UNITS[name]]] if name in _UNITS else []
    write_grids([*grids, Grid("help", [["table", "what it holds"], *notes])], path, force=force)


def _with_spare_columns(grid: Grid, problem: str) -> Grid:
    # A version says that matheur wrote the values, and a template is there to be typed over.
    header, *rows = (row for row in grid.rows if row[0] != "version")
    shown = {*_SHOWN_BLANK.split()} - {*header}
    if problem == "assembly":
        shown = {name for name in shown if KEYS[name].only != "distribution"}
    columns = layouts.records_of(problem).get(grid.name, ("lat", "lon") * (grid.name == "orders"))
    spare = [column for column in columns if column in shown]
    return Grid(grid.name, [header + spare, *(row + [None] * len(spare) for row in rows)])
