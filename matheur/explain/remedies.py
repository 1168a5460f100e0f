"""The least changes that would help an infeasible instance, in words."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from matheur.arrays.problem import to_problem
from matheur.errors import InputError
from matheur.explain.easing import Easing, easings
from matheur.explain.tally import name_of_row
from matheur.instance import Instance
from matheur.instance.slips import lacks_speed
from matheur.kernels.model.problem import Problem
from matheur.lp.elastic import Adjustment, Elastic, Lever, TooManyDays
from matheur.lp.highs import Effort, SolverError
from matheur.wording import amount_up, counted, listed, period_name

_NOTICEABLE = 1e-5  # a smaller change is within the checker's tolerance
_NO_PLAN = "No plan keeps every limit."
_COMBINED: tuple[Lever, ...] = ("capacity", "storage", "payload", "demand")
_VERBS = {"storage": "add storage:", "demand": "cut demand by", "roads": "open a road"}
_VERBS |= {"payload": "let", "duration": "let"}


class Remedies:
    """Elastic solves of one instance, which share one effort."""

    def __init__(self, instance: Instance, problem: Problem, effort: Effort, exact: bool) -> None:
        self._instance, self._problem, self._effort, self._exact = instance, problem, effort, exact
        self._deadline = time.monotonic() + effort.seconds
        sites = (name_of_row(instance, problem.sites, row) for row in range(len(problem.sites)))
        self._places = [*sites, *(f'"{plant.id}"' for plant in instance.plants)]

    def sentences(self, *, advise: bool = True) -> list[str]:
        """Return nothing, unless the model is proven infeasible."""
        if self._solve(self._problem, [])[0] != "infeasible":
            return []
        if not advise:
            return [_NO_PLAN]
        levers = list(self._levers())
        alone = (self._solve(self._to_stretch(lever), [lever])[1] for lever in levers)
        options = list(filter(None, alone))
        together = [lever for lever in levers if lever in _COMBINED]
        if all(change.lever == "demand" for option in options for change in option):
            # Selling less is the last resort, so several other changes at once come before it.
            others = [lever for lever in together if lever != "demand"]
            if len(others) > 1 and (changes := self._solve(self._problem, others)[1]):
                options.insert(0, changes)
        if not options:
            options = list(filter(None, [self._solve(self._problem, together)[1]]))
        phrases = [", and ".join(filter(None, map(self._phrase, option))) for option in options]
        phrases = [*filter(None, [*phrases, *map(self._least_easing, easings(self._instance))])]
        lead = "There is a plan if you" if self._exact else "At the least, you would need to"
        return [_NO_PLAN, *(f"{'Or' if n else lead} {what}." for n, what in enumerate(phrases))]

    def _solve(self, problem: Problem, levers: Sequence[Lever]) -> tuple[str, list[Adjustment]]:
        if self._out_of_time:
            return "stopped", []
        try:
            elastic = Elastic(problem, levers, self._exact)
        except TooManyDays:
            return "stopped", []
        # One hard lever must not take the time of all the others.
        left = (self._deadline - time.monotonic()) * (0.5 if levers else 1.0)
        try:
            outcome, changes = elastic.solve(replace(self._effort, seconds=left, gap=1e-7))
        except SolverError:  # figures too far apart for HiGHS cost only this piece of advice
            return "stopped", []
        return outcome.status, changes

    @property
    def _out_of_time(self) -> bool:
        return self._effort.called_off or time.monotonic() >= self._deadline

    def _to_stretch(self, lever: Lever) -> Problem:
        """Return the problem. For more vehicles, its visits are not cut down to the fleet's."""
        instance, problem = self._instance, self._problem
        if lever != "vehicles" or all(site.max_visits == 1 for site in instance.sites):
            return problem
        endless = instance.replace(fleet=[v.replace(count=None) for v in instance.fleet])
        max_visits = to_problem(endless).sites.max_visits
        return replace(problem, sites=replace(problem.sites, max_visits=max_visits))

    def _least_easing(self, ways: list[Easing]) -> str:
        """Return the phrase of the first of some ever larger changes that makes room, if any."""

        def status(way: Easing) -> str:
            if self._out_of_time:
                return "stopped"
            try:
                return self._solve(to_problem(way.applied(self._instance)), [])[0]
            except InputError:  # such as a closed day whose window ends before it begins
                return "stopped"

        def suffices(way: Easing) -> bool:
            return status(way) == "optimal"

        if len(ways) > 1 and status(ways[-1]) == "infeasible":
            return ""
        if (least := next(filter(suffices, ways), None)) is None:
            return ""
        return (least.narrowed(suffices) if self._exact else least).phrase

    def _levers(self) -> Iterator[Lever]:
        problem = self._problem
        if any(np.isfinite(line.capacity[line.runs]).any() for line in problem.lines):
            yield "capacity"
        if not problem.order_up_to:  # there, more storage also means larger deliveries
            yield "storage"
        if np.isfinite(problem.fleet.capacity).any():
            yield "payload"
        yield "vehicles"
        if self._exact and problem.limits_duration:
            yield "duration"
        any_length = np.isinf(problem.fleet.max_distance).all()  # a new road's is not known
        if self._exact and any_length and np.isinf(problem.distance).any():
            yield "roads"
        yield "demand"

    def _phrase(self, change: Adjustment) -> str:
        found = np.argwhere(change.amounts > _NOTICEABLE).tolist()
        parts = [self._part(change.lever, change.amounts[tuple(at)], at) for at in found]
        verb = _VERBS.get(change.lever, "add")
        if change.lever in ("capacity", "demand") and len(parts) > 1:
            verb += f" {amount_up(change.amounts.sum())} in all:"
        return f"{verb} {listed(parts)}" if parts else ""

    def _period(self, index: int) -> str:
        return period_name(index + 1, self._instance.dates)

    def _part(self, lever: Lever, value: float, at: list[int]) -> str:
        instance, places, much = self._instance, self._places, amount_up(value)
        match lever:
            case "capacity":
                where = f' at "{instance.plants[at[0]].id}"' if instance.plants[1:] else ""
                return f"{much} of production capacity{where} in {self._period(at[1])}"
            case "storage" if at[0] == len(places):
                return f"{much} for {instance.made_items[0]}"
            case "storage":
                return f"{much} at {places[at[0]]}"
            case "payload":
                return f"every vehicle carry {much} more"
            case "vehicles":
                vehicle = instance.fleet[at[0]]
                what = f'"{vehicle.id}" {"route" if vehicle.max_routes == 1 else "vehicle"}'
                return f"{counted(value, what)} in {self._period(at[1])}"
            case "duration":
                unstated = " (no speed was given, so it is 1)" * lacks_speed(instance)
                vehicle = instance.fleet[at[0]]
                what = "route" if vehicle.max_routes == 1 else "day"
                return f'a "{vehicle.id}" {what} take {much} longer{unstated}'
            case "roads":
                return f"from {places[at[0]]} to {places[at[1]]}"
            case "demand" if instance.product:
                return f"{much} of {instance.product.id} in {self._period(at[0])}"
            case "demand":
                item = instance.items[at[1]].id
                return f"{much} of {item} at {places[at[0]]} in {self._period(at[2])}"
