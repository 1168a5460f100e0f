"""With coordinates, memory grows with the sites and not with their square."""

import subprocess
import sys
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.kernels.network import build_network
from matheur.kernels.network.coarsening import levels_of
from matheur.parts import Parts, strings
from tests.helpers import refusal, route
from tests.report.helpers import places

SITES = 10_001  # too many for a matrix


def scattered(sites=SITES, site=None, van=None, **fields):
    points = np.random.default_rng(0).integers(0, 3000, (sites, 2)).tolist()
    places = [
        {"id": n, "x": x, "y": y, "demand": 1} | (site or {}) for n, (x, y) in enumerate(points)
    ]
    usual = {
        "periods": 1,
        "plants": [{"x": 1500, "y": 1500, "unlimited": True}],
        "fleet": [{"id": "van", "capacity": 20} | (van or {})],
        "distance": {"round": "nearest"},
    }
    return matheur.Instance(sites=places, **usual | fields)


@pytest.fixture(scope="module")
def large():
    return scattered()


@pytest.mark.parametrize("method", ["decomposition", "apriori", "uncoordinated"])
def test_a_method_that_takes_a_matrix_is_refused(large, method):
    message = refusal(matheur.solve, large, method=method)
    assert 'it takes a matrix, whose limit is 10,000 sites; "auto" or "search" can' in message


def test_an_operator_that_is_shown_a_matrix_is_refused(large):
    message = refusal(matheur.solve, large, parts=Parts(ruins=[strings]))
    assert "ruins: takes a matrix of 10,001 sites, and the limit for a matrix is 10,000" in message


def test_a_vrplib_file_with_windows_needs_no_matrix(tmp_path):
    nodes = range(1, SITES + 2)
    lines = [f"DIMENSION: {len(nodes)}", "CAPACITY: 9", "EDGE_WEIGHT_TYPE: EUC_2D"]
    lines += ["NODE_COORD_SECTION", *(f"{n} {n} 0" for n in nodes)]
    lines += ["DEMAND_SECTION", *(f"{n} {int(n > 1)}" for n in nodes)]
    lines += ["TIME_WINDOW_SECTION", *(f"{n} 0 99999" for n in nodes)]
    (path := tmp_path / "long.vrp").write_text("\n".join(lines))
    assert matheur.read(path).distance.matrix is None
    assert 'take "x10-down"' in refusal(matheur.read, path, rounding="down-to-tenths")


def test_a_site_out_of_reach_is_proven():
    instance = scattered(11_001, van={"max_duration": 5000})
    far = instance.sites[0].replace(x=9000)
    result = matheur.solve(instance.replace(sites=[far, *instance.sites[1:]]), iterations=1)
    assert result.status == "infeasible"
    assert result.reasons[-1].startswith('"0" needs a visit')


def test_reading_ends_at_the_time_limit(tmp_path):
    sites = "\n".join(f"{n},{n % 999},{n // 999},1" for n in range(200_000))
    (tmp_path / "sites.csv").write_text(f"id,x,y,demand\n{sites}")
    (tmp_path / "plant.csv").write_text("id,x,y,unlimited\nplant,0,0,yes")
    (tmp_path / "fleet.csv").write_text("id,capacity\nvan,9")
    (tmp_path / "settings.csv").write_text("setting,value\nperiods,1")
    command = [sys.executable, "-m", "matheur", "solve", tmp_path, "--time-limit", "0.1"]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ended.returncode == 4
    assert "was still being read" in ended.stderr


TWO_PLANTS = {
    "plants": [{"id": n, "x": 1000 * n, "y": 0, "unlimited": True} for n in (1, 2)],
    "fleet": [{"id": n, "plant": n, "capacity": 20} for n in (1, 2)],
}
SET_UPS = {"periods": 2, "plants": [{"x": 0, "y": 0, "production": {"setup_cost": 1e4}}]}


@pytest.mark.parametrize(
    "fields",
    [TWO_PLANTS | {"site": {"latest": 9000}}, SET_UPS],
    ids=["windows", "lots"],
)
def test_a_solve_takes_far_less_memory_than_a_matrix(fields):
    sites, options = 4000, {"bound": True, "workers": 1}
    matheur.solve(scattered(40, **fields), iterations=20, **options)  # it loads the kernels
    instance = scattered(sites, **fields)
    tracemalloc.start()
    try:
        result = matheur.solve(instance, iterations=1000, **options)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert 0 < result.bound < result.cost < np.inf
    assert peak < 8 * sites**2 / 2


@pytest.mark.parametrize("site", [{}, {"latest": 9000}])
def test_near_points_give_the_neighbours_of_their_matrix(site):
    problem = to_problem(scattered(2100, site, distance={}))
    matrix = np.asarray(problem.distance)
    whole = build_network(replace(problem, distance=matrix, travel_time=matrix))
    roads, rows = build_network(problem).roads, np.arange(2100)[:, None]
    assert not roads.distance.size
    assert np.array_equal(matrix[rows, roads.neighbours], matrix[rows, whole.roads.neighbours])


def test_a_merged_level_of_many_points_has_points():
    network = build_network(to_problem(scattered(2100)))
    (level,) = levels_of(network, 2099, np.random.default_rng(0))
    points = network.problem.distance.points
    assert np.array_equal(level.coarse.problem.distance.points[:-1], points[level.pairs].mean(1))


def test_the_report_of_very_many_sites_is_an_outline(large, tmp_path):
    routes = [route(1, **{str(n): 1 for n in range(k, k + 20)}) for k in range(0, SITES - 1, 20)]
    matheur.write_report((large, matheur.Plan(routes=routes)), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert len(page) < 2_000_000
    assert "<article" not in page
    assert [name for name, place in places(page).items() if place["is_faulty"]] == ["10000"]
