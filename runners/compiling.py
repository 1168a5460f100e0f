"""Gets the kernels that a solve needs. It loads Numba, so import it only when they are needed."""

import time
from collections.abc import Callable

from matheur.kernels.compiling import CompilationStopped, cut_kernels, load_kernels, search_kernels
from matheur.kernels.driver.callbacks import compile_parts
from matheur.kernels.model.problem import Problem
from matheur.kernels.model.reserves import at_the_means
from matheur.kernels.network.rules import search_rules
from matheur.methods.base.swappable import Parts
from matheur.methods.search.annealers import search_parts
from matheur.options import Options


def load_all(with_cuts: bool, report: Callable[[float], None] = lambda share: None) -> float:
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
