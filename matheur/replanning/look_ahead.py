"""A solve that plans some periods more than it is asked for, so that it leaves stock for them.

The methods get a longer instance, and its plan is cut off. What is proven about the longer instance
says nothing about the cost of the part that is kept, so it stays in `Result.ahead`.
"""

from collections.abc import Sequence
from dataclasses import replace

from matheur.checker import check
from matheur.checker.roads import RoadMap
from matheur.errors import InputError
from matheur.instance import AnyInstance, Instance
from matheur.notices import Notice
from matheur.plan import Outlook, Plan
from matheur.replanning.handover import decisions_in, spliced
from matheur.replanning.horizon import period_length, with_periods
from matheur.replanning.starts import sifted
from matheur.result import Progress, Result, money
from matheur.validation import FrozenDict
from matheur.wording import counted

_PROOFS = "a proof", "the gap limit"


def periods_ahead(instance: AnyInstance, asked: int | None) -> int:
    """Return the look-ahead that was asked for, or else the instance's own."""
    return instance.look_ahead if asked is None else asked


def tops_up(instance: AnyInstance) -> bool:
    """Whether an instance looks ahead, and its plants give away any amount to fill the sites."""
    if not isinstance(instance, Instance) or instance.final_period == instance.periods:
        return False
    return all(plant.unlimited for plant in instance.plants)


def _without_later_stocks(instance: AnyInstance) -> AnyInstance:
    """A site that takes only its orders cannot stock up, so drop any demand that it has later."""
    if not isinstance(instance, Instance) or not instance.orders:
        return instance
    sites = [
        site.replace(later=[schedule for schedule in site.later if schedule.key != "demand"])
        if site.later and instance.takes_only_orders(site)
        else site
        for site in instance.sites
    ]
    return instance.replace(sites=sites)


class LookAhead:
    """Adds periods to an instance, which gives `longer`, and cuts them off its plans again."""

    def __init__(self, instance: AnyInstance, periods: int) -> None:
        length = period_length(instance)
        self._instance, self._added = instance, -(-periods // length) * length
        self._periods = instance.periods + self._added
        try:
            due = RoadMap(instance).next_days() if isinstance(instance, Instance) else {}
            own = instance.restated._replace(added_periods=self._added, next_days=FrozenDict(due))
            self.longer = with_periods(
                _without_later_stocks(instance), self._periods, look_ahead=None, restated=own
            )
        except InputError as error:
            raise error.within(f"look_ahead: with {periods:,} more periods") from None

    @property
    def announcement(self) -> str:
        return f"The lines below are for {self._periods} periods, with {self._added} to look ahead."

    def split_start(self, start: Plan) -> tuple[Plan, Plan]:
        """Return a start without its decisions in the added periods, and those that can be used."""
        added = range(self._instance.periods + 1, self._periods + 1)
        if start.is_absent or not any((later := decisions_in(start, added)).decisions().values()):
            return start, Plan()
        own = spliced(decisions_in(start, range(1, added.start)), start, self._periods)
        return own.covering(self._instance.periods), sifted(self.longer, later)[0]

    def unfinished(self, start: Plan) -> Plan | None:
        """Return a start's own periods, if it is valid in those but not in the added ones."""
        own = decisions_in(start, range(1, self._instance.periods + 1))
        is_valid = check(self._instance, own).feasible
        return own if is_valid and not check(self.longer, start).feasible else None

    def cut_plan(self, longer: Plan) -> Plan:
        """Return the instance's own periods of a valid plan, with their own cost and no bound."""
        plan = decisions_in(longer, range(1, self._instance.periods + 1))
        verdict = check(self._instance, plan)
        assert verdict.feasible, "the first periods of a valid plan are valid"
        return Progress(0.0, verdict.cost, None).stated_in(plan, verdict.costs, longer.frozen)

    def cut(self, longer: Result) -> Result:
        """Return the result for the instance's own periods."""
        own = replace(longer, instance=self._instance, bound=None, ahead=longer)
        if longer.plan is None:
            return replace(own, status="unknown", reasons=(), notes=(), history=(), nearest=None)
        plan = self.cut_plan(longer.plan)
        assert plan.cost is not None
        outlook = Outlook(periods=self._added, cost=longer.plan.cost, bound=longer.bound)
        found = min(longer.history, key=lambda point: point.cost).seconds
        return replace(
            own,
            status=plan.status,
            cost=plan.cost,
            plan=plan.model_copy(update={"look_ahead": outlook}),
            history=(Progress(found, plan.cost, None),),
            notes=(Notice("looks-ahead", self._summary(longer)), *longer.notes),
            ended_by=longer.ended_by + " for the longer horizon" * (longer.ended_by in _PROOFS),
        )

    def _summary(self, longer: Result) -> str:
        said = (
            f"The plan looks {counted(self._added, 'period')} ahead. Over all {self._periods}"
            f" periods it costs {money(longer.cost)}"
        )
        if longer.bound is not None:
            said += f", with a bound of {money(longer.bound)} and a gap of {longer.gap:.2f}%"
        return f"{said}. Compare runs by that, since the first periods also stock up for the rest."

    def said_of_a_dead_end(self, start: Plan) -> Notice:
        """Return the note on a valid start that could not be carried on."""
        return Notice(
            "start-dead-end",
            f"The start costs {money(check(self._instance, start).cost)}, but no plan was found"
            f" for the {counted(self._added, 'period')} after it, so this plan may cost more.",
        )

    def given_up(self, plain: Result, reasons: Sequence[str]) -> Result:
        """Return a result that had to do without the added periods, with a plan that says so."""
        if plain.plan is None:
            return plain
        verdict = "There is no plan" if reasons else "No plan was found"
        lead = (
            f"{verdict} that also covers the {counted(self._added, 'period')} of look_ahead, so"
            " this one does not look ahead, and the next horizon may have no plan."
        )
        why = (Notice("look-ahead-reason", f"With the added periods: {r}") for r in reasons[:3])
        notes = [Notice("look-ahead-given-up", lead), *why]
        outlook = Outlook(periods=self._added, kept=False)
        plan = plain.plan.model_copy(update={"look_ahead": outlook})
        return replace(plain, plan=plan, notes=(*notes, *plain.notes))
