"""Puts a start's routes into a draft."""

from matheur.kernels.jit import kernel
from matheur.kernels.model.problem import Ints
from matheur.kernels.search.arrays import Draft, Journal, Roads
from matheur.kernels.search.routes import link


@kernel
def add_stops(roads: Roads, draft: Draft, journal: Journal, stops: Ints) -> None:
    """Append `stops` [entry, (period, slot, site)] to their routes, with the volumes they have."""
    for index in range(len(stops)):
        period, slot, site = stops[index, 0], stops[index, 1], stops[index, 2]
        last = int(draft.stops[period, len(roads.sites) + slot].previous)
        link(roads, draft, journal, period, site, last, draft.stops[period, site].volume)
