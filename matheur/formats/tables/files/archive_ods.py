"""A look inside an OpenDocument workbook, for what calamine does not show or check."""

import re
import zipfile
from itertools import product
from typing import Any
from xml.etree import ElementTree

from matheur.formats.tables.files.archive import Findings, require_compact
from matheur.formats.tables.files.number_formats import with_affixes
from matheur.formats.tables.values.grid import NO_RESULT, STRUCK_OUT, Shown, Unreadable
from matheur.formats.tables.values.units import CURRENCIES

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"


def inspect(archive: zipfile.ZipFile) -> dict[str, Findings]:
    """Raise if the workbook is past a limit. Return what was found in each sheet."""
    sheets: dict[str, Findings] = {}
    found, struck, row, column, width = Findings(merged=[]), set[str](), 0, 0, 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag == f"{_TABLE}table-row":
            rows = range(row, row := row + _count(element, "rows-repeated"))
            width = _read_row(element, rows, width, found, struck)
            found.hidden_rows += [rows] * _is_hidden(element)
            element.clear()
        elif element.tag == f"{_TABLE}table-column":
            columns = range(column, column := column + _count(element, "columns-repeated"))
            found.hidden_columns += [columns] * _is_hidden(element)
        elif element.tag == f"{_STYLE}style":
            if {part.get(f"{_STYLE}text-line-through-style", "none") for part in element} - {
                "none"
            }:
                struck.add(element.get(f"{_STYLE}name", ""))
        elif element.tag == f"{_TABLE}table":
            sheets[element.get(f"{_TABLE}name", "")] = found
            found, row, column, width = Findings(merged=[]), 0, 0, 0
    return sheets


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _is_hidden(line: ElementTree.Element) -> bool:
    return line.get(f"{_TABLE}visibility") in ("collapse", "filter")


def _read_row(
    element: ElementTree.Element, rows: range, width: int, found: Findings, struck: set[str]
) -> int:
    """Note a row's merges and corrections, and return how wide the sheet is filled with it."""
    column = 0
    for cell in element:
        columns = range(column, column := column + _count(cell, "columns-repeated"))
        down, across = _count(cell, "rows-spanned") - 1, _count(cell, "columns-spanned") - 1
        if down or across:
            found.merged.append(((rows[0], columns[0]), (rows[0] + down, columns[0] + across)))
        if len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
            require_compact("a sheet", rows.stop, width := max(width, column))
            is_struck = cell.get(f"{_TABLE}style-name") in struck
            if correct := STRUCK_OUT if is_struck else _correction(cell):
                found.corrections |= dict.fromkeys(product(rows, columns), correct)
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
