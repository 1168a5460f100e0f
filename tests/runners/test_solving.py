"""Production manners: limits, signals, repeatability and what is printed."""

import json
import pickle
import signal
import subprocess
import sys
import threading
from typing import get_args

import pytest

import matheur
from matheur.methods.search import method as search
from matheur.options import Method
from matheur.runners.bench.table import open_table
from matheur.runners.commands.flags import METHODS
from matheur.runners.progress import LiveLine, PlainLines, choose_display
from tests.helpers import ROOT, run, run_python, shops

BAKERY = ROOT / "examples" / "bakery.json"
needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def interrupted(word, sent, *arguments):
    """Send a command a signal once its progress has a word. Return its status and output."""
    command = [sys.executable, "-m", "matheur", *arguments, "--workers=2"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=ROOT, **pipes) as process:
        assert any(word in line for line in process.stderr)
        process.send_signal(sent)
        summary, _ = process.communicate()
    return process.returncode, summary


@pytest.mark.parametrize("method", ["auto", "decomposition"])
@pytest.mark.parametrize("workers", [1, 2])
def test_iterations_repeat_exactly(method, workers):
    instance = matheur.generate("realistic", seed=1, sites=15, periods=5)
    options = {"iterations": 6000, "workers": workers, "method": method, "seed": 3}
    first, again = (matheur.solve(instance, **options) for _ in range(2))
    assert first.plan is not None
    assert first.plan == again.plan
    assert first.ended_by == "the iteration limit"


def test_a_method_that_hangs_cannot_hold_up_the_result(monkeypatch):
    released = threading.Event()
    instance = matheur.read(BAKERY)
    start = matheur.solve(instance, iterations=500, workers=1).plan
    monkeypatch.setattr(search, "solve", lambda run: released.wait())
    try:
        result = matheur.solve(instance, method="search", time_limit=1, start=start)
    finally:
        released.set()
    assert (result.cost, result.ended_by) == (start.cost, "the time limit")


def test_no_plan_in_time_is_not_infeasible(monkeypatch, tmp_path):
    monkeypatch.setattr(search, "solve", lambda run: None)
    done = run("solve", BAKERY, "--method=search", "--iterations=1", "--out", tmp_path / "p.json")
    assert done.exit_code == 4
    assert json.loads((tmp_path / "p.json").read_text())["status"] == "unknown"


@needs_signals
@pytest.mark.parametrize(("sent", "name"), [(signal.SIGINT, "Ctrl-C"), (signal.SIGTERM, "SIGTERM")])
def test_a_signal_keeps_the_best_plan(sent, name, tmp_path):
    out = tmp_path / "plan.json"
    status, summary = interrupted("cost", sent, "solve", BAKERY, "--time-limit=900", "--out", out)
    assert status == 0
    assert f"Ended by {name}" in summary
    instance = matheur.read(BAKERY)
    assert matheur.check(instance, matheur.read_plan(out, instance)).feasible


@needs_signals
def test_ctrl_c_leaves_the_tree_a_valid_bound(tmp_path):
    instance, path, out = (
        matheur.generate("assembly", seed=1),
        tmp_path / "i.json",
        tmp_path / "p.json",
    )
    matheur.write(instance, path)
    flags = "--method=exact", "--time-limit=900", "--out", out
    status, summary = interrupted("gap", signal.SIGINT, "solve", path, *flags)
    assert (status, "Ended by Ctrl-C" in summary) == (0, True)
    good = matheur.solve(instance, iterations=5000, workers=1)
    assert 0.5 * good.cost < matheur.read_plan(out, instance).bound < good.cost


@needs_signals
def test_ctrl_c_leaves_bench_its_finished_rows(tmp_path):
    matheur.write(shops({"demand": 3}), quick := tmp_path / "quick.json")
    flags = "--time-limit=900", "--out", tmp_path / "runs.csv"
    assert interrupted("1/2", signal.SIGINT, "bench", quick, BAKERY, *flags)[0] == 4
    assert [row.status for row in open_table(tmp_path / "runs.csv")] == ["optimal"]


def test_the_summary_itemises_the_cost_and_quiet_shows_no_progress():
    done = run("solve", BAKERY, "--iterations=500", "--workers=1", "--quiet")
    assert (done.exit_code, done.stderr) == (0, "")
    assert all(part in done.stdout for part in ("setup", "production", "holding", "transport"))


def test_the_progress_line_is_live_only_on_a_terminal(monkeypatch):
    assert type(choose_display(quiet=False)) is PlainLines
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert type(choose_display(quiet=False)) is LiveLine


def test_the_library_prints_nothing_and_restores_the_signal_handlers(capfd):
    before = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)
    matheur.solve(matheur.read(BAKERY), iterations=500)
    assert capfd.readouterr() == ("", "")
    assert (signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)) == before


def test_importing_loads_nothing_heavy():
    loaded = run_python(
        "import sys, matheur; print({'numba', 'highspy', 'numpy'} & {*sys.modules})"
    )
    assert loaded.strip() == "set()"


def test_a_result_pickles():
    result = matheur.solve(shops({"demand": 3}), iterations=100)
    assert pickle.loads(pickle.dumps(result)) == result


def test_the_command_line_offers_every_method():
    assert tuple(METHODS.choices) == get_args(Method)
