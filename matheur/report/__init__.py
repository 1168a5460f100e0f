"""A plan as one HTML page. `matheur.report.plots` draws the same charts with Matplotlib."""

from pathlib import Path

from matheur.errors import InputError
from matheur.formats import PathLike
from matheur.formats.files import require_writable, write_atomically
from matheur.report.subject import Source, subject_of

__all__ = ["write_report"]


def write_report(source: Source, path: PathLike) -> None:
    """Write the report of a `Result`, or of a pair `(instance, plan)`."""
    from matheur.report.page import render

    require_report_path(path)
    write_atomically(Path(path), render(subject_of(source)).encode(errors="replace"))


def require_report_path(path: PathLike) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: the extension should be .html")
    require_writable(Path(path))
