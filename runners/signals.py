"""Ctrl-C and SIGTERM as a flag, so that they end a run as its time limit would."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any, Literal, get_args

from matheur.errors import InputError

OnSignal = Literal["return", "raise"]
NAMES = {signal.SIGINT: "Ctrl-C", signal.SIGTERM: "SIGTERM"}


class Signals:
    """The signals that have come, in order. It is true once there is one."""

    def __init__(self) -> None:
        self.caught: list[signal.Signals] = []
        self.result: object = None  # the work that was done, for what is raised
        self._raised: BaseException | None = None  # by a handler of the caller's own
        self._unhandled: signal.Signals | None = None  # the first that had no such handler

    def __bool__(self) -> bool:
        return bool(self.caught)

    def note(self, number: int, frame: FrameType | None = None, handler: Any = None) -> None:
        """Record a signal, and run the caller's handler. What that raises waits for `pass_on`."""
        self.caught.append(signal.Signals(number))
        if not callable(handler) or handler is signal.default_int_handler:
            self._unhandled = self._unhandled or signal.Signals(number)
            return
        try:
            handler(number, frame)
        except BaseException as error:
            self._raised = self._raised or error

    def pass_on(self, on_signal: OnSignal) -> None:
        """Raise what is due to the caller."""
        error = self._raised
        if error is None and self._unhandled and on_signal == "raise":
            is_ctrl_c = self._unhandled == signal.SIGINT
            error = KeyboardInterrupt() if is_ctrl_c else SystemExit(128 + self._unhandled)
        if error is not None:
            vars(error)["result"] = self.result
            raise error

    def end_the_process(self) -> None:
        """Die of the first signal, if one came. Only then does a shell leave its loop."""
        if self.caught:
            sys.stdout.flush()
            sys.stderr.flush()
            signal.signal(self.caught[0], signal.SIG_DFL)
            signal.raise_signal(self.caught[0])


# Only the main thread gets signals. A cluster's worker passes its client's on through this.
RELAYED: ContextVar[Signals] = ContextVar("relayed")


@contextmanager
def caught_signals(on_signal: OnSignal = "return") -> Iterator[Signals]:
    """Catch Ctrl-C and SIGTERM. At the end, put the caller's handlers back and pass them on."""
    if on_signal not in get_args(OnSignal):
        raise InputError(f'on_signal: should be "return" or "raise", not {on_signal!r:.60}')
    signals = Signals()
    if threading.current_thread() is not threading.main_thread():
        yield RELAYED.get(signals)
        return
    before = {number: signal.getsignal(number) for number in NAMES}
    for number in NAMES:
        signal.signal(number, lambda n, frame: signals.note(n, frame, before[signal.Signals(n)]))
    try:
        yield signals
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        signals.pass_on(on_signal)
