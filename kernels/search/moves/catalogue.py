"""Every move. A new one is a file in this folder, and a line here.

A move is a routine that changes the draft, totals it and draws its threshold. If it does not fit
the draft it returns False without a change, and the step ruins near a site instead. That is also
what all steps do that draw none of these.
"""

from collections.abc import Callable
from typing import NamedTuple

from matheur.kernels.search.moves.add_a_stop import add_a_stop
from matheur.kernels.search.moves.change_setups import change_setups
from matheur.kernels.search.moves.change_trucks import change_trucks
from matheur.kernels.search.moves.change_vehicle import change_vehicle
from matheur.kernels.search.moves.change_vehicle_type import change_vehicle_type
from matheur.kernels.search.moves.empty_route import empty_route
from matheur.kernels.search.moves.review import review
from matheur.kernels.search.moves.serve_a_cluster import serve_a_cluster
from matheur.kernels.search.moves.swap_tails import swap_tails
from matheur.kernels.search.native.routines import switch
from matheur.kernels.search.state.settings import Settings
from matheur.kernels.search.state.state import State


class Move(NamedTuple):
    name: str  # in `Result.operators`
    make: Callable[[State], bool]
    share: Callable[[Settings], float]  # of the steps, under the rules that its routine serves


MOVES = (
    Move("tails", swap_tails, lambda settings: settings.tails_share),
    Move("empty route", empty_route, lambda settings: settings.empty_share),
    Move("cluster", serve_a_cluster, lambda settings: settings.cluster_share),
    Move("extra stop", add_a_stop, lambda settings: settings.stop_share),
    Move("vehicle", change_vehicle, lambda settings: settings.vehicle_share),
    Move("vehicle type", change_vehicle_type, lambda settings: settings.vehicle_type_share),
    Move("set-ups", change_setups, lambda settings: settings.setup_share),
    Move("trucks", change_trucks, lambda settings: settings.truck_share),
    Move("review", review, lambda settings: 0.0),  # it is made when it is due
)
SETUPS, REVIEW = map([move.make for move in MOVES].index, (change_setups, review))
make_move = switch([move.make for move in MOVES])
