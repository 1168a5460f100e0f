"""Reading text as people save it, and writing files without ever damaging the old one."""

import io
import os
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from matheur.errors import InputError
from matheur.formats.decoding import decoded

MOST_BYTES = 256 * 2**20


def read_bytes(path: Path) -> bytes:
    """Return a file's content, unless it is past the limit."""
    chunks: list[bytes] = []
    try:
        size = path.stat().st_size  # a pipe has none, so what is read is counted too
        with path.open("rb") as file:
            while size <= MOST_BYTES and (chunk := file.read(2**20)):
                chunks.append(chunk)
                size = max(size, sum(map(len, chunks)))
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if size > MOST_BYTES:
        raise InputError(f"is larger than the limit of {MOST_BYTES >> 20} MB")
    return b"".join(chunks)


def read_text(path: Path) -> str:
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        raise InputError("is a workbook or an archive, not text; a workbook's name ends in .xlsx")
    return decoded(data)


def replace_files(files: Mapping[Path, bytes | Path]) -> None:
    """Give files new content, or that of another file, in order and once all are written in full.

    A reader sees the old content or the new, never a part. Outputs go through `overwriting`.
    """
    scratches: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            require_writable(path)
            scratches[path] = path.resolve().with_name(f".matheur-{secrets.token_hex(6)}.tmp")
            with scratches[path].open("xb") as file:
                with data.open("rb") if isinstance(data, Path) else io.BytesIO(data) as content:
                    shutil.copyfileobj(content, file)
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):  # there may be no old file
                if isinstance(data, Path):
                    shutil.copystat(data, scratches[path])
                else:
                    shutil.copymode(path, scratches[path])
        for path, scratch in scratches.items():
            scratch.replace(path.resolve())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        for scratch in scratches.values():
            with suppress(OSError):
                scratch.unlink()


def require_writable(path: Path) -> None:
    """Raise now what `replace_files` would raise after a long solve."""
    try:
        cause = _obstacle(path.resolve())
    except (OSError, ValueError, RuntimeError) as error:
        cause = str(getattr(error, "strerror", error))
    if cause:
        raise InputError(f"{path}: cannot be written: {cause}")


def _obstacle(path: Path) -> str | None:
    if not path.parent.is_dir():
        return "its folder does not exist"
    with suppress(FileNotFoundError):
        path.stat()  # raises if the name is too long
        if not path.is_file():
            return "it is a folder" if path.is_dir() else "it is not an ordinary file"
        path.open("r+b").close()  # raises if it is read-only, or open in Excel
    trial = path.with_name(f".matheur-{secrets.token_hex(6)}.tmp")
    trial.touch(exist_ok=False)
    trial.unlink()
    return None
