"""Parts from a user's Python file, for the command line."""

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from matheur.errors import InputError
from matheur.formats.files import read_text
from matheur.methods.base.swappable import Parts
from matheur.validation import suggestion


class PartsFile(NamedTuple):
    """It carries the source, so that a worker needs no shared disk."""

    path: str
    name: str
    source: str

    @classmethod
    def read(cls, reference: str) -> "PartsFile":
        """Read FILE.py:NAME, and see that it loads."""
        path, _, name = reference.rpartition(":")
        if not path or not name.isidentifier():
            raise InputError(f'parts: should be FILE.py:NAME, not "{reference}"')
        try:
            file = cls(path, name, read_text(Path(path)))
            file.load()
        except InputError as error:
            raise error.within(path) from None
        return file

    def load(self) -> Parts:
        names = _run(self.path, self.source)
        if not isinstance(parts := names.get(self.name), Parts):
            others = [name for name, value in names.items() if isinstance(value, Parts)]
            raise InputError(f'has no Parts named "{self.name}"{suggestion(self.name, others)}')
        return parts


@cache  # so that Numba compiles each part once in a process
def _run(path: str, source: str) -> dict[str, Any]:
    names: dict[str, Any] = {"__name__": __name__, "__file__": path}
    try:
        exec(compile(source, path, "exec"), names)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"cannot be run: {type(error).__name__}: {error}") from error
    return names
