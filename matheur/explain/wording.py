"""Amounts and lists as they stand in a sentence."""

from collections.abc import Sequence

MOST_NAMED = 5


def amount(value: float) -> str:
    return f"{round(float(value), 6) + 0.0:.10g}"


def listed(parts: Sequence[str]) -> str:
    """Join parts as "a, b and c", naming the first few of a long list."""
    if len(parts) > MOST_NAMED + 1:
        parts = [*parts[:MOST_NAMED], f"{len(parts) - MOST_NAMED} more"]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def counted(count: float, noun: str) -> str:
    return f"{count:.0f} {noun}{'' if round(count) == 1 else 's'}"
