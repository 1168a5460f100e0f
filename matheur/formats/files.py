"""Reading text as people save it, and writing files without ever damaging the old one."""

import codecs
import os
import secrets
from pathlib import Path

from matheur.errors import InputError


def read_text(path: Path) -> str:
    """Decode UTF-8, UTF-16 with a byte-order mark, or else Windows-1252."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if wide else ("utf-8-sig", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError("is not text in UTF-8, UTF-16 or Windows-1252")


def write_atomically(path: Path, data: bytes) -> None:
    """Replace a file in one step: a reader sees the old content or the new, never a part."""
    target = path.resolve()
    scratch = target.with_name(f".matheur-{secrets.token_hex(6)}.tmp")
    try:
        with scratch.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        if scratch.exists():
            scratch.unlink()


def require_writable(path: Path) -> None:
    """Raise now what `write_atomically` would raise after a long solve."""
    folder = path.resolve().parent
    if path.is_dir():
        raise InputError(f"{path}: cannot be written: it is a folder")
    if not folder.is_dir():
        raise InputError(f"{path}: cannot be written: its folder does not exist")
    if not os.access(folder, os.W_OK):
        raise InputError(f"{path}: cannot be written: its folder is read-only")
