"""A look inside a workbook's archive before it is loaded.

The loader lays each sheet out in full, and shows a cell without a value as blank. So the sizes
are checked here first, and the cells that it would misread are found.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree

from matheur.errors import InputError
from matheur.formats.tables.grid import MOST_CELLS, Position, Unreadable

MOST_UNPACKED = 500 * 2**20
_MOST_TEXT = 2**31  # each cell gets its own copy of a shared text
_MOST_LISTED = 16 * 2**20  # in the small parts that list sheets and styles

_FILLED = re.compile(rb'<(?:\w+:)?c\s(?:[^<>]*?\s)?r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>(?!</)')
# Columns A to Z of a million rows, and A to CZZ of 9,999 rows, are both within the limit.
_OUTSIDE_A_SAFE_BOX = (rb'r="[A-Z](?:[A-Z]|\d{7})', rb'r="(?:[D-Z][A-Z]{2}|[A-Z]+\d{5})')
_WHOLE_CELL = re.compile(rb"<(?:\w+:)?c(\s[^<>]*)(?<!/)>(.{0,20000}?)</(?:\w+:)?c>", re.DOTALL)
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")


class Findings(NamedTuple):
    """What the loader does not show of a sheet."""

    corrections: dict[Position, Any]
    merged: list[tuple[Position, Position]]


class Padded(NamedTuple):
    """A correction: the cell shows its number with zeros before it, up to so many digits."""

    digits: int


def require_small(archive: zipfile.ZipFile) -> None:
    if (unpacked := sum(part.file_size for part in archive.infolist())) > MOST_UNPACKED:
        raise InputError(
            f"unpacks to {unpacked / 2**20:,.0f} MB, and the limit is {MOST_UNPACKED >> 20} MB"
        )


def inspect(data: bytes) -> dict[str, Findings]:
    """Raise if the workbook is past a limit. Return what was found in each sheet."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require_small(archive)
        longest, widths, corrections = _longest_text(archive), _padded_styles(archive), {}
        for name, part in sheet_parts(archive):
            sheet = archive.read(part)
            _require_compact(name, sheet)
            if longest * sheet.count(b't="s"') > _MOST_TEXT:
                raise InputError(f'sheet "{name}": holds too much text')
            corrections[name] = Findings(dict(_misread(sheet, widths)), [])
        return corrections


def _elements(archive: zipfile.ZipFile, part: str, tag: str) -> list[ElementTree.Element]:
    if archive.getinfo(part).file_size > _MOST_LISTED:
        raise InputError(f"its part {part} is past the limit of {_MOST_LISTED >> 20} MB")
    return ElementTree.fromstring(archive.read(part)).findall(f".//{{*}}{tag}")


def sheet_parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in _elements(archive, "xl/workbook.xml", "sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        part = posixpath.normpath(posixpath.join("/xl", targets[link]))
        yield sheet.get("name", ""), part.lstrip("/")


def _longest_text(archive: zipfile.ZipFile) -> int:
    if "xl/sharedStrings.xml" not in archive.namelist():
        return 0
    texts = archive.read("xl/sharedStrings.xml")
    if (stated := re.search(rb'uniqueCount="(\d{1,30})"', texts)) and int(stated[1]) > len(texts):
        raise InputError("is damaged: it announces more texts than it holds")
    return max(map(len, texts.split(b"si>")))


def _padded_styles(archive: zipfile.ZipFile) -> dict[bytes, int]:
    """Return the digits of each style that shows the number 7 as 007."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    formats = _elements(archive, "xl/styles.xml", "numFmt")
    codes = {found.get("numFmtId"): found.get("formatCode", "") for found in formats}
    styles = (s for group in _elements(archive, "xl/styles.xml", "cellXfs") for s in group)
    shown = (codes.get(style.get("numFmtId"), "") for style in styles)
    return {b"%d" % n: len(code) for n, code in enumerate(shown) if re.fullmatch("00+", code)}


def column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _require_compact(name: str, sheet: bytes) -> None:
    if any(not re.search(outside, sheet) for outside in _OUTSIDE_A_SAFE_BOX):
        return
    rows, columns = 0, set()
    for start in range(0, len(sheet), 2**22):
        if found := _FILLED.findall(sheet, start, start + 2**22 + 500):
            letters, numbers = zip(*found, strict=True)
            columns |= set(letters)
            rows = max(rows, *map(int, set(numbers)))
    last = max(columns, key=column_index, default=b"A")
    if rows * (column_index(last) + 1) > MOST_CELLS:
        raise InputError(
            f'sheet "{name}": reaches row {rows:,} and column {last.decode()}, which is past the'
            f" limit of {MOST_CELLS:,} cells"
        )


def _misread(sheet: bytes, widths: dict[bytes, int]) -> Iterator[tuple[tuple[int, int], Any]]:
    if not widths and not any(sign in sheet for sign in (b't="e"', b"<f>", b"<f ", b":f>", b":f ")):
        return
    for cell in _WHOLE_CELL.finditer(sheet):
        keys = dict(re.findall(rb'(\w+)="([^"]*)"', cell[1]))
        place = re.fullmatch(rb"([A-Z]{1,3})(\d{1,9})", keys.get(b"r", b""))
        value, kind = _VALUE.search(cell[2]), keys.get(b"t", b"n")
        shown = value[1].decode(errors="replace") if value else ""
        correct: Any = None
        if kind == b"e":
            correct = Unreadable(f"holds the error {shown:.20}")
        elif not value and kind != b"str" and re.search(rb"[<:]f[ >]", cell[2]):
            correct = Unreadable("is a formula with no result; open the workbook and save it")
        elif kind == b"n" and keys.get(b"s") in widths and shown.isdigit():
            correct = shown.zfill(widths[keys[b"s"]])
        if place and correct:
            yield (int(place[2]) - 1, column_index(place[1])), correct
