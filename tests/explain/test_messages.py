"""Reasons and notes as a planner meets them."""

import re

import pytest

import matheur
from matheur.wording import amount, amount_up, amounts_apart
from tests.formats.helpers import SHEETS, read_sheet, values_in
from tests.helpers import lot, refusal, route, run, shops

SMALL = {"iterations": 1000, "workers": 1}


@pytest.mark.parametrize(
    ("name", "said", "unsaid"),
    [
        ("no_source", "No production or supply was given", "cut demand"),
        ("milkrun_no_production", "No production was given", "cut demand"),
        ("demand_above_storage", "needs 120 of product, but its storage is 100", "speed"),
        ("demand_above_storage", 'There is a plan if you add storage: 20 at "Tank A"', "speed"),
    ],
)
def test_a_reason_points_at_the_cause(name, said, unsaid):
    instance = read_sheet(f"{name}.xlsx")[0]
    reasons = " ".join(matheur.solve(instance, **SMALL).reasons)
    assert said in reasons
    assert unsaid not in reasons
    assert not re.search(r"\.\d{4}", reasons)
    assert not instance.dates or not re.search(r"period \d+\b(?! \(2027-)", reasons)


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (shops({"demand": 1}, van={"count": 0}), "No vehicle is available"),
        (shops({"demand": 1, "closed": [1]}), "as it is closed"),
        (
            shops({}, problem="assembly", product={"id": "bike", "demand": 1}),
            "No supply of product",
        ),
        (
            matheur.TruckloadInstance(
                periods=1,
                trucks=[{"id": "big", "capacity": 10}],
                plants=[{"id": "P"}],
                centres=[{"id": "D", "demand": 5}, {"id": "E", "demand": 5}],
                lanes=[{"from": "P", "to": "D", "transit": 1}],
            ),
            'only their initial stock. No lane leads to centre "E"',
        ),
    ],
)
def test_other_omissions_are_named(instance, reason):
    assert reason in " ".join(matheur.solve(instance, **SMALL).reasons)


@pytest.mark.parametrize(
    ("name", "note", "cure"),
    [
        (
            "overfill",
            "holds 160, which is over its storage of 100",
            {"storage_check": "on-delivery"},
        ),
        ("milkrun_fractions", "set whole_units to true", {"whole_units": True}),
    ],
)
def test_a_plan_says_what_a_default_allowed(name, note, cure, tmp_path):
    instance, plan, report = (
        read_sheet(f"{name}.xlsx")[0],
        tmp_path / "plan.xlsx",
        tmp_path / "r.html",
    )
    assert note in str(matheur.solve(instance, out=plan, report=report, **SMALL))
    assert report.read_text("utf-8").count(note) == 1
    assert note in str(values_in(plan)["summary"])
    assert note in run("check", SHEETS / f"{name}.xlsx", plan).stderr
    assert note not in str(matheur.solve(instance.replace(**cure), **SMALL))


def test_a_broken_rule_has_its_date_and_round_figures():
    instance = shops({"demand": 1 / 3}, dates=["2027-01-04"], van={"capacity": 10})
    plan = matheur.Plan(production=[lot(1, 20)], routes=[route(1, A=100 / 7)])
    (fault,) = matheur.check(instance, plan).violations
    assert str(fault).endswith("is 14.29, which is 4.29 over the limit 10, on 2027-01-04")


def test_rounding_never_misleads():
    assert [amount(value) for value in (37.1428571, 0.00012345, 1e12, 100)] == [
        "37.14",
        "0.000123",
        "1000000000000",
        "100",
    ]
    assert amounts_apart(10.0004, 10) == ("10.0004", "10")
    assert (amount_up(2.341), amount_up(2.0000001)) == ("2.35", "2")


def test_a_missing_speed_is_named():
    assert 'give the setting "speed (km/h)"' in refusal(read_sheet, "no_speed.xlsx")
    plant, site = {"x": 0, "y": 0, "unlimited": True}, {"id": "A", "x": 30, "y": 0, "demand": 1}
    instance = matheur.Instance(periods=1, plant=plant, sites=[site], fleet=[{"max_duration": 9}])
    reasons = " ".join(matheur.solve(instance, **SMALL).reasons)
    assert "No speed or travel times were given" in reasons
