"""Changes whole routes before a ruin, and takes the ruined sites out of their routes."""

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.arrays import NO_ROUTE, Chance, Draft, Insertions, Journal, Roads, Ruin
from matheur.kernels.search.chance import below, uniform
from matheur.kernels.search.insertion import idle_slot
from matheur.kernels.search.routes import reverse, swap_tails, unlink

NO_STRETCH, NEAR, FAR = range(3)


@helper
def cross_routes(
    roads: Roads, draft: Draft, journal: Journal, chance: Chance, period: int, site: int, turn: bool
) -> None:
    """Let a site's route go on along a neighbour's, which gets its tail in return."""
    stops, skip = draft.stops, below(chance, 3)
    for rank in range(roads.neighbours.shape[1]):
        other = int(roads.neighbours[site, rank])
        slot = stops[period, other].route
        if slot == NO_ROUTE or slot == stops[period, site].route:
            continue
        if skip == 0:
            if turn:
                home = stops[period, len(roads.sites) + slot]
                reverse(roads, draft, journal, period, int(home.next), int(home.previous))
            swap_tails(roads, draft, journal, period, site, int(stops[period, other].previous))
            return
        skip -= 1


@helper
def change_vehicle(
    roads: Roads,
    draft: Draft,
    journal: Journal,
    found: Insertions,
    chance: Chance,
    period: int,
    site: int,
) -> None:
    """Hand a site's route to an idle vehicle of some type, or trade with a busy one."""
    own, pool = (
        draft.stops[period, site].route,
        found.pools[period, below(chance, found.pools.shape[1])],
    )
    slot = idle_slot(draft, period, pool)
    if pool.used > pool.first and (slot == NO_ROUTE or uniform(chance) < 0.5):
        slot = pool.first + below(chance, pool.used - pool.first)
    if slot != NO_ROUTE and slot != own:
        swap_tails(roads, draft, journal, period, len(roads.sites) + own, len(roads.sites) + slot)


@helper
def remove_picked(
    roads: Roads, draft: Draft, journal: Journal, ruin: Ruin, first: int, end: int, stretch: int
) -> None:
    """Remove the picked sites' visits in the periods `first` to `end` - 1.

    A `NEAR` stretch also takes a site's visit before them, so that its quantity can adapt, and
    a `FAR` one its visit after them too.
    """
    periods = draft.stops.shape[0]
    for index in range(ruin.length[0]):
        removal = ruin.removals[index]
        site, start, stop = removal.site, first, end
        ruin.removed[site] = False
        if stretch != NO_STRETCH:
            while start > 0 and (start == first or draft.stops[start, site].route == NO_ROUTE):
                start -= 1
            passed = stretch == NEAR
            while stop < periods and not (passed and draft.stops[stop, site].route != NO_ROUTE):
                passed = passed or draft.stops[stop, site].route != NO_ROUTE
                stop += 1
        removal.first, removal.end = start, stop
        for period in range(start, stop):
            if draft.stops[period, site].route != NO_ROUTE:
                unlink(roads, draft, journal, period, site)


@inline
def shuffle_removals(roads: Roads, ruin: Ruin, chance: Chance) -> None:
    """Order the sites at random, farthest first, largest first or nearest first."""
    rule, removals = uniform(chance), ruin.removals
    spare = len(removals) - 1
    for index in range(ruin.length[0]):
        site = roads.sites[removals[index].site]
        if rule < 0.5:
            removals[index].order = uniform(chance)
        elif rule < 0.75:
            removals[index].order = -site.volume
        else:
            removals[index].order = -site.remoteness if rule < 0.93 else site.remoteness
        removals[spare] = removals[index]
        while index > 0 and removals[index - 1].order > removals[spare].order:
            removals[index] = removals[index - 1]
            index -= 1
        removals[index] = removals[spare]
