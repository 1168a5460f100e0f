"""One search, as Python drives it: load a solution, make steps, take out the best."""

from collections import Counter

import numpy as np

from matheur.kernels.network import Network, with_assembly
from matheur.kernels.problem import Flags, Floats, Ints, Problem, units_in
from matheur.kernels.search.anneal import anneal
from matheur.kernels.search.arrays import NOISE, Draft
from matheur.kernels.search.intake import add_stops
from matheur.kernels.search.settings import Settings
from matheur.kernels.search.state import cost_of
from matheur.kernels.solution import Solution, Trip, needed_setups, setup_cost
from matheur.kernels.workspace import empty_state, slot_types

_NONE: Ints = np.empty((0, 3), np.int64)
_PRICES = ["overload_price", "overtime_price", "plant_excess_price"]
_HOTTEST_SETUPS = 6.0
_PRICE_RANGE = 1e-4, 1e9  # as multiples of the first price


class Annealer:
    """Improves a solution's visits, routes and quantities, for its set-ups.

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
    ) -> None:
        self.network, self.start = network, start
        self.settings = settings = _fitted(settings, network.problem)
        self.state = empty_state(network, with_assembly(network, start.made[0]), seed)
        self._control = self.state.control[0]
        self._control.best_cost = np.inf
        # A lone item's schedule comes from My, and should only be improved, not melted.
        setup_costs = network.problem.line.setup_cost
        self._setup_unit = settings.setup_heat * float(setup_costs.mean()) * (len(setup_costs) > 1)
        self._first_prices = _first_prices(network)
        self._set_prices(100 * self._first_prices)  # build within the limits, if at all possible
        unrouted = self._load(start, visits)
        self.complete = anneal(self.state, settings, 0, (0.0, 0.0), unrouted)
        self._set_prices(self._first_prices)

    def run(self, steps: int, temperature: float) -> None:
        """Make steps at a temperature given in multiples of the network's step cost."""
        if self.can_run:
            anneal(
                self.state,
                self.settings,
                max(steps, 1),
                (
                    temperature * self.network.step_cost,
                    min(temperature, _HOTTEST_SETUPS) * self._setup_unit,
                ),
                _NONE,
            )
            self._set_prices(np.clip(self.prices, *np.outer(_PRICE_RANGE, self._first_prices)))

    @property
    def prices(self) -> Floats:
        """The prices of overload, overtime and breaking the plant's limits."""
        return np.array([self._control[name] for name in _PRICES])

    @prices.setter
    def prices(self, prices: Floats) -> None:
        self._set_prices(prices)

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

    def broken_periods(self) -> Flags:
        """Return [period]: whether `solution` has a vehicle that is overloaded or late."""
        routes = self._best_or_current().routes
        over = np.maximum(
            routes["load"] - routes["capacity"] * (1 + 1e-9),
            routes["duration"] - routes["max_duration"] * (1 + 1e-9),
        )
        return np.asarray((over > NOISE).any(axis=1))

    def cost(self, draft: Draft) -> float:
        """Return a draft's whole cost, with the parts that no step changes."""
        problem = self.network.problem
        cost = cost_of(draft.totals[0]) + self.network.idle_cost
        if product := problem.product:
            cost += setup_cost(problem, self.start.made > 0)
            made = self.start.made[0]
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

    def _set_prices(self, prices: Floats) -> None:
        for name, price in zip(_PRICES, prices, strict=True):
            self._control[name] = price

    def _load(self, start: Solution, visits: Flags | None) -> Ints:
        """Put the start into the draft. Return what is left to insert."""
        state, problem = self.state, self.network.problem
        draft, bounds = state.draft, state.stocks.bounds
        sites, _, periods = problem.shape
        moved = (start.moved * state.stocks.handles.T[:, :, None]).transpose(0, 2, 1)
        draft.amounts["moved"] = moved
        short = bounds["floor"] - np.cumsum(moved, axis=1)
        short[np.isinf(bounds["loss_cost"]) | (short <= NOISE)] = 0.0
        draft.amounts["lost"] = lost = np.diff(
            np.maximum.accumulate(short, axis=1), axis=1, prepend=0
        )
        draft.plant["carried"] = moved.sum(axis=0).T
        draft.totals["sites"] = (moved * bounds["unit_cost"]).sum()
        draft.totals["sites"] += lost[lost > 0] @ bounds["loss_cost"][lost > 0]
        draft.stops["volume"][:, :sites] = (moved @ problem.size).T
        if not problem.collects:
            self._load_lots(start)
        stops = self._stops_with_a_slot(start)
        routed = np.zeros((sites, periods), dtype=bool)
        routed[stops[:, 2], stops[:, 0]] = True
        farthest_first = np.argsort(-state.roads.sites["remoteness"], kind="stable")
        if visits is None:
            wrong = self._wrongly_served(routed)
            stops, left = stops[~wrong[stops[:, 2]]], farthest_first[wrong[farthest_first]]
            unrouted = np.column_stack([left, np.zeros_like(left), np.full_like(left, periods)])
        else:
            stops = stops[visits[stops[:, 2], stops[:, 0]]]
            rank, period = np.nonzero((visits & ~routed)[farthest_first])
            unrouted = np.column_stack([farthest_first[rank], period, period + 1])
        for copy in (state.accepted, state.best):
            copy.amounts[...], copy.stops[...] = draft.amounts, draft.stops
        add_stops(state.roads, draft, state.since_accepted, np.ascontiguousarray(stops))
        return np.ascontiguousarray(unrouted)

    def _load_lots(self, start: Solution) -> None:
        """Take over the set-ups. The lots only reserve each item's share of the capacity."""
        draft, line = self.state.draft, self.network.problem.line
        draft.plant["set_up"] = setups = start.setups & line.runs
        lots = start.made * setups
        lots *= np.minimum(units_in(line.capacity, line.capacity_use @ lots), 1.0)
        draft.plant["made"], draft.line["used"] = lots, line.capacity_use @ lots

    def _stops_with_a_slot(self, start: Solution) -> Ints:
        """Return [entry, (period, slot, site)], without trips beyond the fleet or second visits."""
        pools, taken = self.state.insertions.pools, Counter[tuple[int, int]]()
        slot_of: dict[tuple[int, int], int] = {}
        for period, vehicle, sites in start.trips:
            pool = pools[period, vehicle]
            if (slot := int(pool.first) + taken[period, vehicle]) < pool.end:
                taken[period, vehicle] += 1
                pool.used = slot + 1
                for site in sites:
                    slot_of.setdefault((period, site), slot)
        stops = [(period, slot, site) for (period, site), slot in slot_of.items()]
        return np.array(stops, np.int64).reshape(-1, 3)

    def _wrongly_served(self, routed: Flags) -> Flags:
        """Return [site]: whether its quantities break one of its own rules, or have no visit."""
        amounts, problem = self.state.draft.amounts, self.network.problem
        bounds, calendar = self.state.stocks.bounds, self.state.stocks.calendar
        moved = amounts["moved"]
        total = np.cumsum(moved + amounts["lost"], axis=1)
        checked = total - amounts["lost"] * problem.check_on_delivery
        slack = 10 * NOISE + 1e-12 * total
        wrong = (total < bounds["floor"] - slack) | (
            (checked > bounds["ceiling"] + slack) & (moved > 0)
        )
        wrong |= (moved > NOISE) & ~routed[:, :, None]
        if problem.whole_units:
            wrong |= np.abs(moved - np.round(moved)) > NOISE
        free, slack = calendar["most_volume"] - checked @ problem.size, slack.sum(axis=2)
        misfit = routed & (
            ~calendar["open"] | (free < -slack) | (problem.order_up_to & (free > slack))
        )
        misfit |= total @ problem.size < calendar["least_volume"] - slack
        return np.asarray(wrong.any(axis=(1, 2)) | misfit.any(axis=1))


def _fitted(settings: Settings, problem: Problem) -> Settings:
    """Change set-ups less often where that is slow or seldom works, and never without any."""
    (sites, items, periods), line = problem.shape, problem.line
    if periods > settings.whole_horizon:  # windows make each site's replanning slower
        settings = settings._replace(
            most_removed=round(0.7 * settings.most_removed), stretch_share=0.25
        )
    share = settings.setup_share * min(1.0, 40 / max(sites, 1)) * (1.0 if items > 1 else 0.2)
    chooses = line.runs.any() and not problem.collects and not settings.keep_quantities
    return settings._replace(setup_share=share * bool(chooses))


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
