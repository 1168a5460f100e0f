"""The arcs by which the flow sees a cycle's risk: chords of its convex cost, side by side."""

import numpy as np

from matheur.kernels.jit import helper
from matheur.kernels.search.flow.cycles import add_arc
from matheur.kernels.search.flow.vertices import NAMELESS, add_vertex
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.reserves.cycles import (
    deviation_of,
    grain_down,
    grain_up,
    opening_total,
    risk_of,
)
from matheur.kernels.search.state.random_numbers import uniform
from matheur.kernels.search.state.state import State

RISK_ARCS = 5  # the most that one cycle adds
_LONGEST_STEP = 0.8  # standard deviations


@routine_if(lambda rules: rules.uncertain and rules.has_flow)
def through_risk(state: State, tail: int, site: int, item: int, first: int, until: int) -> int:
    """Return a vertex that is reached from `tail` at the change in the cycle's risk.

    The chords next to the present margin have a random length, so that each call refines it.
    """
    deviation = deviation_of(state, site, item, first, until) if first < until else 0.0
    if deviation == 0:
        return tail
    graph, terms = state.flows.graph, state.stocks.risks[site, until - 1, item]
    head = add_vertex(state, NAMELESS, graph.vertices[tail].potential)
    margin = opening_total(state, site, item, first) - terms.needed
    if margin < -state.stocks.noise:  # the flow cannot change lost sales, so this cycle stays
        return head
    full, step = terms.safety_factor * deviation, _LONGEST_STEP * deviation * uniform(state.random)
    step, rise = grain_up(state, step, deviation), grain_up(state, full - margin, deviation)
    free, fall = grain_down(state, margin - full, deviation), grain_down(state, margin, deviation)
    add_arc(graph, tail, head, 0.0, np.inf, free)
    cycle = terms, deviation, margin
    _add_chord(state, tail, head, cycle, -fall, -min(free + step, fall))
    _add_chord(state, tail, head, cycle, -min(free + step, fall), -free)
    _add_chord(state, tail, head, cycle, 0.0, min(step, rise))
    _add_chord(state, tail, head, cycle, min(step, rise), rise)
    return head


@helper
def _add_chord(
    state: State, tail: int, head: int, cycle: tuple[Record, float, float], low: float, high: float
) -> None:
    """Add an arc for changes of the margin from `low` to `high`, which have the same sign."""
    (terms, deviation, margin), length = cycle, high - low
    if length > state.stocks.noise:
        rise = risk_of(terms, deviation, margin + high) - risk_of(terms, deviation, margin + low)
        forward = length if high > 0 else 0.0
        add_arc(state.flows.graph, tail, head, rise / length, forward, length - forward)
