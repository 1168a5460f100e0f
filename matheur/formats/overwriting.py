"""The one rule for a file that is in the way of an output, so that none is ever lost.

Unless it is forced, an output replaces only a plan, a report or a table of runs of its own kind,
in the form in which matheur writes it. Any other file is kept under another name. A plan, a report
or a table of runs is also refused, before the work starts, where a file of another kind stands.
A reader sees a file's old content or its new, never a part.
"""

import io
import os
import secrets
import shutil
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from matheur.errors import InputError, warn
from matheur.formats.files import ZIP_SIGNATURE, read_bytes
from matheur.notices import Notice
from matheur.wording import listed

_CURE = "choose another name, or replace it with --force (in Python, force=True)"


class Found(NamedTuple):
    """What is known of a file that is of some kind."""

    untouched: bool  # whether it is in matheur's own form, with nothing that a user added
    good: bool = True  # false for what a run with no valid plan has left


class FileKind(NamedTuple):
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


def require_writable(path: Path) -> None:
    """Raise now what writing would raise after a long solve."""
    with _writing(path):
        target = path.resolve()
        if not target.parent.is_dir():
            raise ValueError("its folder does not exist")
        if target.exists():  # raises if the name is too long
            if not target.is_file():
                raise ValueError(
                    f"it is {'a folder' if target.is_dir() else 'not an ordinary file'}"
                )
            target.open("r+b").close()  # raises if it is read-only, or open in Excel
        (trial := _scratch_for(path)).touch(exist_ok=False)
        trial.unlink()


def require_room(path: Path, kind: FileKind, *, force: bool) -> None:
    """Raise before the work starts if the path cannot be written, or holds another kind of file."""
    require_writable(path)
    if not force and _holds_something(path) and kind.found_in(path) is None:
        raise InputError(f"{path}: exists, and is not {kind.name}; {_CURE}")


def write_file(
    path: Path, data: bytes, kind: FileKind | None = None, *, force: bool, good: bool = True
) -> None:
    """Write an output. Without a `kind`, such as an instance, it replaces no other content."""
    require_writable(path)
    if kind and data.startswith(ZIP_SIGNATURE):
        data = _stamped(data, kind, good)
    is_kept = kind is not None and not good and keep_last_good(path, kind)
    _replace(path, data, kind, force=force or is_kept)


def keep_last_good(path: Path, kind: FileKind) -> bool:
    """Copy what the last run with a valid plan wrote to a name of its own, if it is there."""
    if not ((found := kind.found_in(path)) and found.good):
        return False
    copy = path.with_stem(f"{path.stem}.last-good")
    _replace(copy, path, kind, force=False)
    cause = f"there is no valid plan, so the last good one is kept as {copy.name}"
    _tell(Notice.at("last-good-kept", path, cause))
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
        with _writing(folder):
            (shelf if kept else folder).mkdir(exist_ok=True)
            _replace_all({shelf / path.name: path for path in kept} | dict(files))
            for path in stale:
                path.unlink()
    finally:
        with suppress(OSError):
            shelf.rmdir()  # only if a failure has left it empty
    if kept:
        cause = f"the earlier {listed([p.name for p in kept])} can now be found in {shelf}"
        _tell(Notice.at("file-kept", folder, cause))


def _replace(path: Path, new: bytes | Path, kind: FileKind | None, *, force: bool) -> None:
    found = None if force or kind is None else kind.found_in(path)
    if force or (found and found.untouched) or not _differs(path, new):
        _replace_all({path: new})
        return
    copy = _free(path.with_stem(f"{path.stem}.kept-{number}") for number in count(1))
    _replace_all({copy: path, path: new})
    _tell(Notice.at("file-kept", path, f"the file that was there is kept as {copy.name}"))


def _replace_all(files: Mapping[Path, bytes | Path]) -> None:
    """Give files new content, or another file's, in order and once all are written in full."""
    scratches: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            require_writable(path)
            scratches[path] = _scratch_for(path)
            with _writing(path), scratches[path].open("xb") as file:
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
            with _writing(path):
                scratch.replace(path.resolve())
    finally:
        for scratch in scratches.values():
            with suppress(OSError):
                scratch.unlink()


def _scratch_for(path: Path) -> Path:
    return path.resolve().with_name(f".matheur-{secrets.token_hex(6)}.tmp")


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:  # the last is a loop of links
        raise InputError(
            f"{path}: cannot be written: {getattr(error, 'strerror', error)}"
        ) from None


def _stamped(workbook: bytes, kind: FileKind, good: bool) -> bytes:
    """End a workbook in a zip comment, which a spreadsheet drops when a user saves the file."""
    data = io.BytesIO(workbook)
    with zipfile.ZipFile(data, "a") as archive:
        archive.comment = _stamp(kind, good)
    return data.getvalue()


def _stamp(kind: FileKind, good: bool) -> bytes:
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


def _tell(notice: Notice) -> None:
    # No InputWarning, since a program that makes those errors means doubts about its input.
    warn(notice, 4, UserWarning)
