"""Reading a file as bytes or as text. Every output goes through `overwriting`."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from matheur.errors import InputError

PathLike = str | os.PathLike[str]
MOST_BYTES = 256 * 2**20
ZIP_SIGNATURE = b"PK\x03\x04"

_READ = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
# These are only recognised, to be refused. On a short list of names chardet often ranks one of them
# a little above Windows-1252, so only a lead of two to one counts.
_REFUSED = "cp1250 cp1253 cp1254 cp1256 cp1257 iso8859-5 cp932 gb18030 cp850 mac-roman"
_CONTROLS = bytes([*range(1, 9), *range(14, 32)])  # chardet takes a short text with one for binary


@contextmanager
def in_file(path: PathLike) -> Iterator[None]:
    """Name a file in the errors that are raised while it is read."""
    try:
        yield
    except InputError as error:
        raise error.within(Path(path)) from None


def read_bytes(path: Path) -> bytes:
    """Return a file's content, unless it is past the limit."""
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"is larger than the limit of {MOST_BYTES >> 20} MB")
    return data


def read_text(path: Path) -> str:
    """Return text in Unicode or Windows-1252, without the Ctrl-Z that old programs end it with."""
    import chardet

    if (data := read_bytes(path)).startswith(ZIP_SIGNATURE):
        raise InputError("is a workbook or an archive, not text; a workbook's name ends in .xlsx")
    guesses = chardet.detect_all(
        data.translate(bytes.maketrans(_CONTROLS, b" " * len(_CONTROLS))),
        ignore_threshold=True,
        include_encodings=[*_READ, *_REFUSED.split()],
        max_bytes=MOST_BYTES,
        compat_names=False,
    )
    for guess in guesses:
        if guess["encoding"] in _READ and 2 * guess["confidence"] >= guesses[0]["confidence"]:
            with suppress(UnicodeDecodeError):
                return data.decode(guess["encoding"]).lstrip("\ufeff").rstrip("\x1a")
    cure = 'save the file as UTF-8, which Excel calls "CSV UTF-8"'
    raise InputError(f"is not text in Unicode or Windows-1252; {cure}")
