"""Progress on standard error: a live line on a terminal, plain lines elsewhere, or nothing."""

import math
import sys
import time

from matheur.result import Progress, money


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


def choose_display(quiet: bool) -> Display:
    if quiet:
        return Display()
    return LiveLine() if sys.stderr.isatty() else PlainLines()
