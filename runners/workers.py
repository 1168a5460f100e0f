"""Workers, through joblib.

They are threads. Kernels and HiGHS release the GIL, so threads fill the cores, and they start at
once, share the arrays and the best plan, and cannot outlive the process.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


def side_by_side(
    tasks: Sequence[Callable[[], T]], /, on_error: Callable[[], None] = lambda: None
) -> list[T]:
    """Run each task on a worker of its own, and return their results in order.

    If one fails, `on_error` can tell the others to stop. The error is raised once all have ended.
    """
    if len(tasks) <= 1:
        return [task() for task in tasks]
    import joblib

    results: dict[int, T] = {}
    errors: list[BaseException] = []

    def work(number: int) -> None:
        try:
            results[number] = tasks[number]()
        except BaseException as error:  # joblib would raise it at once, and leave the rest running
            errors.append(error)
            on_error()

    parallel = joblib.Parallel(n_jobs=len(tasks), backend="threading", pre_dispatch="all")
    parallel(joblib.delayed(work)(number) for number in range(len(tasks)))
    if errors:
        raise errors[0]
    return [results[number] for number in range(len(tasks))]


def cores() -> int:
    """Return the number of cores that this process may use."""
    import joblib

    return int(joblib.cpu_count())
