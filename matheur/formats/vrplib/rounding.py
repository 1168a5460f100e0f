"""How a VRPLIB file's lengths are scaled and rounded. The files themselves seldom say."""

from typing import Literal, NamedTuple

import numpy as np

from matheur.errors import InputError
from matheur.formats.vrplib.sections import Sections


class Rounding(NamedTuple):
    """Lengths and times are multiplied by `scale`, and then lengths are rounded to `decimals`."""

    direction: Literal["none", "nearest", "up", "down"]
    scale: int = 1
    decimals: int = 0


ROUNDINGS = {
    "none": Rounding("none"),
    "nearest": Rounding("nearest"),
    "up": Rounding("up"),
    "down": Rounding("down"),
    "down-to-tenths": Rounding("down", decimals=1),
    "x10-down": Rounding("down", scale=10),
    "x1000-nearest": Rounding("nearest", scale=1000),
}
_OF_EDGE_WEIGHT_TYPE = {
    "EXPLICIT": "none",
    "FLOOR_2D": "down",
    "CEIL_2D": "up",
    "EXACT_2D": "x1000-nearest",
}
_OF_TYPE = {  # as in the published solutions of each type's best known set
    "HFVRP": "none",
    "MDVRPTW": "x1000-nearest",
    "SDVRPTW": "x1000-nearest",
    "MTVRPTWR": "x10-down",
}


def rounding_of(file: Sections, chosen: str | None) -> Rounding:
    """Return the rounding that the user has chosen, or else the usual one for such a file."""
    if chosen is not None and chosen not in ROUNDINGS:
        raise InputError(f"rounding: should be one of {', '.join(ROUNDINGS)}, not {chosen!r:.60}")
    measure = file.text("edge_weight_type") or "EUC_2D"
    if measure not in ("EUC_2D", *_OF_EDGE_WEIGHT_TYPE):
        known = ", ".join(("EUC_2D", *_OF_EDGE_WEIGHT_TYPE))
        raise InputError(f"EDGE_WEIGHT_TYPE: should be one of {known}, not {measure!r:.60}")
    if measure == "EXPLICIT" and chosen not in (None, "none"):
        raise InputError("rounding: does not apply to an EXPLICIT matrix, which is used as it is")
    usual = _OF_EDGE_WEIGHT_TYPE.get(measure) or _OF_TYPE.get(file.text("type"))
    return ROUNDINGS[chosen or usual or _by_content(file)]


def _by_content(file: Sections) -> str:
    points = file.table("node_coord", file.nodes, 2)
    if not np.array_equal(points, np.round(points)):
        return "none"  # rounding would undo the coordinates' decimals
    return "down-to-tenths" if "time_window" in file else "nearest"
