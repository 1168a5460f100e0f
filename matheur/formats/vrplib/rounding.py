"""How a VRPLIB file's lengths are scaled and rounded. The files themselves seldom say."""

from typing import Literal, NamedTuple

import numpy as np

from matheur.errors import InputError
from matheur.formats.vrplib.sections import Sections
from matheur.instance import AnyInstance, Instance
from matheur.instance.limits import MOST_SITES_FOR_A_MATRIX
from matheur.instance.provenance import Provenance, provenance_of, with_provenance
from matheur.notices import Notice


class Rounding(NamedTuple):
    """Lengths and times are multiplied by `scale`, and then lengths are rounded to `decimals`."""

    direction: Literal["none", "nearest", "up", "down"]
    meaning: str
    scale: int = 1
    decimals: int = 0


ROUNDINGS = {
    "none": Rounding("none", "lengths are exact"),
    "nearest": Rounding("nearest", "each length is rounded to a whole number"),
    "up": Rounding("up", "each length is rounded up to a whole number"),
    "down": Rounding("down", "each length is rounded down to a whole number"),
    "down-to-tenths": Rounding("down", "each length is rounded down to 0.1", decimals=1),
    "x10-down": Rounding("down", "lengths count in whole tenths, rounded down", scale=10),
    "x1000-nearest": Rounding("nearest", "lengths count in whole thousandths", scale=1000),
}
_OF_EDGE_WEIGHT_TYPE = {
    "FLOOR_2D": "down",
    "CEIL_2D": "up",
    "EXACT_2D": "x1000-nearest",
}
_OF_SCALE = {"1000": "x1000-nearest", "1": None}
_OF_TYPE = {  # as in the published solutions of each type's best known set
    "HFVRP": "none",
    "MDVRPTW": "x1000-nearest",
    "SDVRPTW": "x1000-nearest",
    "MTVRPTWR": "x10-down",
    "PCVRPTW": "x10-down",
}


def rounding_of(file: Sections, chosen: str | None) -> str | None:
    """Return the chosen rounding, or else the usual one for such a file. A matrix has none."""
    if chosen is not None and chosen not in ROUNDINGS:
        raise InputError(f"rounding: should be one of {', '.join(ROUNDINGS)}, not {chosen!r:.60}")
    measure = file.choice("edge_weight_type", ("EUC_2D", "EXPLICIT", *_OF_EDGE_WEIGHT_TYPE))
    if measure != "EXPLICIT" and "edge_weight" not in file:
        usual = _OF_EDGE_WEIGHT_TYPE.get(measure) or _OF_TYPE.get(file.text("type").upper())
        scaled = _OF_SCALE.get(file.choice("scale", _OF_SCALE))
        return chosen or scaled or usual or _by_content(file)
    if file.text("scale") not in ("", "1"):
        raise file.error("scale", "does not apply to an EXPLICIT matrix, which is used as it is")
    if measure not in ("", "EXPLICIT"):
        cure = "make it EXPLICIT, or delete that section"
        raise file.error("edge_weight_type", f"{measure} leaves EDGE_WEIGHT_SECTION unused; {cure}")
    if chosen not in (None, "none"):
        raise InputError("rounding: does not apply to an EXPLICIT matrix, which is used as it is")
    return None


def with_rounding(instance: Instance, name: str) -> Instance:
    """Record the rounding, for the summaries to name it."""
    said = f'The rounding is "{name}": {ROUNDINGS[name].meaning}. --rounding sets another.'
    return with_provenance(instance, Provenance(rounding=(instance.distance, said)))


def said_of_rounding(instance: AnyInstance) -> list[Notice]:
    """Return the sentence on how an instance's file was rounded, if it still has those lengths."""
    distance, said = provenance_of(instance).rounding or (None, "")
    applies = isinstance(instance, Instance) and instance.distance == distance
    return [Notice("rounding", said)] if applies else []


def _by_content(file: Sections) -> str:
    points = file.table("node_coord", 2)
    if not np.array_equal(points, np.round(points)):
        return "none"  # rounding would undo the coordinates' decimals
    if "time_window" not in file:
        return "nearest"
    return "down-to-tenths" if file.nodes <= MOST_SITES_FOR_A_MATRIX + 1 else "none"
