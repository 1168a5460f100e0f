"""One search, as Python drives it: load a solution, make steps, take out the best."""

import numpy as np

from matheur.kernels.driver.part_addresses import Callbacks, SearchParts
from matheur.kernels.driver.start import load_start
from matheur.kernels.driver.workspace import empty_state, slot_types
from matheur.kernels.model.problem import Flags, Floats, Ints, Problem
from matheur.kernels.model.solution import Solution, Trip, needed_setups
from matheur.kernels.network import Network, with_assembly
from matheur.kernels.search.anneal import anneal
from matheur.kernels.search.arrays import NOISE, Draft
from matheur.kernels.search.settings import Settings
from matheur.kernels.search.state import cost_of

_NONE: Ints = np.empty((0, 3), np.int64)
_PRICES = ["overload_price", "overtime_price", "plant_excess_price"]
_HOTTEST_SETUPS = 6.0
_PRICE_RANGE = 1e-4, 1e9  # as multiples of the first price


class Annealer:
    """Improves a solution's visits, routes, quantities and, in distribution, set-ups.

    Sites that the start leaves out or serves wrongly are planned anew. With `keep_quantities` in
    the settings, `visits` [site, period] are routed with the start's quantities instead.
    """

    def __init__(
        self,
        network: Network,
        start: Solution,
        seed: int,
        settings: Settings = Settings(),  # noqa: B008 (a tuple cannot change)
        visits: Flags | None = None,
        parts: SearchParts = SearchParts(),  # noqa: B008
    ) -> None:
        self.network, self.start = network, start
        self.settings = settings = _fitted(settings, network.problem)
        stocks = with_assembly(network, start.made[0])
        self.state = empty_state(network, stocks, seed, len(parts.ruins))
        self._control = self.state.control[0]
        self._control.best_cost, self._control.base_cost = np.inf, self._base_cost()
        self._callbacks = self._connect(parts)
        self._setup_unit = _setup_unit(settings, network)
        self._first_prices = _first_prices(network)
        self.prices = 100 * self._first_prices  # build within the limits, if at all possible
        unrouted = load_start(network.problem, self.state, start, visits)
        self.complete = anneal(self.state, settings, 0, (0.0, 0.0), unrouted)
        self.prices = self._first_prices
        self.state.insertions.tolls[:] = self.state.tally[:] = 0

    def _connect(self, parts: SearchParts) -> Callbacks:
        callbacks, whole = Callbacks(self.state.ruin_view), sum(weight for _, weight in parts.ruins)
        self.state.operators[:] = [(callbacks.ruin_address(r), w / whole) for r, w in parts.ruins]
        self._control.acceptance = callbacks.acceptance_address(parts.acceptance)
        return callbacks

    def run(self, steps: int, temperature: float) -> None:
        """Make steps at a temperature given in multiples of the network's step cost."""
        if self.can_run:
            for_visits = temperature * self.network.step_cost
            for_setups = min(temperature, _HOTTEST_SETUPS) * self._setup_unit
            anneal(self.state, self.settings, max(steps, 1), (for_visits, for_setups), _NONE)
            self._callbacks.raise_any_error()
            self.prices = np.clip(self.prices, *np.outer(_PRICE_RANGE, self._first_prices))

    @property
    def prices(self) -> Floats:
        """The prices of overload, overtime and breaking the plant's limits."""
        return np.array([self._control[name] for name in _PRICES])

    @prices.setter
    def prices(self, prices: Floats) -> None:
        for name, price in zip(_PRICES, prices, strict=True):
            self._control[name] = price

    @property
    def best_cost(self) -> float:
        """The cost of the best solution that breaks no rule: infinite if there is none yet."""
        if np.isinf(self._control.best_cost):
            return np.inf
        return self.cost(self.state.best)

    @property
    def can_run(self) -> bool:
        """Whether there are sites, and each could be served by its own rules."""
        return self.complete and len(self.network.roads.sites) > 0

    @property
    def breach(self) -> float:
        """How far the current draft is from breaking no rule."""
        totals = self.state.draft.totals[0]
        excess = totals.overload, totals.overtime, totals.plant_excess
        return float(self._first_prices @ excess) if self.complete else np.inf

    def take_tally(self) -> list[tuple[int, int, int]]:
        """Return each move's steps, those accepted and the new bests, since the last call."""
        tally: list[tuple[int, int, int]] = self.state.tally.tolist()
        self.state.tally[:] = 0
        return tally

    def cost(self, draft: Draft) -> float:
        """Return a draft's whole cost, with the parts that no step changes."""
        return float(cost_of(draft.totals[0]) + self._control.base_cost)

    def _base_cost(self) -> float:
        problem, cost = self.network.problem, self.network.idle_cost
        if product := problem.product:
            made = self.start.made[0]
            cost += problem.line.setup_cost[0] * np.count_nonzero(made[problem.line.runs] > 0)
            stock = product.initial + np.cumsum(made - product.demand)
            cost += problem.line.unit_cost[0] * made.sum() + product.holding_cost * stock.sum()
        return cost

    def solution(self, current: bool = False) -> Solution:
        """Return the best solution. If there is none, or on request, return the current draft."""
        draft = self.state.draft if current else self._best_or_current()
        made, moved = self._made(draft), draft.amounts["moved"].transpose(0, 2, 1).copy()
        return Solution(self._trips(draft), moved, made, needed_setups(self.network.problem, made))

    def offered_setups(self) -> Flags:
        """Return the current draft's set-ups, with those that it leaves idle."""
        collects = self.network.problem.collects
        return self.start.setups if collects else self.state.draft.plant["set_up"].copy()

    def _best_or_current(self) -> Draft:
        return self.state.draft if np.isinf(self._control.best_cost) else self.state.best

    def _made(self, draft: Draft) -> Floats:
        if self.network.problem.collects:
            return self.start.made
        return np.where(draft.plant["made"] > NOISE, draft.plant["made"], 0.0)

    def _trips(self, draft: Draft) -> tuple[Trip, ...]:
        sites, types = len(draft.amounts), slot_types(self.network).tolist()
        following, trips = draft.stops["next"].tolist(), []
        for period, slot in np.argwhere(draft.routes["stops"]).tolist():
            stops, node = [], following[period][sites + slot]
            while node < sites:
                stops.append(node)
                node = following[period][node]
            trips.append(Trip(period, types[slot], tuple(stops)))
        return tuple(trips)


def _fitted(settings: Settings, problem: Problem) -> Settings:
    """Fit the settings to what is slow, or seldom works, on a problem of this shape."""
    (sites, items, periods), line = problem.shape, problem.line
    if periods > settings.whole_horizon:  # windows make each site's replanning slower
        settings = settings._replace(most_removed=round(0.7 * settings.most_removed))
    share = settings.setup_share * min(1.0, 40 / max(sites, 1)) * (1.0 if items > 1 else 0.2)
    chooses = line.runs.any() and not problem.collects and not settings.keep_quantities
    return settings._replace(setup_share=share * bool(chooses))


def _setup_unit(settings: Settings, network: Network) -> float:
    """Return the unit of the set-ups' temperature."""
    costs, sites = network.problem.line.setup_cost, len(network.roads.sites)
    if len(costs) == 1:  # its schedule comes from My, and should be improved, not melted
        return 0.0
    # With few sites, a new schedule often needs other visits, and must wait for them.
    return max(settings.setup_heat * float(costs.mean()), network.step_cost * 3 / max(sites, 3))


def _first_prices(network: Network) -> Floats:
    """Guess prices from the scale of the instance. The search steers them from there."""
    problem, sites = network.problem, network.roads.sites
    busy = sites["volume"][sites["volume"] > 0]
    per_volume = network.step_cost / (busy.mean() / problem.shape[2] if busy.size else 1.0)
    holding = problem.plant.holding_cost + problem.sites.holding_cost.max(axis=(0, 2), initial=0)
    per_volume += float((holding / network.stocks.items["weight"]).mean())
    limits = network.max_duration[np.isfinite(network.max_duration)]
    per_time = 30 * network.step_cost / (limits.max(initial=0) or 1.0)
    return np.array([per_volume, per_time, 10 * per_volume])
