"""The one rule for a file that is in the way of an output, so that none is ever lost.

Unless it is forced, an output replaces only a plan, a report or a table of runs of its own kind,
in the form in which matheur writes it. Any other file is kept under another name. A plan, a report
or a table of runs is also refused, before the work starts, where a file of another kind stands.
"""

import io
import os
import warnings
import zipfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from matheur.errors import InputError
from matheur.formats.files import read_bytes, replace_files, require_writable
from matheur.wording import listed

_CURE = "choose another name, or replace it with --force (in Python, force=True)"


class Found(NamedTuple):
    """What is known of a file that is of some kind."""

    untouched: bool  # whether it is in matheur's own form, with nothing that a user added
    good: bool = True  # false for what a run with no valid plan has left


class Kind(NamedTuple):
    """A kind of output, which `recognise` tells by a file's content."""

    name: str
    recognise: Callable[[Path], Found | None]

    def found_in(self, path: Path) -> Found | None:
        with suppress(InputError):  # what cannot be read is of no kind
            data = read_bytes(path)
            for good in True, False:
                if data.endswith(_stamp(self, good)):
                    return Found(untouched=True, good=good)
            return self.recognise(path)
        return None


def require_room(path: Path, kind: Kind, *, force: bool) -> None:
    """Raise before the work starts if the path cannot be written, or holds another kind of file."""
    require_writable(path)
    if not force and _holds_something(path) and kind.found_in(path) is None:
        raise InputError(f"{path}: exists, and is not {kind.name}; {_CURE}")


def write_file(
    path: Path, data: bytes, kind: Kind | None = None, *, force: bool, good: bool = True
) -> None:
    """Write an output. Without a `kind`, such as an instance, it replaces no other content."""
    require_writable(path)
    if kind and data.startswith(b"PK"):
        data = _stamped(data, kind, good)
    if kind and not good and keep_last_good(path, kind):
        _replace(path, data, None, force=True)
    else:
        _replace(path, data, kind, force=force)


def keep_last_good(path: Path, kind: Kind) -> bool:
    """Copy what the last run with a valid plan wrote to a name of its own, if it is there."""
    if not ((found := kind.found_in(path)) and found.good):
        return False
    copy = path.with_stem(f"{path.stem}.last-good")
    _replace(copy, path, kind, force=False)
    _tell(f"{path}: there is no valid plan, so the last good one is kept as {copy.name}")
    return True


def write_folder(
    folder: Path, files: Mapping[Path, bytes], tables: Iterable[Path], *, force: bool
) -> None:
    """Write files in place of a folder's `tables`, which move together to a folder within it."""
    tables = [path for path in tables if path.is_file()]
    stale = [path for path in tables if path not in files]
    changed = any(_differs(path, files[path]) for path in tables if path in files)
    kept = tables if not force and (stale or changed) else stale
    shelf = _free(folder / f"kept-{number}" for number in count(1))
    try:
        folder.mkdir(exist_ok=True)
        if kept:
            shelf.mkdir()
        replace_files({shelf / path.name: path for path in kept} | dict(files))
        for path in stale:
            path.unlink()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    finally:
        with suppress(OSError):
            shelf.rmdir()  # only if a failure has left it empty
    if kept:
        _tell(f"{folder}: the earlier {listed([p.name for p in kept])} can now be found in {shelf}")


def _replace(path: Path, new: bytes | Path, kind: Kind | None, *, force: bool) -> None:
    found = None if force or kind is None else kind.found_in(path)
    if force or (found and found.untouched) or not _differs(path, new):
        replace_files({path: new})
        return
    copy = _free(path.with_stem(f"{path.stem}.kept-{number}") for number in count(1))
    replace_files({copy: path, path: new})
    _tell(f"{path}: the file that was there is kept as {copy.name}")


def _stamped(workbook: bytes, kind: Kind, good: bool) -> bytes:
    """End a workbook in a zip comment, which a spreadsheet drops when a user saves the file."""
    data = io.BytesIO(workbook)
    with zipfile.ZipFile(data, "a") as archive:
        archive.comment = _stamp(kind, good)
    return data.getvalue()


def _stamp(kind: Kind, good: bool) -> bytes:
    return f"matheur wrote this {'as' if good else 'in place of'} {kind.name}".encode()


def _holds_something(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _differs(path: Path, new: bytes | Path) -> bool:
    """Whether a file has content that the new one lacks."""
    with suppress(InputError):
        content = read_bytes(new) if isinstance(new, Path) else new
        return _holds_something(path) and read_bytes(path) != content
    return True


def _free(paths: Iterable[Path]) -> Path:
    return next(path for path in paths if not os.path.lexists(path))


def _tell(message: str) -> None:
    # No InputWarning, since a program that makes those errors means doubts about its input.
    warnings.warn(message, UserWarning, stacklevel=4)
