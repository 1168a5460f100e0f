"""The errors and warnings that users see."""


class InputError(ValueError):
    """Input that cannot be used. Each of `problems` names one place and its cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)

    def within(self, place: object) -> "InputError":
        """Return the same problems, each prefixed with the file or table that holds it."""
        return InputError(*(f"{place}: {problem}" for problem in self.problems))


class InputWarning(UserWarning):
    """Input that can be used, but is probably not what its author meant."""
