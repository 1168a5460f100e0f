"""All the arrays of one search. Nearly every kernel takes this one bundle."""

import numpy as np
from numpy.typing import NDArray

from matheur.kernels.model.problem import Flags, Floats
from matheur.kernels.search.native.bundles import (
    Bundle,
    Known,
    Record,
    Records,
    record,
    single,
    table,
)
from matheur.kernels.search.parts.view import PartCalls
from matheur.kernels.search.state.draft import Draft, Journal, Notes
from matheur.kernels.search.state.inputs import Orders, Roads, Rules, Stocks, Vehicles
from matheur.kernels.search.state.scratch import (
    STEP,
    STOP,
    Clock,
    Flows,
    Insertions,
    Labels,
    Peaks,
    Ruin,
)
from matheur.kernels.search.state.settings import Settings

CONTROL = record(
    steps="i8",
    swept="f8",  # how far the centres of the ruins have come in `roads.sweep`
    last_valid_step="i8",
    absentee="i8",  # the entry of `absentees` that the step tries to place
    heaviest_weight="f8",
    temperature="f8",
    setup_temperature="f8",
    best_cost="f8",
    base_cost="f8",  # what no step can change
    flow_credit="f8",  # the work that the flow may still do, in scans of an arc
    review_credit="f8",
    repairing="?",  # the search wants a valid plan, and stops at the first
    leaves_out="?",  # it may leave visits out, and breaks no other rule if it can help it
    keeps_setups="?",
    adds_trucks="?",  # in this step, a depot that lacks goods gets more trucks
    idle_plant="i4",  # which gets none of those, or `NO_PLANT`
)
PENALTY = record(
    price="f8",  # of a unit of excess: `steered` x `urgency`
    felt="f8",  # the price by which this step inserts
    first="f8",
    steered="f8",
    lowest="f8",  # that it is steered to
    urgency="f8",
    target="f8",  # the share of steps that should keep the rule
    broken_steps="i8",
)
ABSENCE_PRICE = record(first="f8", current="f8")
USUAL = record(day="i4", position="i4")
TALLY = record(tried="i8", accepted="i8", improved_best="i8")


class State(Bundle):
    # What is given
    rules: Rules
    roads: Roads
    vehicles: Vehicles
    stocks: Stocks
    orders: Orders
    settings: Settings
    step_cost: float  # of driving to a near neighbour: the scale of temperatures
    move_shares: Floats = table("f8", "move")
    parts: PartCalls
    usual: Records = table(USUAL, "period", "steady site")  # where the start has each visit

    # The three drafts
    draft: Draft  # what a step changes
    accepted: Draft  # what it returns to, if the step is rejected
    best: Draft  # the cheapest that broke no rule
    since_accepted: Journal
    since_best: Journal

    # What the search learns and counts
    control: Record = single(CONTROL)
    penalties: Records = table(PENALTY, "rule")
    weights: Floats = table("f8", "period", "day", "rule")  # on the prices, for each day
    absence_prices: Records = table(ABSENCE_PRICE, "period", "site")
    absentees: Notes  # all absent visits, and some that have found a place since
    tally: Records = table(TALLY, "move or operator")
    random: NDArray[np.uint64] = table("u8", "one")

    # Working space
    step: Record = single(STEP)
    ruin: Ruin
    insertions: Insertions
    clock: Clock
    peaks: Peaks
    labels: Labels
    flows: Flows
    counted: Flags = table("?", "site")  # whose risk has been counted anew
    start: Records = table(STOP, "shift")  # the stops of a plan that is being loaded

    @property
    def known(self) -> Known:
        return self.rules.known
