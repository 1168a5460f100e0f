"""What a program that runs matheur reads: `--json`, the plan's notes, and the log."""

import json
import logging
import signal
import subprocess
import sys

import pytest

import matheur
from tests.helpers import ROOT, route, run, shops

BAKERY = ROOT / "examples" / "bakery.json"
QUICK = "--iterations=200", "--workers=1"


def answer(*arguments, status=0):
    done = run(*arguments, "--json")
    assert done.exit_code == status
    return json.loads(done.stdout, parse_constant=pytest.fail)


def codes(entries):
    return [entry["code"] for entry in entries]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matheur.write(shops({"demand": 3}, {}, periods=2, van={"capacity": 4}), "shops.json")
    return tmp_path


def test_a_solve_prints_both_horizons_and_its_file_holds_the_notes(folder):
    said = answer("solve", BAKERY, *QUICK, "--out", "plan.json")
    instance = matheur.read(BAKERY)
    plan = matheur.read_plan("plan.json", instance)
    verdict = matheur.check(instance, plan)
    assert (said["status"], said["periods"], said["errors"]) == ("feasible", 6, [])
    assert said["cost"] == pytest.approx(verdict.cost)
    assert said["costs"] == pytest.approx(dict(verdict.costs))
    assert (said["look_ahead"]["periods"], said["look_ahead"]["cost"]) == (8, plan.look_ahead.cost)
    assert codes(said["notes"]) == ["looks-ahead"]
    assert [note.as_dict() for note in plan.notes] == said["notes"]
    summary = matheur.to_tables(instance, plan)["summary"]
    assert {"key": "note", "value": plan.notes[0]} in summary
    assert plan == plan.replace(notes=())


@pytest.mark.parametrize("notes", ["call Bob", ["call Bob"], {"by": "me"}, [{"text": 1}], 7])
def test_a_plan_with_another_tool_s_notes_still_opens(notes):
    assert matheur.Plan(routes=[], notes=notes).notes == ()


def test_changes_and_warnings_have_their_places(folder):
    (folder / "start.json").write_text(json.dumps({"routes": [route(1, A=3)]}))
    said = answer("solve", "shops.json", *QUICK, "--start", "start.json", "--seed=1", "--seed=2")
    assert said["changes"]["kept"] == [{"period": 1, "site": "A"}]
    assert said["changes"]["added"] == [{"period": 2, "site": "A"}]
    places = [(warning["code"], warning["place"]) for warning in said["warnings"]]
    assert places == [("repeated-flag", "--seed"), ("no-demand", "B")]
    assert (said["notes"][0]["code"], said["notes"][0]["place"]) == ("start-repaired", "plant")


def test_no_plan_is_null_and_not_infinity(folder):
    matheur.write(shops({"demand": 5}, van={"capacity": 4}), "short.json")
    said = answer("solve", "short.json", *QUICK, "--partial", "part.json", status=3)
    assert (said["status"], said["cost"], said["costs"]) == ("infeasible", None, {})
    assert said["reasons"]
    assert said["unserved"] == [{"period": 1, "site": "A", "item": "product", "quantity": 1}]


def test_check_and_roll(folder):
    plan = {"cost": 1, "production": [{"period": 1, "item": "product", "quantity": 3}]}
    (folder / "plan.json").write_text(json.dumps(plan | {"routes": [route(1, A=3)]}))
    said = answer("check", "shops.json", "plan.json", status=1)
    assert (said["status"], said["cost"]) == ("invalid", 10)
    assert [(v["site"], v["period"], v["amount"]) for v in said["violations"]] == [("A", 2, 3)]
    assert codes(said["warnings"]) == ["no-demand", "other-cost"]
    said = answer("roll", "shops.json", "plan.json", "--out", "next.json")
    assert (said["status"], said["periods"]) == ("done", 1)


@pytest.mark.parametrize("command", ["solve", "check", "roll", "roads", "report", "convert"])
def test_a_wrong_flag_is_an_object_too(command):
    said = answer(command, "--speed", status=2)
    assert (said["status"], codes(said["errors"])) == ("error", ["usage"])


def test_bad_input_is_an_object_too(folder):
    (error,) = answer("solve", "none.json", status=2)["errors"]
    assert error["code"] == "bad-input" and error["text"].startswith("none.json: cannot be read")


def test_a_part_that_prints_and_signals_leaves_one_object(folder):
    (folder / "mine.py").write_text(
        "import os, signal, matheur.parts\n"
        "def tell(plan, seconds):\n"
        "    print('a plan')\n"
        "    os.kill(os.getpid(), signal.SIGTERM)\n"
        "parts = matheur.parts.Parts(on_plan=tell)\n"
    )
    flags = "--json --time-limit=600 --workers=1 --on-signal=raise --parts=mine.py:parts"
    command = [sys.executable, "-m", "matheur", "solve", BAKERY, *flags.split()]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == -signal.SIGTERM and "a plan" in done.stderr
    assert json.loads(done.stdout)["ended_by"] == "SIGTERM"


def test_the_log_and_standard_error_have_the_same_lines(caplog, capsys):
    with caplog.at_level(logging.INFO, "matheur"):
        result = matheur.solve(matheur.read(BAKERY), iterations=200, workers=1, quiet=False)
    assert caplog.messages == capsys.readouterr().err.splitlines()
    assert {record.name for record in caplog.records} == {"matheur.solve"}
    assert caplog.records[-1].progress.cost == pytest.approx(result.ahead.cost)


def test_a_quiet_solve_logs_and_prints_nothing(caplog, capsys):
    with caplog.at_level(logging.INFO, "matheur"):
        matheur.solve(shops({"demand": 3}), iterations=100, workers=1)
    assert "cost 10.00" in caplog.messages[-1]
    assert capsys.readouterr() == ("", "")
