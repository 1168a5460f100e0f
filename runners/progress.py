"""Progress as records of `logging`, which standard error shows too unless a run is quiet."""

import logging
import math
import sys
import time
from collections.abc import Callable

from matheur.result import Progress, money

_REPORTS = 5  # of progress, in one compilation


class Display:
    """Logs a job's progress to "matheur.JOB": a line when it changes, at most one a second."""

    def __init__(self, job: str = "solve") -> None:
        self._log = logging.getLogger(f"matheur.{job}")
        self._shown, self._shown_at = "no plan yet", -math.inf

    def say(self, message: str) -> None:
        """Tell something that stays."""
        self._tell(message, None)

    def show(
        self, standing: str, lead: str = "", is_last: bool = False, progress: object = ()
    ) -> None:
        """Tell where the work stands. It may be called several times a second."""
        if standing != self._shown and (is_last or time.monotonic() >= self._shown_at + 1):
            self._shown, self._shown_at = standing, time.monotonic()
            self._tell(lead + standing, progress)

    def _tell(self, message: str, progress: object) -> None:
        self._log.info("%s", message, extra={"progress": progress or None})
        self._print(message, stays=progress is None)

    def _print(self, message: str, stays: bool) -> None:
        """This is no handler, since one would also show the other runs of the same process."""

    def close(self) -> None:
        """Leave the terminal as it was."""

    def update(self, progress: Progress, is_last: bool = False) -> None:
        figures = ["no plan yet" if math.isinf(progress.cost) else f"cost {money(progress.cost)}"]
        if progress.bound is not None:
            figures.append(f"bound {money(progress.bound)}")
        if progress.gap is not None:
            figures.append(f"gap {progress.gap:.2f}%")
        self.show("  ".join(figures), f"{progress.seconds:6.1f} s  ", is_last, progress)


class PlainLines(Display):
    """Prints each line that is logged."""

    def _print(self, message: str, stays: bool) -> None:
        print(message, file=sys.stderr, flush=True)


class LiveLine(Display):
    """One line that is rewritten in place."""

    def __init__(self, job: str) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner

        super().__init__(job)
        self._spinner = Spinner("dots")
        console = Console(stderr=True, highlight=False, markup=False)
        self._live = Live(self._spinner, console=console, auto_refresh=False, transient=True)

    def _print(self, message: str, stays: bool) -> None:
        if stays:
            self._live.console.print(message)

    def show(
        self, standing: str, lead: str = "", is_last: bool = False, progress: object = ()
    ) -> None:
        super().show(standing, lead, is_last, progress)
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


def choose_display(quiet: bool, job: str = "solve") -> Display:
    if quiet:
        return Display(job)
    return LiveLine(job) if sys.stderr.isatty() else PlainLines(job)
