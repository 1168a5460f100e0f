"""Gets the kernels that a solve needs, and tells the user if that takes time.

Modules are imported when they are needed, since a truckload solve must not load Numba.
"""

import time
from collections.abc import Callable

from matheur.kernels.model.problem import Problem
from matheur.kernels.model.reserves import at_the_means
from matheur.methods.base.swappable import Parts
from matheur.options import Options

_REPORTS = 5  # of progress, in one compilation


def progress_lines(say: Callable[[str], None], first_line: str) -> Callable[[float], None]:
    """Return a function of the share that is compiled, which now and then says a line."""
    said = [-1]

    def report(share: float) -> None:
        if said[0] < (due := int(share * _REPORTS)) < _REPORTS:
            say(f"Compiled {share:.0%} of the kernels." if due else first_line)
            said[0] = due

    return report


def load_all(with_cuts: bool, report: Callable[[float], None] = lambda share: None) -> float:
    from matheur.kernels.compiling import cut_kernels, load_kernels, search_kernels

    return load_kernels({**search_kernels(), **(cut_kernels() if with_cuts else {})}, report)


def load_for(
    problem: Problem,
    options: Options,
    parts: Parts,
    on_progress: Callable[[float], None],
    should_stop: Callable[[], bool],
) -> float:
    """Load the kernels and a user's Numba parts. Return the seconds spent compiling.

    It returns early once `should_stop()`.
    """
    from matheur.kernels.compiling import (
        CompilationStopped,
        cut_kernels,
        load_kernels,
        search_kernels,
    )
    from matheur.kernels.driver.callbacks import compile_parts
    from matheur.kernels.network.rules import search_rules
    from matheur.methods.search.annealers import search_parts

    own, began = search_parts(parts), time.monotonic()
    kernels = dict(search_kernels(own.added_to(search_rules(problem))))
    if problem.uncertain and options.wants_bound:
        kernels |= search_kernels(own.added_to(search_rules(at_the_means(problem))))
    kernels |= cut_kernels() if options.wants_bound else {}
    try:
        seconds = load_kernels(kernels, on_progress, should_stop)
    except CompilationStopped:
        return time.monotonic() - began
    began = time.monotonic()
    compile_parts(own)
    return seconds + time.monotonic() - began
