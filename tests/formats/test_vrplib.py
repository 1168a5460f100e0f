"""VRPLIB instances and solutions, and split-delivery files."""

import random
import re

import numpy as np
import pytest

import matheur
from tests.helpers import ROOT, refusal, route, run, shops

PLAIN = """NAME : four
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 2 2
3 4 0
4 0 3
DEMAND_SECTION
1 0
2 4
3 5
4 6
DEPOT_SECTION
1
-1
EOF
"""
FAULTS = ROOT / "tests" / "faults" / "files"
ROUTES = "Route #1: 1 2\nRoute #2: 3\n"
WINDOWS = "TIME_WINDOW_SECTION\n1 1 100\n2 0 50\n3 0 50\n4 20 50\n"
BACKHAULS = "BACKHAUL_SECTION\n1 0\n2 0\n3 0\n4 6\n"
PRIZES = "PRIZE_SECTION\n1 0\n2 0\n3 9\n4 5\n"
PICKUPS = "PICKUP_AND_DELIVERY_SECTION\n" + "".join(
    f"{node} 0 0 10000000 0 {amounts}\n"
    for node, amounts in enumerate(("0 0", "7 4", "1 5", "0 0"), 1)
)


def variant(kind="CVRP", specifications="", sections=""):
    text = PLAIN.replace("TYPE : CVRP\n", f"TYPE : {kind}\n{specifications}")
    if "CAPACITY_SECTION" in sections:
        text = text.replace("CAPACITY : 10\n", "")
    return text.replace("DEPOT_SECTION", f"{sections}DEPOT_SECTION")


@pytest.fixture
def read(tmp_path):
    def read(text, name="four.vrp", **keywords):
        (tmp_path / name).write_text(text)
        return matheur.read(tmp_path / name, **keywords)

    return read


@pytest.fixture
def checked(tmp_path):
    """Check a solution, and require that writing and reading it changes nothing."""

    def checked(instance, text):
        (tmp_path / "given.sol").write_text(text)
        plan = matheur.read_plan(tmp_path / "given.sol", instance)
        matheur.write_plan(plan, instance, tmp_path / "again.sol")
        assert matheur.read_plan(tmp_path / "again.sol", instance).routes == plan.routes
        return matheur.check(instance, plan)

    return checked


@pytest.mark.parametrize(
    ("text", "rounding", "cost"),
    [
        (PLAIN, None, 16),
        (PLAIN, "down", 14),
        (PLAIN, "none", 10 + 2 * 8**0.5),
        (PLAIN.replace("EUC_2D", "FLOOR_2D"), None, 14),
        (PLAIN.replace("4 0 3", "4 0 3.25"), None, 10.5 + 2 * 8**0.5),
        (variant("HFVRP"), None, 10 + 2 * 8**0.5),
        (variant("VRPTW", sections=WINDOWS), None, 15.6),
        (variant("MTVRPTWR", sections=WINDOWS), None, 156),
        (variant("SDVRPTW", sections=WINDOWS), None, 15_656),
    ],
)
def test_lengths_are_rounded_as_is_usual_for_the_type_or_as_chosen(
    read, checked, text, rounding, cost
):
    verdict = checked(read(text, rounding=rounding), ROUTES)
    assert (verdict.violations, verdict.cost) == ((), pytest.approx(cost))


def test_a_file_is_solved_and_its_solution_written(tmp_path):
    instance, solution = tmp_path / "four.vrp", tmp_path / "four.sol"
    instance.write_text(PLAIN)
    solved = run("solve", instance, "--iterations", 200, "--workers", 1, "--out", solution)
    assert (solved.exit_code, solution.read_text().splitlines()[-1]) == (0, "Cost: 16")
    outcome = run("check", instance, solution)
    assert (outcome.exit_code, outcome.stderr) == (0, "")
    run("convert", instance, tmp_path / "four.json", "--rounding", "up")
    assert matheur.read(tmp_path / "four.json").distance.round == "up"


def test_equal_vehicles_are_one_type_and_keep_their_numbers(read, checked):
    sections = "CAPACITY_SECTION\n1 6\n2 9\n3 6\n4 6\n"
    sections += "VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 50\n2 200\n3 50\n4 50\n"
    sections += "VEHICLES_FIXED_COST_SECTION\n1 100\n2 700\n3 100\n4 100\n"
    instance = read(variant("HFVRP", "VEHICLES: 4\n", sections), rounding="nearest")
    assert [(v.id, v.count) for v in instance.fleet] == [("vehicles 1 3-4", 3), ("vehicles 2", 1)]
    verdict = checked(instance, "Route #1: 3\nRoute #2: 1 2\nRoute #3:\n")
    assert (verdict.violations, verdict.cost) == ((), (1 + 0.5 * 6) + (7 + 2 * 10))


def test_times_are_scaled_with_the_lengths_and_a_depot_in_a_route_is_a_reload(read, checked):
    sections = WINDOWS + "RELEASE_TIME_SECTION\n1 0\n2 0\n3 0\n4 48\n"
    sections += "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n"
    instance = read(variant("MTVRPTWR", "VEHICLES: 1\nSERVICE_TIME: 2\n", sections))
    (vehicle,), last = instance.fleet, instance.sites[-1]
    assert (vehicle.earliest, vehicle.latest, vehicle.max_routes) == (10, 1000, None)
    assert (last.earliest, last.service_time, last.release) == (200, 20, 480)
    (late,) = checked(instance, "Route #1: 1 2 0 3").violations
    assert (late.rule, late.site, late.amount) == ("window", "4", 10)


def test_vehicles_have_their_depots_and_their_clients(read, checked):
    sections = "VEHICLES_DEPOT_SECTION\n1 1\n2 4\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 3\n2 3\n"
    instance = read(variant("MDVRP", "VEHICLES: 2\n", sections).replace("\n-1", "\n4"))
    assert [plant.id for plant in instance.plants] == ["1", "4"]
    verdict = checked(instance, "Route #1: 1\nRoute #2: 2")
    assert (verdict.violations, verdict.cost) == ((), 6 + 10)
    (barred,) = checked(instance, "Route #2: 1 2").violations
    assert (barred.rule, barred.site) == ("vehicles", "2")


def test_an_explicit_matrix_follows_a_depot_that_is_not_first(read, checked):
    text = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    text += "EDGE_WEIGHT_SECTION\n0 1 2\n4 0 8\n16 32 0\n"
    text += "DEMAND_SECTION\n1 1\n2 1\n3 0\nDEPOT_SECTION\n3\n-1\n"
    assert checked(read(text), "Route #1: 0 1").cost == 16 + 1 + 8


def test_backhauls_follow_a_route_s_deliveries(read, checked):
    instance = read(variant("VRPB", sections=BACKHAULS).replace("4 6\n", "4 0\n", 1))
    assert [(order.site, order.returns) for order in instance.orders] == [
        ("2", 0),
        ("3", 0),
        ("4", 6),
    ]
    verdict = checked(instance, "Route #1: 1 2 3")
    assert (verdict.violations, verdict.cost) == ((), 3 + 3 + 5 + 3)
    assert not checked(instance, "Route #1: 2 3 1").feasible
    assert not checked(instance, ROUTES).feasible


def test_a_prize_is_the_cost_of_leaving_a_client_out(read, checked):
    instance = read(variant("PCVRPTW", sections=WINDOWS + PRIZES))
    verdict = checked(instance, "Route #1: 1 2")
    assert (verdict.violations, verdict.cost) == ((), 28 + 28 + 40 + 50)
    assert not checked(instance, "Route #1: 2").feasible  # a prize of 0 is no choice


def test_a_pickup_must_fit_beside_what_is_still_on_board(read, checked):
    text = re.sub(r"DEMAND_SECTION[\d\s]+", "", variant("VRPSPD", sections=PICKUPS))
    instance = read(text, "four.vrpspd")
    assert instance.fleet[0].latest is None
    assert checked(instance, "Route #1: 2 1 3").feasible
    assert not checked(instance, "Route #1: 1 2 3").feasible
    assert not checked(instance, "Route #1: 2 1").feasible


def test_an_open_route_ends_at_its_last_client(read, checked):
    instance = read(variant("OVRP", "VEHICLES_MAX_DISTANCE: 6\n"))
    verdict = checked(instance, ROUTES)
    assert (verdict.violations, verdict.cost) == ((), 3 + 3 + 3)
    assert not checked(instance, "Route #1: 2 1\nRoute #2: 3").feasible


def test_a_client_without_demand_is_still_visited(read, checked):
    instance = read(PLAIN.replace("4 6\n", "4 0\n"))
    assert checked(instance, ROUTES).feasible
    assert not checked(instance, "Route #1: 1 2").feasible


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hello", "cannot be read as VRPLIB"),
        (variant("TSP"), "TYPE: should be one of"),
        (variant(sections="DRAFT_LIMIT_SECTION\n1 0\n"), "DRAFT_LIMIT: is not supported"),
        (variant("VRPB", sections=BACKHAULS), "node 4 has a demand too"),
        (variant(sections=PRIZES.replace("1 0", "1 2")), "a depot can have none"),
        (variant(specifications="SCALE: 7\n"), "SCALE: should be one of 1000, 1"),
        (variant("VRPSPD", sections=PICKUPS), "DEMAND stands in PICKUP_AND_DELIVERY_SECTION too"),
        (PLAIN.replace("EUC_2D", "GEO"), "EDGE_WEIGHT_TYPE: should be one of"),
        (PLAIN.replace("4 6\n", ""), "DEMAND_SECTION: should have 4 rows of one number"),
        (PLAIN.replace("2 2 2", "2 2 x"), "NODE_COORD_SECTION: should have 4 rows of 2 numbers"),
        (PLAIN.replace("DIMENSION : 4", "DIMENSION : 99999999"), "DIMENSION: should be a whole"),
        (PLAIN.replace("\n-1", "\n9"), "DEPOT_SECTION: should list nodes from 1 to 4"),
        (PLAIN.replace("\n-1", "\n2"), "VEHICLES_DEPOT_SECTION: is required"),
        (variant(sections="CAPACITY_SECTION\n1 5\n"), "VEHICLES: is required"),
        (PLAIN.replace("3 5\n", "2 5\n"), "line 14: node 2 stands in line 13 too"),
        (PLAIN.replace("3 5\n", ""), "has none for node 3"),
        (PLAIN.replace("3 5\n", "7 5\n"), "line 14: the nodes count from 1 to 4, not 7"),
        (PLAIN.replace("4 0 3", "0 0 3"), "line 10: the nodes count from 1 to 4, not 0"),
        (PLAIN.replace("1 0\n2 4", "1 3\n2 4"), "node 1 is the depot, and has a demand"),
        (variant(sections="SERVICE_TIME_SECTION\n1 9\n2 1\n3 1\n4 1\n"), "node 1 is a depot"),
        (variant(specifications="CAPACITY: 99\n"), "CAPACITY stands in line 3 too"),
        (variant(sections="DEMAND_SECTION\n1 0\n"), "DEMAND stands in line 11 too"),
        (PLAIN + WINDOWS, "line 20: stands after EOF"),
        (variant(sections="EDGE_WEIGHT_SECTION\n1\n"), "leaves EDGE_WEIGHT_SECTION unused"),
        (variant(specifications="NODE_COORD_TYPE: THREED_COORDS\n"), "should be one of TWOD"),
        (variant(specifications="VEHICLES_MAX_RELOADS: 2\n"), "needs a VEHICLES_RELOAD_DEPOT"),
    ],
)
def test_a_faulty_or_unsupported_file_is_refused(read, text, message):
    assert message in refusal(read, text)


def test_a_damaged_file_gives_an_instance_or_an_input_error(read):
    sections = WINDOWS + "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1\nCAPACITY_SECTION\n1 9\n2 7\n"
    lines, rng, refused = (
        variant("VRPTW", "VEHICLES: 2\n", sections).splitlines(),
        random.Random(1),
        0,
    )
    for _ in range(300):
        damaged = [line.split() for line in lines]
        words = rng.choice(damaged)
        words[rng.randrange(len(words))] = rng.choice(["", "x", "-3", "2.5", "nan", "1e400", "1 1"])
        try:
            read("\n".join(map(" ".join, damaged)))
        except matheur.InputError:
            refused += 1
    assert 100 < refused < 300


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 1 7", "Route #1: 7 is no client"),
        ("Route #1: 1 x", "each route should read like"),
        ("Route #1: 1\nRoute #1: 2", "Route #1: stands twice"),
        ("Route #1: 1\n2 3", "line 2: each route should read like"),
        ("nothing", "is not a VRPLIB solution"),
    ],
)
def test_a_faulty_solution_is_refused(read, checked, text, message):
    assert message in refusal(checked, read(PLAIN), text)


def test_a_solution_file_is_refused_where_it_would_lose_quantities(tmp_path):
    plan = matheur.Plan(routes=[route(1, A=3)])
    assert "has no quantities" in refusal(matheur.write_plan, plan, shops({}), tmp_path / "p.sol")


def test_a_split_delivery_file_has_no_limit_on_visits(read):
    instance = read("2 10\n15 4\n0 0\n3 4\n0 2.6\n", "split.txt")
    routes = [route(1, "vehicle", **stops) for stops in ({"1": 10}, {"1": 5, "2": 4})]
    verdict = matheur.check(instance, matheur.Plan(routes=routes))
    assert (verdict.violations, verdict.cost, instance.whole_units) == ((), 10 + 11, True)
    assert "are 8 numbers, and 7 follow" in refusal(read, "2 10\n15 4\n0 0\n3 4\n0\n", "split.txt")


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("rows-out-of-order", 220),
        ("nodes-from-zero", 220),
        ("wrapped-full-matrix", 85),
        ("upper-row", 12),
        ("eof-name", 128),
        ("both-limits", float("inf")),
    ],
)
def test_files_that_are_easily_misread_have_their_optima(name, cost):
    instance = matheur.read(FAULTS / f"{name}.vrp")
    result = matheur.solve(instance, iterations=200, workers=1)
    assert result.cost == cost


def test_rows_may_stand_in_any_order(read):
    sections = (
        WINDOWS + "CAPACITY_SECTION\n1 6\n2 9\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 4\n2 2 3\n"
    )
    text = variant("VRPTW", "VEHICLES: 2\n", sections)
    backwards = re.sub(r"(?m)(?:^\d.*\n)+", lambda m: "".join(m[0].splitlines(True)[::-1]), text)
    assert backwards != text
    assert read(backwards) == read(text) == read(text.lower().replace(" :", ""))


def test_nodes_from_zero_keep_their_numbers_in_ids_and_solutions(checked):
    instance = matheur.read(FAULTS / "nodes-from-zero.vrp")
    assert [place.id for place in (*instance.all_plants, *instance.sites)] == [*"40123"]
    verdict = checked(instance, "Route #1: 0 2\nRoute #2: 1 3")
    assert (verdict.violations, verdict.cost) == ((), (30 + 42 + 30) + (40 + 57 + 40))


@pytest.mark.parametrize("width", [1, 3, 99])
@pytest.mark.parametrize(
    ("form", "numbers"),
    [
        ("FULL_MATRIX", "0123104524063560"),
        ("UPPER_ROW", "123456"),
        ("LOWER_COL", "123456"),
        ("LOWER_ROW", "124356"),
        ("UPPER_COL", "124356"),
        ("UPPER_DIAG_ROW", "0123045060"),
        ("LOWER_DIAG_COL", "0123045060"),
        ("LOWER_DIAG_ROW", "0102403560"),
        ("UPPER_DIAG_COL", "0102403560"),
    ],
)
def test_every_form_of_a_matrix_with_any_line_breaks(read, form, numbers, width):
    lines = "".join(" ".join(numbers[n : n + width]) + "\n" for n in range(0, len(numbers), width))
    text = variant("CVRP", f"EDGE_WEIGHT_FORMAT: {form}\n", f"EDGE_WEIGHT_SECTION\n{lines}")
    text = text.replace("EUC_2D", "EXPLICIT")
    expected = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    assert np.array_equal(read(text).distance.matrix.values, expected)
    assert f"{form} needs {len(numbers)}" in refusal(read, text.replace("DEPOT_S", "7\nDEPOT_S"))


@pytest.mark.parametrize(
    ("limits", "duration"),
    [
        ("DISTANCE: 30\nSERVICE_TIME: 1\n", 30),
        ("DISTANCE: 30\nVEHICLES_MAX_DURATION: 40\n", 30),
        ("DISTANCE: 50\nVEHICLES_MAX_DURATION: 40\nSERVICE_TIME: 1\n", 40),
        ("VEHICLES_MAX_DISTANCE: 20\nDISTANCE: 0\n", 20),
    ],
)
def test_every_limit_on_a_day_holds(read, limits, duration):
    assert read(variant(specifications=limits)).fleet[0].max_duration == duration


@pytest.mark.parametrize(
    ("kind", "limits", "sections", "duration", "length"),
    [
        ("VRPTW", "DISTANCE: 30\n", WINDOWS, None, 30),
        ("CVRP", "DISTANCE: 30\nVEHICLES_MAX_DURATION: 40\nSERVICE_TIME: 1\n", "", 40, 30),
        ("CVRP", "VEHICLES_MAX_DISTANCE: 20\nDISTANCE: 30\nSERVICE_TIME: 1\n", "", 30, 20),
    ],
)
def test_a_length_counts_no_waiting_or_service(read, kind, limits, sections, duration, length):
    (vehicle,) = read(variant(kind, limits, sections)).fleet
    assert (vehicle.max_duration, vehicle.max_distance) == (duration, length)


SOLOMON = """four

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0         0          0          1       100          0
    1      2         2          4          0        50          2
    3      0         3          6         20        50          2.5
    2      4         0          5          0        50          2
"""


def test_solomons_format_and_vrplib_are_told_by_content(read, checked):
    assert read(PLAIN, "four.txt") == read(PLAIN)
    instance = read(SOLOMON, "four.txt")
    assert instance == read(SOLOMON)
    (vehicle,), last = instance.fleet, instance.sites[-1]
    assert (vehicle.count, vehicle.capacity, vehicle.earliest, vehicle.latest) == (2, 10, 1, 100)
    assert (last.id, last.demand, last.earliest, last.service_time) == ("3", 6, 20, 2.5)
    verdict = checked(instance, ROUTES)
    assert (verdict.violations, verdict.cost) == ((), pytest.approx(15.6))
    assert "line 12: has 6 values" in refusal(read, SOLOMON.replace("2.5", ""))
    assert 'line 8: should be "CUST NO.' in refusal(read, SOLOMON.replace("XCOORD", "YCOORD"))


def test_every_command_takes_the_rounding_and_the_summaries_name_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.vrp").write_text(PLAIN)
    brief = "--iterations 200 --workers 1"

    def said(words):
        done = run(*words.split())
        assert done.exit_code == 0, done.stderr
        return done.stdout

    assert 'rounding is "nearest"' in said(f"solve a.vrp {brief}")
    for words in f"solve a.vrp {brief} --out a.sol", "check a.vrp a.sol":
        summary = said(f"{words} --rounding none")
        assert re.search(r"cost +15\.6", summary)
        assert 'rounding is "none"' in summary
    assert "15.66" in said(f"simulate a.vrp --days 1 {brief} --rounding none")
    assert "15.66" in said(f"bench a.vrp {brief} --jobs 1 --out runs.csv --rounding none")
    said("report a.vrp a.sol --out a.html --rounding none")
    assert "15.66" in (tmp_path / "a.html").read_text(encoding="utf-8")
    said("roll a.vrp a.sol --repeat --out b.json --rounding up")
    assert matheur.read("b.json").distance.round == "up"
    changed = matheur.read("a.vrp").replace(distance={"round": "up"})
    assert "rounding" not in str(matheur.solve(changed, iterations=20, workers=1))
