"""Shows the user whole plans, while only the periods after the frozen ones are solved."""

from dataclasses import replace

from matheur.methods.base.swappable import Parts
from matheur.replanning.freezing import Freeze
from matheur.result import Progress
from matheur.runners.progress import Display


def whole_plan_parts(parts: Parts, freeze: Freeze) -> Parts:
    stop, on_plan = parts.stop, parts.on_plan
    if stop:
        frozen = freeze.progress(Progress(0.0, 0.0, None)).cost
        parts = replace(parts, stop=lambda now: stop(now._replace(cost=now.cost + frozen)))
    if on_plan:
        parts = replace(parts, on_plan=lambda plan, at: on_plan(freeze.joined_plan(plan), at))
    return parts


class WholePlanDisplay(Display):
    def __init__(self, display: Display, freeze: Freeze) -> None:
        self._display, self._freeze = display, freeze

    def say(self, message: str) -> None:
        self._display.say(message)

    def update(self, progress: Progress) -> None:
        self._display.update(self._freeze.progress(progress))
