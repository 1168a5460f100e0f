"""Allocates the arrays of one search."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matheur.kernels.driver.callbacks import SearchParts, WithMemory
from matheur.kernels.model.problem import Floats
from matheur.kernels.network import Network
from matheur.kernels.network.roads import with_nowhere
from matheur.kernels.search.moves.catalogue import MOVES
from matheur.kernels.search.native.routines import ROUTINES
from matheur.kernels.search.parts.view import CALLS, PartCalls, View
from matheur.kernels.search.reserves.arcs import RISK_ARCS
from matheur.kernels.search.state.draft import RULE_COUNT, Draft
from matheur.kernels.search.state.inputs import Rules
from matheur.kernels.search.state.scratch import Ruin
from matheur.kernels.search.state.settings import Settings
from matheur.kernels.search.state.state import State

_OPTIONS, _MOST_OPTIONS = 4, 16  # that a period keeps for a site and plant, and in all
_SPARE_POSITIONS = 12  # that a split delivery chooses from, beyond idle vehicles
_CANDIDATES, _CANDIDATES_OF_A_TYPE = 4096, 64  # far more than the usual settings give
_LABELS, _PATHS = 12, 6
_WAYS = 32  # to place the breaks and meet the pauses of a day so far


def empty_state(network: Network, settings: Settings, parts: SearchParts, seed: int) -> State:
    """Return a search that has yet to take in a plan."""
    rules, sizes, stocks = parts.added_to(network.rules), _sizes(network, parts), network.stocks
    draft, ruin = Draft.zeros(sizes), Ruin.zeros(sizes)
    random = np.random.SeedSequence(seed).generate_state(1, np.uint64) | np.uint64(1)
    if rules.collects:  # each plan's lots use other components
        stocks = replace(stocks, free_stock=stocks.free_stock.copy())
    state = State.zeros(
        sizes,
        rules=rules,
        roads=network.roads,
        vehicles=network.vehicles,
        stocks=stocks,
        orders=network.orders,
        settings=settings,
        step_cost=network.step_cost,
        move_shares=_move_shares(rules, settings),
        parts=_part_calls(network, parts, sizes, draft, ruin, random),
        draft=draft,
        ruin=ruin,
        random=random,
    )
    state.parts.calls.state = state.address
    return state


def _sizes(network: Network, parts: SearchParts) -> dict[str, int]:
    """Return the length of each axis that the state's tables name."""
    (sites, items, periods), rules, vehicles = (
        network.problem.shape,
        network.rules,
        network.vehicles,
    )
    plants, routes, days = len(network.stocks.plants), len(vehicles.routes), len(vehicles.days)
    nodes = len(network.roads.places)
    visits, names = nodes - routes, 1 + periods * (plants + routes)
    lane_arcs = (2 * len(network.stocks.lanes) + plants) * periods * rules.lanes
    options = _MOST_OPTIONS if rules.splits else _OPTIONS * (plants if rules.plants_differ else 1)
    most_visits = int(network.roads.sites["most_visits"].max(initial=1))
    return {
        "site": sites,
        "site and spare": sites + 1,
        "pinned site": sites * (parts.recreate is not None),
        "steady site": sites * rules.change_costs,
        "item": items,
        "period": periods,
        "stage": periods + 1,
        "plant": plants,
        "plant with lanes": plants * rules.lanes,
        "lane": len(network.stocks.lanes),
        "source": plants + 1,  # the last stands for several, in a split delivery
        "vehicle": len(vehicles.types),
        "dimension": len(vehicles.use),
        "visit": visits,
        "visit and spare": visits + 1,
        "route": routes,
        "day": days,
        "node": nodes,
        "timed node": nodes * rules.timed,
        "timed route": routes * rules.timed,
        "peak node": nodes * rules.returns,
        "peak route": routes * rules.returns,
        "errand": (nodes + 2) * rules.whole_days,
        "way": _WAYS,
        "entry": periods * nodes + 1,
        "candidate": _CANDIDATES + _CANDIDATES_OF_A_TYPE * len(vehicles.types),
        "option": min(options, _MOST_OPTIONS),
        "position": (most_visits * len(vehicles.types) + _SPARE_POSITIONS) * rules.splits,
        "share": (2 * most_visits + 2) * rules.splits,
        "label": _LABELS,
        "path": _PATHS,
        "name": names,
        "vertex": names + (1 + rules.uncertain) * visits * periods,
        "arc": 3 * names + lane_arcs + (2 + RISK_ARCS * rules.uncertain) * visits * periods,
        "shift": visits * periods,
        "rule": RULE_COUNT,
        "operator": len(parts.ruins),
        "move or operator": len(MOVES) + len(parts.ruins),
        "memory": parts.acceptance.size if isinstance(parts.acceptance, WithMemory) else 0,
    }


def _move_shares(rules: Rules, settings: Settings) -> Floats:
    shares = np.array(
        [move.share(settings) * ROUTINES[move.make].is_needed(rules) for move in MOVES]
    )
    return np.asarray(shares / max(shares.sum(), 1.0))


def _part_calls(
    network: Network,
    parts: SearchParts,
    sizes: dict[str, int],
    draft: Draft,
    ruin: Ruin,
    random: NDArray[np.uint64],
) -> PartCalls:
    first_visits, calls = draft.nodes[:, : sizes["site"]], np.zeros(1, CALLS)[0]
    view = View(
        sites=sizes["site"],
        distance=_read_only(
            with_nowhere(network.problem, np.asarray(network.distance))
            if parts.need_a_matrix and len(network.roads.points)
            else network.roads.distance
        ),
        neighbours=_read_only(network.roads.neighbours),
        route=_read_only(first_visits["route"]),
        following=_read_only(first_visits["following"]),
        preceding=_read_only(first_visits["preceding"]),
        volume=_read_only(first_visits["volume"]),
        _removed=_read_only(ruin.removals["site"]),
        _ruin=ruin,
        _random=random,
        _calls=calls,
    )
    sites = np.zeros(sizes["visit and spare"], np.int64)
    return PartCalls.zeros(
        sizes, plan_view=view, calls=calls, route_sites=sites, shown_sites=_read_only(sites)
    )


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    shown = array.view()
    shown.flags.writeable = False
    return shown
