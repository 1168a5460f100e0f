"""A look inside a workbook's archive before it is loaded.

The loader lays each sheet out in full, and knows nothing of number formats, formulas and hidden
rows. So the sizes are checked here first, and those are found. openpyxl is six times slower.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from matheur.errors import InputError
from matheur.formats.tables.files.number_formats import as_shown, speaks
from matheur.formats.tables.values.grid import (
    MOST_CELLS,
    NO_RESULT,
    STRUCK_OUT,
    Position,
    Unreadable,
)

MOST_UNPACKED = 500 * 2**20
_MOST_TEXT = 2**31  # each cell gets its own copy of a shared text
_MOST_LISTED = 16 * 2**20  # in the small parts that list sheets and styles

_FILLED = re.compile(rb'<(?:\w+:)?c\s(?:[^<>]*?\s)?r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>(?!</)')
# Columns A to Z of a million rows, and A to CZZ of 9,999 rows, are both within the limit.
_OUTSIDE_A_SAFE_BOX = (rb'r="[A-Z](?:[A-Z]|\d{7})', rb'r="(?:[D-Z][A-Z]{2}|[A-Z]+\d{5})')
_WHOLE_CELL = re.compile(rb"<(?:\w+:)?c(\s[^<>]*)(?<!/)>(.{0,20000}?)</(?:\w+:)?c>", re.DOTALL)
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_FORMULA = re.compile(rb"[<:]f[ >]")
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col)(\s[^<>]*\bhidden="(?:1|true)"[^<>]*)>')
_KEYS = re.compile(rb'(\w+)="([^"]*)"')
_BUILT_IN = {"9": "0%", "10": "0.00%", **dict.fromkeys(("18", "19", "20", "21"), "h:mm")}
# The stamps of XlsxWriter and PhpSpreadsheet, which save 0 for what they have not calculated.
_WITHOUT_ENGINE = ("124519", "999999")


@dataclass
class Findings:
    """What the loader does not show of a sheet."""

    corrections: dict[Position, Any] = field(default_factory=dict)
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)


def require_small(archive: zipfile.ZipFile) -> None:
    if (unpacked := sum(part.file_size for part in archive.infolist())) > MOST_UNPACKED:
        raise InputError(
            f"unpacks to {unpacked / 2**20:,.0f} MB, and the limit is {MOST_UNPACKED >> 20} MB"
        )


def inspect(data: bytes) -> dict[str, Findings]:
    """Raise if the workbook is past a limit. Return what was found in each sheet."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        longest, formats, found = _longest_text(archive), _speaking_formats(archive), {}
        struck = _struck_styles(archive)
        uncalculated = any(
            entry.get("fullCalcOnLoad") in ("1", "true") and entry.get("calcId") in _WITHOUT_ENGINE
            for entry in _elements(archive, "xl/workbook.xml", "calcPr")
        )
        for name, part in sheet_parts(archive):
            sheet = archive.read(part)
            _require_compact(name, sheet)
            if longest * sheet.count(b't="s"') > _MOST_TEXT:
                raise InputError(f'sheet "{name}": holds too much text')
            found[name] = Findings(dict(_misread(sheet, formats, struck, uncalculated)))
            for tag, attributes in _HIDDEN.findall(sheet) if b"hidden=" in sheet else ():
                keys = dict(_KEYS.findall(attributes))
                first, last = (int(keys.get(k) or keys.get(b"r", 0)) for k in (b"min", b"max"))
                lines = found[name].hidden_rows if tag == b"row" else found[name].hidden_columns
                lines.append(range(first - 1, last))
        return found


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


def _speaking_formats(archive: zipfile.ZipFile) -> dict[bytes, str]:
    """Return the number format of each style that shows more than the number."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    own = (f for group in _elements(archive, "xl/styles.xml", "numFmts") for f in group)
    codes = _BUILT_IN | {f.get("numFmtId", ""): f.get("formatCode", "") for f in own}
    styles = (s for group in _elements(archive, "xl/styles.xml", "cellXfs") for s in group)
    shown = (codes.get(style.get("numFmtId", ""), "") for style in styles)
    return {b"%d" % n: code for n, code in enumerate(shown) if speaks(code)}


def _struck_styles(archive: zipfile.ZipFile) -> set[bytes]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    fonts = enumerate(_elements(archive, "xl/styles.xml", "fonts/{*}font"))
    lines = ((n, line) for n, font in fonts for line in font.findall("{*}strike"))
    struck = {str(n) for n, line in lines if line.get("val") not in ("0", "false")}
    styles = _elements(archive, "xl/styles.xml", "cellXfs/{*}xf") if struck else ()
    return {b"%d" % n for n, style in enumerate(styles) if style.get("fontId") in struck}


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


def _misread(
    sheet: bytes, formats: dict[bytes, str], struck: set[bytes], uncalculated: bool
) -> Iterator[tuple[Position, Any]]:
    styled = (b' s="%b"' % style for style in (*formats, *struck))
    signs = b't="e"', b"<f>", b"<f ", b":f>", b":f ", *styled
    for cell in _WHOLE_CELL.finditer(sheet) if any(sign in sheet for sign in signs) else ():
        keys, value = dict(_KEYS.findall(cell[1])), _VALUE.search(cell[2])
        kind, held = keys.get(b"t", b"n"), value[1].decode(errors="replace") if value else ""
        correct: Any = None
        if kind == b"e":
            correct = Unreadable(f"holds the error {held:.20}")
        elif keys.get(b"s") in struck and (held or kind == b"inlineStr"):
            correct = STRUCK_OUT
        elif (uncalculated and held == "0" if held else kind != b"str") and _FORMULA.search(
            cell[2]
        ):
            correct = NO_RESULT
        elif kind == b"n" and held and (code := formats.get(keys.get(b"s", b"0"))):
            correct = as_shown(float(held), code)
        place = re.fullmatch(rb"([A-Z]{1,3})([1-9]\d{0,8})", keys.get(b"r", b""))
        if correct and place:
            yield (int(place[2]) - 1, column_index(place[1])), correct
