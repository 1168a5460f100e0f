import re
import shlex

import matheur
from tests.formats.helpers import with_warnings, workbook_of
from tests.helpers import ROOT, run


def test_the_tutorial_runs_as_it_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    (tmp_path / "counted.csv").write_text(re.search(r"(?s)```csv\n(.*?)```", text)[1])
    commands = [shlex.split(line) for line in re.findall(r"(?m)^matheur (.*)", text)]
    for words in commands:
        budget = ["--iterations", "3000", "--workers", "1"] if words[0] == "solve" else []
        done = run(*words, *budget)
        assert done.exit_code == 0, done.output
        assert "warning" not in done.stderr
    assert {words[0] for words in commands} >= {"init", "solve", "check", "report", "roll"}
    assert re.search('id="status">(Valid|Optimal)<', (tmp_path / "report.html").read_text("utf-8"))


def test_the_workbook_typed_from_scratch_has_a_sensible_plan(tmp_path):
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    sheets = {
        name: re.sub(r"(?m)^\|-.*\n|^\| | \|$", "", table).replace(" | ", ",")
        for name, table in re.findall(r"Sheet `(\w+)`:\n\n((?:\|.*\n)+)", text)
    }
    workbook_of(sheets).save(tmp_path / "oil.xlsx")
    instance, warned = with_warnings(matheur.read, tmp_path / "oil.xlsx")
    assert (instance.fleet[0].capacity, instance.sites[1].service_time, warned) == (18000, 0.75, "")
    result = matheur.solve(instance, iterations=3000, workers=1)
    assert (result.ahead.status, result.ahead.notes, result.ahead.instance.periods) == (
        "optimal",
        (),
        14,
    )
    assert {route.period for route in result.plan.routes} <= {1, 2, 3, 4, 5}
