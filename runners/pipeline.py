"""Takes a request through some transforms to a supervisor, and its result back through them.

Each transform gives the methods another instance, and shows the user the one that was asked for.
"""

import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace

from matheur.errors import InputError
from matheur.instance import Instance
from matheur.methods.base.swappable import Parts
from matheur.methods.base.useless_stops import without_useless_stops
from matheur.options import Options, without_proofs
from matheur.plan import Plan
from matheur.replanning.freezing import Freeze
from matheur.replanning.keeping import Kept
from matheur.replanning.locks import Locks
from matheur.replanning.look_ahead import LookAhead
from matheur.result import Result
from matheur.runners.kinds import kind_of
from matheur.runners.signals import Signals
from matheur.runners.supervisor import SolveRequest, Supervisor

_PATIENCE = 0.6  # of the time to search: without a plan by then, the added periods are given up
_TO_CARRY_ON = 0.2  # of the budget, for the added periods after a start

# The request to solve instead, and the way back from that one's result.
Transformed = tuple[SolveRequest, Callable[[Result], Result]]


def freezing(request: SolveRequest) -> Transformed:
    """Leave the methods only the periods after the frozen ones."""
    instance, periods = request.instance, request.options.freeze
    if not (request.start and periods):
        return request, lambda result: result
    # It can fall back on the start, which then meets no ledger.
    tidied, _ = without_useless_stops(instance, request.start, periods)
    return _around(Freeze(instance, tidied, periods), request)


def locking(request: SolveRequest) -> Transformed:
    """Leave the methods only what the start's locked days do not do."""
    instance, start, changes = request.instance, request.start, request.change_cost
    if not (start and isinstance(instance, Instance) and start.locked_days()):
        return request, lambda result: result
    if request.parts.route_cost:
        raise InputError("route_cost: cannot be combined with a start that has locked routes")
    locks = Locks(instance, start)
    changes = changes and replace(changes, start=locks.rest_of(changes.start))
    return _around(locks, request._replace(change_cost=changes, further_faults=locks.faults))


def _around(kept: Kept, request: SolveRequest) -> Transformed:
    offset = request.offset + kept.offset
    rest = request._replace(instance=kept.rest, start=kept.start, offset=offset)
    return rest.showing(kept.joined_plan), kept.joined


_TRANSFORMS = [freezing, locking]


class Pipeline:
    """`request` is what the methods get, after all the transforms."""

    def __init__(self, request: SolveRequest) -> None:
        self.ways_back: list[Callable[[Result], Result]] = []
        for transform in _TRANSFORMS:
            request, way_back = transform(request)
            self.ways_back.insert(0, way_back)
        self.request = request


class PipelineRunner(ExitStack):
    """Solves one pipeline after another, all within one time limit."""

    def __init__(self, started: float, signals: Signals) -> None:
        super().__init__()
        self._started, self._signals = started, signals
        self.supervisors: list[Supervisor] = []

    def solve(self, pipeline: Pipeline) -> Result:
        self.supervisors.append(supervisor := self._supervisor(pipeline.request))
        result = supervisor.solve(self._signals)
        self._started = time.monotonic() - result.seconds  # compiling is outside the limit
        for way_back in pipeline.ways_back:
            result = way_back(result)
        return result

    def solve_ahead(self, ahead: LookAhead, request: SolveRequest, plain: Pipeline) -> Result:
        """Solve with the added periods and cut them off or, if they have no plan, without them."""
        longer, notes = request._replace(instance=ahead.longer, patience=_PATIENCE), []
        if request.start and (own := ahead.unfinished(request.start)):
            carried_on = self._carried_on(longer)
            notes += [] if carried_on else [ahead.said_of_a_dead_end(own)]
            options = _with_share(request.options, 1 - _TO_CARRY_ON)
            longer = longer._replace(start=carried_on or request.start, options=options)
        try:
            pipeline = Pipeline(longer.showing(ahead.cut_plan))
        except InputError as error:  # frozen goods can outlast their life in the added periods
            reasons = error.problems[:1]
        else:
            request.display.say(ahead.announcement)
            found = self.solve(pipeline)
            if found.plan or (self._signals and not plain.request.start):
                found = replace(found, options=request.options, notes=(*notes, *found.notes))
                return _with_own_cost(ahead.cut(found), request.parts)
            reasons = found.reasons
        request.display.say("The look-ahead has no plan. The lines below are without it.")
        return ahead.given_up(self.solve(plain), reasons)

    def _carried_on(self, longer: SolveRequest) -> Plan | None:
        """Plan the added periods after a start, so that the start is a plan to beat."""
        options = without_proofs(_with_share(longer.options, _TO_CARRY_ON), "auto")
        options = options.replace(freeze=longer.instance.final_period, cluster=None)
        request = longer._replace(
            options=options, parts=Parts(), change_cost=None, share=_TO_CARRY_ON, patience=1.0
        )
        try:
            pipeline = Pipeline(request)
        except InputError:
            return None
        return self.solve(pipeline).plan

    def _supervisor(self, request: SolveRequest) -> Supervisor:
        if request.options.cluster is None:
            return Supervisor(request, self._started)
        from matheur.runners.cluster import Cluster
        from matheur.runners.cluster_solve import ClusterSupervisor

        # Each solve has its own connection, since one that was told to stop stays stopped.
        cluster = self.enter_context(Cluster(request.options.cluster))
        return ClusterSupervisor(cluster, request, self._started)


def _with_share(options: Options, share: float) -> Options:
    return options.replace(iterations=options.iterations and math.ceil(share * options.iterations))


def _with_own_cost(cut: Result, parts: Parts) -> Result:
    if not (parts.route_cost and cut.plan):
        return cut
    own = kind_of(cut.instance, cut.options, parts).own_cost(cut.plan)
    history = tuple(point.plus(own) for point in cut.history)
    return replace(cut, cost=cut.cost + own, route_cost=own, history=history)
