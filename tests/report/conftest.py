import pytest

import matheur


@pytest.fixture
def page(tmp_path):
    def render(source, **options):
        matheur.write_report(source, tmp_path / "report.html", **options)
        return (tmp_path / "report.html").read_text(encoding="utf-8")

    return render
