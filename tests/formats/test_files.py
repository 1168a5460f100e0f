import json
import pickle
import re

import jsonschema
import numpy as np
import pytest

import matheur
from matheur.formats import processor
from matheur.formats.json_files import instance_to_json, plan_to_json
from tests.cases import ROUTING, load
from tests.helpers import ROOT, SAMPLES, refusal, run, shops, stated


@pytest.mark.parametrize("plan", ["plan-1.json", "plan-1.xlsx", "plan-1.csv"])
@pytest.mark.parametrize("name", ["instance-1.json", "instance-1.xlsx", "instance-1"])
def test_stored_samples_of_version_1_still_read(name, plan):
    instance = matheur.read(SAMPLES / name)
    assert stated(instance) == stated(matheur.read(SAMPLES / "instance-1.json"))
    verdict = matheur.check(instance, matheur.read_plan(SAMPLES / plan, instance))
    assert (verdict.feasible, verdict.cost) == (True, 1345.25)


def test_dimacs_files(tmp_path):
    instance = matheur.read(SAMPLES / "shops.dat")
    assert [(s.id, s.initial, s.storage, s.demand) for s in instance.sites] == [
        ("1", 5, 20, 10),
        ("2", 10, 25, 5),
    ]
    assert (instance.storage_check, instance.fleet[0].count) == ("on-delivery", 2)
    plan = matheur.read_plan(SAMPLES / "shops.txt", instance)
    assert matheur.check(instance, plan).cost == plan.cost == 77.5
    matheur.write_plan(plan, instance, tmp_path / "plan.txt")
    lines = [
        path.read_text().splitlines() for path in (tmp_path / "plan.txt", SAMPLES / "shops.txt")
    ]
    assert lines[0][:-2] == lines[1][:-2]


@pytest.mark.parametrize("name", ["shops.dat", "shops.prp"])
def test_rows_are_found_by_their_node_numbers(name, tmp_path):
    header, rest = (SAMPLES / name).read_text().split("\n", 1)
    turned = re.sub(r"(?m)(?:^\s*\d.*\n)+", lambda m: "".join(m[0].splitlines(True)[::-1]), rest)
    assert turned != rest
    (tmp_path / name).write_text(f"{header}\n{turned}")
    assert matheur.read(tmp_path / name) == matheur.read(SAMPLES / name)


@pytest.mark.parametrize(
    ("brand", "name"),
    [
        (" Intel(R) Core(TM) i5-10210U CPU @ 1.60GHz", "Intel Core i5-10210U @ 1.60GHz"),
        ("11th Gen Intel(R) Core(TM) i7-1165G7 @ 2.80GHz", "Intel Core i7-1165G7 @ 2.80GHz"),
        ("AMD Ryzen 9 5950X 16-Core Processor   ", "AMD Ryzen 9 5950X"),
        ("AMD Ryzen 7 5800H with Radeon Graphics", "AMD Ryzen 7 5800H"),
    ],
)
def test_a_processor_is_named_as_passmark_lists_it(brand, name):
    assert processor.listed_name(brand) == name


def test_a_dimacs_plan_names_the_processors_model(tmp_path):
    matheur.write_plan(matheur.Plan(), matheur.read(SAMPLES / "shops.dat"), tmp_path / "plan.txt")
    assert (tmp_path / "plan.txt").read_text().splitlines()[-2] == processor.processor_model()


def test_prp_files_get_their_sets_conventions(tmp_path):
    set_a = matheur.read(SAMPLES / "shops.prp")
    assert (set_a.production.capacity, set_a.fleet[0].count) == (None, None)
    assert (set_a.sites[1].demand, set_a.sites[1].holding_cost) == ((5, 6), 4)
    text = (
        (SAMPLES / "shops.prp").read_text().replace("Type 1", "Type 2").replace("C 1e+10", "C 50")
    )
    (tmp_path / "b.prp").write_text(text)
    set_b = matheur.read(tmp_path / "b.prp")
    assert (set_b.production.capacity, set_b.sites[1].holding_cost) == ((0, 50), 0)


@pytest.mark.parametrize("name", ["instance-1.json", "shops.dat", "shops.prp", "products.dat"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_windows_text(name, encoding, tmp_path):
    text = (SAMPLES / name).read_text(encoding="utf-8").replace("\n", "  \r\n\r\n") + "\x1a"
    (tmp_path / name).write_bytes(text.encode(encoding))
    assert matheur.read(tmp_path / name) == matheur.read(SAMPLES / name)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("shops.dat", "3 2 30", "4 2 30", "line 1: announces 4 nodes, and 3 lines follow"),
        ("shops.dat", "20 0 10", "20 10", "line 3: has 7 values, and needs 8"),
        ("shops.dat", "0.5", "nan", 'line 2: holding_cost should be a number, not "nan"'),
        ("shops.prp", "2 5 6", "1 5 6", "line 14: node 1 stands in line 13 too"),
        ("shops.prp", "2 5 6", "7 5 6", "line 14: holds the demands of node 7, which has no"),
        ("shops.prp", "Q 30\n", "", "the header lacks Q"),
        ("shops.prp", "2 5 6", "2 5", "line 14: has 1 demands, and needs 2"),
        ("instance-1.json", "[2]}", "[2],}", "JSON allows no comma before a closing bracket"),
        ("instance-1.json", '{"version', '```\n{"version', "JSON allows no ``` around it"),
        ("instance-1.json", '"x": 3', '"x": 3, "x": 4', 'the key "x" stands twice'),
        ("instance-1.json", '"storage": 30', '"storge": 30', 'did you mean "storage"?'),
        ("instance-1.json", "1210", "NaN", '("007").demand.bread[0]: should be a finite number'),
        ("instance-1.json", '"version": 1', '"version": 2', "version: should be 1, not 2"),
        ("instance-1.json", "2027-01-14", "01/02/2027", "dates[0]: should be a date such as"),
    ],
)
def test_a_fault_in_a_file_is_placed(name, old, new, message, tmp_path):
    text = (SAMPLES / name).read_text(encoding="utf-8")
    (tmp_path / name).write_text(text.replace(old, new), encoding="utf-8")
    assert message in refusal(matheur.read, tmp_path / name)


@pytest.mark.parametrize(
    ("site", "fields", "message"),
    [
        ({"demand": -1}, {}, 'sites[0] ("A").demand: should be greater than or equal to 0'),
        ({"demand": True}, {}, "should be a number, not true"),
        ({"demand": [1, 2]}, {}, "has 2 entries, and needs 1"),
        ({"demand": {"prodcut": 1}}, {}, 'unknown item "prodcut"; did you mean "product"?'),
        ({"supply": 1}, {}, "supply: does not apply to distribution"),
        ({"closed": [2]}, {}, "period 2 is past the last, 1"),
        ({"x": None}, {}, "needs x and y"),
        ({"min_stock": 1, "shortage_cost": 1}, {}, "cannot have both"),
        ({}, {"policy": "order-up-to"}, "storage: is required"),
        ({}, {"problem": "assembly"}, "product: is required in assembly"),
        ({}, {"routing_period_length": 2}, "2 does not divide the 1 periods"),
        ({}, {"items": [{"id": "a"}, {"id": "a"}]}, 'the id "a" is used 2 times'),
        ({}, {"distance": {"matrix": [[0]]}}, "has 1 rows; the plant and the sites need 2"),
        ({}, {"distance": {"matrix": [[0, -1], [1, 0]]}}, "entry [0][1] should be null or a"),
        ({}, {"travel_time": [[0, None], [1, 0]]}, "is null, but there is a road"),
        ({}, {"dates": ["2027-01-02", "2027-01-01"], "periods": 2}, "should be in order"),
    ],
)
def test_an_instance_checks_itself(site, fields, message):
    assert message in refusal(shops, site, **fields)


def test_an_instance_is_built_from_arrays_and_pickles():
    roads = {"matrix": np.array([[0, 1], [2, 0]])}
    instance = shops({"demand": np.array([1, 2])}, periods=np.int64(2), distance=roads)
    assert instance.sites[0].demand == (1, 2)
    assert pickle.loads(pickle.dumps(instance)) == instance


@pytest.mark.parametrize("kind", ["instance", "plan"])
def test_the_published_schema_is_current_and_fits_the_cases(kind):
    schema = json.loads((ROOT / "docs" / f"{kind}.schema.json").read_text())
    assert json.loads(run("schema", kind).stdout) == schema
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for case in load(*ROUTING, "truckload")[::2]:
        given = case.document if kind == "instance" else case.plan or {}
        written = (
            instance_to_json(case.instance)
            if kind == "instance"
            else plan_to_json(matheur.Plan(**given))
        )
        validator.validate(given)
        validator.validate(json.loads(written))
    sample = (SAMPLES / f"{kind}-1.json").read_text(encoding="utf-8")
    assert validator.is_valid(json.loads(sample))
    for old, new in (
        ("6.5", "-6.5"),
        ("2.5", "-2.5"),
        ('"storage"', '"storge"'),
        ('"stops"', '"s"'),
    ):
        assert old not in sample or not validator.is_valid(json.loads(sample.replace(old, new)))


def test_every_public_name_loads():
    assert all(callable(getattr(matheur, name)) for name in matheur.__all__)
