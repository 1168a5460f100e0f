"""`matheur.add_roads`: an instance's distances and travel times, from an OSRM server."""

import os
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

from matheur.errors import InputError, warn
from matheur.formats import PathLike, read, write
from matheur.formats.road_files import RoadSource, require_road_path
from matheur.instance import AnyInstance, Instance
from matheur.instance.slips import warn_of_slips
from matheur.notices import Notice
from matheur.roads.known import KnownRoads, known_in
from matheur.roads.matrices import ask_for_roads
from matheur.roads.server import RADIUS, TIMEOUT, Server
from matheur.runners.arguments import refuses_unknown_keywords
from matheur.runners.progress import choose_display
from matheur.wording import listed


class Added(NamedTuple):
    """The instance with its roads. The counts are of places, and of ordered pairs of them."""

    instance: Instance
    places: int
    asked: int
    no_road: int


@refuses_unknown_keywords
def add_roads(
    instance: AnyInstance | PathLike,
    osrm: str,
    *,
    out: PathLike | None = None,
    known: AnyInstance | PathLike | None = None,
    radius: float = RADIUS,
    timeout: float = TIMEOUT,
    force: bool = False,
    quiet: bool = True,
) -> Instance:
    """Return an instance with the distances and travel times that it lacks. It keeps the others.

    Args:
        instance: An instance, or its file, whose tables of roads need not list every place.
        osrm: The server's address, such as "http://127.0.0.1:5000". It is sent the coordinates.
        out: Where to write the new instance. It may be the same file.
        known: An earlier instance, or its file. Its roads are not asked for again.
        radius: How many metres a place may be from the nearest road.
        timeout: Seconds to wait for each reply, which is asked for up to four times.
        force: Whether to replace a file at `out` without keeping a copy.
        quiet: Whether to keep progress off standard error.

    Raises:
        InputError: If the server fails, or a place is far from any road. Nothing is written then.
    """
    return with_roads(instance, Server(osrm, timeout, radius), out, known, force, quiet).instance


def with_roads(
    instance: AnyInstance | PathLike,
    server: Server,
    out: PathLike | None,
    known: AnyInstance | PathLike | None,
    force: bool,
    quiet: bool,
) -> Added:
    if not isinstance(instance, AnyInstance | str | os.PathLike):
        raise InputError(f"add_roads needs an instance or a path, not {instance!r:.60}")
    if isinstance(instance, AnyInstance):
        source, own = None, known_in(instance)
    else:
        own = (source := RoadSource(Path(instance))).known
    if out is not None:
        require_road_path(Path(out), len(own.places))
    if known is not None:
        own.take_from(known if isinstance(known, AnyInstance) else read(known))
    with closing(choose_display(quiet, "roads")) as display:

        def report(done: int, blocks: int) -> None:
            display.show(f"block {done} of {blocks}", is_last=done == blocks)

        asked = ask_for_roads(server, own.places, own.roads, own.units, report)
        own.refuse_a_shift()  # first, since places that have shifted seem to have moved
        if len(moved := own.forget_moved(server.radius)):
            asked += ask_for_roads(server, own.places, own.roads, own.units, report)
            _warn_of_moves([own.places[node].id for node in moved])
    completed = own.completed()
    _warn_of_islands(own)
    if source:
        warn_of_slips(completed)
    if source and out is not None:
        source.write_roads(completed, moved, Path(out), force=force)
    elif out is not None:
        write(completed, out, force=force)
    return Added(completed, len(own.places), asked, int(np.isinf(own.roads[0]).sum()))


def _warn_of_moves(places: list[str]) -> None:
    names = listed([f'"{place}"' for place in places])
    said = f"the roads of {names} were shorter than the straight lines, so they are asked for again"
    warn(Notice("place-moved", said, places[0]), 4)


def _warn_of_islands(own: KnownRoads) -> None:
    plants, closed = len(own.instance.plants), np.isinf(own.roads[0])
    cut_off = closed[:plants, plants:].all(axis=0) | closed[plants:, :plants].all(axis=1)
    if sites := [own.instance.sites[site].id for site in np.flatnonzero(cut_off)]:
        names = listed([f'"{site}"' for site in sites])
        warn(Notice("no-road", f"no road leads from a plant to {names} and back", sites[0]), 4)
