"""Lines of numbers, as the benchmark formats have them."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from matheur.errors import InputError


class Line(NamedTuple):
    number: int
    words: list[str]

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {cause}")

    def numbers(self, names: list[str]) -> list[float]:
        """Return exactly one finite number for each of `names`."""
        if len(self.words) != len(names):
            expected = ", ".join(dict.fromkeys(names))
            raise self.error(f"has {len(self.words)} values, and needs {len(names)}: {expected}")
        return [self.value(word, name) for word, name in zip(self.words, names, strict=True)]

    def value(self, word: str, name: str) -> float:
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.error(f'{name} should be a number, not "{word:.40}"')
        return value

    def whole(self, value: float, name: str) -> int:
        if value != int(value) or value < 0:
            raise self.error(f"{name} should be a whole number, 0 or more, not {value:g}")
        return int(value)


def by_number(lines: Iterable[Line], thing: str) -> dict[int, Line]:
    """Return lines by the number that each starts with, which is that of a node or a vehicle."""
    found: dict[int, Line] = {}
    for line in lines:
        number = line.whole(line.value(line.words[0], thing), thing)
        if found.setdefault(number, line) is not line:
            raise line.error(f"{thing} {number} stands in line {found[number].number} too")
    return found


def split_lines(text: str) -> list[Line]:
    """Return the lines that are neither blank nor a comment after "#"."""
    numbered = enumerate(text.replace("\x1a", "").splitlines(), start=1)
    lines = [Line(number, line.split()) for number, line in numbered if line.strip()[:1] not in "#"]
    if not lines:
        raise InputError("is empty")
    return lines
