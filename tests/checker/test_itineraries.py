import pytest

import matheur
from matheur.checker.itineraries import itineraries
from tests.cases import ROUTING, each_case
from tests.helpers import route, shops


@each_case(*sorted({*ROUTING, "fleets"}), feasible=True)
def test_the_days_add_up_to_the_cost_of_transport(case):
    plan = matheur.Plan(**case.plan)
    cost = sum(day.cost for day in itineraries(case.instance, plan))
    assert cost == pytest.approx(matheur.check(case.instance, plan).costs.transport)


def test_a_vehicle_without_a_number_gets_a_free_one():
    routes = [route(1, A=1), route(1, B=1) | {"number": 1}, route(2, A=1), route(1, C=1)]
    days = itineraries(shops({}, {}, {}, periods=2), matheur.Plan(routes=routes))
    assert [(day.period, day.name, day.visits[0].site.id) for day in days] == [
        (1, "van #1", "B"),
        (1, "van #2", "A"),
        (1, "van #3", "C"),
        (2, "van #1", "A"),
    ]
