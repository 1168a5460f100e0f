import os
import zipfile

import openpyxl
import pytest

import matheur
from matheur.formats.files import MOST_BYTES
from matheur.formats.tables.files.workbook import MOST_UNPACKED
from tests.helpers import SAMPLES, refusal, run, shops


@pytest.mark.parametrize(
    ("sites", "fields", "message"),
    [
        (1, {"periods": 10**12}, "periods: is 1,000,000,000,000, and the limit is 1,000"),
        (1, {"periods": "1001"}, "and the limit is 1,000"),
        (200_001, {}, "sites: has 200,001 entries, and the limit is 200,000"),
        (10_001, {"travel_time": [[0]]}, "travel_time: takes a matrix of 10,001 sites, and the"),
        (10_001, {"distance": {"matrix": [[0]]}}, "the limit for a matrix is 10,000; leave it out"),
        (1, {"items": [{}] * 1001}, "items: has 1,001 entries"),
        (5000, {"items": [{}] * 5, "periods": 1000}, "sites x items x periods is 25,000,000"),
    ],
)
def test_an_instance_past_a_limit(sites, fields, message):
    assert message in refusal(shops, *[{}] * sites, **fields)


def test_a_file_past_the_limit(tmp_path):
    with (tmp_path / "big.json").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    assert "larger than the limit of 256 MB" in refusal(matheur.read, tmp_path / "big.json")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * 100_000, "nested too deep"),
        ('{"periods": ' + "9" * 5000 + "}", "thousands of digits"),
        ('{"name": "' + "[" * 100 + '"}', "periods: is required"),
        ("", "is empty"),
    ],
    ids=range(4),
)
def test_json_past_a_limit(text, message, tmp_path):
    (tmp_path / "week.json").write_text(text)
    assert message in refusal(matheur.read, tmp_path / "week.json")


def test_a_workbook_that_unpacks_too_far(tmp_path):
    with zipfile.ZipFile(tmp_path / "week.xlsx", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " ")
        archive.filelist[0].file_size = 8 * MOST_UNPACKED
    assert "unpacks to 4,000 MB" in refusal(matheur.read, tmp_path / "week.xlsx")


def test_a_sheet_with_a_far_cell(tmp_path):
    workbook = openpyxl.load_workbook(SAMPLES / "instance-1.xlsx")
    far = workbook["sites"]["XFD1048576"]
    far.number_format = "0.00"
    workbook.save(tmp_path / "week.xlsx")
    assert len(matheur.read(tmp_path / "week.xlsx").sites) == 2
    far.value = 1
    workbook.save(tmp_path / "week.xlsx")
    assert "reaches row 1,048,576 and column XFD" in refusal(matheur.read, tmp_path / "week.xlsx")


def test_one_mistake_in_every_row_is_cut_short():
    lines = refusal(shops, *({"id": n, "storge": 1} for n in range(5000))).splitlines()
    assert lines == [
        'sites[0] ("0").storge: unknown key; did you mean "storage"? (likewise "1", "2", "3", "4",'
        ' "5" and 194 more)',
        "there are more problems than these 200",
    ]


@pytest.mark.parametrize(
    ("flag", "name", "message"),
    [
        ("--out", "nowhere/plan.json", "its folder does not exist"),
        ("--out", "folder.json", "it is a folder"),
        ("--out", "plan.pdf", "the extension should be"),
        ("--out", "p" * 300 + ".json", "cannot be written"),
        ("--out", "week.xlsx", "would overwrite an input"),
        ("--report", "nowhere/report.html", "its folder does not exist"),
        ("--report", "week.xlsx", "the extension should be .html"),
    ],
    ids=range(7),
)
def test_a_bad_output_is_reported_before_the_solve(flag, name, message, tmp_path):
    (tmp_path / "folder.json").mkdir()
    matheur.write(shops({}), tmp_path / "week.xlsx")
    done = run("solve", tmp_path / "week.xlsx", flag, tmp_path / name)
    assert done.exit_code == 2
    assert "No limit was given" not in done.stderr  # as a solve that begins would say
    assert message in done.stderr


@pytest.mark.parametrize(("name", "successes"), [("a.json", 0), ("a.xlsx", 0), ("folder", 2)])
def test_a_full_disk_damages_nothing(name, successes, tmp_path, monkeypatch):
    def content():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    def fsync(_):
        if next(calls) >= successes:
            raise OSError(28, "No space left on device")

    matheur.write(shops({}), tmp_path / name)
    before, calls = content(), iter(range(100))
    monkeypatch.setattr(os, "fsync", fsync)
    assert "No space left" in refusal(matheur.write, shops({}, {}, periods=2), tmp_path / name)
    assert content() == before
