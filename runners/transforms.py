"""Each transform gives the methods another instance, and shows the user the one that was asked."""

import math
from dataclasses import replace

from matheur.errors import InputError
from matheur.instance.restated import final_period
from matheur.methods.base.swappable import Parts
from matheur.methods.base.useless_stops import without_useless_stops
from matheur.options import Options
from matheur.plan import Plan
from matheur.replanning.freezing import Freeze
from matheur.replanning.look_ahead import LookAhead
from matheur.result import Result
from matheur.runners.kinds import kind_of
from matheur.runners.pipeline import Pipeline, Solver, WayBack
from matheur.runners.progress import Relay
from matheur.runners.supervisor import Request

_PATIENCE = 0.6  # of the time to search: without a plan by then, the added periods are given up
_TO_CARRY_ON = 0.2  # of the budget, for the added periods after a start


def freezing(request: Request) -> tuple[Request, WayBack]:
    """Leave the methods only the periods after the frozen ones."""
    instance, periods = request.instance, request.options.freeze
    if not (request.start and periods):
        return request, lambda result: result
    # It can fall back on the start, which then meets no ledger.
    tidied, _ = without_useless_stops(instance, request.start, periods)
    freeze = Freeze(instance, tidied, periods)
    display = Relay(request.display, freeze.progress)
    rest = request._replace(
        instance=freeze.rest, start=freeze.start, display=display, offset=freeze.offset
    )
    return rest.showing(freeze.joined_plan), freeze.joined


def looking_ahead(ahead: LookAhead, solver: Solver, request: Request) -> tuple[Request, WayBack]:
    """Give the methods more periods, and cut those off the result."""
    longer, notes = request._replace(instance=ahead.longer, patience=_PATIENCE), list[str]()
    if request.start and (own := ahead.unfinished(request.start)):
        carried_on = _carried_on(solver, longer)
        notes += [] if carried_on else [ahead.said_of_a_dead_end(own)]
        options = _with_share(request.options, 1 - _TO_CARRY_ON)
        longer = longer._replace(start=carried_on or request.start, options=options)

    def way_back(result: Result) -> Result:
        cut = ahead.cut(replace(result, options=request.options, notes=(*notes, *result.notes)))
        if not (request.parts.route_cost and cut.plan):
            return cut
        own = kind_of(request.instance, request.options, request.parts).own_cost(cut.plan)
        history = tuple(point._replace(cost=point.cost + own) for point in cut.history)
        return replace(cut, cost=cut.cost + own, route_cost=own, history=history)

    return longer.showing(ahead.cut_plan), way_back


def _carried_on(solver: Solver, longer: Request) -> Plan | None:
    """Plan the added periods after a start, so that the start is a plan to beat."""
    options = _with_share(longer.options, _TO_CARRY_ON).replace(
        method="auto", bound=False, gap=None, formulation=None, without=(), cluster=None
    )
    request = longer._replace(
        options=options.replace(freeze=final_period(longer.instance)),
        parts=Parts(),
        change_cost=None,
        display=Relay(longer.display, None),
        share=_TO_CARRY_ON,
        patience=1.0,
    )
    try:
        pipeline = Pipeline(request, [freezing])
    except InputError:
        return None
    return solver.solve(pipeline).plan


def _with_share(options: Options, share: float) -> Options:
    return options.replace(iterations=options.iterations and math.ceil(share * options.iterations))
