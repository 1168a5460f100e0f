"""Warnings and notes are strings with a code and a place, and the manual lists every code."""

import copy
import json
import pickle
import re
from pathlib import Path

import pytest

import matheur
from matheur.notices import Notice

ROOT = Path(__file__).parent.parent
SOURCES = {
    path: path.read_text(encoding="utf-8")
    for folder in ("matheur", "runners", "lp")
    for path in (ROOT / folder).rglob("*.py")
}


def test_the_manual_lists_each_code_once_and_no_other():
    raising = re.compile(r'(?:\bNotice(?:\.at)?|\.warn)\(\s*"([^"]*)"')
    raised = {code for text in SOURCES.values() for code in raising.findall(text)}
    page = (ROOT / "docs/codes.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^\| `([a-z-]+)` \|", page, re.MULTILINE)) == sorted(raised)


def test_no_warning_goes_round_the_codes():
    assert [path.name for path, text in SOURCES.items() if "warnings.warn(" in text] == [
        "errors.py"
    ]


def test_a_notice_is_its_text_and_keeps_its_code_in_a_copy():
    notice = Notice.at("empty-table", "fleet", "has no rows")
    assert notice == "fleet: has no rows"
    assert json.dumps(notice) == '"fleet: has no rows"'
    for other in pickle.loads(pickle.dumps(notice)), copy.deepcopy(notice):
        assert (other, other.code, other.place) == (notice, "empty-table", "fleet")


def test_warnings_that_are_joined_keep_the_code_and_the_first_place():
    tables = matheur.to_tables(matheur.read(ROOT / "examples/bakery.json"))
    first, *others = tables["demand"]
    blank = dict.fromkeys(key for key in first if key not in ("site", "item"))
    tables["demand"] = [first, *(row | blank for row in others)]
    with pytest.warns(matheur.InputWarning) as caught:
        matheur.from_tables(tables)
    (notice,) = (warning.message.args[0] for warning in caught)
    assert notice.code == "no-demand"
    assert notice.startswith(f"{notice.place}: has no amounts")
    assert "row 3" in notice.place and "likewise" in notice
