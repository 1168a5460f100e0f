"""Ctrl-C and SIGTERM as a flag, so that they end a run as its time limit would."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_NAMES = {signal.SIGINT: "Ctrl-C", signal.SIGTERM: "SIGTERM"}


@contextmanager
def caught_signals() -> Iterator[list[str]]:
    """Yield a list that gains each signal's name. A handler of the caller's own still runs."""
    caught: list[str] = []
    if threading.current_thread() is not threading.main_thread():
        yield caught
        return
    before = {number: signal.getsignal(number) for number in _NAMES}

    def note(number: int, frame: FrameType | None) -> None:
        caught.append(_NAMES[signal.Signals(number)])
        theirs = before[signal.Signals(number)]
        if callable(theirs) and theirs is not signal.default_int_handler:
            theirs(number, frame)

    for number in _NAMES:
        signal.signal(number, note)
    try:
        yield caught
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
