"""Progress on standard error: a live line on a terminal, plain lines elsewhere, or nothing."""

import math
import sys
import time
from collections.abc import Callable

from matheur.result import Progress, money


class Display:
    """Shows nothing."""

    def say(self, message: str) -> None:
        """Show a message that stays."""

    def update(self, progress: Progress) -> None:
        """Show where the run stands. It is called several times a second."""

    def count(self, done: int, total: int, noun: str) -> None:
        """Show how many of some steps are done."""

    def close(self) -> None:
        """Leave the terminal as it was."""


class PlainLines(Display):
    """A line whenever the cost or bound has moved, at most one a second."""

    def __init__(self) -> None:
        self._shown, self._counted_at = Progress(-math.inf, math.inf, None), -math.inf

    def say(self, message: str) -> None:
        print(message, file=sys.stderr, flush=True)

    def update(self, progress: Progress) -> None:
        if progress[1:] != self._shown[1:] and progress.seconds >= self._shown.seconds + 1:
            self._shown = progress
            self.say(_line(progress))

    def count(self, done: int, total: int, noun: str) -> None:
        if done == total or time.monotonic() >= self._counted_at + 1:
            self._counted_at = time.monotonic()
            self.say(f"{noun} {done} of {total}")


class LiveLine(Display):
    """One line that is rewritten in place."""

    def __init__(self) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner

        self._spinner = Spinner("dots")
        console = Console(stderr=True, highlight=False, markup=False)
        self._live = Live(self._spinner, console=console, auto_refresh=False, transient=True)

    def say(self, message: str) -> None:
        self._live.console.print(message)

    def update(self, progress: Progress) -> None:
        self._show(_line(progress))

    def count(self, done: int, total: int, noun: str) -> None:
        self._show(f"{noun} {done} of {total}")

    def _show(self, line: str) -> None:
        self._spinner.update(text=line)
        self._live.start()
        self._live.refresh()

    def close(self) -> None:
        self._live.stop()


class Relay(Display):
    """Passes on what is said. It shows progress as `seen_as` turns it, or else none."""

    def __init__(self, display: Display, seen_as: Callable[[Progress], Progress] | None) -> None:
        self._display, self._seen_as = display, seen_as

    def say(self, message: str) -> None:
        self._display.say(message)

    def update(self, progress: Progress) -> None:
        if self._seen_as:
            self._display.update(self._seen_as(progress))


def choose_display(quiet: bool) -> Display:
    if quiet:
        return Display()
    return LiveLine() if sys.stderr.isatty() else PlainLines()


def _line(progress: Progress) -> str:
    parts = [f"{progress.seconds:6.1f} s"]
    parts.append("no plan yet" if math.isinf(progress.cost) else f"cost {money(progress.cost)}")
    if progress.bound is not None:
        parts.append(f"bound {money(progress.bound)}")
    if progress.gap is not None:
        parts.append(f"gap {progress.gap:.2f}%")
    return "  ".join(parts)
