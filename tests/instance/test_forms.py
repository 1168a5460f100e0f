"""An instance in its short and stored forms."""

import pickle

import pytest

import matheur
from tests.cases import each_case
from tests.helpers import refusal, shops
from tests.instance.helpers import NORTH, SEVERAL


def test_a_list_of_one_plant_is_a_lone_plant():
    listed = shops({}, **SEVERAL | {"plants": [NORTH | {"production": {"capacity": 5}}]})
    assert listed == shops({}, plant=NORTH, production={"capacity": 5}, van={"plant": "north"})


@each_case("fleets")
def test_an_instance_survives_json_and_pickling(case, tmp_path):
    matheur.write(case.instance, tmp_path / "instance.json")
    assert matheur.read(tmp_path / "instance.json") == case.instance
    assert pickle.loads(pickle.dumps(case.instance)) == case.instance


def test_no_limit_on_visits_and_routes_survives_json(tmp_path):
    matheur.write(shops({"max_visits": None}, van={"max_routes": None}), tmp_path / "free.json")
    read = matheur.read(tmp_path / "free.json")
    assert (read.sites[0].max_visits, read.fleet[0].max_routes) == (None, None)


def test_dimacs_text_refuses_what_it_cannot_hold(tmp_path):
    instance = shops({"latest": 4}, van={"max_routes": None})
    assert "use .json" in refusal(matheur.write_plan, matheur.Plan(), instance, tmp_path / "a.txt")


def test_a_lone_plant_is_listed_with_its_line_and_is_stored_in_the_short_form():
    instance = shops({}, production={"capacity": 5})
    assert [plant.production.capacity for plant in instance.plants] == [5]
    assert "plants" not in instance.model_dump(exclude_unset=True)
    assert instance.replace(production={"capacity": 6}).plants[0].production.capacity == 6
    assert instance.replace(production=None).plants[0].production is None


@pytest.mark.parametrize("fields", [{}, {"problem": "assembly", "product": {}}])
def test_a_lone_plant_can_be_replaced_as_a_list(fields):
    instance = shops({}, production={"capacity": 5}, **fields)
    changed = instance.replace(plants=[instance.plants[0].replace(storage=9)])
    assert changed == instance.replace(plant=instance.plant.replace(storage=9))


def test_no_document_can_pass_for_one_that_a_solve_has_restated():
    assert "restated" in refusal(shops, {}, restated={"added_periods": 1})
    assert "restated" not in refusal(shops, {}, restate=1)
