"""Progress on standard error: a live line on a terminal, plain lines elsewhere, or nothing."""

import math
import sys
import time
from collections.abc import Callable

from matheur.result import Progress, money

_REPORTS = 5  # of progress, in one compilation


class Display:
    """Shows nothing."""

    def say(self, message: str) -> None:
        """Show a message that stays."""

    def show(self, standing: str, lead: str = "", is_last: bool = False) -> None:
        """Show where the work stands. It may be called several times a second."""

    def close(self) -> None:
        """Leave the terminal as it was."""

    def update(self, progress: Progress) -> None:
        figures = ["no plan yet" if math.isinf(progress.cost) else f"cost {money(progress.cost)}"]
        if progress.bound is not None:
            figures.append(f"bound {money(progress.bound)}")
        if progress.gap is not None:
            figures.append(f"gap {progress.gap:.2f}%")
        self.show("  ".join(figures), f"{progress.seconds:6.1f} s  ")


class PlainLines(Display):
    """A line whenever the standing has changed, at most one a second."""

    _shown, _shown_at = "no plan yet", -math.inf

    def say(self, message: str) -> None:
        print(message, file=sys.stderr, flush=True)

    def show(self, standing: str, lead: str = "", is_last: bool = False) -> None:
        if standing != self._shown and (is_last or time.monotonic() >= self._shown_at + 1):
            self._shown, self._shown_at = standing, time.monotonic()
            self.say(lead + standing)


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

    def show(self, standing: str, lead: str = "", is_last: bool = False) -> None:
        self._spinner.update(text=lead + standing)
        self._live.start()
        self._live.refresh()

    def close(self) -> None:
        self._live.stop()


def progress_lines(say: Callable[[str], None], first_line: str) -> Callable[[float], None]:
    """Return a function of the share that is compiled, which now and then says a line."""
    said = [-1]

    def report(share: float) -> None:
        if said[0] < (due := int(share * _REPORTS)) < _REPORTS:
            say(f"Compiled {share:.0%} of the kernels." if due else first_line)
            said[0] = due

    return report


def choose_display(quiet: bool) -> Display:
    if quiet:
        return Display()
    return LiveLine() if sys.stderr.isatty() else PlainLines()
