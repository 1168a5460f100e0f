"""Goods that are between two plants at a handover. They arrive as `supply`, and only once."""

from collections import defaultdict
from datetime import date

from matheur.checker.lanes import arrivals
from matheur.errors import refuse
from matheur.instance import Instance
from matheur.instance.records import Plant
from matheur.instance.schedules import Schedule
from matheur.instance.timeline import short_form, timeline_of
from matheur.instance.values import for_item_by_period
from matheur.plan import Plan
from matheur.wording import amount

Due = dict[str, dict[int, float]]  # by item and period


def due_at_plants(instance: Instance, past: Plan) -> defaultdict[str, Due]:
    """Return what a plan's trucks bring to each plant."""
    due = defaultdict[str, Due](dict)
    for transfer, lane, period in arrivals(instance, past):
        for item, quantity in transfer.quantities.items():
            if quantity:
                own = due[lane.destination].setdefault(item, {})
                own[period] = own.get(period, 0.0) + quantity
    return due


def require_a_place_for_arrivals(instance: Instance, past: Plan, over: int, last: int) -> None:
    """Refuse a roll that would lose goods: only a date can hold what arrives after `last`."""

    def cure(period: int) -> str:
        return "roll with `--repeat`, or " * (period <= over + instance.periods)

    refuse(
        f'{amount(quantity)} of {item} on the road reach "{name}" in period {period}, after the'
        f" last; so that they are kept, {cure(period)}give the instance dates or more periods"
        for name, due in due_at_plants(instance, past).items()
        for item, own in due.items()
        for period, quantity in own.items()
        if period > last and not instance.dates
    )


def with_arrivals(instance: Instance, plant: Plant, due: Due, over: int, periods: range) -> Plant:
    """Add what is due after the period `over` to a plant, whose supply is for `periods`.

    A schedule says that the periods after those have only the usual supply.
    """
    coming = {item: {t: q for t, q in own.items() if t > over} for item, own in due.items()}
    if not any(coming.get(item) for item in instance.item_ids):
        return plant
    supply, later = {}, [schedule for schedule in plant.later if schedule.key != "supply"]
    for item in instance.item_ids:
        usual, own = for_item_by_period(plant.supply, item, len(periods)), coming.get(item, {})
        entries = zip(periods, usual, strict=True)
        supply[item] = short_form([round(entry + own.get(t, 0.0), 9) for t, entry in entries])
        if not (schedule := plant.schedule("supply", item)) and not own:
            continue
        schedule = (schedule or Schedule(key="supply")).replace(item=item)
        if own and not schedule.has_usual:
            schedule = schedule.replace(usual=short_form(usual))
        if instance.dates and (beyond := {t: q for t, q in own.items() if t >= periods.stop}):
            dates = {**schedule.dates, **_dated(instance, plant.id, item, beyond)}
            schedule = schedule.replace(dates=dates or None)
        later.append(schedule)
    return plant.replace(supply=supply, later=later)


def _dated(instance: Instance, name: str, item: str, due: dict[int, float]) -> dict[date, float]:
    """Return the supply on the dates of arrivals past the horizon."""
    timeline, plant = timeline_of(instance, max(due)), instance.plants[instance.plant_number(name)]
    supply = for_item_by_period(plant.supply, item, instance.periods)
    usual = timeline.extended(supply, plant.schedule("supply", item), 1)
    dated = {timeline.dates[t - 1]: usual[t - 1] + quantity for t, quantity in due.items()}
    counted = (day for t in due for day in timeline.days_of("supply", t - 1, 1)[1])
    return dated | dict.fromkeys(counted, 0.0)
