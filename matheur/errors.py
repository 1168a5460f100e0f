"""The errors and warnings that users see."""

import warnings
from collections.abc import Iterable
from itertools import islice

from matheur.notices import Notice
from matheur.wording import each_once

MOST_PROBLEMS = 200  # more than these are one mistake repeated, and slow to describe
HOW_TO_GO_ON = (
    "go on from what really happened: count the stock into a table of site, item and quantity, run"
    " `matheur roll INSTANCE PLAN --periods N --stock FILE --out NEW`, and solve NEW;"
    " `--missed SITE` names a delivery that was not made, and `--broken VEHICLE` a breakdown"
)
REFUTES = "a valid plan refutes"  # how the warning begins, which tests and benchmarks make an error
REFUTED = Notice(
    "proof-refuted",
    "A valid plan contradicted one of this run's proofs, so none of them is trusted, and there is"
    " no bound or gap. The plan itself has passed the checker. The fault is matheur's: please"
    " report it, with the instance.",
)


class InputError(ValueError):
    """Input that cannot be used. Each of `problems` names one place and its cause.

    The message says a repeated problem once, with the other places that have it.
    """

    code = "bad-input"

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(each_once(self.problems))

    def within(self, place: object) -> "InputError":
        """Return the same problems, each prefixed with the file or table that holds it."""
        return InputError(*(f"{place}: {problem}" for problem in self.problems))


class InputWarning(UserWarning):
    """Input that can be used, but is probably not what its author meant.

    Its first argument is a `Notice`, which has the code and the place.
    """


def warn(notice: Notice, stacklevel: int = 2, kind: type[Warning] = InputWarning) -> None:
    """Give a warning. All of them pass through here, so that each has a code."""
    warnings.warn(notice, kind, stacklevel + 1)


def refuse(problems: Iterable[str]) -> None:
    """Raise `InputError` if there are problems. Those past `MOST_PROBLEMS` are not looked for."""
    found = list(islice(problems, MOST_PROBLEMS + 1))
    if len(found) > MOST_PROBLEMS:
        found[-1] = f"there are more problems than these {MOST_PROBLEMS}"
    if found:
        raise InputError(*found)
