"""A key is declared once, on its field, and the other layers go by that."""

import pytest

import matheur
from matheur.explain.easing import easings
from matheur.instance.keys import DROP_IT, Topic, by_period_in, freedom, keys_of, restriction
from matheur.instance.values import Ids, Many
from matheur.methods.rules import FREEDOMS_IN_PROOFS, OF_VISITS, rules_beyond
from matheur.validation import Record
from tests.helpers import refusal, shops


def _records_in(kind):
    inner = {t for key in keys_of(kind).values() for t in key.types if issubclass(t, Record)}
    return {kind}.union(*map(_records_in, inner - {matheur.Schedule}))


RECORDS = _records_in(matheur.Instance) | _records_in(matheur.TruckloadInstance)


class NewVehicle(matheur.Vehicle):
    forgotten: int = 0
    trailers: int = freedom(0, Topic.LOADS)
    max_bridges: int | None = restriction(None, Topic.LOADS, eased=DROP_IT)
    parks_at: Ids = restriction(None, Topic.LOADS, names="plants")


class NewInstance(matheur.Instance):
    fleet: Many[NewVehicle]


def _with_new_keys(capacity=9, **keys):
    fields = shops({"demand": 5}).model_dump(exclude_unset=True)
    return NewInstance(**fields | {"fleet": [{"count": 1, "capacity": capacity, **keys}]})


def test_every_key_is_classified_and_the_proofs_know_every_freedom():
    keys = [key for kind in RECORDS for key in keys_of(kind).values()]
    assert len(RECORDS) == 15
    assert [key.name for key in keys if not (key.effect and key.topic)] == []
    known = {name.rpartition(".")[2] for name in FREEDOMS_IN_PROOFS}
    assert {key.name for key in keys if key.effect == "frees"} == known


def test_every_value_by_period_can_have_a_schedule_and_no_other():
    for kind in matheur.Site, matheur.Vehicle, matheur.Centre:
        for key in by_period_in(kind):
            assert kind(id="A", later=[{"key": key.name, "usual": 1}]).schedule(key.name).usual == 1
    with pytest.raises(matheur.InputError, match='"capacity" does not apply here'):
        matheur.Vehicle(later=[{"key": "capacity", "usual": 1}])


@pytest.mark.parametrize("key", ["forgotten", "trailers"])
def test_nothing_is_proven_under_a_key_that_the_proofs_do_not_know(key):
    solved = matheur.solve(_with_new_keys(**{key: 1}), iterations=200, workers=1)
    assert (solved.status, solved.bound) == ("feasible", None)
    assert f"fleet[].{key}" in " ".join(solved.notes)
    assert matheur.solve(_with_new_keys(1, **{key: 1}), iterations=200).status == "unknown"


@pytest.mark.parametrize("keys", [{}, {"max_bridges": 3}])
def test_proofs_go_on_under_a_new_restriction_and_under_keys_at_their_defaults(keys):
    assert matheur.solve(_with_new_keys(**keys), iterations=200).status == "optimal"
    assert matheur.solve(_with_new_keys(1, **keys), iterations=200).status == "infeasible"


def test_a_method_refuses_a_new_key_of_another_topic_or_of_none():
    instance = _with_new_keys(forgotten=1, max_bridges=3)
    assert rules_beyond(OF_VISITS, instance) == ["fleet[].forgotten", "fleet[].max_bridges"]


def test_the_ids_in_a_new_key_are_checked():
    assert _with_new_keys(parks_at=["plant"]).fleet[0].parks_at == ("plant",)
    assert 'parks_at: unknown plant "plnt"' in refusal(_with_new_keys, parks_at=["plnt"])


def test_a_new_key_can_be_eased():
    ((easing,),) = [
        e for e in easings(_with_new_keys(max_bridges=3)) if "max_bridges" in e[0].values
    ]
    assert easing.phrase == 'drop the max_bridges of "vehicle"'


@pytest.mark.parametrize("hours", [{"earliest": 8, "latest": [90, 99]}, {"earliest": [8, 9]}])
def test_freezing_leaves_the_hours_of_each_period_alone(hours):
    instance = shops({"demand": 1, "storage": 0} | hours, periods=2)
    start = matheur.solve(instance, iterations=200)
    assert matheur.solve(instance, start=start.plan, freeze=1, iterations=200).cost == start.cost
