"""Changes some cells of an .xlsx workbook, and leaves all else in it as it is.

A library that loads and saves a workbook drops its charts and the results of its formulas, so the
sheets' XML is edited instead.
"""

import datetime
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple
from xml.dom import minidom

from matheur.formats.tables.files.archive import column_index, sheet_parts
from matheur.formats.tables.values.grid import Position, Shown, column_letters, guarded

Edits = Mapping[str, Mapping[Position, Any]]  # by sheet; None clears a cell

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_WORKBOOK, _WORKBOOK_LINKS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_TYPES = "[Content_Types].xml"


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


def patched(data: bytes, edits: Edits) -> tuple[bytes, int]:
    """Return the workbook with its edits, and how many formulas gave way to values."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        package = _Package({name: archive.read(name) for name in archive.namelist()})
        sheets = dict(sheet_parts(archive))
    replaced = 0
    for name, cells in edits.items():
        if cells:
            part = sheets.get(name) or package.add_sheet(name)
            replaced += _edit_sheet(package.open(part), cells)
            package.rename_table_columns(part, cells)
    package.ask_to_recalculate()
    return package.saved(), replaced


class _Package:
    def __init__(self, parts: dict[str, bytes]) -> None:
        self._parts = parts
        self._opened: dict[str, Any] = {}

    def open(self, part: str) -> Any:
        if part not in self._opened:
            self._opened[part] = minidom.parseString(self._parts[part])
        return self._opened[part].documentElement

    def add_sheet(self, name: str) -> str:
        sheets = next(_all(self.open(_WORKBOOK), "sheets"))
        number = 1 + max(int(sheet.getAttribute("sheetId")) for sheet in _all(sheets, "sheet"))
        part, link = f"xl/worksheets/{name}{number}.xml", f"rId{name}{number}"
        self._parts[part] = f'<worksheet xmlns="{_MAIN}"><sheetData/></worksheet>'.encode()
        linked = {"xmlns:r": _LINKS, "r:id": link}
        sheets.appendChild(_new(sheets, "sheet", name=name, sheetId=str(number), **linked))
        links, types = self.open(_WORKBOOK_LINKS), self.open(_TYPES)
        kind, target = f"{_LINKS}/worksheet", part.removeprefix("xl/")
        links.appendChild(_new(links, "Relationship", Id=link, Type=kind, Target=target))
        types.appendChild(_new(types, "Override", PartName=f"/{part}", ContentType=_SHEET_TYPE))
        return part

    def rename_table_columns(self, sheet: str, cells: Mapping[Position, Any]) -> None:
        """A range that is formatted as a table has a copy of its headings, which must agree."""
        folder, file = posixpath.split(sheet)
        if (links := f"{folder}/_rels/{file}.rels") not in self._parts:
            return
        targets = {
            x.getAttribute("Id"): x.getAttribute("Target")
            for x in _all(self.open(links), "Relationship")
        }
        for use in list(_all(self.open(sheet), "tablePart")):
            target = targets[use.getAttributeNS(_LINKS, "id")]
            table = self.open(posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/"))
            top, left = _position(table.getAttribute("ref").partition(":")[0])
            columns = list(_all(table, "tableColumn"))
            titles = [
                _bare(cells.get((top, left + n), column.getAttribute("name")))
                for n, column in enumerate(columns)
            ]
            for column, title in zip(columns, titles, strict=True):
                if title is None:
                    column.parentNode.removeChild(column)
                else:
                    column.setAttribute("name", str(title))
            if None in titles:
                _narrow(table, left + len(titles) - titles.count(None) - 1)

    def ask_to_recalculate(self) -> None:
        """The chain of formulas may name cells that have none now, and is rebuilt if absent."""
        for settings in _all(self.open(_WORKBOOK), "calcPr"):
            settings.setAttribute("fullCalcOnLoad", "1")
            settings.setAttribute("calcId", "0")  # so that a result of 0 still counts as one
        self._parts.pop("xl/calcChain.xml", None)
        for part, tag in (_WORKBOOK_LINKS, "Relationship"), (_TYPES, "Override"):
            for entry in list(_all(self.open(part), tag)):
                if "calcChain" in entry.getAttribute("Target") + entry.getAttribute("PartName"):
                    entry.parentNode.removeChild(entry)

    def saved(self) -> bytes:
        data = io.BytesIO()
        with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in self._parts.items():
                opened = self._opened.get(name)
                # Without `standalone`, the workbook would count as `Grid.first_rolled`.
                saved = opened.toxml("UTF-8", standalone=True) if opened else content
                archive.writestr(name, saved)
        return data.getvalue()


def _narrow(table: Any, last: int) -> None:
    for element in (table, *_all(table, "autoFilter")):
        ranged = re.sub(":[A-Z]+", f":{column_letters(last)}", element.getAttribute("ref"))
        element.setAttribute("ref", ranged)
    for columns in _all(table, "tableColumns"):
        columns.setAttribute("count", str(len(list(_all(columns, "tableColumn")))))


def _all(element: Any, tag: str) -> Iterator[Any]:
    yield from element.getElementsByTagNameNS("*", tag)


def _new(beside: Any, tag: str, text: str | None = None, **attributes: str) -> Any:
    document, prefix = beside.ownerDocument, f"{beside.prefix}:" if beside.prefix else ""
    element = document.createElementNS(beside.namespaceURI, prefix + tag)
    for key, value in attributes.items():
        element.setAttribute(key, value)
    if text is not None:
        element.appendChild(document.createTextNode(text))
    return element


def _position(address: str) -> Position:
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :]) - 1, column_index(letters.encode())


class _Children:
    """The rows of a sheet, or the cells of a row, which stay in order as more are added."""

    def __init__(self, parent: Any, tag: str, row: int | None = None) -> None:
        self._parent, self._tag, self._row = parent, tag, row
        self._found: dict[int, Any] = {}
        index = -1
        for child in _all(parent, tag):
            address = child.getAttribute("r")  # without one, it follows the last
            index = index + 1 if not address else _position(address)[row is not None]
            self._found[index] = child
            child.setAttribute("r", self._address(index))

    def _address(self, index: int) -> str:
        return str(index + 1) if self._row is None else f"{column_letters(index)}{self._row + 1}"

    def __getitem__(self, index: int) -> Any:
        if index not in self._found:
            following = min((n for n in self._found if n > index), default=-1)
            child = _new(self._parent, self._tag, r=self._address(index))
            self._found[index] = self._parent.insertBefore(child, self._found.get(following))
        return self._found[index]


def _edit_sheet(sheet: Any, edits: Mapping[Position, Any]) -> int:
    for extent in list(_all(sheet, "dimension")):
        sheet.removeChild(extent)
    rows, cells = _Children(next(_all(sheet, "sheetData")), "row"), dict[int, _Children]()
    lost, cleared = [], 0
    for (row, column), value in sorted(edits.items()):
        if row not in cells:
            cells[row] = _Children(rows[row], "c", row)
            if rows[row].hasAttribute("spans"):
                rows[row].removeAttribute("spans")
        formulas = _set(cells[row][column], value)
        lost += formulas
        cleared += len(formulas) * (_bare(value) is None)
    # The cells that share a formula find its text in the first of them.
    shared = {formula.getAttribute("si") for formula in lost if formula.hasAttribute("ref")} - {""}
    for formula in list(_all(sheet, "f")) if shared else ():
        if formula.getAttribute("si") in shared:
            lost.append(formula.parentNode.removeChild(formula))
    return len(lost) - cleared


def _bare(value: Any) -> Any:
    return value.value if isinstance(value, Recomputed | Unformatted) else value


def _set(cell: Any, value: Any) -> list[Any]:
    """Give a cell its value, and return the formula that it loses."""
    formulas, kind = list(_all(cell, "f")), cell.getAttribute("t")
    kept = formulas if isinstance(value, Recomputed) else []
    if isinstance(value, Unformatted) and cell.hasAttribute("s"):
        cell.removeAttribute("s")
    value = _bare(value)
    if isinstance(value, Shown):
        value = value.number
    elif isinstance(value, Redated) and kind in ("", "n"):
        value = float(next(_all(cell, "v")).firstChild.data) + (value.new - value.old).days
    elif isinstance(value, Redated):
        value = value.new
    for child in (child for child in list(cell.childNodes) if child not in kept):
        cell.removeChild(child)
    if cell.hasAttribute("t"):
        cell.removeAttribute("t")
    if isinstance(value, int | float):
        cell.appendChild(_new(cell, "v", repr(value).removesuffix(".0")))
    elif value not in (None, ""):
        cell.setAttribute("t", "inlineStr")
        text = _new(cell, "t", guarded(str(value), formulas=False), **{"xml:space": "preserve"})
        cell.appendChild(_new(cell, "is")).appendChild(text)
    return [] if kept else formulas
