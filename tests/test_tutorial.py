import re
import shlex

from tests.helpers import ROOT, run


def test_the_tutorial_runs_as_it_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    commands = [shlex.split(line) for line in re.findall(r"(?m)^matheur (.*)", text)]
    for words in commands:
        budget = ["--iterations", "3000", "--workers", "1"] if words[0] == "solve" else []
        done = run(*words, *budget)
        assert done.exit_code == 0, done.output
        assert "warning" not in done.stderr
    assert {words[0] for words in commands} >= {"init", "solve", "check", "report", "roll"}
    assert re.search('id="status">(Valid|Optimal)<', (tmp_path / "report.html").read_text("utf-8"))
