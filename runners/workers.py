"""Workers, through joblib.

They are threads. Kernels and HiGHS release the GIL, so threads fill the cores, and they start at
once, share the arrays and the best plan, and cannot outlive the process.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


def side_by_side(tasks: Sequence[Callable[[], T]], /) -> list[T]:
    """Run each task on a worker of its own, and return their results in order."""
    if len(tasks) <= 1:
        return [task() for task in tasks]
    import joblib

    parallel = joblib.Parallel(n_jobs=len(tasks), backend="threading")
    return list(parallel(joblib.delayed(task)() for task in tasks))


def cores() -> int:
    """Return the number of cores that this process may use."""
    import joblib

    return int(joblib.cpu_count())
