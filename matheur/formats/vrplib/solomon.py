"""Solomon's instances with time windows, as the parts of the VRPLIB file that says the same."""

from matheur.formats.lines import Line
from matheur.formats.vrplib.sections import Part, split_columns

_HEAD = ("VEHICLE", "NUMBER CAPACITY", None, "CUSTOMER")
_TITLES = "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME"
_VALUES = ["customer", "x", "y", "demand", "ready time", "due date", "service time"]
_COLUMNS = {"node_coord": (1, 3), "demand": (3, 4), "time_window": (4, 6), "service_time": (6, 7)}


def is_solomon(lines: list[Line]) -> bool:
    return any(_letters(line.words) == "VEHICLE" for line in lines[:2])


def solomon_parts(lines: list[Line]) -> dict[str, Part]:
    parts = {}
    if _letters(lines[0].words) != "VEHICLE":
        parts["name"], lines = Part(lines[0]), lines[1:]
    for line, wanted in zip(lines, (*_HEAD, _TITLES), strict=False):
        if wanted and _letters(line.words) != _letters([wanted]):
            raise line.error(f'should be "{wanted}", as in Solomon\'s format')
    if not (rows := lines[len(_HEAD) + 1 :]):
        raise lines[-1].error("should be followed by the rows of the depot and the customers")
    fleet = lines[_HEAD.index(None)]
    fleet.numbers(["vehicles", "capacity"])
    for row in rows:
        row.numbers(_VALUES)
    stated = zip(("vehicles", "capacity", "dimension"), (*fleet.words, str(len(rows))), strict=True)
    parts |= {key: Part(Line(fleet.number, [word])) for key, word in stated}
    return parts | split_columns(lines[len(_HEAD)], rows, _COLUMNS)


def _letters(words: list[str]) -> str:
    return "".join(filter(str.isalnum, "".join(words))).upper()
