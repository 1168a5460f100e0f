"""Where a period's length is known, no vehicle's day runs into its next."""

import datetime

import pytest

import matheur
from tests.helpers import ROOT, route

MONDAY = datetime.date(2027, 1, 4)
WORKING_WEEK, WEEK = range(5), range(7)


def haulage(days, due, hours=30, van=None, plant=None, site=None, **fields):
    """One van, and a site whose round trip takes so many hours. It needs goods in period `due`."""
    demand = [float(period == due) for period in range(1, len(days) + 1)]
    far = {"id": "A", "x": 25 * hours, "y": 0, "storage": 0, "demand": demand}
    usual = {
        "time_unit": "hours",
        "speed": 50,
        "dates": [MONDAY + datetime.timedelta(n) for n in days],
    }
    return matheur.Instance(
        periods=len(days),
        plant={"x": 0, "y": 0, "unlimited": True} | (plant or {}),
        sites=[far | (site or {})],
        fleet=[{"id": "van", "count": 1} | (van or {})],
        **usual | fields,
    )


def solve(instance, **options):
    return matheur.solve(instance, **{"iterations": 500, "workers": 1} | options)


def test_the_only_tanker_cannot_leave_before_it_is_back():
    instance = matheur.read(ROOT / "tests/faults/tables/overnight-double-booked")
    trips = [route(1, "TK1", **{"Far Works": 4000}), route(2, "TK1", **{"Ash Farm": 3000})]
    (fault,) = matheur.check(instance, matheur.Plan(routes=trips)).violations
    assert (fault.rule, fault.period) == ("shift", 1)
    assert "before its next day begins" in fault.message
    result = solve(instance)
    assert result.status == "infeasible"
    assert "its next day begins at 30; give such trips a vehicle type" in result.reasons[0]
    (tanker,) = instance.fleet
    for count in None, [1, 0, 1, 1, 1]:  # as the reason says
        fleet = [tanker, tanker.replace(id="long haul", count=count)]
        assert solve(instance.replace(fleet=fleet)).status == "optimal"


NIGHT = {"earliest": 25, "latest": 27}
STAMP = 1_798_786_800
CASES = {
    "no shift": (haulage(WEEK, 1), False),
    "a whole day": (haulage(WEEK, 1, 24), True),
    "minutes": (haulage(WEEK, 1, 25, time_unit="minutes", speed=50 / 60), False),
    "a shift without an end": (haulage(WEEK, 1, 24.5, {"earliest": 6}), False),
    "a night shift": (haulage(WEEK, 1, 9, {"earliest": 21, "latest": 30}), True),
    "a night window without a shift": (haulage(WEEK, 1, 4, site=NIGHT), True),
    "a long night without a shift": (haulage(WEEK, 1, 4, site=NIGHT | {"service_time": 21}), False),
    "over a weekend": (haulage(WORKING_WEEK, 5, 72), True),
    "past a weekend": (haulage(WORKING_WEEK, 5, 73), False),
    "a closed weekend": (haulage(WEEK, 5, 72, plant={"closed": [6, 7]}), True),
    "a weekend that comes first": (haulage(range(-2, 5), 7, 72, plant={"closed": [1, 2]}), True),
    "the last period": (haulage(WEEK, 7), False),
    "a day off": (haulage(range(3), 1, van={"count": [1, 0, 1]}), True),
    "any number of vehicles": (haulage(WEEK, 1, van={"count": None}), True),
    "weeks": (haulage([0, 7, 14], 1, 160), True),
    "no dates": (haulage(WEEK, 1, dates=None), True),
    "days without dates": (haulage(WEEK, 1, dates=None, period_unit="day"), False),
    "one date": (haulage([0], 1), True),
    "no unit of time": (haulage(WEEK, 1, time_unit=None), True),
    "no speed": (haulage(WEEK, 1, speed=None), True),
    "timestamps": (haulage(WEEK, 1, time_unit="seconds", site={"earliest": STAMP}), True),
}


@pytest.mark.parametrize("case", CASES)
def test_checker_and_solver_agree_on_which_trips_end_in_time(case):
    instance, holds = CASES[case]
    plan = matheur.Plan(routes=[route(instance.sites[0].demand.index(1) + 1, A=1)])
    assert matheur.check(instance, plan).feasible == holds
    result = solve(instance)
    assert result.status == ("optimal" if holds else "infeasible")
    assert holds or "its next day begins" in result.reasons[0]


def round_of_shops(count):
    """Eight shops, of 4 hours each, that have room for a week. One tour takes over a day."""
    shop = {"x": 100, "service_time": 4, "demand": [0, 1, 0, 0, 0], "holding_cost": 1}
    sites = [{"id": f"S{n}", "y": n} | shop for n in range(8)]
    return haulage(WORKING_WEEK, 1, van={"count": count, "capacity": 99}).replace(sites=sites)


@pytest.mark.parametrize("method", ["search", "decomposition", "uncoordinated", "apriori", "exact"])
def test_every_method_splits_a_tour_that_would_run_into_the_next_day(method):
    instance = round_of_shops(1 if method == "apriori" else 2)
    result = solve(instance, method=method, iterations=10_000)
    assert len(result.plan.routes) == 2
    assert max(route.returns for route in result.plan.routes) <= 24


def test_the_search_knows_that_friday_is_longer():
    instance = round_of_shops(2)
    sites = [site.replace(demand=[0, 1, 0, 0, 1], storage=0) for site in instance.sites]
    result = solve(instance.replace(sites=sites), method="search", iterations=3000)
    assert [route.period for route in result.plan.routes] == [2, 2, 5]


def test_two_stops_that_fit_only_one_by_one_get_the_reason_too():
    instance = haulage(WEEK, 1, 4, site={"service_time": 12})
    result = solve(instance.replace(sites=[*instance.sites, instance.sites[0].replace(id="B")]))
    assert any("let a vehicle stay out into the next period" in line for line in result.reasons)


def test_frozen_periods_do_not_lengthen_the_last_day():
    instance = haulage(range(3), 3, site={"shortage_cost": 9999})
    assert solve(instance, start=matheur.Plan(), freeze=1).cost == 9999


def test_looking_ahead_keeps_the_length_of_the_last_day():
    assert solve(haulage(WORKING_WEEK, 5, 72), look_ahead=2).cost == 3600
    assert solve(haulage(range(3), 3, site={"shortage_cost": 9999}), look_ahead=1).cost == 9999


@pytest.mark.parametrize(("setting", "status"), [("Days", "infeasible"), ("Weeks", "optimal")])
def test_a_table_without_dates_states_the_length_of_a_period_too(tmp_path, setting, status):
    tables = {
        "settings": f"setting,value\n{setting},2\nSpeed (km/h),50",
        "plant": "id,lat,lon,unlimited\nDepot,50,0,yes",
        "sites": "id,lat,lon,demand\nA,57,0,1",
        "fleet": "id,count\nvan,1",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    instance = matheur.read(tmp_path)
    assert solve(instance).status == status
    matheur.write(instance, tmp_path / "copy.xlsx")
    assert matheur.read(tmp_path / "copy.xlsx").period_unit == instance.period_unit


def test_a_holiday_in_the_first_period_does_not_come_again_after_the_last():
    once = {"closed": [1], "later": [{"key": "closed", "usual": 0}]}
    assert solve(haulage(WORKING_WEEK, 5, 80, plant=once)).status == "infeasible"
    assert solve(haulage(WORKING_WEEK, 5, 80, plant={"closed": [1]})).status == "optimal"
