"""Asks a server for the roads that are not yet known, a block at a time."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from matheur.errors import InputError, refuse
from matheur.instance.records import Plant, Site
from matheur.roads.server import MOST_POSITIONS, Position, Server, ServerError, replies

Floats = NDArray[np.float64]
Nodes = NDArray[np.intp]
Places = Sequence[Plant | Site]


class Units(NamedTuple):
    """The sizes of an instance's units of distance and time."""

    metres: float
    seconds: float


class Block(NamedTuple):
    starts: Nodes
    ends: Nodes


def ask_for_roads(
    server: Server, places: Places, roads: Floats, units: Units, report: Callable[[int, int], None]
) -> int:
    """Fill in each NaN of [distance or time, from, to]. Return how many pairs had one."""
    roads[np.isnan(roads) & np.isinf(roads).any(axis=0)] = np.inf  # no road stays no road
    unknown = np.isnan(roads[0]) | np.isnan(roads[1])
    blocks = list(_blocks(unknown))
    asked = [places[node] for node in np.flatnonzero((unknown | unknown.T).any(axis=0)).tolist()]
    refuse(
        f'"{place.id}" needs lat and lon, so that its roads can be asked for'
        for place in asked
        if place.lat is None or place.lon is None
    )
    positions = [_position(place) for place in places]
    try:
        tables = replies(lambda block: _table(server, positions, block), blocks)
        for done, (block, table) in enumerate(zip(blocks, tables, strict=True), start=1):
            for matrix, found, size in zip(roads, table, units, strict=True):
                # The server gives tenths of a metre and of a second, and so many digits keep those.
                found = np.round(found / size, max(math.ceil(math.log10(10 * size)), 4))
                known = matrix[np.ix_(*block)]
                matrix[np.ix_(*block)] = np.where(np.isnan(known), found, known)
            report(done, len(blocks))
    except ServerError as error:
        refuse(_off_the_roads(server, asked) if error.refusal == "NoSegment" else ())
        raise
    for start, end in np.argwhere(unknown & np.isinf(roads[1]) & np.isfinite(roads[0]))[:1]:
        raise InputError(
            f'the server has no road from "{places[start].id}" to "{places[end].id}", but its'
            " distance is given; give its travel time too, or make it no road"
        )
    return int(unknown.sum())


def _position(place: Plant | Site) -> Position:
    return place.lon or 0.0, place.lat or 0.0


def _blocks(unknown: NDArray[np.bool_]) -> Iterator[Block]:
    """New places go into blocks of their own, so that each costs only its row and its column."""
    is_new = 2 * unknown.sum(axis=1) >= len(unknown)
    groups = np.flatnonzero(is_new), np.flatnonzero(~is_new)
    chunks = [g[n : n + MOST_POSITIONS] for g in groups for n in range(0, len(g), MOST_POSITIONS)]
    for starts, ends in product(chunks, chunks):
        if (wanted := unknown[np.ix_(starts, ends)]).any():
            yield Block(starts[wanted.any(axis=1)], ends[wanted.any(axis=0)])


def _table(server: Server, positions: Sequence[Position], block: Block) -> Floats:
    """Return [metres or seconds, start, end]. A block that is too large is asked for in halves."""
    nodes = np.union1d(*block)
    own = [positions[node] for node in nodes]
    sources, destinations = (";".join(map(str, np.searchsorted(nodes, s).tolist())) for s in block)
    try:
        reply = server.ask(
            "table",
            own,
            sources=sources,
            destinations=destinations,
            annotations="distance,duration",
            radiuses=server.radiuses(own),
            skip_waypoints="true",
        )
    except ServerError as error:
        axis = int(len(block.ends) > len(block.starts))
        if error.refusal != "TooBig" or len(block[axis]) == 1:
            raise
        halves = ({Block._fields[axis]: half} for half in np.array_split(block[axis], 2))
        return np.concatenate(
            [_table(server, positions, block._replace(**h)) for h in halves], 1 + axis
        )
    with server.reading():
        table = np.array([reply["distances"], reply["durations"]], dtype=float)
        if table.shape != (2, *map(len, block)):
            raise ValueError
    # OSRM's null is no road. Between two places on one street it may give a little less than 0.
    return np.where(np.isnan(table).any(axis=0), np.inf, table.clip(min=0))


def _off_the_roads(server: Server, places: Places) -> Iterator[str]:
    """Name every place that has no road within the radius, since the server names only one."""
    gaps = _metres_to_a_road(server, [_position(place) for place in places])
    far = [(place, gap) for place, gap in zip(places, gaps, strict=True) if gap > server.radius]
    swapped = [(lat, lon if abs(lon) <= 90 else 0) for lon, lat in (_position(p) for p, _ in far)]
    for (place, gap), if_swapped in zip(far, _metres_to_a_road(server, swapped), strict=True):
        cure = "correct that, use a map that covers it, or allow it with a larger --radius"
        cure = "its latitude and longitude are swapped" if if_swapped <= server.radius else cure
        where = f'"{place.id}" (lat {place.lat:g}, lon {place.lon:g})'
        yield f"{where} is {gap / 1000:,.1f} km from the server's nearest road; {cure}"


def _metres_to_a_road(server: Server, positions: Sequence[Position]) -> Iterator[float]:
    for first in range(0, len(positions), MOST_POSITIONS):
        own = positions[first : first + MOST_POSITIONS]
        reply = server.ask("table", [*own, own[0]], destinations="0")  # a table needs two
        with server.reading():
            yield from [float(reply["sources"][n]["distance"]) for n in range(len(own))]
