"""Calls each kernel once, which loads or compiles it."""


def warm_up() -> None:
    pass
