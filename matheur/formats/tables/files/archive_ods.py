"""A look inside an OpenDocument workbook, for what the loader does not show or check."""

import io
import re
import zipfile
from typing import Any
from xml.etree import ElementTree

from matheur.errors import InputError
from matheur.formats.tables.files.archive import Findings
from matheur.formats.tables.files.number_formats import with_affixes
from matheur.formats.tables.values.grid import (
    MOST_CELLS,
    NO_RESULT,
    STRUCK_OUT,
    Shown,
    Unreadable,
    column_letters,
)
from matheur.formats.tables.values.units import CURRENCIES

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"


def inspect(data: bytes) -> dict[str, Findings]:
    """Raise if the workbook is past a limit. Return what was found in each sheet."""
    sheets: dict[str, Findings] = {}
    found, row, struck = Findings(), 0, set[str]()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        rows = columns = declared = 0
        for _, element in ElementTree.iterparse(archive.open("content.xml")):
            if element.tag == f"{_TABLE}table-row":
                repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                if width := _read_row(element, range(row, row + repeats), found, struck):
                    rows, columns = row + repeats, max(columns, width)
                    _require_compact(rows, columns)
                found.hidden_rows += [range(row, row + repeats)] * _is_hidden(element)
                row += repeats
                element.clear()
            elif element.tag == f"{_TABLE}table-column":
                repeats = int(element.get(f"{_TABLE}number-columns-repeated", 1))
                found.hidden_columns += [range(declared, declared + repeats)] * _is_hidden(element)
                declared += repeats
            elif element.tag == f"{_STYLE}style":
                lines = {part.get(f"{_STYLE}text-line-through-style") for part in element}
                struck |= {element.get(f"{_STYLE}name", "")} if lines - {None, "none"} else set()
            elif element.tag == f"{_TABLE}table":
                sheets[element.get(f"{_TABLE}name", "")] = found
                found, row, rows, columns, declared = Findings(), 0, 0, 0, 0
    return sheets


def _is_hidden(line: ElementTree.Element) -> bool:
    return line.get(f"{_TABLE}visibility") in ("collapse", "filter")


def _require_compact(rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"a sheet reaches row {rows:,} and column {column_letters(columns - 1)}, which is past"
            f" the limit of {MOST_CELLS:,} cells"
        )


def _read_row(element: ElementTree.Element, rows: range, found: Findings, struck: set[str]) -> int:
    """Note a row's merges and corrections, and return how far it is filled."""
    column = width = 0
    for cell in element:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        down, across = (
            int(cell.get(f"{_TABLE}number-{n}-spanned", 1)) for n in ("rows", "columns")
        )
        if down > 1 or across > 1:
            found.merged.append(((rows[0], column), (rows[0] + down - 1, column + across - 1)))
        if len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
            width = column + repeats
            _require_compact(rows.stop, width)
            is_struck = cell.get(f"{_TABLE}style-name") in struck
            if correct := STRUCK_OUT if is_struck else _correction(cell):
                found.corrections.update(
                    {(r, c): correct for r in rows for c in range(column, width)}
                )
        column += repeats
    return width


def _correction(cell: ElementTree.Element) -> Any:
    shown = "".join(text for line in cell.findall(_PARAGRAPH) for text in line.itertext())
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    if cell.get(f"{_CALC}value-type") == "error" or (formula and re.match("#[A-Z]|Err:", shown)):
        return Unreadable(f"holds the error {shown:.20}")
    if formula and not kind and cell.find(_PARAGRAPH) is None:
        return NO_RESULT
    if kind == "currency" and cell.get(f"{_OFFICE}currency") not in (None, *CURRENCIES):
        return None
    numeric = kind in ("float", "percentage", "currency") and shown != cell.get(f"{_OFFICE}value")
    return _as_shown(float(cell.get(f"{_OFFICE}value", 0)), shown.strip()) if numeric else None


def _as_shown(value: float, shown: str) -> Any:
    """OpenDocument saves the text that a cell shows, in which the number may be rounded."""
    if not (parts := re.fullmatch(r"(\D*?)([.,]?\d(?:[\d.,'\s:/-]*\d)?)(E[-+]\d+)?(.*)", shown)):
        return Shown(shown, value) if any(map(str.isalpha, shown)) else None
    before, number, exponent, after = parts.groups()
    digits = re.sub(r"\D", "", number)
    if re.fullmatch(r"0\d+|\d+([-:]\d+)+", number) and int(digits) == value:
        return Shown(shown, value)
    decimals = len(re.split("[.,]", number)[-1]) if re.search("[.,]", number) else 0
    readings = int(digits) / 10**decimals, int(digits)  # its last mark may be one of thousands
    shifts = (2, 0) if "%" in shown else (0,) if exponent or "/" in number else (0, -3, -6, -9)
    fitting = (s for s in shifts if any(abs(abs(value) * 10**s - n) < 0.51 for n in readings))
    return with_affixes(value, next(fitting, shifts[0]), before, after)
