"""Production manners: limits, arguments, repeatability and what is printed."""

import inspect
import json
import pickle
import shutil
import signal
import sys
import threading

import pytest

import matheur
from matheur.options import Options
from matheur.runners.commands.solving import solve as solve_command
from matheur.runners.progress import LiveLine, PlainLines, choose_display
from tests.helpers import ROOT, refusal, run, run_python, shops

BAKERY = ROOT / "examples" / "bakery.json"


@pytest.mark.parametrize("method", ["auto", "decomposition"])
@pytest.mark.parametrize("workers", [1, 2])
def test_iterations_repeat_exactly(method, workers):
    instance = matheur.generate("realistic", seed=1, sites=15, periods=5)
    options = {"iterations": 6000, "workers": workers, "method": method, "seed": 3}
    first, again = (matheur.solve(instance, **options) for _ in range(2))
    assert first.plan is not None
    assert first.plan == again.plan
    assert first.ended_by == "the iteration limit"


def test_a_method_that_hangs_cannot_hold_up_the_result():
    released = threading.Event()
    instance = matheur.read(BAKERY).replace(look_ahead=0)
    start = matheur.solve(instance, iterations=500, workers=1).plan

    def hang(task):
        released.wait()

    try:
        result = matheur.solve(instance, method=hang, time_limit=1, start=start)
    finally:
        released.set()
    assert (result.cost, result.ended_by) == (start.cost, "the time limit")
    assert "still running" in result.notes[-1]


def test_no_plan_in_time_is_not_infeasible(tmp_path):
    (parts := tmp_path / "idle.py").write_text(
        "from matheur.parts import Parts\nIDLE = Parts(method=lambda task: None)"
    )
    flags = "--parts", f"{parts}:IDLE", "--iterations=1", "--out", tmp_path / "p.json"
    done = run("solve", BAKERY, *flags)
    assert done.exit_code == 4
    assert json.loads((tmp_path / "p.json").read_text())["status"] == "unknown"


def test_the_summary_itemises_the_cost_and_quiet_shows_no_progress():
    done = run("solve", BAKERY, "--iterations=500", "--workers=1", "--quiet")
    assert (done.exit_code, done.stderr) == (0, "")
    assert all(part in done.stdout for part in ("setup", "production", "holding", "transport"))


def test_the_example_has_a_plan_without_caveats():
    bakery = matheur.read(BAKERY)
    assert (bakery.storage_check, bakery.look_ahead) == ("on-delivery", 2)
    result = matheur.solve(bakery, iterations=500, workers=1)
    assert result.ahead.plan
    assert not [note for note in result.notes if "periods ahead" not in note]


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


def test_a_misspelt_keyword_is_refused_with_the_nearest_one():
    message = refusal(matheur.solve, shops({}), time_limt=1, qiet=True)
    assert 'time_limt: unknown key; did you mean "time_limit"?' in message
    assert 'qiet: unknown key; did you mean "quiet"?' in message


def test_the_keywords_of_solve_are_the_flags_and_have_the_defaults_of_the_options():
    keywords = inspect.signature(matheur.solve).parameters
    of_reading = inspect.signature(matheur.read).parameters.keys() - {"path"}
    assert {*keywords, *of_reading, "json"} == {flag.name for flag in solve_command.params}
    assert (
        Options(**{name: keywords[name].default for name in Options.model_fields}).model_dump()
        == Options().model_dump()
    )


@pytest.mark.parametrize(
    ("command", "warning"),
    [
        (["solve", BAKERY, "--iterations=9", "--iterations", "0"], "last counts: --iterations 0"),
        (["generate", "assembly", "--sites=9", "--sites=3", "--out=i.json"], "counts: --sites 3"),
        (["solve", BAKERY, "--iterations=0", "--without=lot-cover", "--without=visit-cover"], None),
    ],
)
def test_a_flag_that_is_given_twice_is_not_dropped_in_silence(
    command, warning, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    done = run(*command)
    assert done.exit_code == 0
    assert warning in done.stderr if warning else "warning" not in done.stderr


def test_a_checkout_without_symbolic_links_solves_without_being_installed(tmp_path):
    links = "kernels", "lp", "runners"
    shutil.copytree(ROOT / "matheur", tmp_path / "matheur", ignore=shutil.ignore_patterns(*links))
    for name in links:
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
        (tmp_path / "matheur" / name).write_text(f"../{name}")
    code = f"""
import sys; sys.path.insert(0, {str(tmp_path)!r})
import matheur.lp
print(matheur.solve(matheur.read("examples/truckload.json"), iterations=100).plan is not None)
print(matheur.lp.__file__)
"""
    assert run_python(code).splitlines() == ["True", str(tmp_path / "lp" / "__init__.py")]
