"""How the page spells amounts."""

import math
from functools import lru_cache

from matheur import result


@lru_cache(maxsize=4096)  # a plan has the same few quantities at many stops
def short(value: float) -> str:
    if abs(value) >= 1e7:
        return f"{value / 1e6:,.6g}M" if abs(value) < 1e12 else f"{value:.3g}"
    return f"{round(value, 2):,.9g}" if abs(value) >= 0.1 else f"{value + 0.0:.3g}"


def money(amount: float) -> str:
    return result.money(amount, thousands=",")


def distance(length: float) -> str:
    if math.isinf(length):
        return "no road"
    return f"{length:,.1f}" if length >= 0.1 or not length else short(length)
