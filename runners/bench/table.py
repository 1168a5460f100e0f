"""The table of runs: a CSV file that only grows. docs/experiments.md describes its columns."""

import csv
import hashlib
import io
import os
from pathlib import Path
from typing import NamedTuple

from matheur.errors import InputError
from matheur.formats.files import read_text
from matheur.formats.overwriting import FileKind, Found, require_room, write_file

VERSION = "1"
FAILED = "error"
History = tuple[tuple[float, float], ...]  # seconds and cost, at each better plan
RunKey = tuple[str, str, str, int, str]


class RunRow(NamedTuple):
    instance: str
    method: str
    seed: int
    status: str = FAILED
    cost: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float | None = None
    ended_by: str = ""
    error: str = ""
    workers: int = 1
    settings: str = "{}"
    digest: str = ""
    history: History = ()

    @property
    def key(self) -> RunKey:
        """What makes two runs the same, from whichever folder they were started."""
        return Path(self.instance).name, self.digest, self.method, self.seed, self.settings


COLUMNS = (*RunRow._fields, "version")


def digest_of(text: str) -> str:
    # The letter keeps a spreadsheet from reading the digits as a number.
    return "h" + hashlib.sha256(text.encode()).hexdigest()[:12]


def open_table(path: Path, *, force: bool = False) -> list[RunRow]:
    """Return a table's rows, and make it ready for more. A half-written last row is dropped."""
    require_room(path, _RUNS, force=force)
    try:
        text = read_text(path) if _RUNS.found_in(path) else ""
        lines = text.splitlines(keepends=True) or [_line(COLUMNS)]
        if _is_cut_short(lines[-1]):
            lines.pop()
        rows = [_row(line, n) for n, line in enumerate(lines[1:], 2) if line.strip()]
    except InputError as error:
        raise error.within(path) from None
    whole = ("".join(lines).rstrip("\r\n") + "\n").encode()
    if not text or whole != path.read_bytes():
        write_file(path, whole, _RUNS, force=force)
    return rows


def _runs_in(path: Path) -> Found | None:
    lines = read_text(path).splitlines(keepends=True) or [""]
    # What looks like a half-written row may be a remark that was typed under the table.
    return Found(not _is_cut_short(lines[-1])) if tuple(_cells(lines[0])) == COLUMNS else None


_RUNS = FileKind("a table of runs", _runs_in)


def _is_cut_short(line: str) -> bool:
    return not line.endswith("\n") and _cells(line)[len(RunRow._fields) :] in ([], [""])


def append(path: Path, row: RunRow) -> None:
    history = " ".join(f"{seconds:.3f}:{cost!r}" for seconds, cost in row.history)
    try:
        with path.open("ab") as file:
            file.write(_line((*row[:-1], history, VERSION)).encode(errors="replace"))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _line(cells: tuple[object, ...]) -> str:
    text = io.StringIO()
    flat = ("" if cell is None else " ".join(str(cell).splitlines()) for cell in cells)
    csv.writer(text, lineterminator="\n").writerow(flat)
    return text.getvalue()


def _cells(line: str) -> list[str]:
    try:
        return next(csv.reader([line]), [])
    except csv.Error:
        return []


def _row(line: str, number: int) -> RunRow:
    try:
        cells = dict(zip(COLUMNS, _cells(line), strict=True))
        if (version := cells.pop("version")) != VERSION:
            raise ValueError(f"its version is {version!r}, and this matheur reads {VERSION}")
        points = (point.split(":") for point in cells["history"].split())
        figures = "cost", "bound", "gap", "seconds"
        values: dict[str, object] = {
            **cells,
            **{name: float(cells[name]) if cells[name] else None for name in figures},
            **{name: int(cells[name]) for name in ("seed", "workers")},
            "history": tuple((float(seconds), float(cost)) for seconds, cost in points),
        }
    except ValueError as error:
        raise InputError(f"line {number}: is not a run: {error}") from None
    return RunRow._make(values.values())
