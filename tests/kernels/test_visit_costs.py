"""What one visit costs."""

import matheur
from matheur.arrays.problem import to_problem
from matheur.kernels.model.solution import Trip, trip_cost
from matheur.kernels.network import build_network
from matheur.kernels.visit_costs import detour_costs, visit_task


def test_a_visit_costs_what_inserting_or_removing_it_changes():
    problem = to_problem(matheur.generate("single-vehicle", seed=2, sites=5, periods=2))
    tour = 3, 0, 4
    costs = detour_costs(visit_task(build_network(problem), [Trip(0, 0, tour)]))

    def cost(*sites):
        return trip_cost(problem, Trip(0, 0, sites))

    assert costs[0, 0] == cost(*tour) - cost(3, 4)
    assert costs[1, 0] == min(cost(*tour[:at], 1, *tour[at:]) for at in range(4)) - cost(*tour)
    assert costs[1, 1] == cost(1)
