"""The lines that routes follow on a map."""

from collections.abc import Sequence
from functools import partial
from itertools import chain, groupby, pairwise

from matheur.errors import warn
from matheur.notices import Notice
from matheur.roads.server import MOST_POSITIONS, Position, Server, ServerError, replies
from matheur.wording import counted

Line = list[Position]
Leg = tuple[Position, Position]


def road_lines(osrm: str | Server, paths: Sequence[Sequence[Position]]) -> list[list[Line]]:
    """Return a line for each leg of each path, from place to place. Without a road it is straight.

    Raises:
        ServerError: If the server fails.
    """
    server = osrm if isinstance(osrm, Server) else Server(osrm)
    parts = dict.fromkeys(
        tuple(path[first : first + MOST_POSITIONS])
        for path in paths
        for first in range(0, len(path) - 1, MOST_POSITIONS - 1)
    )
    found = dict(chain.from_iterable(replies(partial(_lines, server), parts)))
    if straight := sum(not line for line in found.values()):
        cause = f"{server} has no road for {counted(straight, 'leg')}, which the map shows straight"
        warn(Notice.at("drawn-straight", "osrm", cause))
    return [[_joined(leg, found[leg]) for leg in pairwise(path)] for path in paths]


def _lines(server: Server, path: Sequence[Position]) -> list[tuple[Leg, Line]]:
    try:
        reply = server.ask(
            "route",
            path,
            steps="true",  # only the steps say where a leg ends
            overview="false",
            geometries="geojson",
            continue_straight="false",  # a table lets a vehicle turn round at a stop
            radiuses=server.radiuses(path),
        )
    except ServerError as error:
        if error.refusal not in ("NoRoute", "NoSegment", "TooBig"):
            raise
        if len(path) == 2:
            return [((path[0], path[1]), [])]
        middle = len(path) // 2
        return _lines(server, path[: middle + 1]) + _lines(server, path[middle:])
    with server.reading():
        lines = (
            [(float(x), float(y)) for s in leg["steps"] for x, y in s["geometry"]["coordinates"]]
            for leg in reply["routes"][0]["legs"]
        )
        return list(zip(pairwise(path), lines, strict=True))


def _joined(leg: Leg, road: Line) -> Line:
    inner = [point for point, _ in groupby([leg[0], *road, leg[1]])][1:-1]
    return [leg[0], *inner, leg[1]]
