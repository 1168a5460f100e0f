"""Every Python example runs as it is written, with a small budget of work."""

import re
import shutil
import sqlite3
from contextlib import closing
from functools import partial

import pytest

import matheur.parts
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)
ORDERS = """
create table shops (id, lat, lon, storage);
insert into shops values ('York', 53.96, -1.08, 90), ('Hull', 53.74, -0.33, 90);
create table orders (site, date, quantity);
insert into orders values ('York', '2026-03-02', 30), ('Hull', '2026-03-03', 40);
"""


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text("utf-8")], ids=lambda p: p.name
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(matheur, "solve", partial(matheur.solve, iterations=2000, workers=1))
    instance = matheur.read("examples/bakery.json")
    result = matheur.solve(instance)
    text = page.read_text("utf-8")
    blocks = list(BLOCK.finditer(text))
    assert len(blocks) == text.count("```python")
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(ORDERS)
        names = {"matheur": matheur, "instance": instance, "result": result, "plan": result.plan}
        names |= {"database": database, "__name__": "__main__"}
        for block in blocks:
            lines_before = "\n" * text.count("\n", 0, block.start(1))
            exec(compile(lines_before + block[1], page, "exec"), names)


def test_the_api_reference_has_every_public_name():
    text = (ROOT / "docs" / "api.md").read_text("utf-8")
    for module in matheur, matheur.parts:
        listed = re.findall(rf"(?m)^::: {module.__name__}\.(\w+)$", text)
        assert sorted(listed) == sorted(module.__all__)
