"""Any input gives a result or an `InputError`. The examples are the same in every run."""

import contextlib
import datetime
import json
import zipfile

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

import matheur
from matheur.formats.tables.instances.reading import instance_from_grids
from matheur.formats.tables.instances.writing import instance_to_grids
from matheur.formats.tables.plans.plan_reading import plan_from_grids
from matheur.formats.tables.plans.plan_writing import plan_to_grids
from matheur.formats.tables.values.grid import Grid
from matheur.formats.tables.values.numbers import number_from
from matheur.instance import parse_instance
from tests.cases import ROUTING, load
from tests.formats.helpers import SHEETS
from tests.helpers import SAMPLES, shops, stated

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")
CASES = [case for case in load(*ROUTING, "truckload") if case.plan][::3]
SAMPLE = matheur.read(SAMPLES / "instance-1.json")
WORDS = ["", " ", "1,5", "1.234", "no limit", "-", "01/02/03", "31.02.2027", "1e999", "9" * 30, "²"]
WORDS += ["id", "site", "item", "period", "date", "quantity", "plant", "A", "red", '["', "'"]
WORDS += ["Total", "A total", "Sat; 1-2", "0:15", "5 min", "demand (t)", "capacity (kg)", "Mon"]
SCALARS = st.sampled_from([None, True, 0, 1, 2, -1, 0.5, 46400, 1e15, 1e300, 10**400, *WORDS])
CELLS = SCALARS | st.floats() | st.dates() | st.datetimes() | st.times() | st.text(max_size=4)
VALUES = st.recursive(
    SCALARS,
    lambda v: st.lists(v, max_size=3) | st.dictionaries(st.sampled_from(WORDS), v, max_size=2),
    max_leaves=4,
)
ROOMY = 150


def seeded(examples):
    quiet = list(HealthCheck)
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=quiet,
    )


def scrambled(grids, data):
    for _ in range(data.draw(st.integers(1, 3))):
        rng = data.draw(st.randoms(use_true_random=True))
        rows = rng.choice(grids).rows
        if not rows:
            continue
        row = rng.choice(rows)
        match rng.randrange(8):
            case 0:
                rows.remove(row)
            case 1:
                rows.insert(rng.randrange(len(rows)), list(row))
            case 2:
                del row[rng.randrange(len(row) + 1) :]
            case _:
                at = rng.randrange(len(row) + 1)
                row[at : at + 1] = [data.draw(CELLS)]
    return [Grid(grid.name, grid.rows, grid.name) for grid in grids]


def damaged(content, data):
    for _ in range(data.draw(st.integers(1, 3))):
        rng = data.draw(st.randoms(use_true_random=True))
        at = rng.randrange(len(content) + 1)
        words = st.sampled_from([b"-", b"9" * 12, b"\n", b'"', b",", b" ", b"1e400", b"\0", b"<"])
        content = (
            content[:at]
            + data.draw(st.binary(max_size=2) | words)
            + content[at + rng.randrange(4) :]
        )
    return content


@seeded(ROOMY)
@given(st.sampled_from([SAMPLE, *(case.instance for case in CASES)]), st.data())
def test_scrambled_tables_of_an_instance(instance, data):
    with contextlib.suppress(matheur.InputError):
        read = instance_from_grids(scrambled(instance_to_grids(instance), data))
        assert matheur.check(read, matheur.Plan()).cost >= 0


@seeded(ROOMY)
@given(st.sampled_from(CASES), st.data())
def test_scrambled_tables_of_a_plan(case, data):
    grids = scrambled(plan_to_grids(matheur.Plan(**case.plan), case.instance), data)
    with contextlib.suppress(matheur.InputError):
        assert matheur.check(case.instance, plan_from_grids(grids, case.instance)).cost >= 0


@seeded(2 * ROOMY)
@given(st.sampled_from(CASES), st.randoms(use_true_random=True), VALUES)
def test_any_value_in_any_place_of_json(case, rng, value):
    documents = node = json.loads(json.dumps([case.document, case.plan]))
    key = rng.randrange(2)
    while isinstance(node[key], dict | list) and node[key] and rng.random() < 0.85:
        node = node[key]
        key = rng.choice(list(node)) if isinstance(node, dict) else rng.randrange(len(node))
    node[key] = value
    with contextlib.suppress(matheur.InputError):
        assert (
            matheur.check(parse_instance(documents[0]), matheur.Plan.parse(documents[1])).cost >= 0
        )


@pytest.mark.parametrize(
    "name",
    ["shops.dat", "shops.prp", "instance-1.json", "shops.txt", "plan-1.csv", "instance-1.xlsx"],
)
@seeded(ROOMY // 2)
@given(data=st.data())
def test_damaged_files(name, tmp_path, data):
    path = tmp_path / name
    path.write_bytes(damaged((SAMPLES / name).read_bytes(), data))
    with contextlib.suppress(matheur.InputError):
        if path.suffix in (".txt", ".csv"):
            instance = SAMPLE if path.suffix == ".csv" else matheur.read(SAMPLES / "shops.dat")
            assert matheur.check(instance, matheur.read_plan(path, instance)).cost >= 0
        else:
            assert matheur.read(path).periods >= 1


@pytest.mark.parametrize("name", ["typed.xls", "typed.ods"])
@seeded(ROOMY // 2)
@given(data=st.data())
def test_damaged_workbooks_of_other_kinds(name, tmp_path, data):
    content = bytearray((SHEETS / name).read_bytes())
    rng = data.draw(st.randoms(use_true_random=True))
    content[rng.randrange(len(content))] = rng.randrange(256)
    (tmp_path / name).write_bytes(content)
    with contextlib.suppress(matheur.InputError):
        assert matheur.read(tmp_path / name).periods >= 1


@seeded(ROOMY // 2)
@given(data=st.data())
def test_damaged_sheets(tmp_path, data):
    path = tmp_path / "week.xlsx"
    with zipfile.ZipFile(SAMPLES / "instance-1.xlsx") as old, zipfile.ZipFile(path, "w") as new:
        hit = data.draw(st.sampled_from([name for name in old.namelist() if "xl/" in name]))
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), data) if name == hit else old.read(name))
    with contextlib.suppress(matheur.InputError):
        assert matheur.read(path).periods >= 1


NAMES = st.text("aA07 '=-\t\r\n\",;|_x\x01é(<r>", min_size=1, max_size=7) | st.sampled_from(
    WORDS[1:]
)


@seeded(ROOMY // 2)
@given(
    st.lists(NAMES, min_size=2, max_size=2, unique=True),
    st.lists(NAMES, min_size=2, max_size=2, unique=True),
    st.floats(0, 1e15),
    st.dates(max_value=datetime.date(9000, 1, 1)),
)
def test_any_names_and_numbers_survive(tmp_path, sites, items, amount, date):
    instance = shops(
        *({"id": site, "demand": {items[0]: [amount]}, "initial": {items[1]: 1}} for site in sites),
        name=sites[0],
        dates=[date],
        items=[{"id": item} for item in items],
        distance={"matrix": [[amount] * 3] * 3},
    )
    stops = [{"site": site, "quantities": dict.fromkeys(items, amount)} for site in sites]
    plan = matheur.Plan(routes=[{"period": 1, "vehicle": "van", "stops": stops}])
    for name, plan_name in (("week.xlsx", "plan.xlsx"), ("week", "plan.csv")):
        matheur.write(instance, tmp_path / name)
        assert stated(matheur.read(tmp_path / name)) == stated(instance)
        matheur.write_plan(plan, instance, tmp_path / plan_name)
        assert matheur.read_plan(tmp_path / plan_name, instance).routes == plan.routes


@seeded(ROOMY)
@given(st.integers(0, 10**12), st.integers(0, 4), st.sampled_from([",.", ".,", " ,", "'."]))
def test_a_number_reads_back_in_each_convention(digits, decimals, marks):
    text = f"{digits / 10**decimals:,.{decimals}f}".translate(str.maketrans(",.", marks))
    assert number_from(text, lambda: marks[1]) == digits / 10**decimals
    with contextlib.suppress(ValueError):  # with no evidence it is right or refused
        assert number_from(text, lambda: None) == digits / 10**decimals
