"""A look inside an .xlsx workbook, for what calamine does not show or check.

It lays each sheet out in full, and knows nothing of number formats, fonts, formulas and hidden
rows. The libraries that do, such as openpyxl, read six to twelve times as slowly.
"""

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
    column_letters,
)

WORKBOOK = "xl/workbook.xml"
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
    """What calamine does not show of a sheet."""

    corrections: dict[Position, Any] = field(default_factory=dict)
    merged: Any = None  # a list where calamine cannot give it
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)


def require_compact(sheet: str, rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{sheet} reaches row {rows:,} and column {column_letters(columns - 1)}, which is past"
            f" the limit of {MOST_CELLS:,} cells"
        )


def inspect(archive: zipfile.ZipFile) -> dict[str, Findings]:
    """Raise if the workbook is past a limit. Return what was found in each sheet."""
    longest, styles, found = _longest_text(archive), dict(_telling_styles(archive)), {}
    uncalculated = any(
        entry.get("fullCalcOnLoad") in ("1", "true") and entry.get("calcId") in _WITHOUT_ENGINE
        for entry in _parsed(archive, WORKBOOK).iterfind("{*}calcPr")
    )
    for name, part in sheet_parts(archive).items():
        sheet = archive.read(part)
        require_compact(f'sheet "{name}":', *_extent(sheet))
        if longest * sheet.count(b't="s"') > _MOST_TEXT:
            raise InputError(f'sheet "{name}": holds too much text')
        found[name] = Findings(dict(_misread(sheet, styles, uncalculated)))
        for tag, attributes in _HIDDEN.findall(sheet) if b"hidden=" in sheet else ():
            keys = dict(_KEYS.findall(attributes))
            first, last = (int(keys.get(k) or keys.get(b"r", 0)) for k in (b"min", b"max"))
            lines = found[name].hidden_rows if tag == b"row" else found[name].hidden_columns
            lines.append(range(first - 1, last))
    return found


def sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    links, sheets = links_of(archive, WORKBOOK), _parsed(archive, WORKBOOK).iterfind(".//{*}sheet")
    return {s.attrib["name"]: links[v] for s in sheets for k, v in s.items() if k.endswith("}id")}


def links_of(archive: zipfile.ZipFile, part: str) -> dict[str, str]:
    """Return the parts to which one refers, by the ids of the links."""
    folder, file = posixpath.split(part)
    links = _parsed(archive, f"{folder}/_rels/{file}.rels")
    paths = {
        link.attrib["Id"]: posixpath.join("/", folder, link.attrib["Target"]) for link in links
    }
    return {key: posixpath.normpath(path).lstrip("/") for key, path in paths.items()}


def position(address: str) -> Position:
    letters = address.rstrip("0123456789")
    column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))
    return int(address[len(letters) :]) - 1, column - 1


def _parsed(archive: zipfile.ZipFile, part: str) -> ElementTree.Element:
    if archive.getinfo(part).file_size > _MOST_LISTED:
        raise InputError(f"its part {part} is past the limit of {_MOST_LISTED >> 20} MB")
    return ElementTree.fromstring(archive.read(part))


def _longest_text(archive: zipfile.ZipFile) -> int:
    if "xl/sharedStrings.xml" not in archive.namelist():
        return 0
    texts = archive.read("xl/sharedStrings.xml")
    if (stated := re.search(rb'uniqueCount="(\d{1,30})"', texts)) and int(stated[1]) > len(texts):
        raise InputError("is damaged: it announces more texts than it holds")
    return max(map(len, texts.split(b"si>")))


def _telling_styles(archive: zipfile.ZipFile) -> Iterator[tuple[bytes, str | Unreadable]]:
    """Yield the styles that strike a cell through, and the formats that show more than a number."""
    if "xl/styles.xml" not in archive.namelist():
        return
    styles = _parsed(archive, "xl/styles.xml")
    own = {f.get("numFmtId"): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/*")}
    fonts = enumerate(styles.iterfind("{*}fonts/*"))
    lines = ((n, line) for n, font in fonts for line in font.iterfind("{*}strike"))
    struck = {str(n) for n, line in lines if line.get("val") not in ("0", "false")}
    for number, style in enumerate(styles.iterfind("{*}cellXfs/*")):
        if style.get("fontId") in struck:
            yield b"%d" % number, STRUCK_OUT
        elif speaks(code := own.get(key := style.get("numFmtId", ""), _BUILT_IN.get(key, ""))):
            yield b"%d" % number, code


def _extent(sheet: bytes) -> tuple[int, int]:
    """Return the rows and columns up to the last that are filled, if they may be too many."""
    rows = columns = 0
    may_be_large = all(re.search(outside, sheet) for outside in _OUTSIDE_A_SAFE_BOX)
    for start in range(0, len(sheet), 2**22) if may_be_large else ():
        if found := _FILLED.findall(sheet, start, start + 2**22 + 500):
            letters, numbers = map(set, zip(*found, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *(position(f"{own.decode()}1")[1] + 1 for own in letters))
    return rows, columns


def _misread(
    sheet: bytes, styles: dict[bytes, str | Unreadable], uncalculated: bool
) -> Iterator[tuple[Position, Any]]:
    signs = b't="e"', b"<f>", b"<f ", b":f>", b":f ", *(b' s="%b"' % style for style in styles)
    for cell in _WHOLE_CELL.finditer(sheet) if any(sign in sheet for sign in signs) else ():
        keys, value = dict(_KEYS.findall(cell[1])), _VALUE.search(cell[2])
        kind, held = keys.get(b"t", b"n"), value[1].decode(errors="replace") if value else ""
        style = styles.get(keys.get(b"s", b"0"))
        no_result = uncalculated and held == "0" if held else kind != b"str"
        correct: Any = None
        if kind == b"e":
            correct = Unreadable(f"holds the error {held:.20}")
        elif style is STRUCK_OUT and (held or kind == b"inlineStr"):
            correct = STRUCK_OUT
        elif no_result and _FORMULA.search(cell[2]):
            correct = NO_RESULT
        elif kind == b"n" and held and style:
            correct = as_shown(float(held), style)
        if correct and re.fullmatch(rb"[A-Z]{1,3}[1-9]\d{0,8}", address := keys.get(b"r", b"")):
            yield position(address.decode()), correct
