"""A look inside an Excel 97 workbook, for the errors and padded numbers that the loader hides.

The file is a compound document, in which one stream holds the workbook as a list of records.
"""

import re
import struct
from collections.abc import Iterator, Sequence

from matheur.formats.tables.archive import Findings, Padded
from matheur.formats.tables.grid import Unreadable

SIGNATURE = b"\xd0\xcf\x11\xe0"
_FORMULA, _END, _SHEET, _NUMBERS, _STYLE = 0x06, 0x0A, 0x85, 0xBD, 0xE0
_NUMBER, _ERROR, _SHORT_NUMBER, _FORMAT, _BEGIN = 0x203, 0x205, 0x27E, 0x41E, 0x809
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def inspect(data: bytes) -> list[Findings]:
    """Return what was found in each sheet, in their order."""
    stream, starts, styles, widths = _workbook_stream(data), [], [], {}
    for kind, body in _records(stream, 0):
        if kind == _SHEET:
            starts.append(int.from_bytes(body[:4], "little"))
        elif kind == _STYLE:
            styles.append(body[2:4])
        elif kind == _FORMAT and re.fullmatch(b"00+", code := body[5:].replace(b"\0", b"")):
            widths[body[:2]] = len(code)
    digits = [widths.get(style, 0) for style in styles]
    return [_findings(stream, start, digits) for start in starts]


def _findings(stream: bytes, start: int, digits: list[int]) -> Findings:
    found = Findings({}, [])
    for kind, body in _records(stream, start):
        if kind not in (_FORMULA, _ERROR, _NUMBER, _SHORT_NUMBER, _NUMBERS):
            continue
        row, column = struct.unpack_from("<HH", body)
        failed = kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff"
        if failed or (kind == _ERROR and body[7]):
            error = _ERRORS.get(body[8 if failed else 6], "#N/A")
            found.corrections[row, column] = Unreadable(f"holds the error {error}")
        elif any(digits):
            for n in range((len(body) - 6) // 6 if kind == _NUMBERS else 1):
                if width := digits[struct.unpack_from("<H", body, 4 + 6 * n)[0]]:
                    found.corrections[row, column + n] = Padded(width)
    return found


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Yield the records of one part of the workbook, without those of any chart inside it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if not depth:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _workbook_stream(data: bytes) -> bytes:
    size = 1 << min(struct.unpack_from("<H", data, 30)[0], 12)
    listing, _, least, small_links, _, more, count = struct.unpack_from("<7I", data, 48)
    sectors = data[size:]
    of_links = list(struct.unpack_from("<109I", data, 76))
    for _ in range(min(count, len(data) // size)):
        *further, more = _numbers(sectors[more * size : (more + 1) * size])
        of_links += further
    links = _numbers(
        b"".join(sectors[n * size : (n + 1) * size] for n in of_links[: len(data) // size])
    )
    entries = _chain(sectors, size, links, listing)
    streams = {
        entries[at : at + 64].decode("utf-16-le", "ignore").partition("\0")[0].lower(): (
            struct.unpack_from("<II", entries, at + 116)
        )
        for at in reversed(range(0, len(entries), 128))
    }
    first, length = streams.get("workbook") or streams["book"]
    if length >= least:
        return _chain(sectors, size, links, first)
    small_sectors = _chain(sectors, size, links, struct.unpack_from("<I", entries, 116)[0])
    return _chain(small_sectors, 64, _numbers(_chain(sectors, size, links, small_links)), first)


def _numbers(data: bytes) -> Sequence[int]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)


def _chain(sectors: bytes, size: int, links: Sequence[int], at: int) -> bytes:
    parts: list[bytes] = []
    while at < len(links) and len(parts) * size < len(sectors):  # a damaged chain may be a loop
        parts.append(sectors[at * size : (at + 1) * size])
        at = links[at]
    return b"".join(parts)
