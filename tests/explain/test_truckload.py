"""The sentences that say why there is no plan."""

import pytest

import matheur
from matheur.generators import generate
from tests.lp.truckload.networks import one_lane


def reasons(instance):
    result = matheur.solve(instance, iterations=10**5, workers=1)
    assert result.status == "infeasible"
    return " ".join(result.reasons)


def with_second_centre(instance):
    (centre,), (lane,) = instance.centres, instance.lanes
    centres, lanes = [centre, centre.replace(id="E")], [lane, lane.replace(centre="E")]
    return instance.replace(centres=centres, lanes=lanes)


@pytest.mark.parametrize(
    ("instance", "expected"),
    [
        (
            one_lane([10], {"supply": 25, "storage": 20}),
            'By period 2, plant "P" must send 30 to stay within its storage, but at most 20 can',
        ),
        (
            one_lane([10], {"supply": 10}, {"demand": 4}, {"transit": 2}),
            'By period 1, centre "D" needs 4, but at most 0 can reach it',
        ),
        (
            one_lane([10], centre={"initial": 9, "demand": 1, "storage": 5}),
            'By period 1, centre "D" is 3 over its storage',
        ),
        (
            one_lane([10, 17], {"initial": 15, "storage": 3}),
            "12 to stay within its storage and has only 15, and no full trucks of 10 and 17",
        ),
        (
            with_second_centre(one_lane([10], {"supply": 10}, {"demand": [0, 0, 20]})),
            "By period 3, the centres need 40 in all, but the plants have only 30.",
        ),
        (
            one_lane([10], {"supply": 10, "storage": 0}, {"storage": 28}),
            'The nearest found leaves centre "D" 2 over its storage in period 3.',
        ),
        (
            with_second_centre(one_lane([10], {"initial": 15}, {"demand": [0, 0, 2]})),
            "2 short in period 3.",
        ),
    ],
)
def test_each_kind_of_reason(instance, expected):
    assert expected in reasons(instance)


def test_a_large_network_is_explained_by_its_linear_model():
    instance = generate("truckload", plants=30, centres=4, periods=20)
    centres = [centre.replace(demand=0) for centre in instance.centres]
    text = reasons(instance.replace(centres=centres))
    assert "even with part loads" in text and "over its storage in period" in text
