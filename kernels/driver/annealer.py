"""One search, as Python drives it: load a solution, make steps, and take out the best."""

from dataclasses import replace

import numpy as np

from matheur.kernels.driver.callbacks import Callbacks, SearchParts
from matheur.kernels.driver.first_prices import (
    PROHIBITIVE,
    first_absence_prices,
    first_prices,
    lowest_prices,
)
from matheur.kernels.driver.reading import read_draft
from matheur.kernels.driver.routines import routines_for
from matheur.kernels.driver.start import write_start
from matheur.kernels.driver.workspace import empty_state
from matheur.kernels.model.problem import Flags, Floats
from matheur.kernels.model.solution import Solution
from matheur.kernels.network import Network
from matheur.kernels.search.anneal import anneal
from matheur.kernels.search.intake import take_in
from matheur.kernels.search.moves.catalogue import SETUPS
from matheur.kernels.search.penalties import cost_of, is_valid
from matheur.kernels.search.state.draft import BARRED, PLANT_LIMITS, Draft
from matheur.kernels.search.state.settings import Settings

_HOTTEST_SETUPS = 6.0
_WINDOWED_RUIN = 0.7  # of `most_removed`, where windows make each site's planning slower
_SETUP_SITES = 8  # with more, a change of set-ups costs more and is made less often
_SITES_OF_A_LANE = 30  # the same for a change of trucks
_LONE_ITEM_SETUPS = 0.2  # of `setup_share`: a lone item's schedule comes from My
_LOOSENING_SHARE = 0.02  # of a repair's steps, at least, change set-ups that cannot be kept
_HASTE = 5  # in a repair: a limit that a reserve pushes against needs a price far above its first


class Annealer:
    """Improves a solution's visits, routes, quantities and, in distribution, set-ups."""

    start: Solution  # the one that was last loaded
    complete = False  # whether each of its sites could be served by its own rules

    def __init__(self, network: Network, settings: Settings, parts: SearchParts, seed: int) -> None:
        self.network = network
        self.state = empty_state(network, _fitted(settings, network), parts, seed)
        for load in routines_for(self.state.rules).values():
            load()
        self._control, self._callbacks = self.state.control, Callbacks(self.state.parts, parts)
        self._control.swept = np.random.default_rng(seed).integers(1 << 20)
        self._control.heaviest_weight = 1.0
        self._setup_unit = _setup_unit(settings, network)
        self._setup_share = float(self.state.move_shares[SETUPS])
        penalties = self.state.penalties
        penalties["first"], penalties["lowest"] = first_prices(network), lowest_prices(network)
        penalties["steered"] = np.maximum(penalties["first"], penalties["lowest"])
        penalties["target"] = settings.feasible_share
        penalties["target"][PLANT_LIMITS] = settings.plant_feasible_share

    def load(self, start: Solution, discount: float = 0.0) -> None:
        """Begin anew from a solution. Sites that it leaves out or serves wrongly are planned.

        `discount` is the share by which their insertions look cheaper than they are.
        """
        state, learned = self.state, self.prices
        self.start, self._control.base_cost = start, self._base_cost(start)
        state.penalties["steered"] = np.maximum(state.penalties["first"], state.penalties["lowest"])
        self.complete = take_in(state, write_start(self.network, state, start), discount)
        self.prices, state.tally[:] = learned, 0
        self._callbacks.raise_any_error()

    def run(self, steps: int, temperature: float, repair: bool = False) -> None:
        """Make steps at a temperature, which counts in the network's `step_cost`.

        To `repair` is to raise the prices of broken rules, and stop at the first valid plan.
        """
        if self.can_run:
            self._control.temperature = temperature * self.network.step_cost
            self._control.setup_temperature = min(temperature, _HOTTEST_SETUPS) * self._setup_unit
            self._control.repairing = repair
            self.state.move_shares[SETUPS] = self._share_of_setups()
            anneal(self.state, steps)
            self._callbacks.raise_any_error()

    @property
    def prices(self) -> Floats:
        """What the penalty controller has learned, for another search to go on from."""
        return np.array(self.state.penalties["steered"])

    @prices.setter
    def prices(self, prices: Floats) -> None:
        penalties = self.state.penalties
        penalties["steered"] = penalties["price"] = prices
        penalties["urgency"] = 1.0

    def forbid_missing_roads(self) -> None:
        """Keep their price as prohibitive as that of overload with fixed quantities."""
        penalties = self.state.penalties
        penalties["lowest"][BARRED] = PROHIBITIVE * penalties["first"][BARRED]
        self.prices = np.maximum(self.prices, penalties["lowest"])

    def forbid_breaches(self) -> None:
        """Make overload and lateness prohibitive, where the draft has them."""
        is_broken = self.state.draft.breaches["count"] > 0
        is_broken[[BARRED, PLANT_LIMITS]] = False
        least = PROHIBITIVE * self.state.penalties["first"] * is_broken
        self.prices = np.maximum(self.prices, least)

    @property
    def leaves_out(self) -> bool:
        """Whether a repair may leave visits out. A `load` brings back any that stay out."""
        return bool(self._control.leaves_out)

    @leaves_out.setter
    def leaves_out(self, leaves_out: bool) -> None:
        if leaves_out and not self.leaves_out:
            prices = self.state.absence_prices
            prices["first"] = prices["current"] = first_absence_prices(self.network)
        self._control.leaves_out = leaves_out

    @property
    def keeps_setups(self) -> bool:
        """Whether the set-ups are held as they are. It can be turned on, and off again."""
        return bool(self._control.keeps_setups)

    @keeps_setups.setter
    def keeps_setups(self, keeps: bool) -> None:
        self._control.keeps_setups = keeps

    @property
    def changes_setups(self) -> bool:
        """Whether some steps try other set-ups."""
        has_move = self.state.rules.produces and self.state.settings.setup_share > 0
        return bool(has_move) and not self.keeps_setups

    @property
    def can_run(self) -> bool:
        return self.complete and len(self.network.roads.sites) > 0

    @property
    def best_cost(self) -> float:
        """The cost of the best solution that breaks no rule: infinite if there is none yet."""
        return float(self._control.best_cost + self._control.base_cost)

    @property
    def breach(self) -> float:
        """How far the current draft is from breaking no rule."""
        excess = self.state.draft.breaches["excess"]
        return float(self.state.penalties["first"] @ excess) if self.complete else np.inf

    @property
    def broken_count(self) -> int:
        """How often the current draft breaks a rule."""
        return int(self.state.draft.breaches["count"].sum())

    @property
    def draft_cost(self) -> float:
        """The cost of the current draft, whatever rules it breaks."""
        return float(cost_of(self.state.draft) + self._control.base_cost)

    @property
    def transport(self) -> float:
        """The transport cost of the current draft."""
        return float(self.state.draft.costs.transport)

    @property
    def current_cost(self) -> float:
        """The cost of the current draft: infinite if it breaks a rule."""
        return self.draft_cost if is_valid(self.state.draft) else np.inf

    def penalised_cost(self, prices: Floats, current: bool = False) -> float:
        """Return a solution's cost with its breaches, at the `prices` of any search."""
        draft = self._draft(current)
        return float(self._control.base_cost + cost_of(draft) + prices @ draft.breaches["excess"])

    def route_costs(self, current: bool = False) -> float:
        """Return how much of a solution's cost is a user's own cost on routes."""
        return float(self._draft(current).routes["own_cost"].sum())

    def solution(self, current: bool = False) -> Solution:
        """Return the best solution. If there is none, or on request, return the current draft."""
        return read_draft(self.network, self._draft(current), self.start.made)

    def offered_setups(self) -> Flags:
        """Return the current draft's set-ups, with those that it leaves idle."""
        if self.network.rules.collects:
            return self.start.setups
        return np.array(self.state.draft.stores["set_up"].reshape(self.start.setups.shape))

    def take_tally(self) -> list[tuple[int, int, int]]:
        """Return each move's steps, those accepted and the new bests, since the last call."""
        tally: list[tuple[int, int, int]] = self.state.tally.tolist()
        self.state.tally[:] = 0
        return tally

    def _share_of_setups(self) -> float:
        """With many sites set-ups seldom change, but a repair may need a looser schedule."""
        is_tight = self.changes_setups and self.state.draft.breaches[PLANT_LIMITS]["count"]
        is_urgent = is_tight and self._control.repairing
        return max(self._setup_share, _LOOSENING_SHARE) if is_urgent else self._setup_share

    def _draft(self, current: bool) -> Draft:
        has_best = self._control.best_cost < np.inf
        return self.state.best if has_best and not current else self.state.draft

    def _base_cost(self, start: Solution) -> float:
        problem, cost = self.network.problem, self.network.idle_cost
        cost -= float(problem.sites.change_cost.clip(max=0).sum())  # of dropping every visit
        if product := problem.product:
            made = start.made[0]
            cost += problem.line.setup_cost[0] * np.count_nonzero(made[problem.line.runs] > 0)
            stock = product.initial + np.cumsum(made - product.demand)
            cost += problem.line.unit_cost[0] * made.sum() + product.holding_cost * stock.sum()
        return cost


def _fitted(settings: Settings, network: Network) -> Settings:
    """Fit the settings to what is slow, or seldom works, on a problem of this shape."""
    (sites, _, periods), most_removed = network.problem.shape, settings.most_removed
    if periods > settings.whole_horizon:
        most_removed = round(_WINDOWED_RUIN * most_removed)
    most = _LONE_ITEM_SETUPS if network.stocks.plant_items.size == 1 else 1.0
    share = settings.setup_share * min(most, _SETUP_SITES / max(sites, 1))
    if network.rules.windows:
        needed = settings.neighbours / max(_open_share(network), 1e-9)
        settings = replace(settings, neighbours=round(min(needed, settings.window_neighbours)))
    types = len(network.vehicles.types)
    settings = replace(settings, route_ends=-(-settings.route_ends // min(types or 1, 3)))
    if network.rules.splits:  # each site takes several visits with it
        settings = replace(settings, most_rerouted=-(-settings.most_rerouted // 2))
    if network.rules.uncertain:
        settings = replace(settings, repair_rise=settings.repair_rise**_HASTE)
    trucks = settings.truck_share * min(
        1, _SITES_OF_A_LANE * len(network.stocks.lanes) / (sites or 1)
    )
    trucks *= bool(network.problem.lanes.trip_cost.any() or network.rules.produces)  # or all run
    return replace(settings, most_removed=most_removed, setup_share=share, truck_share=trucks)


def _open_share(network: Network) -> float:
    """Return the share of the day for which a usual site's window is open."""
    sites = network.problem.sites
    limited = sites.open & np.isfinite(sites.latest)
    day = sites.latest[limited].max(initial=0) - sites.earliest[limited].min(initial=np.inf)
    lengths = (sites.latest - sites.earliest)[sites.open]
    return float(np.minimum(lengths / day, 1.0).mean()) if day > 0 else float(not limited.any())


def _setup_unit(settings: Settings, network: Network) -> float:
    """Return the unit of the set-ups' temperature."""
    costs, sites = network.stocks.plant_items["setup_cost"], len(network.roads.sites)
    if network.rules.lanes:
        costs = np.append(costs, np.tile(network.stocks.lanes["trip_cost"], costs.shape[1]))
        costs = costs[costs > 0]
    if costs.size <= 1:  # its schedule comes from My, and should be improved, not melted
        return 0.0
    # With few sites, a new schedule often needs other visits, and must wait for them.
    waiting = network.step_cost * 3 / max(sites, 3)
    return max(settings.setup_temperature * float(costs.mean()), waiting)
