"""The set-up model, My."""

import matheur
from matheur.arrays.problem import to_problem
from matheur.kernels.network import build_network
from matheur.lp.highs import Effort
from matheur.lp.lot_sizing import LotSizing, dispatch_costs


def test_a_diversification_row_gives_another_schedule():
    network = build_network(to_problem(matheur.generate("single-vehicle", seed=1)))
    model = LotSizing(network, dispatch_costs(network.problem))
    first, _ = model.choose(Effort())
    model.exclude(first.setups, distance=3)
    second, _ = model.choose(Effort())
    assert (first.setups != second.setups).sum() >= 3
    assert second.cost >= first.cost
