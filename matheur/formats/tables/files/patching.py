"""Changes some cells of an .xlsx workbook, and leaves all else in it as it is.

openpyxl and IronCalc drop parts of a workbook, such as charts or the results of formulas, and
wolfxl and xlsxedit can leave one that needs repair. So the sheets' XML is edited.
"""

import datetime
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from lxml import etree

from matheur.formats.tables.files.archive import WORKBOOK, links_of, position, sheet_parts
from matheur.formats.tables.values.grid import (
    Position,
    Shown,
    column_letters,
    guarded,
    spelt_numbers,
)

Cells = Mapping[Position, Any]  # None clears a cell
Edits = Mapping[str, Cells]  # by sheet
Rows = Iterable[list[Any]]

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_WORKBOOK_LINKS, _TYPES = "xl/_rels/workbook.xml.rels", "[Content_Types].xml"
_KEEP_SPACES = {"{http://www.w3.org/XML/1998/namespace}space": "preserve"}


class Redated(NamedTuple):
    """A date cell's new date. It keeps its format."""

    old: datetime.date
    new: datetime.date


class Recomputed(NamedTuple):
    """A cell's new value. It keeps its formula, if it has one."""

    value: Any


class Unformatted(NamedTuple):
    """A cell's new value, in place of one whose format would not suit it."""

    value: Any


def patched(data: bytes, edits: Edits, whole: Mapping[str, Rows] = {}) -> tuple[bytes, int]:
    """Return the workbook with its edits, and how many formulas gave way to values.

    The sheets in `whole` get those rows of numbers and guarded texts in place of all their cells.
    """
    saved, replaced = io.BytesIO(), 0
    new = zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with zipfile.ZipFile(io.BytesIO(data)) as old, new:
        sheets, parts = sheet_parts(old), _Parts(old)
        for name, cells in ((name, cells) for name, cells in edits.items() if cells):
            part = sheets.get(name) or _add_sheet(parts, name)
            replaced += _edit_sheet(parts[part], cells)
            for use in parts[part].iter("{*}tablePart"):
                _retitle(parts[links_of(old, part)[use.get(f"{{{_LINKS}}}id")]], cells)
        filled = {sheets.get(name) or _add_sheet(parts, name): rows for name, rows in whole.items()}
        _ask_to_recalculate(parts)
        for name in dict.fromkeys([*old.namelist(), *parts]):
            if name in parts:
                content = etree.tostring(parts[name], encoding="UTF-8", standalone=True)
            else:
                content = old.read(name)
            if name != "xl/calcChain.xml":
                with new.open(name, "w") as file:
                    file.writelines(_filled(content, filled[name]) if name in filled else [content])
    return saved.getvalue(), replaced


def is_bare(data: bytes, sheet: str) -> bool:
    """Whether a sheet's cells have nothing but their values."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        content = archive.read(sheet_parts(archive)[sheet])
    marks = b"<f>", b"<f ", b' s="', b"<r>", b"tablePart", b":sheetData"
    return not any(mark in content for mark in marks)


def _filled(sheet: bytes, rows: Rows) -> Iterator[bytes]:
    """Yield a sheet with other cells. Millions of them are too many for a tree of elements."""
    tags = [*re.finditer(rb"sheetData ?/?>", sheet)]
    head, tail = sheet[: sheet.rindex(b"<", 0, tags[0].start())], sheet[tags[-1].end() :]
    yield re.sub(rb"<(\w+:)?dimension [^>]*/>", b"", head) + f'<sheetData xmlns="{_MAIN}">'.encode()
    for number, row in enumerate(rows, start=1):
        runs = (
            "".join(map(_text_cell, run))
            if kind not in (int, float)
            else f"<c><v>{spelt_numbers(run, '</v></c><c><v>')}</v></c>"
            for kind, run in groupby(row, type)
        )
        yield f'<row r="{number}">{"".join(runs)}</row>'.encode()
    yield b"</sheetData>" + tail


def _text_cell(text: object) -> str:
    cell = (
        f'<c t="inlineStr"><is><t xml:space="preserve">{escape(_escaped(str(text)))}</t></is></c>'
    )
    return "<c/>" if text in (None, "") else cell


def _escaped(text: str) -> str:
    return re.sub("[\0-\b\v-\x1f]", lambda control: f"_x{ord(control[0]):04X}_", text)


class _Parts(dict[str, Any]):
    """The XML of the parts that change, which is parsed when it is first asked for."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def __missing__(self, name: str) -> Any:
        return self.setdefault(name, etree.fromstring(self._archive.read(name)))


def _add(parent: Any, tag: str, attributes: Mapping[str, str] | None = None) -> Any:
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), attributes)


def _add_sheet(parts: _Parts, name: str) -> str:
    sheets = parts[WORKBOOK].find("{*}sheets")
    number = 1 + max(int(sheet.get("sheetId")) for sheet in sheets)
    target, link = f"worksheets/{name}{number}.xml", f"rId{name}{number}"
    _add(sheets, "sheet", {"name": name, "sheetId": str(number), f"{{{_LINKS}}}id": link})
    linked = {"Id": link, "Type": f"{_LINKS}/worksheet", "Target": target}
    _add(parts[_WORKBOOK_LINKS], "Relationship", linked)
    _add(parts[_TYPES], "Override", {"PartName": f"/xl/{target}", "ContentType": _SHEET_TYPE})
    parts[f"xl/{target}"] = etree.fromstring(f'<worksheet xmlns="{_MAIN}"><sheetData/></worksheet>')
    return f"xl/{target}"


def _ask_to_recalculate(parts: _Parts) -> None:
    """The chain of formulas may name cells that have none now, and is rebuilt if absent."""
    for settings in parts[WORKBOOK].iter("{*}calcPr"):
        settings.attrib.update({"fullCalcOnLoad": "1", "calcId": "0"})  # a result of 0 still counts
    for listing in parts[_WORKBOOK_LINKS], parts[_TYPES]:
        listing[:] = [entry for entry in listing if "calcChain" not in "".join(entry.values())]


def _retitle(table: Any, cells: Cells) -> None:
    """A range that is formatted as a table has a copy of its headings, which must agree."""
    top, left = position(table.get("ref").partition(":")[0])
    columns = table.find("{*}tableColumns")
    for index, column in enumerate(list(columns), start=left):
        if (title := _bare(cells.get((top, index), column.get("name")))) is None:
            columns.remove(column)
        else:
            column.set("name", str(title))
    columns.set("count", str(len(columns)))
    last = column_letters(left + len(columns) - 1)
    for ranged in table, *table.iter("{*}autoFilter"):
        ranged.set("ref", re.sub(":[A-Z]+", f":{last}", ranged.get("ref")))


def _children(parent: Any, wanted: Iterable[int], row: int | None = None) -> dict[int, Any]:
    """Return a sheet's rows, or the cells of a `row`, with those that were missing put in order."""
    tag, found, index = "row" if row is None else "c", {}, -1
    for child in parent.iterfind(f"{{*}}{tag}"):
        address = child.get("r")  # without one, it follows the last
        index = position(address)[row is not None] if address else index + 1
        found[index] = child
    found |= {index: _add(parent, tag) for index in wanted if index not in found}
    for index, child in found.items():
        child.set("r", str(index + 1) if row is None else f"{column_letters(index)}{row + 1}")
    parent[:0] = [found[index] for index in sorted(found)]
    return found


def _edit_sheet(sheet: Any, edits: Cells) -> int:
    etree.strip_elements(sheet, "{*}dimension")
    rows = _children(sheet.find("{*}sheetData"), {row for row, _ in edits})
    shared, replaced = set(), 0
    for row, positions in groupby(sorted(edits), key=lambda at: at[0]):
        rows[row].attrib.pop("spans", None)
        values = {column: edits[row, column] for _, column in positions}
        cells = _children(rows[row], values, row)
        for column, value in values.items():
            if (formula := _set(cells[column], value)) is not None:
                replaced += _bare(value) is not None
                shared |= {formula.get("si")} - {None} if formula.get("ref") else set()
    # The cells that share a formula find its text in the first of them.
    orphans = [formula for formula in sheet.iter("{*}f") if formula.get("si") in shared]
    for formula in orphans:
        formula.getparent().remove(formula)
    return replaced + len(orphans)


def _bare(value: Any) -> Any:
    return value.value if isinstance(value, Recomputed | Unformatted) else value


def _set(cell: Any, edit: Any) -> Any:
    """Give a cell its value, and return the formula that it loses, if any."""
    value, formula, kind = _bare(edit), cell.find("{*}f"), cell.attrib.pop("t", "n")
    if isinstance(value, Shown):
        value = value.number
    elif isinstance(value, Redated):
        days = (value.new - value.old).days
        value = float(cell.findtext("{*}v")) + days if kind == "n" else value.new
    if isinstance(edit, Unformatted):
        cell.attrib.pop("s", None)
    keeps_formula = isinstance(edit, Recomputed) and formula is not None
    cell[:] = [formula] if keeps_formula else []
    if isinstance(value, int | float):
        _add(cell, "v").text = repr(value).removesuffix(".0")
    elif value not in (None, ""):
        cell.set("t", "inlineStr")
        text = _escaped(guarded(str(value), formulas=False))
        _add(_add(cell, "is"), "t", _KEEP_SPACES).text = text
    return None if keeps_formula else formula
