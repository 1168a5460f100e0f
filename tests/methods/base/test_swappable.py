"""The parts that a user can swap, and the models that can be called alone."""

import csv
import math
import pickle
import threading
from dataclasses import dataclass

import numpy as np
import pytest
from numba import njit

import matheur
from matheur import parts
from matheur.parts import Cut, GapLimit, Models, NoImprovement, Parts, TimeLimit, WorkLimit
from tests.helpers import ROOT, refusal, run, shops

BAKERY = ROOT / "examples" / "bakery.json"
TOWN = matheur.generate("realistic", seed=1, sites=15, periods=5)
TOUR = matheur.generate("single-vehicle", sites=9, periods=5, side=1000, max_holding=5, seed=2)


def solve(instance=TOWN, iterations=3000, workers=1, **given):
    names = Parts.__dataclass_fields__.keys() - {"method"}  # `solve` takes that itself
    swapped = {name: given.pop(name) for name in names if name in given}
    budget = {"iterations": iterations, "workers": workers}
    return matheur.solve(instance, parts=Parts(**swapped), **budget, **given)


def uses(result):
    return {use.name: use for use in result.operators}


def copy_of_nearest(view, site, period, count):
    parts.nearest(view, site, period, count)


def copy_of_annealing(current, best, temperature, chance):
    return parts.annealing(current, best, temperature, chance)


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("workers", [1, 2])
def test_a_copy_of_our_ruin_operator_gives_our_plan(compiled, workers):
    copy = njit(copy_of_nearest) if compiled else copy_of_nearest
    ours, theirs = solve(workers=workers), solve(workers=workers, ruins=[copy, parts.strings])
    assert theirs.plan == ours.plan
    assert uses(theirs)["copy_of_nearest"][1:] == uses(ours)["nearest"][1:]


def test_operators_are_drawn_by_weight_and_counted():
    used = uses(
        solve(iterations=12_000, ruins={parts.nearest: 3, parts.strings: 1, copy_of_nearest: 0})
    )
    assert used["nearest"].tried == pytest.approx(3 * used["strings"].tried, rel=0.06)
    assert used["copy_of_nearest"].tried == 0
    assert all(use.tried >= use.accepted >= use.improved for use in used.values())
    assert used["nearest"].improved > 0


@dataclass
class Threshold:  # a dataclass with equality cannot be hashed
    factor: float

    def __call__(self, current, best, temperature, chance):
        return parts.annealing(current, best, self.factor * temperature, chance)


def test_an_object_with_settings_is_a_part_too():
    assert solve(acceptance=Threshold(1.0)).plan == solve().plan


def test_an_operator_may_remove_what_is_no_site():
    def careless(view, site, period, count):
        for other in (-1, view.sites, 10**6, site, site):
            removed = parts.remove(view, other)
        assert removed == 1

    assert solve(ruins=[careless]).status == "feasible"


@pytest.mark.parametrize("compiled", [False, True])
def test_acceptance_decides_which_steps_stay(compiled):
    def accepted(rule):
        used = solve(acceptance=njit(rule) if compiled else rule).operators
        return sum(use.accepted for use in used) / sum(use.tried for use in used)

    assert accepted(lambda current, best, temperature, chance: math.inf) > 0.9
    assert accepted(lambda current, best, temperature, chance: -1e300) < 0.1


def test_acceptance_sees_whole_costs():
    bests = []

    def watching(current, best, temperature, chance):
        bests.append(best)
        return copy_of_annealing(current, best, temperature, chance)

    assert solve(acceptance=watching).cost == pytest.approx(min(bests), rel=1e-3)


@pytest.mark.parametrize(
    "name", ["ruins", "acceptance", "stop", "on_plan", "router", "visit_costs"]
)
def test_an_error_in_a_part_reaches_the_user(name):
    def broken(*arguments):
        raise KeyError("mine")

    method = "decomposition" if name in ("router", "visit_costs") else "search"
    with pytest.raises(KeyError, match="mine"):
        solve(method=method, **{name: [broken] if name == "ruins" else broken})


def test_an_error_in_a_compiled_part_ends_the_solve():
    @njit
    def broken(view, site, period, count):
        raise ValueError("mine")

    with pytest.raises(RuntimeError, match="Numba part"):
        solve(ruins=[broken])
    with pytest.raises(RuntimeError, match="NaN"):
        solve(acceptance=lambda *values: math.nan)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"ruins": parts.nearest}, "ruins: should be a list"),
        ({"ruins": []}, "ruins: needs an operator"),
        ({"ruins": {parts.nearest: -1}}, "weights from 0 up"),
        ({"router": "pyvrp"}, "router: should be a function"),
    ],
)
def test_unusable_parts_are_refused(given, message):
    assert message in refusal(Parts, **given)


class TestStopping:
    def test_plain_limits_are_the_options(self):
        stop = TimeLimit(900) | WorkLimit(500) | GapLimit(50)
        options = solve(iterations=700, stop=stop).options
        assert (options.time_limit, options.iterations, options.gap) == (900, 500, 50)
        assert solve(iterations=None, stop=WorkLimit(500)).plan == solve(iterations=500).plan

    def test_no_improvement_ends_a_run_at_the_same_point_each_time(self):
        one, again = (solve(iterations=10**6, stop=NoImprovement(steps=2000)) for _ in range(2))
        assert (one.ended_by, one.status) == ("the stopping rule", "feasible")
        assert 2000 <= sum(use.tried for use in one.operators) < 10**5
        assert one.plan == again.plan

    def test_a_function_ends_a_timed_run(self):
        result = solve(iterations=None, time_limit=900, stop=lambda now: now.cost < math.inf)
        assert (result.ended_by, result.status) == ("the stopping rule", "feasible")

    def test_rules_combine(self):
        now = parts.Standing(seconds=5, steps=100, cost=7, gap=None, idle_seconds=2, idle_steps=10)
        yes, no = TimeLimit(5), WorkLimit(101)
        assert [rule(now) for rule in (yes | no, yes & no, no | no, yes & yes)] == [1, 0, 0, 1]
        assert ((lambda now: now.cost < 8) & NoImprovement(seconds=2))(now)
        assert not NoImprovement(seconds=2)(now._replace(cost=math.inf))
        assert not GapLimit(100)(now)
        assert "TimeLimit: seconds" in refusal(TimeLimit, -1)


@pytest.mark.parametrize("kind", ["routing", "frozen", "truckload"])
def test_the_callback_gets_each_better_plan_in_the_callers_thread(kind):
    instance = matheur.read(ROOT / "examples" / "truckload.json") if kind == "truckload" else TOWN
    frozen = {"start": solve(iterations=100).plan, "freeze": 2} if kind == "frozen" else {}
    plans = []

    def keep(plan, seconds):
        assert threading.current_thread() is threading.main_thread()
        plans.append(plan)

    result = solve(instance, on_plan=keep, **frozen)
    costs = [plan.cost for plan in plans]
    assert costs == pytest.approx([matheur.check(instance, plan).cost for plan in plans])
    assert costs == pytest.approx(sorted({p.cost for p in result.history} - {math.inf})[::-1])


class TestDecomposition:
    def test_our_own_parts_are_the_defaults(self):
        given = {"router": parts.anneal_routes, "visit_costs": parts.detour_costs}
        assert solve(method="decomposition", **given).plan == solve(method="decomposition").plan

    def test_the_estimate_decides_the_visits(self):
        site = {"demand": 1, "holding_cost": 1}
        instance = shops(site, periods=3)  # the plant holds for free, so free visits all deliver
        rounds = {"decomposition": {"diversions": 0}}

        def routes(cost):
            found = solve(instance, method="decomposition", parameters=rounds, visit_costs=cost)
            return len(found.plan.routes)

        assert (routes(lambda task: 0), routes(lambda task: 100)) == (3, 1)

    def test_the_router_decides_the_routes(self):
        def one_van_each(task):
            return [(0, [site]) for site in range(len(task.volume))]

        instance = shops({"demand": 1}, {"demand": 1})
        assert solve(instance, method="decomposition", router=one_van_each).cost == 20

    @pytest.mark.parametrize(
        ("given", "message"),
        [
            ({"router": lambda task: [(0, [0, 0])]}, "each of the sites 0 to 1 once"),
            ({"router": lambda task: [(1, [0, 1])]}, "vehicle types are 0 to 0"),
            ({"router": lambda task: [[0, 1]]}, "pairs of a vehicle type and sites"),
            ({"visit_costs": lambda task: [1, 2, 3]}, "shape (2, 1)"),
            ({"visit_costs": lambda task: math.inf}, "finite"),
        ],
    )
    def test_a_wrong_answer_is_refused(self, given, message):
        instance = shops({"demand": 1}, {"demand": 1})
        assert message in refusal(solve, instance, method="decomposition", **given)

    @pytest.mark.parametrize("rules", [False, True])
    def test_pyvrp_routes_as_well_as_we_do(self, rules):
        pytest.importorskip("pyvrp")
        from examples.pyvrp_router import by_pyvrp

        instance = matheur.generate("realistic", seed=1, sites=15, periods=3, rules=rules)
        ours, theirs = (solve(instance, method="decomposition", router=r) for r in (None, by_pyvrp))
        assert theirs.cost == pytest.approx(ours.cost, rel=0.05)


class TestSeparators:
    WEAK = {"method": "exact", "formulation": "weak", "iterations": 10**6}  # noqa: RUF012

    def test_valid_cuts_keep_the_optimum_and_stay_in_force(self):
        excess = []

        def dispatch(point):
            over = point.value(point.visits) - point.value(point.vehicles[0])
            excess.append(over.max())
            for site, period in np.argwhere(over > 0):
                yield Cut([point.vehicles[0, period], point.visits[site, period]], [1, -1], 0)

        result = solve(TOUR, without=["dispatch", "subtour"], separators=[dispatch], **self.WEAK)
        assert (result.status, result.cost) == ("optimal", solve(TOUR, **self.WEAK).cost)
        assert excess[0] > 0.1 > min(excess)
        assert any("separators" in note for note in result.notes)

    def test_an_absent_column_counts_as_nothing(self):
        def dispatch(point):
            for site, period in np.ndindex(point.visits.shape):
                columns = [point.vehicles[0, period], point.visits[site, period], -1]
                yield Cut(columns, [1, -1, -5], 0)

        result = solve(TOUR, without=["dispatch", "subtour"], separators=[dispatch], **self.WEAK)
        assert (result.status, result.cost) == ("optimal", solve(TOUR, **self.WEAK).cost)

    @pytest.mark.parametrize(
        ("cut", "message"),
        [
            (lambda point: Cut(point.edges, -1, 0), "removes a valid plan"),
            (lambda point: Cut([10**9], 1, 0), "needs columns of the point"),
            (lambda point: Cut(point.value(point.visits), 1, 0), "needs columns of the point"),
        ],
    )
    def test_a_wrong_cut_gives_no_bound(self, cut, message):
        assert message in refusal(solve, TOUR, separators=[lambda point: [cut(point)]], **self.WEAK)


class TestModels:
    def test_they_make_a_plan_one_after_another(self):
        models = Models(TOUR)
        setups = models.setups()
        visits, moved = models.visits(setups, models.visit_costs())
        plan = models.quantities(models.routes(visits, moved), setups)
        assert plan.cost == pytest.approx(matheur.check(TOUR, plan).cost)
        assert {(r.period - 1, s.site) for r in plan.routes for s in r.stops} == {
            (period, TOUR.sites[site].id) for site, period in np.argwhere(visits)
        }
        assert (models.setups(unlike=[setups]) != setups).any()

    def test_the_quantity_lp_cannot_improve_an_optimum(self):
        best, models = solve(TOUR, method="exact", iterations=10**6, gap=0), Models(TOUR)
        trips, setups = models.decisions(best.plan)
        assert models.quantities(trips, setups).cost == pytest.approx(best.cost)
        assert models.quantities((), setups) is None
        assert best.cost <= models.along().cost <= 1.03 * best.cost

    def test_bad_arguments_are_refused(self):
        models = Models(TOUR)
        assert "setups: should be numbers" in refusal(models.quantities, (), [1, 0])
        assert "trips[0]" in refusal(models.quantities, [(0, 0, [99])], True)
        assert "tour: should list" in refusal(models.along, [0, 1])


class TestParameters:
    def test_a_file_a_dictionary_and_a_record_agree(self, tmp_path):
        (path := tmp_path / "p.toml").write_text("[search]\ntails_share = 0\n")
        given = {"search": {"tails_share": 0}}
        results = [solve(parameters=p) for p in (path, given, matheur.Parameters(**given))]
        assert results[0].plan == results[1].plan == results[2].plan
        assert uses(results[0])["tails"].tried == 0 < uses(solve())["tails"].tried

    @pytest.mark.parametrize(
        ("text", "message"),
        [
            ("[search]\nmost_remove = 3", 'search.most_remove: unknown key; did you mean "most_'),
            ("[race]\nshare = 1.5", "race.share: should be less than 1"),
            ("[race\n", "is not TOML"),
        ],
    )
    def test_a_bad_file_is_named(self, tmp_path, text, message):
        (path := tmp_path / "p.toml").write_text(text)
        done = run("solve", BAKERY, "--parameters", path)
        assert done.exit_code == 2
        assert "p.toml" in done.stderr and message in done.stderr


def test_the_recipe_repeats_a_run_and_pickles_whatever_the_parts():
    first = matheur.solve(TOWN, iterations=1000, seed=5, parts=Parts(on_plan=lambda *_: None))
    recipe = pickle.loads(pickle.dumps(first)).recipe
    assert (recipe.repeats_exactly, recipe.parts) == (True, ("on_plan: <lambda>",))
    assert recipe.arguments["workers"] >= 1 and recipe.versions["numpy"] == np.__version__
    assert matheur.solve(TOWN, **recipe.arguments).plan == first.plan


def test_bench_compares_a_file_of_parts_with_ours(tmp_path):
    out, mates = tmp_path / "runs.csv", f"{ROOT}/examples/route_mates.py"
    command = "bench", BAKERY, "--out", out, "--iterations=300", "--workers=1", "--parts"
    assert run(*command, f"{mates}:MATES").exit_code == 0
    ours, theirs = csv.DictReader(out.read_text().splitlines())
    assert (ours["method"], theirs["method"][:10]) == ("auto", "auto+MATES")
    assert theirs["status"] == "feasible"
    assert 'did you mean "MATES"' in run(*command, f"{mates}:MATE").stderr
    assert "FILE.py:NAME" in run("solve", BAKERY, "--parts", mates).stderr


def test_the_plans_on_the_way_have_their_times():
    seen, shop = [], shops({"demand": 1, "earliest": 20})
    solve(shop, 100, method="search", on_plan=lambda plan, _: seen.append(plan))
    assert [(route.departs, route.returns) for route in seen[-1].routes] == [(15, 25)]
