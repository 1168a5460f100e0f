import csv
import itertools
import os
import shutil
from contextlib import closing
from functools import partial

import numpy as np
import pytest

import matheur
from matheur.formats.tables.best_known import read_best_known
from matheur.runners.bench.digests import content_digest, released_digests
from matheur.runners.bench.measures import primal_integral, signed_rank_test
from matheur.runners.bench.summary import Summary
from matheur.runners.bench.table import RunRow, append, open_table
from matheur.runners.processes import LocalWorker, WorkerLost, completed
from tests.helpers import ROOT, SAMPLES, run, shops

QUICK = "--iterations", 200, "--workers", 1
FALSE_PROOF = """
import matheur
from matheur.parts import Parts
def method(task):
    task._ledger.prove(1e9)
    return matheur.solve(task.instance, iterations=200, workers=1).plan
PARTS = Parts(method=method)
"""


def table(path="runs.csv"):
    with open(path, newline="") as file:  # noqa: PTH123
        return list(csv.DictReader(file))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "examples" / "bakery.json", "a.json")


def test_bench_writes_a_row_a_run_and_then_runs_only_what_is_missing(tmp_path):
    command = "bench", "a.json", "lost.json", "--out", "runs.csv", "--method", "search", *QUICK
    done = run(*command, "--plans", "plans", "--plot", "gaps.svg")
    assert done.exit_code == 0
    good, bad = table()
    instance = matheur.read("a.json")
    alone = matheur.solve(instance, method="search", iterations=200, workers=1)
    assert float(good["cost"]) == alone.ahead.cost
    kept = matheur.read_plan(next((tmp_path / "plans").iterdir()), instance)
    assert matheur.check(instance, kept).cost == pytest.approx(alone.cost)
    assert bad["status"] == "error" and "no such file" in bad["error"]
    assert "<svg" in (tmp_path / "gaps.svg").read_text()

    assert "0 of 2 to run" in run(*command).stderr
    assert "2 of 4 to run" in run(*command, "--seeds", 2).stderr
    assert table()[:2] == [good, bad]
    matheur.write(matheur.generate("single-vehicle", sites=4), "a.json")
    assert "2 of 2 to run" in run(*command, "--retry").stderr


def test_one_refuted_proof_fails_the_experiment(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONWARNINGS")  # as for a user
    (tmp_path / "parts.py").write_text(FALSE_PROOF)
    variants = "--method", "search", "--parts", "parts.py:PARTS"
    assert run("bench", "a.json", "--out", "runs.csv", *variants, *QUICK).exit_code == 1
    assert ["refutes" in row["error"] for row in table()] == [False, True]


def test_bench_compares_sets_of_parameters(tmp_path):
    sets = {"few": {"most_removed": 1}, "many": {"most_removed": 30}}
    for name, values in sets.items():
        (tmp_path / f"{name}.toml").write_text(f"[search]\nmost_removed = {values['most_removed']}")
    command = "bench", "a.json", "--out=runs.csv", "--method=search", *QUICK
    done = run(*command, "--parameters=few.toml", "--parameters=many.toml")
    instance, budget = matheur.read("a.json"), {"iterations": 200, "workers": 1}
    costs = {
        f"search+{name}": matheur.solve(
            instance, method="search", parameters={"search": values}, **budget
        ).ahead.cost
        for name, values in sets.items()
    }
    assert len(set(costs.values())) == 2
    assert {row["method"].partition(".")[0]: float(row["cost"]) for row in table()} == costs
    assert "Wilcoxon" in done.stdout
    run(*command, "--parameters=few.toml")
    assert (table()[2]["method"], table()[2]["cost"]) == ("search", table()[0]["cost"])


def test_version_1_is_read_and_written_as_it_was(tmp_path):
    shutil.copy(SAMPLES / "runs-1.csv", "old.csv")
    rows = open_table(tmp_path / "old.csv")
    assert rows[0][:5] == ("week.json", "auto", 0, "feasible", 100.0)
    assert rows[0].history == ((0.5, 125.0), (1.5, 100.0))
    open_table(tmp_path / "new.csv")
    for row in rows:
        append(tmp_path / "new.csv", row)
    assert (tmp_path / "new.csv").read_text() == (SAMPLES / "runs-1.csv").read_text()


@pytest.mark.parametrize(("cut", "rows"), [(1, 2), (2, 1), (3, 1), (30, 1)])
def test_a_half_written_row_is_dropped(tmp_path, cut, rows):
    path = tmp_path / "runs.csv"
    path.write_text((SAMPLES / "runs-1.csv").read_text()[:-cut])
    assert len(open_table(path)) == rows
    append(path, RunRow("next.json", "auto", 1))
    assert len(open_table(path)) == rows + 1


@pytest.mark.parametrize(
    ("text", "message"),
    [("a,b\n1,2", "not a table of runs"), ((SAMPLES / "runs-1.csv").read_text() + "x\n", "line 4")],
)
def test_a_file_that_is_not_a_table_of_runs_is_left_alone(tmp_path, text, message):
    (tmp_path / "runs.csv").write_text(text)
    done = run("bench", "a.json", "--out", "runs.csv")
    assert done.exit_code == 2 and message in done.stderr
    assert (tmp_path / "runs.csv").read_text() == text


def test_the_primal_integral_is_the_area_under_the_gap():
    assert primal_integral(((0.5, 125.0), (1.5, 100.0)), 100.0, 4.0) == pytest.approx(0.5 + 0.2)
    assert primal_integral((), 100.0, 4.0) == 4.0


@pytest.mark.parametrize("seed", range(8))
def test_the_signed_rank_test_matches_a_count_of_all_signs(seed):
    differences = np.random.default_rng(seed).integers(-3, 6, seed + 2).tolist()
    sizes = sorted(abs(d) for d in differences if d)
    ranks = [
        np.sign(d) * (sizes.index(abs(d)) + (sizes.count(abs(d)) + 1) / 2) for d in differences if d
    ]
    sums = [abs(np.dot(signs, ranks)) for signs in itertools.product((1, -1), repeat=len(ranks))]
    assert signed_rank_test(differences) == pytest.approx(
        np.mean(np.array(sums) >= abs(sum(ranks)))
    )


def test_the_summary_has_gaps_to_the_best_known_and_a_paired_test():
    rows = [
        RunRow(f"set/{n}.dat", method, 0, "feasible", cost, seconds=1.0, history=((0.0, cost),))
        for n in range(6)
        for method, cost in (("auto", 99.0), ("search", 110.0))
    ]
    text = " ".join(str(Summary(rows, {str(n): 100.0 for n in range(6)})).split())
    assert "| set/0.dat | 100.00 | -1.000 | 10.000 |" in text
    assert "| search | 6 | 6 | 0 | 0 | 10.000 | 0.091 | 1.000 |" in text
    assert "| auto | search | 6 | 6 | 0 | 0.0312 |" in text


def die_once(mark):
    if not mark.exists():
        mark.touch()
        os._exit(9)
    return "second try"


def test_a_dead_process_costs_no_other_task(tmp_path):
    worker = LocalWorker()
    tasks = [partial(die_once, tmp_path / "mark"), partial(os._exit, 9), partial(abs, -3)]
    ended = dict(completed(tasks, [worker.call], lambda: False))
    worker.close()
    assert (ended[0], type(ended[1]), ended[2]) == ("second try", WorkerLost, 3)


@pytest.mark.parametrize(
    "text",
    [
        "Instance;Best known\r\nshops;12.5\r\nother;\r\n",
        "Costs from 2022\n\ninstance\tbest_known\tsource\n shops \t12.5\n",
        "best_known, instance\n12.5, shops\n",
    ],
)
def test_best_known_costs_are_read_as_spreadsheets_save_them(tmp_path, text):
    (tmp_path / "best.csv").write_text(text)
    assert read_best_known(tmp_path / "best.csv") == {"shops": 12.5}


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
@pytest.mark.parametrize(
    "given",
    [
        [SAMPLES / "instance-1.json", SAMPLES / "instance-1.xlsx", SAMPLES / "shops.prp"],
        [SAMPLES / "shops.dat", ROOT / "examples" / "truckload.json"],
        [SAMPLES / "instance-1.json", "--start", SAMPLES / "plan-1.json"],
    ],
)
def test_a_table_of_a_release_is_continued_without_running_its_rows_again(release, given):
    shutil.copy(SAMPLES / f"runs-of-{release}.csv", "runs.csv")
    before = table()
    done = run("bench", *given, "--out", "runs.csv", "--method", "search", "--seeds", 1, *QUICK)
    assert done.stderr.startswith("0 of ") and table() == before


def test_a_digest_depends_on_no_default_and_on_every_other_value():
    plain = matheur.read(SAMPLES / "instance-1.json")
    assert content_digest(plain.replace(service_level=0.95, look_ahead=0)) == content_digest(plain)
    later = plain.replace(look_ahead=1)
    assert content_digest(later) != content_digest(plain)
    assert not {*released_digests(later)} & {*released_digests(plain)}


def test_a_worker_runs_no_stray_module_of_the_working_folder(tmp_path):
    for name in "signal", "pickle", "threading":
        (tmp_path / f"{name}.py").write_text("open('ran', 'w'); raise SystemExit")
    with closing(LocalWorker()) as worker:
        assert worker.call(partial(abs, -3)) == 3
    assert not (tmp_path / "ran").exists()


def test_with_a_look_ahead_a_row_has_the_cost_that_can_be_compared():
    assert run("bench", "a.json", "--out", "runs.csv", "--look-ahead", 2, *QUICK).exit_code == 0
    (row,) = table()
    alone = matheur.solve(matheur.read("a.json"), look_ahead=2, iterations=200, workers=1)
    assert float(row["cost"]) == alone.ahead.cost > alone.cost
    assert row["history"].endswith(f":{row['cost']}")
    assert '"cost":"with look-ahead"' in row["settings"]


def test_a_run_that_gave_its_look_ahead_up_does_not_look_cheap(tmp_path):
    plant = {"x": 0, "y": 0, "initial": 2}
    matheur.write(
        shops({"demand": 1}, periods=2, production=None, plant=plant, look_ahead=1), "b.json"
    )
    assert run("bench", "b.json", "--out", "runs.csv", "--plans", "plans", *QUICK).exit_code == 0
    assert [(row["status"], row["cost"]) for row in table()] == [("unknown", "")]
    assert len(list((tmp_path / "plans").iterdir())) == 1
