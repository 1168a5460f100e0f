"""Grids as CSV files, in the dialects that spreadsheets save."""

import csv
import io
import re
from pathlib import Path
from typing import Any

from matheur.errors import InputError, refuse
from matheur.formats import overwriting
from matheur.formats.files import read_text
from matheur.formats.tables.instances.layouts import HEADINGS, TABLE_NAMES, table_name
from matheur.formats.tables.values.grid import MOST_CELLS, Grid, guarded, heading

_DELIMITERS = ",;\t|"
_ONE_COLUMN = "\uffff"  # a delimiter that no text holds
_MOST_LINES = 5_000_000
_EXTENSIONS = (".csv", ".tsv")
_LINES_SEARCHED = 30


def is_table(path: Path) -> bool:
    return path.suffix.lower() in _EXTENSIONS and table_name(path.stem) in TABLE_NAMES


def read_folder(folder: Path) -> list[Grid]:
    grids: list[Grid] = []
    problems: list[str] = []
    for path in _csv_files(folder):
        try:
            rows, commas = _rows(read_text(path))
        except InputError as error:  # a file that is no table is only named in a warning
            rows, commas = [[]], False
            problems += error.within(path.name).problems if is_table(path) else ()
        grids.append(Grid(path.stem, rows, path.name, commas))
    refuse(problems)
    return grids


def read_file(path: Path, name: str) -> Grid:
    rows, commas = _rows(read_text(path))
    return Grid(name, rows, name, commas)


def write_folder(grids: list[Grid], folder: Path, *, force: bool) -> None:
    """Write a file for each table, and put aside the files that would be read along with them."""
    files = {folder / f"{grid.name}.csv": csv_bytes(grid) for grid in grids}
    old = _csv_files(folder) if folder.is_dir() else []
    old = [path for path in old if is_table(path) and path not in files]
    refuse(
        f"{path}: would be read as a part of the new instance; move it, or choose another folder"
        for path in old
        if path.name != f"{table_name(path.stem)}.csv"
    )
    overwriting.write_folder(folder, files, [*files, *old], force=force)


def csv_bytes(grid: Grid) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_spelt(cell) for cell in row] for row in grid.rows)
    # Excel takes a file as UTF-8 only with a byte-order mark, which plain ASCII does not need.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _spelt(cell: Any) -> Any:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return guarded(cell, formulas=True) if isinstance(cell, str) else cell


def _csv_files(folder: Path) -> list[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    return [p for p in paths if p.suffix.lower() in _EXTENSIONS and p.name[0] not in ".~"]


def _rows(text: str) -> tuple[list[list[Any]], bool]:
    """Return the rows, and whether commas part the cells."""
    if not text.strip():
        raise InputError("is empty, without even its headings")
    text = re.sub(r"(?m)\A```\w*(?=[\r\n])|^```\s*\Z", "", text)  # as pasted from a page or a chat
    if stated := re.match(r'"?sep=([,;\t|])"?(?=[\r\n])', text, re.IGNORECASE):
        text, delimiter = text[stated.end() :], stated[1]
    else:
        delimiter = _delimiter(text)
    lines = max(text.count("\n"), text.count("\r"))
    if lines > _MOST_LINES or text.count(delimiter) + lines > MOST_CELLS:
        raise InputError(f"is past the limit of {MOST_CELLS:,} cells in {_MOST_LINES:,} lines")
    # The strict reader notices a quote that never closes, but refuses a space after one that does.
    text = re.sub(f'" +(?=[{delimiter}\r\n])', '"', text) if _fails(text, delimiter) else text
    rows: list[list[Any]] = []
    try:
        rows.extend(_reader(text, delimiter))
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "its quotes do not pair up"
        raise InputError(f"row {len(rows) + 1}: {cause}") from None
    return rows, delimiter == ","


def _reader(text: str, delimiter: str) -> Any:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def _fails(text: str, delimiter: str) -> bool:
    try:
        return '" ' in text and not sum(1 for _ in _reader(text, delimiter))
    except csv.Error:
        return True


def _delimiter(text: str) -> str:
    """Return the delimiter that finds the most known headings, then cells, in one early line."""
    lines = re.split("[\r\n]+", text[:200_000], maxsplit=_LINES_SEARCHED)[:_LINES_SEARCHED]
    if lines[0] == "id":  # a list of ids, which may hold any delimiter
        return _ONE_COLUMN
    lines = [re.sub('"[^"]*[,;\t|][^"]*"(?=[,;\t|]|$)', "_", line) for line in lines]

    known = HEADINGS | {"instance", "best_known", "route", "stop"}

    def likeness(delimiter: str) -> tuple[int, int]:
        rows = (line.split(delimiter) for line in lines)
        return max((sum(heading(cell) in known for cell in row[:50]), len(row)) for row in rows)

    best = max(_DELIMITERS, key=likeness)
    return best if likeness(best)[1] > 1 else _ONE_COLUMN
