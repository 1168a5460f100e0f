"""Grids as CSV files, in the dialects that spreadsheets save."""

import csv
import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matheur.errors import InputError, refuse
from matheur.formats import overwriting
from matheur.formats.files import read_text
from matheur.formats.tables.instances.layouts import TABLE_NAMES, table_name
from matheur.formats.tables.values.grid import MOST_CELLS, Grid, guarded

_DELIMITERS = ",;\t|"
_ONE_COLUMN = "\uffff"  # a delimiter that no text holds
_MOST_LINES = 5_000_000
_EXTENSIONS = (".csv", ".tsv")
# How matheur's own files start. They must open whatever their ids hold, so they are not guessed at.
_OWN_HEADINGS = re.compile(r"[a-z_]+(,)\S|id[\r\n]")
_SAMPLE = 2**14  # characters, which show the delimiter


def is_table(path: Path) -> bool:
    return path.suffix.lower() in _EXTENSIONS and table_name(path.stem) in TABLE_NAMES


def read_folder(folder: Path) -> list[Grid]:
    grids: list[Grid] = []
    problems: list[str] = []
    for path in _csv_files(folder):
        try:
            grids.append(read_file(path, path.stem)._replace(place=path.name))
        except InputError as error:  # a file that is no table is only named in a warning
            grids.append(Grid(path.stem, [[]], path.name))
            problems += error.within(path.name).problems if is_table(path) else ()
    refuse(problems)
    return grids


def read_file(path: Path, name: str) -> Grid:
    return grid_in(read_text(path), name)


def grid_in(text: str, name: str) -> Grid:
    if not text.strip():
        raise InputError("is empty, without even its headings")
    text = re.sub(r"(?m)\A```\w*(?=[\r\n])|^```\s*\Z", "", text)  # as pasted from a page or a chat
    if stated := re.match(r'"?sep=([,;\t|])"?(?=[\r\n])', text, re.IGNORECASE):
        text, delimiter = text[stated.end() :], stated[1]
    elif own := _OWN_HEADINGS.match(text):
        delimiter = own[1] or _ONE_COLUMN
    else:
        import clevercsv

        sample = text[:_SAMPLE].replace("\0", "")
        dialect = clevercsv.Detector().detect(sample, _DELIMITERS, method="consistency")
        delimiter = (dialect and dialect.delimiter) or _ONE_COLUMN
    return Grid(name, _rows(text, delimiter), name, decimal_point=delimiter == ",")


def write_folder(grids: list[Grid], folder: Path, *, force: bool) -> None:
    write_files({f"{grid.name}.csv": csv_bytes(grid) for grid in grids}, folder, force=force)


def write_files(tables: Mapping[str, bytes], folder: Path, *, force: bool) -> None:
    """Write a file for each table, and put aside the files that would be read along with them."""
    files = {folder / name: data for name, data in tables.items()}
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
    return encoded(text.getvalue())


def encoded(text: str) -> bytes:
    # Excel takes a file as UTF-8 only with a byte-order mark, which plain ASCII does not need.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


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


def _rows(text: str, delimiter: str) -> list[list[Any]]:
    lines = max(text.count("\n"), text.count("\r"))
    if lines > _MOST_LINES or text.count(delimiter) + lines > MOST_CELLS:
        raise InputError(f"is past the limit of {MOST_CELLS:,} cells in {_MOST_LINES:,} lines")
    # The strict reader notices a quote that never closes, but refuses a space after one that does.
    if '" ' in text:
        text = re.sub(f'(?<![^{delimiter}\r\n]) *((?:"[^"]*+")++) *', r"\1", text)
    rows: list[list[Any]] = []
    try:
        file = io.StringIO(text, newline="")
        rows.extend(csv.reader(file, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "its quotes do not pair up"
        raise InputError(f"row {len(rows) + 1}: {cause}") from None
    return rows
