"""Ctrl-C and SIGTERM keep the best plan, stop all work, and can stop the caller too."""

import signal
import subprocess
import sys
import threading
import time

import pytest

import matheur
from matheur.kernels.compiling import CompilationStopped, load_kernels
from matheur.parts import Parts
from matheur.runners.bench.table import open_table
from matheur.runners.workers import side_by_side
from tests.helpers import ROOT, refusal, shops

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


@needs_signals
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_the_command_can_die_of_the_signal_once_its_plan_is_written(sent, tmp_path):
    flags = "--time-limit=900", "--on-signal=raise", "--out", tmp_path / "plan.json"
    status, summary = interrupted("cost", sent, "solve", BAKERY, *flags)
    assert (status, "Ended by" in summary) == (-sent, True)
    assert matheur.read_plan(tmp_path / "plan.json", matheur.read(BAKERY)).routes


@needs_signals
def test_bench_can_die_of_the_signal_too(tmp_path):
    flags = "--time-limit=900", "--on-signal=raise", "--out", tmp_path / "runs.csv"
    assert interrupted("to run", signal.SIGTERM, "bench", BAKERY, *flags)[0] == -signal.SIGTERM


def signalled(sent, instance=None, when=lambda standing: standing.cost < float("inf"), **given):
    """Solve in this process, which gets one signal as soon as the run stands as `when` asks."""
    waiting = [sent]

    def send(standing):
        if waiting and threading.current_thread() is threading.main_thread() and when(standing):
            signal.raise_signal(waiting.pop())
        return False

    instance = instance or matheur.read(BAKERY)
    return matheur.solve(instance, time_limit=900, workers=2, parts=Parts(stop=send), **given)


@pytest.mark.parametrize(
    ("sent", "kind"), [(signal.SIGINT, KeyboardInterrupt), (signal.SIGTERM, SystemExit)]
)
def test_a_batch_job_can_have_the_signal_raised_with_the_result(sent, kind, tmp_path):
    with pytest.raises(kind) as raised:
        signalled(sent, on_signal="raise", out=tmp_path / "plan.json")
    result = raised.value.result
    assert matheur.read_plan(tmp_path / "plan.json", result.instance).routes == result.plan.routes
    assert kind is KeyboardInterrupt or raised.value.code == 143


def test_nothing_is_raised_without_a_signal():
    assert matheur.solve(shops({"demand": 3}), iterations=10, on_signal="raise").cost == 10
    assert '"return" or "raise"' in refusal(matheur.solve, shops({}), on_signal="exit")


def test_what_a_handler_of_the_caller_raises_waits_until_the_plan_is_written(tmp_path):
    before = signal.signal(signal.SIGTERM, lambda *_: sys.exit(7))
    try:
        with pytest.raises(SystemExit) as raised:
            signalled(signal.SIGTERM, out=tmp_path / "plan.json")
    finally:
        signal.signal(signal.SIGTERM, before)
    assert (raised.value.code, raised.value.result.ended_by) == (7, "SIGTERM")
    assert (tmp_path / "plan.json").exists()


def computing():
    """Return the threads that are inside matheur, other than this one."""

    def is_ours(frame):
        name = frame and frame.f_globals.get("__name__", "")
        return bool(frame) and (name.startswith("matheur.") or is_ours(frame.f_back))

    return {ident for ident, frame in sys._current_frames().items() if is_ours(frame)}


@pytest.mark.parametrize(
    ("family", "given"),
    [
        ("assembly", {"bound": True}),
        ("assembly", {"method": "decomposition"}),
        ("single-vehicle", {"method": "apriori"}),
        ("truckload", {}),
    ],
)
def test_nothing_computes_on_after_ctrl_c(family, given):
    before = computing()
    instance = matheur.generate(family, seed=1)
    signalled(signal.SIGINT, instance, **given)
    assert computing() <= before


def test_solve_waits_for_a_method_that_is_slow_to_stop():
    events = []

    def method(task):
        events.append("began")
        while not task.should_stop():
            time.sleep(0.01)
        time.sleep(0.5)
        events.append("ended")

    signalled(signal.SIGINT, when=lambda standing: events, method=method)
    assert events == ["began", "ended"]


def test_an_error_in_one_worker_stops_the_others_and_waits_for_them():
    stop, ended = threading.Event(), []

    def fail():
        raise KeyError("mine")

    with pytest.raises(KeyError):
        side_by_side([lambda: ended.append(stop.wait(60)), fail], on_error=stop.set)
    assert ended == [True]


def test_a_compilation_can_be_stopped_and_taken_up_again():
    from numba import njit

    double, announced = njit(lambda value: 2 * value), []
    with pytest.raises(CompilationStopped):
        load_kernels({"double": lambda: double(1)}, announced.append, lambda: bool(announced))
    assert not double.signatures
    assert double(2) == 4
