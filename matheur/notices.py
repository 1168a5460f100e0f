"""The sentences that warnings and notes are made of."""

from typing import Self


class Notice(str):
    """A warning or a note. It is its own text, and also says what a program needs.

    Attributes:
        code: Its kind, which stays the same when the wording changes.
        place: The cell, table, file, setting or site that it is about, or None for the whole.
    """

    code: str
    place: str | None

    def __new__(cls, code: str, text: str, place: object = None) -> Self:
        notice = super().__new__(cls, text)
        notice.code, notice.place = code, None if place is None else str(place)
        return notice

    @classmethod
    def at(cls, code: str, place: object, cause: str) -> Self:
        """Return a notice whose text begins with its place."""
        return cls(code, f"{place}: {cause}", place)

    def __reduce__(self) -> tuple[type[Self], tuple[str, str, str | None]]:
        return type(self), (self.code, str(self), self.place)

    def as_dict(self) -> dict[str, str | None]:
        """Return the code, place and text, as JSON holds them."""
        return {"code": self.code, "place": self.place, "text": str(self)}
