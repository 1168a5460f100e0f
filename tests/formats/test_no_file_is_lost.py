"""Every writer against every kind of file that may stand in its way."""

import errno
import os
import shutil
from pathlib import Path

import openpyxl
import pytest

import matheur
from matheur.parts import Parts
from tests.helpers import SAMPLES, refusal, run, shops

pytestmark = pytest.mark.filterwarnings("always::UserWarning")
BRIEF = ("--iterations", "20", "--workers", "1")
FREE = {"production": None, "plant": {"x": 0, "y": 0, "unlimited": True}}
SHOP = shops({"demand": 3, "storage": 0}, **FREE)
BUSIER = shops({"demand": 4, "storage": 0}, {"demand": 1, "storage": 0}, **FREE)
IMPOSSIBLE = shops({"demand": 3, "storage": 0}, van={"capacity": 1}, **FREE)
PLANS = (".json", ".xlsx", ".csv", ".txt", ".sol")
# The kind that each command writes, its extensions, and its words. An instance has no kind.
WRITERS = {
    "solve": ("plan", PLANS, "solve {shop} {brief} --out"),
    "partial": ("plan", (".json",), "solve {impossible} {brief} --partial"),
    "rest": ("plan", (".csv",), "roll {shop} {plan} --repeat --out {spare} --rest"),
    "solve-report": ("report", (".html",), "solve {shop} {brief} --report"),
    "report": ("report", (".html",), "report {shop} {plan} --out"),
    "sheets": ("report", (".html",), "report {shop} {plan} --sheets --out"),
    "map": ("map", (".geojson",), "report {shop} {plan} --out"),
    "simulate": ("simulation", (".csv", ".xlsx"), "simulate {shop} --days 1 {brief} --out"),
    "bench": ("runs", (".csv",), "bench {shop} {brief} --jobs 1 --out"),
    "convert": (None, (".json", ".xlsx"), "convert {shop}"),
    "generate": (None, (".json",), "generate truckload --out"),
    "roll": (None, (".xlsx",), "roll {book} {plan} --repeat --out"),
    "init": (None, (".json",), "init"),
}
OUTPUTS = [(name, suffix) for name, (_, suffixes, _) in WRITERS.items() for suffix in suffixes]
STRANGERS = {
    "notes": b"Day 1\nring the bakery\n",
    "diary": b"Route 66 was closed\nCost: 5\n",
    "object": b'{"status": "open", "routes": ["north", "south"]}',
    "list": b"[1, 2]",
    "drivers": b"route,truck,driver\n1,van,Driver A\n",
    "page": b'<!DOCTYPE html>\n<html lang="en"><b id="status">open</b></html>',
    "districts": b'{"type": "FeatureCollection", "features": [{"properties": {"kind": "plant"}}]}',
    "binary": bytes(range(256)),
    "broken-zip": b"PK\x03\x04 and no more",
}


def files_in(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def solved(instance, **outputs):
    return matheur.solve(instance, iterations=20, workers=1, **outputs)


@pytest.fixture(scope="module")
def write(tmp_path_factory):
    """Run a writer onto a path."""
    home = tmp_path_factory.mktemp("inputs")
    paths = {name: home / f"{name}.json" for name in ("shop", "impossible", "plan", "spare")}
    paths["book"] = home / "book.xlsx"
    for name, instance in ("shop", SHOP), ("book", SHOP), ("impossible", IMPOSSIBLE):
        matheur.write(instance, paths[name])
    solved(SHOP, out=paths["plan"])

    def write(name, path, *flags):
        words = WRITERS[name][2].replace("{brief}", " ".join(BRIEF)).split()
        return run(*(word.format(**paths) for word in words), path, *flags)

    return write


@pytest.fixture(scope="module")
def obstacles(tmp_path_factory):
    """The kind and the content of each file that may be in the way."""
    home, result = tmp_path_factory.mktemp("obstacles"), solved(BUSIER)
    found = {name: (None, data) for name, data in STRANGERS.items()}
    for name in "instance-1.json", "instance-1.xlsx", "instance-1/sites.csv", "shops.dat":
        found[name] = None, (SAMPLES / name).read_bytes()
    found["runs"] = "runs", (SAMPLES / "runs-1.csv").read_bytes()
    own = openpyxl.Workbook()
    own.active.title, own.active["A1"] = "Routes", "north"
    own.save(home / "None.xlsx")
    for suffix in PLANS:
        result.write(home / f"plan{suffix}")
    result.write(home / "map.geojson")
    matheur.write_report(result, home / "report.html")
    matheur.write_report(result, home / "report.htm", sheets=True)
    simulation = matheur.simulate(BUSIER, 1, iterations=20, workers=1, out=home / "simulation.csv")
    simulation.write(home / "simulation.xlsx")
    return found | {path.name: (path.stem, path.read_bytes()) for path in home.iterdir()}


@pytest.mark.parametrize(("name", "suffix"), OUTPUTS)
def test_only_a_file_of_the_same_kind_is_replaced(name, suffix, write, obstacles, tmp_path):
    kind = WRITERS[name][0]
    for number, (obstacle, (its_kind, data)) in enumerate(obstacles.items()):
        (folder := tmp_path / str(number)).mkdir()
        (out := folder / f"out{suffix}").write_bytes(data)
        done, after = write(name, out), files_in(folder)
        if kind and kind == its_kind:
            assert after.pop(out.name) != data, obstacle
            assert after == ({"out.last-good.json": data} if name == "partial" else {}), obstacle
        elif kind or name == "init":
            assert (done.exit_code, after) == (2, {out.name: data}), obstacle
            assert "--force" in done.stderr
        else:
            assert (done.exit_code, after[f"out.kept-1{suffix}"]) == (0, data), obstacle
            assert f"kept as out.kept-1{suffix}" in done.stderr
            matheur.read(out)


@pytest.mark.parametrize(("name", "suffix"), OUTPUTS)
def test_force_replaces_any_file(name, suffix, write, tmp_path):
    (out := tmp_path / f"out{suffix}").write_bytes(STRANGERS["binary"])
    assert write(name, out, "--force").exit_code == (3 if name == "partial" else 0)
    assert list(after := files_in(tmp_path)) == [out.name]
    assert after[out.name] != STRANGERS["binary"]


def test_python_follows_the_same_rule(tmp_path):
    result, simulation = solved(SHOP), matheur.simulate(SHOP, 1, iterations=20, workers=1)
    refusing = {
        "a.txt": result.write,
        "b.html": lambda path, **force: matheur.write_report(result, path, **force),
        "c.csv": simulation.write,
    }
    for name, call in refusing.items():
        (path := tmp_path / name).write_text("mine")
        assert "force=True" in refusal(call, path)
        call(path, force=True)
    for name, call in (
        ("d.json", lambda path: matheur.write(SHOP, path)),
        ("e.svg", simulation.plot),
    ):
        (tmp_path / name).write_text("mine")
        call(tmp_path / name)
    kept = [name for name, data in files_in(tmp_path).items() if data == b"mine"]
    assert sorted(kept) == ["d.kept-1.json", "e.kept-1.svg"]


@pytest.mark.parametrize("name", ["plan-1.json", "plan-1.csv", "shops.txt"])
def test_a_plan_of_an_earlier_release_is_replaced(name, tmp_path):
    solved(SHOP, out=shutil.copyfile(SAMPLES / name, tmp_path / name))
    assert list(files_in(tmp_path)) == [name]


@pytest.mark.parametrize("force", [False, True])
@pytest.mark.parametrize("suffix", [*PLANS, ".geojson"])
def test_the_last_good_plan_and_report_outlive_failed_nights(suffix, force, tmp_path):
    outputs = {"out": tmp_path / f"p{suffix}", "report": tmp_path / "r.html", "force": force}
    for instance in SHOP, BUSIER:
        solved(instance, **outputs)
        good = files_in(tmp_path)
        for _ in range(2):
            assert solved(IMPOSSIBLE, **outputs).status == "infeasible"
            after = files_in(tmp_path)
            assert len(after) == 4
            assert after[f"p.last-good{suffix}"] == good[f"p{suffix}"] != after[f"p{suffix}"]
            assert after["r.last-good.html"] == good["r.html"] != after["r.html"]


def test_a_failed_run_keeps_its_start_and_a_stranger_under_the_second_name(tmp_path):
    solved(SHOP, out=(plan := tmp_path / "p.json"))
    good = plan.read_bytes()
    (tmp_path / "p.last-good.json").write_text("mine")
    solved(IMPOSSIBLE, start=plan, out=plan)
    assert files_in(tmp_path) == {
        "p.json": good,
        "p.last-good.json": good,
        "p.last-good.kept-1.json": b"mine",
    }


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.csv", "period,route,vehicle,stop,site,quantity,leg,driver\n1,1,van,1,A,3,5,Driver A\n"),
        ("p.csv", "period,route,vehicle,stop,site,quantity,leg\n1,1,van,1,A,3,5\nring first\n"),
        ("p.csv", "Date;Route;Site;Signed by\n2027-01-04;1;A;Driver A\n"),
        ("p.json", '{"routes": []}'),
        ("p.txt", "Day 1\nRoute 1: 0 - A ( 3 ) - 0\nring first\n"),
        ("p.sol", "Route #1: 1\nCost 10\n"),
    ],
)
def test_a_plan_with_a_planners_own_work_is_kept(name, text, tmp_path):
    (path := tmp_path / name).write_bytes(text.encode())
    solved(SHOP, out=path)
    assert path.with_stem("p.kept-1").read_text() == text
    assert matheur.check(SHOP, matheur.read_plan(path, SHOP)).feasible


def test_a_workbook_that_a_planner_saved_is_kept_once(tmp_path):
    solved(SHOP, out=(path := tmp_path / "p.xlsx"))
    workbook = openpyxl.load_workbook(path)
    workbook.create_sheet("sums")["A1"] = "=SUM(routes!F:F)"
    workbook["costs"]["D1"] = "ask about this"
    workbook.save(path)
    edited = path.read_bytes()
    for _ in range(3):
        solved(SHOP, out=path)
    assert sorted(files_in(tmp_path)) == ["p.kept-1.xlsx", "p.xlsx"]
    assert (tmp_path / "p.kept-1.xlsx").read_bytes() == edited


def test_a_remark_under_a_table_of_runs_is_kept(write, tmp_path):
    table = (SAMPLES / "runs-1.csv").read_bytes() + b"measured on the old machine"
    (out := tmp_path / "runs.csv").write_bytes(table)
    assert write("bench", out).exit_code == 0
    assert (tmp_path / "runs.kept-1.csv").read_bytes() == table


def test_a_file_that_appears_during_the_solve_is_kept(tmp_path):
    out, report = tmp_path / "p.json", tmp_path / "r.html"
    intruder = Parts(on_plan=lambda *_: [path.write_text("mine") for path in (out, report)])
    solved(SHOP, out=out, report=report, parts=intruder)
    after = files_in(tmp_path)
    assert after["p.kept-1.json"] == after["r.kept-1.html"] == b"mine"
    assert matheur.check(SHOP, matheur.read_plan(out, SHOP)).feasible


def test_each_nights_instance_is_kept_unless_it_is_the_same(tmp_path):
    for instance in SHOP, SHOP, BUSIER, IMPOSSIBLE:
        matheur.write(instance, tmp_path / "a.json")
        matheur.write(instance, tmp_path / "b")
    for pattern in "a.kept-*.json", "b/kept-*":
        kept = [matheur.read(path) for path in sorted(tmp_path.glob(pattern))]
        assert [instance.sites[0].demand for instance in kept] == [3, 4]


@pytest.mark.parametrize("force", [False, True])
def test_no_file_of_a_folder_is_deleted_by_its_name(force, tmp_path):
    for name in "calendar.csv", "wages.csv":
        (tmp_path / name).write_text(f"my own {name}")
    matheur.write(SHOP, tmp_path, force=force)
    assert (tmp_path / "kept-1" / "calendar.csv").read_text() == "my own calendar.csv"
    assert (tmp_path / "wages.csv").read_text() == "my own wages.csv"
    assert not (tmp_path / "calendar.csv").exists()


def test_a_link_is_judged_by_the_file_that_it_leads_to(write, tmp_path):
    (mine := tmp_path / "mine.txt").write_text("mine")
    (link := tmp_path / "link.json").symlink_to(mine)
    assert (write("solve", link).exit_code, mine.read_text()) == (2, "mine")
    assert write("convert", link).exit_code == 0
    assert link.is_symlink()
    assert (tmp_path / "link.kept-1.json").read_text() == "mine"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve a.json --out p.json --partial ./p.json", "another output"),
        ("solve a.json --out p.json --report to-plan.html", "another output"),
        ("solve a.json --report to-instance.html", "an input"),
        ("report a.json p.json --out to-instance.html", "an input"),
        ("roll a.json p.json --out b.json --rest b.json", "another output"),
        ("roll a.json p.json --out b --rest b/sites.csv", "another output"),
        ("roll a.json p.json --stock b/stock.csv --out b", "an input"),
    ],
)
def test_not_even_force_joins_two_paths_of_one_command(words, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matheur.write(SHOP, "a.json")
    solved(SHOP, out="p.json")
    Path("to-plan.html").symlink_to("p.json")
    Path("to-instance.html").symlink_to("a.json")
    before, done = files_in(tmp_path), run(*words.split(), "--force")
    assert (done.exit_code, files_in(tmp_path)) == (2, before)
    assert f"would overwrite {cause}" in done.stderr


@pytest.mark.parametrize("name", ["a.json", "a"])
@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_write_that_fails_at_any_step_loses_nothing(step, name, tmp_path, monkeypatch):
    real = getattr(os, step)
    for steps in range(99):
        (home := tmp_path / str(steps)).mkdir()
        matheur.write(BUSIER.replace(distance={"matrix": [[1] * 3] * 3}), home / name)
        before, left = files_in(home), iter(range(steps))

        def failing(*arguments, left=left):
            if next(left, None) is None:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(*arguments)

        with monkeypatch.context() as patch:
            patch.setattr(os, step, failing)
            try:
                matheur.write(SHOP, home / name)
                break
            except matheur.InputError:
                after = files_in(home)
        assert after == before if step == "fsync" else {*before.values()} <= {*after.values()}
    assert 1 < steps < 98
