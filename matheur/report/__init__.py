"""A plan as one HTML page. `matheur.report.plots` draws the same charts with Matplotlib."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from matheur.errors import InputError
from matheur.formats import PathLike
from matheur.formats.files import read_bytes
from matheur.formats.overwriting import FileKind, Found, require_room, write_file
from matheur.report.subject import Source, subject_of
from matheur.validation import collector_paused

if TYPE_CHECKING:
    from matheur.roads.server import Server

__all__ = ["write_report"]
_HEAD = re.compile(rb'\s*<!DOCTYPE html>\s*<html lang="en">.{,200}"Content-Security-Policy"', re.S)
_STATUS = re.compile(
    rb'(?:<small>Status</small><b id="status">|<body class="alone">\s*<header>\s*<h1>[^<]*</h1>\s*'
    rb'<p class="quiet">)(No plan (?:exists|found))?'
)


def write_report(
    source: Source,
    path: PathLike,
    *,
    sheets: bool = False,
    force: bool = False,
    osrm: str | None = None,
    tiles: str | None = None,
) -> None:
    """Write the report of a `Result`, or of a pair `(instance, plan)`.

    Args:
        source: The plan to show.
        path: The HTML file to write.
        sheets: Whether to write only the drivers' sheets, one page for each vehicle's day.
        force: Whether to replace a file that is no report.
        osrm: The address of an OSRM server, whose roads the map then follows.
        tiles: The address of a tile server, from which the reader's browser takes a background.
    """
    require_report_path(path, force=force)
    save_report(source, Path(path), sheets=sheets, force=force, osrm=osrm, tiles=tiles)


@collector_paused()
def save_report(
    source: Source,
    path: Path,
    *,
    sheets: bool = False,
    force: bool,
    osrm: "str | Server | None" = None,
    tiles: str | None = None,
) -> None:
    """Write a report whose path was tried before the work. A file that has come since is kept."""
    from matheur.report.page import render_report, render_sheets

    subject = subject_of(source)
    if sheets and subject.instance.problem == "truckload":
        raise InputError("sheets: a truckload plan has no routes; its report lists the trucks")
    if sheets and (osrm or tiles):
        raise InputError(f"{'osrm' if osrm else 'tiles'}: the sheets alone have no map")
    page = render_sheets(subject) if sheets else render_report(subject, osrm, tiles)
    good = not subject.plan.is_absent
    write_file(path, page.encode(errors="replace"), _REPORT, force=force, good=good)


def require_report_path(path: PathLike, *, force: bool) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: the extension should be .html")
    require_room(Path(path), _REPORT, force=force)


def _report_in(path: Path) -> Found | None:
    page = read_bytes(path)
    status = _HEAD.match(page) and _STATUS.search(page)
    return Found(page.rstrip().endswith(b"</html>"), good=not status[1]) if status else None


_REPORT = FileKind("a report", _report_in)
