import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.generators import generate
from matheur.lp.exact.bounds.counting import counting_bound
from matheur.lp.exact.bounds.length_bounds import length_bounds
from matheur.lp.exact.formulations.edges import edge_count
from matheur.lp.exact.formulations.relaxation import model_bytes
from matheur.parts import Parts
from tests.cases import each_case


@pytest.fixture(scope="module")
def twelve_sites():
    return generate("single-vehicle", sites=12, periods=6, side=1000, max_holding=5, seed=2)


@pytest.fixture(scope="module")
def optimum(twelve_sites):
    result = matheur.solve(twelve_sites, method="exact", iterations=10**6, workers=1, gap=0)
    assert (result.status, result.gap) == ("optimal", 0)
    return result.cost


@each_case("edge")
def test_the_exact_method_proves_each_awkward_case(case):
    result = matheur.solve(case.instance, method="exact", iterations=10**7, workers=1)
    if case.optimum is None:
        assert (result.status, bool(result.reasons)) == ("infeasible", True)
    else:
        assert result.status == "optimal"
        assert result.cost == pytest.approx(case.optimum, abs=1e-3)


@pytest.mark.parametrize("method", ["exact", "auto", "search"])
@pytest.mark.parametrize("workers", [1, 2])
def test_a_timed_run_ends_with_its_proof(twelve_sites, optimum, method, workers):
    result = matheur.solve(twelve_sites, method=method, bound=True, time_limit=600, workers=workers)
    assert (result.status, result.ended_by) == ("optimal", "a proof")
    assert max(point.bound or 0 for point in result.history) <= optimum + 1e-6


def test_the_bound_leaves_the_uncoordinated_baseline_its_own_plan(twelve_sites, optimum):
    options = {"method": "uncoordinated", "iterations": 200_000, "workers": 1}
    result = matheur.solve(twelve_sites, bound=True, **options)
    assert result.bound == pytest.approx(optimum, rel=1e-4)
    assert result.cost > 1.001 * optimum


def test_a_gap_ends_the_run_early():
    instance = generate("assembly", sites=12, seed=2)
    result = matheur.solve(instance, method="exact", gap=3, iterations=10**7, workers=1)
    assert (result.status, result.ended_by) == ("feasible", "the gap limit")
    assert 0.01 < result.gap <= 3


def test_several_workers_repeat_exactly():
    instance = generate("assembly", sites=9, periods=5, seed=4)
    first, second = (
        matheur.solve(instance, method="exact", iterations=25_000, workers=3) for _ in range(2)
    )
    assert first.bound > 0.97 * first.cost
    assert first.plan == second.plan


def test_several_workers_prove_what_one_does():
    instance = generate("assembly", sites=7, periods=4, seed=3)
    one, three = (
        matheur.solve(instance, method="exact", iterations=10**6, workers=n, gap=0) for n in (1, 3)
    )
    assert one.bound == one.cost == pytest.approx(three.bound)


def test_without_room_for_any_model_the_bound_is_coarse_and_says_so(twelve_sites, optimum):
    result = matheur.solve(twelve_sites, bound=True, memory_limit=0.7, iterations=20_000, workers=1)
    problem = to_problem(twelve_sites)
    assert counting_bound(problem, length_bounds(problem)) <= result.bound < optimum
    assert any("higher memory limit" in note for note in result.notes)


@pytest.mark.parametrize(("steps", "share"), [(80_000, 0.87), (160_000, 0.9)])
def test_without_room_for_edges_the_flow_bound_still_beats_counting(steps, share):
    instance, limit = generate("single-vehicle", sites=200, periods=6, seed=2), 80
    problem = to_problem(instance)
    assert model_bytes(problem, "general", edge_count(problem)) > limit * 2**20 / 3
    result = matheur.solve(instance, bound=True, memory_limit=limit, iterations=steps, workers=1)
    assert counting_bound(problem, length_bounds(problem)) < share * result.cost < result.bound


def test_the_tree_proves_what_counting_cannot():
    """Seven loads of 6 fit in the volume of five vehicles of 10, but not in the vehicles."""
    sites = [{"id": str(n), "x": n, "y": 1, "demand": 6} for n in range(7)]
    plant, fleet = (
        {"id": "P", "x": 0, "y": 0, "initial": 42},
        {"id": "van", "count": 5, "capacity": 10},
    )
    instance = matheur.Instance(periods=1, plant=plant, sites=sites, fleet=[fleet])
    result = matheur.solve(instance, method="exact", iterations=100_000, workers=1)
    assert (result.status, bool(result.reasons)) == ("infeasible", True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formulation": "fifle"}, 'did you mean "fifl"'),
        ({"without": ("combs",)}, 'did you mean "comb"'),
        ({"formulation": "fisp"}, "is for distribution"),
    ],
)
def test_unusable_options_are_refused(options, message):
    with pytest.raises(matheur.InputError, match=message):
        matheur.solve(generate("assembly", sites=3), method="exact", iterations=1, **options)


@pytest.mark.parametrize("formulation", [None, "weak"])
def test_a_named_formulation_is_used_even_on_a_tiny_instance(formulation):
    tiny = generate("single-vehicle", sites=4, periods=3, seed=1)
    options = {"iterations": 10**6, "workers": 1, "parts": Parts(separators=[lambda point: ()])}
    result = matheur.solve(tiny, method="exact", formulation=formulation, **options)
    assert result.status == "optimal"
    # Only the tree takes separators.
    assert any("separators" in note for note in result.notes) == bool(formulation)


def test_without_room_for_the_flow_bound_the_set_ups_still_count():
    instance = generate("big-bucket", sites=60, items=4, periods=8, seed=1)
    result = matheur.solve(instance, bound=True, memory_limit=5, iterations=30_000, workers=1)
    problem = to_problem(instance)
    assert 1.05 * counting_bound(problem, length_bounds(problem)) < result.bound < result.cost
