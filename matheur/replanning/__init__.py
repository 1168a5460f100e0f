"""Planning again: from an old plan, with its first periods fixed, or from the stock it leaves."""

from matheur.replanning.rolling import roll_forward

__all__ = ["roll_forward"]
