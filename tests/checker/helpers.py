"""What these tests share."""

import pytest

import matheur
from tests.helpers import route, shops

ENDLESS = {"x": 0, "y": 0, "unlimited": True}


def served(*sites, **fields):
    """Sites that are 5 away from an unlimited plant, and 0 from each other."""
    return shops(*sites, **{"production": None, "plant": ENDLESS} | fields)


def two_plants(north=None, south=None):
    plants = [
        {"id": "north", "x": 0, "y": 0, "production": {"setup_cost": 7}} | (north or {}),
        {"id": "south", "x": 3, "y": 0, "production": {"setup_cost": 11}} | (south or {}),
    ]
    fleet = [{"id": "van", "plant": "north"}, {"id": "lorry", "plant": "south"}]
    return shops({}, production=None, plant=None, plants=plants, fleet=fleet)


def day(*routes):
    return [entry | {"number": 1} for entry in routes]


def verdict_on(instance, routes, production=()):
    return matheur.check(instance, matheur.Plan(routes=routes, production=production))


def faults(*arguments):
    return [(v.rule, v.site, pytest.approx(v.amount)) for v in verdict_on(*arguments).violations]


TO_A, TO_B, TO_BOTH = route(1, A=4), route(1, B=4), route(1, A=4, B=4)
TWICE = {"max_routes": 2, "reload_time": 3}
