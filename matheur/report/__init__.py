"""A plan as one HTML page. `matheur.report.plots` draws the same charts with Matplotlib."""

from pathlib import Path

from matheur.errors import InputError
from matheur.formats import PathLike
from matheur.formats.files import require_writable, write_atomically
from matheur.report.subject import Source, subject_of

__all__ = ["write_report"]


def write_report(source: Source, path: PathLike, *, sheets: bool = False) -> None:
    """Write the report of a `Result`, or of a pair `(instance, plan)`.

    Args:
        source: The plan to show.
        path: The HTML file to write.
        sheets: Whether to write only the drivers' sheets, one page for each vehicle's day.
    """
    from matheur.report.page import render_report, render_sheets

    require_report_path(path)
    subject = subject_of(source)
    if sheets and subject.instance.problem == "truckload":
        raise InputError("sheets: a truckload plan has no routes; its report lists the trucks")
    page = render_sheets(subject) if sheets else render_report(subject)
    write_atomically(Path(path), page.encode(errors="replace"))


def require_report_path(path: PathLike) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: the extension should be .html")
    require_writable(Path(path))
