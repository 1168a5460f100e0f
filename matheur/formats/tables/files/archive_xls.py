"""A look inside an Excel 97 workbook, for what calamine does not show."""

import io

from matheur.formats.tables.files.archive import Findings
from matheur.formats.tables.files.number_formats import as_shown, speaks
from matheur.formats.tables.values.grid import STRUCK_OUT, Unreadable

SIGNATURE = b"\xd0\xcf\x11\xe0"


def inspect(data: bytes) -> dict[str, Findings]:
    """Return what was found in each sheet."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    codes = [book.format_map[style.format_key].format_str or "" for style in book.xf_list]
    # A built-in currency format shows the reader's own currency, for which xlrd puts a dollar.
    codes = [
        code if speaks(code) and (style.format_key > 49 or "$" not in code) else ""
        for code, style in zip(codes, book.xf_list, strict=True)
    ]
    struck = [book.font_list[style.font_index].struck_out for style in book.xf_list]
    sheets = {sheet.name: Findings() for sheet in book}
    for sheet in book:
        found = sheets[sheet.name]
        found.hidden_rows = [range(n, n + 1) for n, r in sheet.rowinfo_map.items() if r.hidden]
        found.hidden_columns = [range(n, n + 1) for n, c in sheet.colinfo_map.items() if c.hidden]
        for row, cells in enumerate(sheet):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    error = xlrd.error_text_from_code[cell.value]
                    found.corrections[row, column] = Unreadable(f"holds the error {error}")
                elif cell.value != "" and struck[cell.xf_index]:
                    found.corrections[row, column] = STRUCK_OUT
                elif isinstance(cell.value, float) and (code := codes[cell.xf_index]):
                    found.corrections[row, column] = as_shown(cell.value, code)
    return sheets
