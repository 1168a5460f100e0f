"""`matheur simulate`, from the command line and from Python."""

import csv
import pickle
import signal

import openpyxl
import pytest

import matheur
from matheur.simulation.demand import customers_of, forecast
from tests.cases import load
from tests.helpers import ROOT, refusal, run
from tests.uncertain import one_tank

QUICK = {"iterations": 200, "workers": 1, "method": "search", "jobs": 1}
FLAGS = "--iterations", 200, "--method", "search"


def simulate(instance, days, **settings):
    return matheur.simulate(instance, days, **QUICK | settings)


def actual(*quantities, site="tank"):
    return [{"site": site, "period": t, "quantity": q} for t, q in enumerate(quantities, start=1)]


def test_without_uncertainty_one_plan_costs_what_solve_says():
    bakery = matheur.read(ROOT / "examples/bakery.json")
    (outcome,) = simulate(bakery, bakery.periods, every=bakery.periods).runs
    solved = matheur.solve(bakery, iterations=200, workers=1, method="search")
    assert outcome.cost == pytest.approx(solved.cost)
    assert (outcome.fill_rate, outcome.stock_outs, outcome.plans) == (1, 0, 1)


def test_each_plan_starts_from_the_stock_that_the_actual_demand_leaves():
    tank = one_tank(2, demand_sd=0, holding_cost=0, shortage_cost=10)
    (outcome,) = simulate(tank, 5, every=2, actual=actual(25, 25, 10, 10, 30, 99)).runs
    assert (outcome.days, outcome.plans, outcome.demand) == (5, 3, 100)
    (outcome,) = simulate(tank, 4, every=2, actual=actual(25, 25, 10, 10)).runs
    assert (outcome.cost, outcome.lost, outcome.closing_stock) == (140, 10, 20)
    assert (outcome.stock_outs, outcome.cycles, outcome.service_level) == (1, 1, 0)


def test_the_service_level_is_met_and_a_lower_one_costs_less():
    sites = [one_tank().sites[0].replace(id=n, y=n, storage=50) for n in range(25)]
    tanks = one_tank(8).replace(sites=sites)
    levels = {level: {"service_level": level} for level in (0.7, 0.98)}
    low, high = simulate(tanks, 96, every=8, variants=levels, iterations=500).runs
    assert low.demand == high.demand
    assert low.cycles > 500
    assert 0.68 <= low.service_level < 0.9
    assert high.service_level >= 0.96
    assert low.cost < high.cost


def test_daily_plans_keep_the_level_at_about_the_cost_of_weekly_ones():
    instance = matheur.generate("realistic", sites=20, periods=7, items=1, uncertain=True, seed=4)
    variants = {"daily": {"every": 1}, "weekly": {"every": 7}}
    ways = {"look_ahead": 4, "service_level": 0.9, "iterations": 1500, "workers": 1}
    daily, weekly = matheur.simulate(instance, 42, variants=variants, **ways).means.values()
    assert daily.service_level >= 0.9
    assert daily.cost < 1.08 * weekly.cost


def test_a_simulation_repeats_however_many_runs_go_side_by_side():
    first, second = (simulate(one_tank(3), 4, runs=3, seed=5, jobs=jobs) for jobs in (1, 2))
    assert first == second == pickle.loads(pickle.dumps(first))
    assert len({outcome.demand for outcome in first.runs}) == 3
    assert simulate(one_tank(3), 4, seed=6).runs[0].demand != first.runs[0].demand


def test_a_day_without_a_valid_plan_is_served_as_far_as_can_be():
    tank = one_tank(2, demand_sd=0, min_stock=5, vehicle={"capacity": 15})
    simulation = simulate(tank, 4)
    (outcome,) = simulation.runs
    assert (outcome.makeshift_plans, outcome.lost, outcome.stock_outs) == (4, 20, 4)
    assert "For 4 of 4 plans" in str(simulation)


@pytest.mark.parametrize("factor", [0.2, 1, 3])
@pytest.mark.parametrize("family", ["truckload", "assembly", "small-bucket", "fleets"])
def test_no_kind_of_problem_meets_a_dead_end(family, factor):
    instance = next(case.instance for case in load(family) if case.optimum)
    days, (records, items) = 2 * instance.periods, customers_of(instance)
    demand = forecast(instance, days) * factor
    rows = [
        {"site": record.id, "period": day + 1, "quantity": demand[row, column, day]}
        | ({"item": item} if len(items) > 1 else {})
        for row, record in enumerate(records)
        for column, item in enumerate(items)
        for day in range(days)
    ]
    (outcome,) = simulate(instance, days, actual=rows, method="auto", iterations=100).runs
    assert (outcome.days, outcome.demand) == (days, pytest.approx(demand.sum()))
    assert outcome.transport > 0
    assert (outcome.fill_rate < 1) if factor == 3 else (outcome.fill_rate > 0.6)


def test_winding_down_leaves_no_stock_for_later_days():
    tank = one_tank(4, demand_sd=0)
    variants = {"on": {}, "down": {"wind_down": True}, "short": {"horizon": 1, "look_ahead": 0}}
    on, down, short = simulate(tank, 3, variants=variants, look_ahead=2).runs
    assert (on.closing_stock, down.closing_stock, short.closing_stock) == (60, 0, 0)
    assert (on.transport, down.transport, short.transport) == (20, 20, 60)


def test_a_policy_may_plan_for_another_instance_than_it_meets():
    def padded(instance):
        return instance.replace(sites=[instance.sites[0].replace(min_stock=7, demand_sd=0)])

    variants = {"means": {"reserves": False}, "padded": {"adjust": padded}}
    means, own = simulate(one_tank(), 1, actual=actual(22), variants=variants).runs
    assert (means.lost, own.lost, own.closing_stock) == (2, 0, 5)


def test_each_plan_is_kept_near_the_one_before_on_request():
    tank = one_tank(4, demand_sd=0, initial=50, holding_cost=0.1)
    variants = {"free": {}, "steady": {"change_cost": 1000}}
    # The first plan comes on day 3. Two days without sales make that needless.
    free, steady = simulate(tank, 3, actual=actual(0, 0, 0), variants=variants).runs
    assert (free.transport, steady.transport) == (0, 20)


@pytest.mark.parametrize("on_signal", ["return", "raise"])
@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_keeps_the_days_that_are_done(tmp_path, on_signal, jobs):
    plans = []

    def interrupt(instance):
        plans.append(instance)
        if len(plans) == 1 + 2 * 2 + 1:  # after the check of the settings, on the third day
            signal.raise_signal(signal.SIGINT)
        return instance

    settings = {"adjust": interrupt, "on_signal": on_signal, "out": tmp_path / "runs.csv"}
    try:
        simulation = simulate(one_tank(3), 500, runs=2, jobs=jobs, **settings)
    except KeyboardInterrupt as error:
        simulation = error.result
        assert on_signal == "raise"
    else:
        assert on_signal == "return"
    assert not simulation.is_complete
    assert all(2 <= outcome.days < 500 for outcome in simulation.runs)
    assert "Stopped by Ctrl-C" in str(simulation)
    assert (tmp_path / "runs.csv").read_text().count("\n") == 3


def test_the_command_compares_instances_and_settings_on_the_same_demand(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matheur.write(one_tank(2), "=small.json")
    matheur.write(one_tank(2, storage=99), "large.xlsx")
    vary = "--vary", "service-level=0.6,0.99", "--vary", "fleet.van.fixed_cost=7"
    files = "--out", "runs.xlsx", "--plot", "runs.svg"
    done = run(
        "simulate", "=small.json", "large.xlsx", "--days", 3, "--runs", 2, *vary, *files, *FLAGS
    )
    assert done.exit_code == 0, done.output
    assert "period 3 of 3" in done.stderr
    assert "large.xlsx, service_level=0.99, fleet.van.fixed_cost=7" in done.stdout
    sheet = openpyxl.load_workbook("runs.xlsx")["runs"]
    head, *rows = sheet.values
    rows = [dict(zip(head, row, strict=True)) for row in rows]
    assert len(rows) == 8
    assert sheet["A2"].data_type == "s"
    assert len({row["demand"] for row in rows}) == 2
    assert all(row["transport"] % 27 == 0 for row in rows)
    assert "service_level=0.6" in (tmp_path / "runs.svg").read_text()


def test_actual_demand_is_matched_by_date_and_the_rest_is_drawn(tmp_path):
    tank = one_tank(2).replace(dates=["2027-03-01", "2027-03-02"])
    other = tank.sites[0].replace(id="other", demand=1, demand_sd=0)
    matheur.write(tank.replace(sites=[*tank.sites, other]), path := tmp_path / "week.json")
    (sales := tmp_path / "sales.csv").write_text(
        "site;28.02.2027;01.03.2027;02.03.2027;03.03.2027\ntank;99;10,5;;30\n"
    )
    out = tmp_path / "runs.csv"
    assert (
        run("simulate", path, "--days", 3, "--actual", sales, "--out", out, *FLAGS).exit_code == 0
    )
    (row,) = csv.DictReader(out.read_text("utf-8-sig").splitlines())
    assert float(row["demand"]) == 40.5 + 3
    short = run("simulate", path, "--days", 4, "--actual", sales)
    assert short.exit_code == 2
    assert "has no demand for day 2027-03-04" in short.stderr
    assert (
        "would overwrite"
        in run("simulate", path, "--days", 3, "--actual", sales, "--out", sales).stderr
    )


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"days": 0}, "days: should be greater than or equal to 1"),
        ({"every": 5}, "every: is 5, and can be 4"),
        ({"every": 3, "horizon": 2}, "every: is 3, and can be 2"),
        ({"iteratons": 5}, 'did you mean "iterations"'),
        ({"variants": {"few": {"fleet.lorry.count": 1}}}, 'the variant "few": fleet.lorry.count'),
        ({"variants": {"few": {"fleet.van.count": -1}}}, "fleet.van: count: should be greater"),
        ({"variants": ["weekly"]}, "should be settings by name"),
        ({"method": "apriori"}, "does not support sites[].demand_sd"),
        ({"actual": actual(1, 2, site="tnak")}, 'did you mean "tank"'),
        ({"adjust": lambda instance: None}, "should return an instance"),
        ({"out": "runs.txt"}, "should be .csv or .xlsx"),
        ({"plot": "runs.jpg"}, "should be .png, .svg or .pdf"),
    ],
)
def test_what_cannot_be_used_is_refused_before_any_plan(settings, cause):
    assert cause in refusal(simulate, one_tank(4), **{"days": 2} | settings)


@pytest.mark.parametrize(
    ("calendar", "unit"),
    [
        ({"dates": ["2027-01-08", "2027-01-11"]}, "day"),
        ({"dates": ["2027-01-04", "2027-01-11"]}, "week"),
        ({"dates": ["2027-01-01", "2027-02-01"]}, "month"),
        ({"period_unit": "week"}, "week"),
        ({}, "period"),
    ],
)
def test_the_summary_calls_a_period_what_it_is(calendar, unit):
    head = str(simulate(one_tank(2).replace(**calendar), 1)).splitlines()[0]
    assert f"| {unit}s " in head
    assert f"| cost a {unit} " in head
