"""`change_cost`, and what a result says of its start."""

import pickle
from itertools import product

import pytest

import matheur
from matheur.changes import Changes
from matheur.replanning.drivers import with_usual_drivers
from tests.helpers import lot, refusal, route, run, shops

ENOUGH = {"iterations": 600, "workers": 1}
# A trip costs 10, and holding a period's demand costs 4: one trip costs 22, and three cost 30.
SHOP = shops({"demand": 4, "holding_cost": 1}, periods=3)
DAILY = matheur.Plan(
    production=[lot(t, 4) for t in (1, 2, 3)], routes=[route(t, A=4) for t in (1, 2, 3)]
)


def visits(plan):
    return {(route.period, stop.site) for route in plan.routes for stop in route.stops}


@pytest.mark.parametrize("method", ["auto", "search"])
@pytest.mark.parametrize(("price", "cost", "dropped"), [(1, 22, 2), (3, 24, 1), (7, 30, 0)])
def test_plans_are_ranked_with_their_changes_and_costed_without(method, price, cost, dropped):
    result = matheur.solve(SHOP, start=DAILY, change_cost=price, method=method, **ENOUGH)
    assert result.cost == result.plan.cost == result.history[-1].cost == cost
    assert result.cost == matheur.check(SHOP, result.plan).cost
    assert (len(result.changes.dropped), result.changes.cost) == (dropped, price * dropped)
    assert (result.status, result.bound, result.gap) == ("feasible", None, None)
    assert pickle.loads(pickle.dumps(result)).changes == result.changes


def test_the_search_finds_the_best_visits_of_all():
    demands = {"A": [3, 0, 5, 2], "B": [1, 4, 4, 1]}
    instance = shops(*({"demand": d, "holding_cost": 1} for d in demands.values()), periods=4)
    old = {(1, "A"), (3, "A"), (2, "B"), (4, "B")}
    start = matheur.Plan(routes=[route(t, **{site: 1}) for t, site in sorted(old)])

    def total(chosen):
        since = [(d, t, site) for site in demands for t, d in enumerate(demands[site], 1)]
        last = [
            (d, t, max(s for s in range(1, t + 1) if (s, site) in chosen)) for d, t, site in since
        ]
        holding = sum(d * (t - s) for d, t, s in last)
        return holding + 10 * len({t for t, _ in chosen}) + 4 * len(chosen ^ old)

    later = list(product((2, 3, 4), demands))
    subsets = (
        {v for v, on in zip(later, ons, strict=True) if on} for ons in product((0, 1), repeat=6)
    )
    best = min(total(subset | {(1, "A"), (1, "B")}) for subset in subsets)
    result = matheur.solve(instance, start=start, change_cost=4, **ENOUGH)
    assert result.cost + result.changes.cost == pytest.approx(best)


def test_a_site_that_needs_nothing_loses_its_visits_at_any_price():
    instance = shops({"demand": 4}, {"holding_cost": 1}, periods=3)
    start = DAILY.replace(routes=[route(t, A=4, B=0) for t in (1, 2, 3)])
    result = matheur.solve(instance, start=start, change_cost=1000, **ENOUGH)
    assert visits(result.plan) == visits(DAILY)


def test_frozen_periods_are_no_changes_and_workers_agree():
    result = matheur.solve(SHOP, start=DAILY, freeze=1, change_cost=1, iterations=600, workers=2)
    assert (result.cost, result.changes.cost, result.bound) == (24, 1, None)
    assert result.changes.dropped == ((3, "A"),)


def test_the_periods_that_are_added_to_look_ahead_are_free():
    result = matheur.solve(SHOP, start=DAILY, change_cost=100, look_ahead=3, **ENOUGH)
    assert (result.cost, result.changes.cost, result.ahead.cost) == (34, 0, 48)  # else 54


def test_the_periods_that_a_roll_appends_are_free():
    rolled = matheur.roll_forward(SHOP, DAILY, 2, repeat=True)
    result = matheur.solve(rolled, start=DAILY.after(2), change_cost=100, **ENOUGH)
    assert (result.cost, result.changes.cost) == (22, 0)
    dear = rolled.replace(sites=[rolled.sites[0].replace(holding_cost=9)])
    result = matheur.solve(dear, start=DAILY.after(2), change_cost=100, **ENOUGH)
    assert (result.cost, result.changes.cost, visits(result.plan)) == (30, 0, visits(DAILY))


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_a_start_s_idle_last_periods_stay_priced(suffix, tmp_path):
    instance = shops({"demand": [4, 4, 0], "holding_cost": 9}, periods=3)
    matheur.write(instance, week := tmp_path / "week.json")
    matheur.solve(instance, out=(plan := tmp_path / f"plan{suffix}"), **ENOUGH)
    files = "--out", tmp_path / "next.json", "--rest", (rest := tmp_path / f"rest{suffix}")
    run("roll", week, plan, "--repeat", *files)
    busier = shops({"demand": 4, "holding_cost": 9}, periods=3)
    result = matheur.solve(busier, start=rest, change_cost=100, **ENOUGH)
    assert (visits(result.plan), result.changes.cost) == ({(1, "A"), (3, "A")}, 0)
    result = matheur.solve(busier, start=rest, change_cost=1, **ENOUGH)
    assert (visits(result.plan), result.changes.cost) == (visits(DAILY), 1)


@pytest.mark.parametrize("method", ["decomposition", "apriori", "uncoordinated", "exact"])
def test_a_method_that_would_ignore_it_refuses(method):
    message = refusal(matheur.solve, SHOP, start=DAILY, change_cost=1, method=method)
    assert 'does not support change_cost; "auto" or "search" can' in message


def test_what_does_not_go_with_a_change_cost():
    assert "needs a start" in refusal(matheur.solve, SHOP, change_cost=1)
    assert "no proof knows" in refusal(matheur.solve, SHOP, start=DAILY, change_cost=1, gap=1)
    assert "change_cost" in refusal(matheur.solve, SHOP, start=DAILY, change_cost=-1)
    trucks = matheur.generate("truckload")
    assert "no visits" in refusal(matheur.solve, trucks, start=matheur.Plan(), change_cost=1)


def test_the_summary_and_the_report_say_what_changed(tmp_path):
    matheur.write(SHOP, shop := tmp_path / "shop.json")
    matheur.write_plan(DAILY, SHOP, start := tmp_path / "start.json")
    flags = "--change-cost", 1, "--iterations", 600, "--workers", 1
    done = run("solve", shop, "--start", start, "--report", page := tmp_path / "r.html", *flags)
    for text in done.stdout, page.read_text():
        assert "3 visits, the plan keeps 1 and drops 2, and it adds 0" in text
        assert "charged 2.00, which is no part of the cost" in text
    assert "is no longer visited in period 3" in page.read_text()


def test_split_stops_are_one_visit():
    split = matheur.Plan(routes=[route(1, A=1), route(1, A=2), route(2, A=1)])
    changes = Changes.between(split, matheur.Plan(routes=[route(1, A=3), route(3, A=1)]))
    assert (changes.kept, changes.dropped, changes.added) == (((1, "A"),), ((2, "A"),), ((3, "A"),))
    assert (changes.other_vehicle, changes.other_quantity, changes.kept_share) == (
        changes.kept,
        (),
        0.5,
    )


def steadied(fleet, start, new):
    instance = shops({}, {"y": 9}, {"x": -3}, fleet=fleet, production=None, plant=UNLIMITED)
    plan = matheur.Plan(routes=new)
    plan = plan.replace(cost=matheur.check(instance, plan).cost)
    routes = with_usual_drivers(instance, matheur.Plan(routes=start), plan).routes
    return [(r.vehicle, r.number, "".join(stop.site for stop in r.stops)) for r in routes]


UNLIMITED = {"x": 0, "y": 0, "unlimited": True}


def test_a_route_keeps_its_number_and_direction():
    vans, start = [{"id": "van"}], [route(1, C=1), route(1, A=1, B=1)]
    new = [route(1, B=2, A=1), route(1, C=1)]
    assert steadied(vans, start, new) == [("van", None, "C"), ("van", None, "AB")]
    assert steadied(vans, start, new[:1]) == [("van", 2, "AB")]


@pytest.mark.parametrize(
    ("differs", "goes_back"),
    [({}, True), ({"capacity": 2}, False), ({"cost_per_distance": 2}, False)],
)
def test_a_route_goes_back_to_its_vehicle_if_it_fits_and_costs_the_same(differs, goes_back):
    fleet = [{"id": "red", "count": 1, **differs}, {"id": "blue", "count": 1}]
    start = [route(1, "red", A=1, B=1), route(1, "blue", C=1)]
    new = [route(1, "blue", A=2, B=1), route(1, "red", C=1)]
    red, _ = steadied(fleet, start, new)
    assert red == ("red", None, "AB" if goes_back else "C")
