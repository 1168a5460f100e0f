"""The geometry of the page's charts. It holds numbers only: the template adds all text."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from matheur.report.charts import Chart
from matheur.report.numbers import short


class Frame(NamedTuple):
    """A plotting area inside a picture of `width` by `height`."""

    width: int
    height: int
    left: int
    bottom: int = 22
    top: int = 8

    def x(self, share: float) -> float:
        return round(self.left + share * (self.width - self.left - 14), 1)

    def y(self, share: float) -> float:
        return round(self.height - self.bottom - share * (self.height - self.bottom - self.top), 1)


class Drawing(NamedTuple):
    frame: Frame
    fills: list[str]  # a path for each layer
    lines: list[str]  # a path for each limit or line
    across: list[tuple[float, str]]  # ticks
    up: list[tuple[float, str]]


FRAME = Frame(540, 200, 58)


def _tick(value: float, top: float) -> str:
    return f"{value / 1000:g}k" if value and 1e4 <= top < 1e7 else short(value)


def round_values(low: float, high: float, most: int) -> list[float]:
    """Return round values from `low` to `high`."""
    rough = max((high - low) / most, 1e-9)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 2.5, 5, 10, 20) if power * factor >= rough)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]


def draw_bars(chart: Chart, frame: Frame = FRAME) -> Drawing:
    count, top = len(chart.labels), chart.top * 1.05
    edges = [frame.x(n / count) for n in range(count + 1)]
    inset = 0.14 * (edges[-1] - edges[0]) / count
    base, fills = [0.0] * count, []
    for _, values in chart.layers:
        tops = [low + value for low, value in zip(base, values, strict=True)]
        bars = (
            f"M{edges[n] + inset:.1f} {frame.y(base[n] / top)}V{frame.y(tops[n] / top)}"
            f"H{edges[n + 1] - inset:.1f}V{frame.y(base[n] / top)}z"
            for n in range(count)
            if values[n] > 0
        )
        fills.append("".join(bars))
        base = tops
    lines = [_levels(limit, edges, top, frame) for _, limit in chart.limits]
    every = math.ceil(count * (max(map(len, chart.labels)) * 9 + 8) / (edges[-1] - edges[0]))
    across = [(frame.x((n + 0.5) / count), chart.labels[n]) for n in range(0, count, every)]
    up = [(frame.y(v / top), _tick(v, top)) for v in round_values(0, top, frame.height // 35)]
    return Drawing(frame, fills, lines, across, up)


def _levels(limit: Sequence[float | None], edges: list[float], top: float, frame: Frame) -> str:
    if len(set(limit)) == 1:
        limit, edges = limit[:1], [edges[0], edges[-1]]
    shown = ((n, value) for n, value in enumerate(limit) if value is not None and value <= top)
    return "".join(f"M{edges[n]} {frame.y(value / top)}H{edges[n + 1]}" for n, value in shown)


def draw_steps(lines: Iterable[list[tuple[float, float]]], frame: Frame = FRAME) -> Drawing:
    """Draw values against seconds. Early values far from the final ones are cut off."""
    lines = list(lines)
    start = min(steps[0][0] for steps in lines)
    end = max(start + 1e-3, *(steps[-1][0] for steps in lines))
    finals, values = [s[-1][1] for s in lines], [value for steps in lines for _, value in steps]
    low, high = max(min(values), 0.8 * min(finals)), min(max(values), 1.25 * max(finals))
    margin = 0.06 * (high - low) or 0.01 * high or 1.0
    low, high = max(low - margin, 0.0), high + margin

    def x(seconds: float) -> float:
        return frame.x((seconds - start) / (end - start))

    def y(value: float) -> float:
        return frame.y(min(max((value - low) / (high - low), 0.0), 1.0))

    paths = [
        f"M{x(steps[0][0])} {y(steps[0][1])}"
        + "".join(dict.fromkeys(f"H{x(t)}V{y(value)}" for t, value in steps))
        for steps in lines
    ]
    across = [(x(t), f"{t:.5g} s") for t in round_values(start, end, 7)]
    return Drawing(frame, [], paths, across, [(y(v), short(v)) for v in round_values(low, high, 5)])
