"""A time of day holds within 0.1 at most, so timestamps are safe as times."""

import copy
import random

import pytest

import matheur
from matheur.checker.itineraries import itineraries
from matheur.report.lateness import late_risks
from matheur.report.times import TimeFormat
from tests.extremes import count_from
from tests.helpers import ROOT, route

SECONDS, MILLISECONDS = 1_798_786_800, 1_798_786_800_000
ORIGINS = pytest.mark.parametrize("origin", [SECONDS, MILLISECONDS])
DEPOT = {"x": 0, "y": 0, "unlimited": True}


def solve(instance, **options):
    return matheur.solve(instance, **{"iterations": 1000, "workers": 1} | options)


def test_two_stops_that_one_van_would_reach_750_seconds_apart_take_two_vans():
    result = solve(matheur.read(ROOT / "tests/faults/proofs/epoch-times.json"))
    assert (result.status, result.cost) == ("optimal", 2700)


def late_by(rule, origin, lateness):
    """Return an instance whose only plan breaks a rule by so much. The shop is 5 away."""
    site, van = {"id": "A", "x": 3, "y": 4, "demand": 1}, {"id": "van", "count": 1}
    if rule == "window":
        site["latest"], van["earliest"] = origin + 5 - lateness, origin
    elif rule == "shift":
        site["earliest"], van["latest"] = origin, origin + 5 - lateness
    else:
        site |= {"release": origin, "latest": origin + 5 - lateness}
    return matheur.Instance(periods=1, plant=DEPOT, sites=[site], fleet=[van])


@ORIGINS
@pytest.mark.parametrize("rule", ["window", "shift", "release"])
@pytest.mark.parametrize(("lateness", "holds"), [(0.05, True), (0.099, True), (0.2, False)])
def test_checker_solver_and_report_agree_on_what_is_late(origin, rule, lateness, holds):
    instance, plan = late_by(rule, origin, lateness), matheur.Plan(routes=[route(1, A=1)])
    assert matheur.check(instance, plan).feasible == holds
    (day,) = itineraries(instance, plan)
    assert [risk.is_late for risk in late_risks(day, TimeFormat())] == [not holds]
    result = solve(instance, bound=True)
    assert result.status == ("optimal" if holds else "infeasible")
    assert holds or "its latest time is" in result.reasons[0]


def test_a_small_time_keeps_its_small_tolerance():
    plan = matheur.Plan(routes=[route(1, A=1)])
    assert matheur.check(late_by("window", 995, 0.0009), plan).feasible
    assert not matheur.check(late_by("window", 995, 0.002), plan).feasible


def town(seed, sites):
    """Return a day with windows, releases, reloads, a shift, a longest day and paid time."""
    rng, shops = random.Random(seed), []
    for number in range(sites):
        opens = rng.randint(0, 300)
        shop = {"id": f"S{number}", "x": rng.randint(-40, 40), "y": rng.randint(-40, 40)}
        shop |= {"demand": rng.randint(2, 9), "service_time": 10, "release": rng.choice([0, 30])}
        shops.append(shop | {"earliest": opens, "latest": opens + rng.randint(90, 130)})
    van = {"capacity": 20, "max_routes": 3, "reload_time": 15, "fixed_cost": 50, "count": sites}
    van |= {"latest": 520, "max_duration": 330, "cost_per_time": 0.5}
    rounded = {"round": "nearest"}
    return {"periods": 1, "plant": DEPOT, "sites": shops, "fleet": [van], "distance": rounded}


@ORIGINS
@pytest.mark.parametrize("sites", [4, 25])
def test_timestamps_give_the_cost_of_the_same_times_counted_from_0(origin, sites):
    document = town(1, sites)
    plain = matheur.Instance(**document)
    stamped = matheur.Instance(**count_from(origin, copy.deepcopy(document)))
    expected, result = solve(plain), solve(stamped)
    assert (result.status, result.cost) == (expected.status, pytest.approx(expected.cost))
    assert matheur.check(plain, result.plan).feasible


@ORIGINS
def test_no_plan_of_the_search_is_late_by_a_little_more_than_the_tolerance(origin):
    """Each pair of shops could share a van, if its second stop were not 0.2 late."""
    window = {"demand": 1, "service_time": 10, "earliest": origin + 50, "latest": origin + 59.8}
    sites = [{"id": f"S{n}", "x": 50, "y": 0} | window for n in range(8)]
    instance = matheur.Instance(periods=1, plant=DEPOT, sites=sites, fleet=[{}])
    assert solve(instance, method="search").cost == 800
    sites = [site | {"latest": origin + 59.95} for site in sites]
    result = solve(instance.replace(sites=sites), bound=True)
    assert result.bound <= result.cost == 400


def test_plans_and_reports_show_timestamps_plainly():
    result = solve(late_by("shift", MILLISECONDS + 50, 0))
    assert result.plan.routes[0].stops[0].begins == MILLISECONDS + 50
    assert TimeFormat(True, 60.0, True).moment(SECONDS) == "1 Jan 07:00 UTC"
