import shutil

import openpyxl
import pytest

import matheur
from tests.formats.helpers import SHEETS, saved, values_in, with_warnings
from tests.helpers import SAMPLES, refusal, run, shops

WEEK, PLAN = SHEETS / "week.xlsx", SHEETS / "week_plan.xlsx"
COMMANDS = {
    "solve": ("solve", SHEETS / "overfill.xlsx", "--iterations", "100", "--workers", "1", "--out"),
    "convert": ("convert", WEEK),
    "roll": ("roll", WEEK, PLAN, "--out"),
    "generate": ("generate", "truckload", "--out"),
}


@pytest.mark.parametrize("command", [COMMANDS["solve"], ("init",)], ids=lambda words: words[0])
def test_another_instance_is_replaced_only_by_force(command, tmp_path):
    other = shutil.copyfile(SHEETS / "with_notes.xlsx", tmp_path / "other.xlsx")
    before, done = other.read_bytes(), run(*command, other)
    assert (done.exit_code, other.read_bytes()) == (2, before)
    assert "--force" in done.stderr
    assert run(*command, other, "--force").exit_code == 0
    assert other.read_bytes() != before


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_replaces_what_it_wrote(name, tmp_path):
    out = tmp_path / "out.xlsx"
    assert [run(*COMMANDS[name], out).exit_code for _ in range(2)] == [0, 0]
    openpyxl.load_workbook(out).save(out)
    assert run(*COMMANDS[name], out).exit_code == 0


@pytest.mark.parametrize("flags", [(), ("--force",)])
@pytest.mark.parametrize("name", ["convert", "roll", "generate"])
def test_an_instance_replaces_last_nights(name, flags, tmp_path):
    old = shutil.copyfile(SAMPLES / "instance-1.xlsx", tmp_path / "old.xlsx")
    assert run(*COMMANDS[name], old, *flags).exit_code == 0
    run(*COMMANDS[name], tmp_path / "new.xlsx")
    assert values_in(old) == values_in(tmp_path / "new.xlsx")


@pytest.mark.parametrize("name", ["instance-1.xlsx", "instance-1.json", "instance-1/sites.csv"])
def test_force_in_python(name, tmp_path):
    path = shutil.copyfile(SAMPLES / name, tmp_path / (SAMPLES / name).name)
    assert "force=True" in refusal(matheur.solve, shops({}), out=path)
    assert "force=True" in refusal(matheur.write_plan, matheur.Plan(), shops({}), path)
    matheur.solve(shops({}), out=path, force=True, iterations=10, workers=1).write(path)
    assert matheur.read_plan(path, shops({})).routes == ()


def test_a_new_plan_keeps_what_was_added_to_the_old(tmp_path):
    workbook, path = openpyxl.load_workbook(PLAN), tmp_path / "plan.xlsx"
    workbook.create_sheet("phone list")["A1"] = "gate 4"
    workbook["routes"]["J1"], workbook["routes"]["J2"] = "Remark", "ring first"
    workbook.save(path)
    instance = matheur.read(WEEK)
    for _ in range(2):
        matheur.write_plan(with_warnings(matheur.read_plan, path, instance)[0], instance, path)
    sheets = values_in(path)
    assert sheets["phone list"] == [("gate 4",)]
    assert [row[2:] for row in sheets["remarks"][1:]] == [("Remark", "ring first")]


def test_convert_keeps_notes_and_other_columns(tmp_path):
    run("convert", SHEETS / "with_notes.xlsx", tmp_path / "folder")
    run("convert", tmp_path / "folder", tmp_path / "again.xlsx")
    sheets = values_in(tmp_path / "again.xlsx")
    assert sheets["notes"] == [("keep me",)]
    assert [row[-1] for row in sheets["sites"][:2]] == ["address", "1 Any Street"]
    assert "2027-01-06" in sheets["sites"][4]
    done = run("convert", SHEETS / "with_notes.xlsx", tmp_path / "a.json")
    assert 'JSON has no place for sheet "notes"' in done.stderr


@pytest.mark.parametrize(
    "tables",
    [
        {"demand": "Spring\nsite,period,quantity,Note\nA,1,5,ring 12\nB,2,5,"},
        {"sites": "id,x,y,demand,storage,Tank size\nA,3,4,1,,ring 12\nB,6,8,1,9,"}
        | {"settings": "setting,value\nversion,1\nproblem,distribution\nperiods,2"},
    ],
)
def test_a_note_with_no_place_becomes_a_remark(tables, tmp_path):
    assert run("convert", saved(tmp_path, **tables), tmp_path / "new.xlsx").exit_code == 0
    assert values_in(tmp_path / "new.xlsx")["remarks"][-1][-1] == "ring 12"
