"""How long goods may be kept: `shelf_life` at the sites, and `plant_life` at a plant."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from matheur.checker.verdict import Audit, limit_tolerance
from matheur.instance.records import Item, Plant
from matheur.instance.values import for_item, for_item_by_period
from matheur.wording import amount, amounts_apart

Series = Sequence[float]
NEGLIGIBLE = 1e-6  # a smaller delivery or lot is a solver's noise


def check_shelf_life(
    item: Item, site: str, opening: Series, delivered: Series, demand: Series, audit: Audit
) -> None:
    """`opening` is the site's stock at the start of each period."""
    after = [stock + more for stock, more in zip(opening, delivered, strict=False)]
    for period, held, sold in _too_much(item.shelf_life, delivered, after, demand):
        found, most = amounts_apart(held, sold)
        message = (
            f'the stock of "{item.id}" at "{site}" just after the delivery is {found}, and only'
            f" {most} is sold within its shelf_life of {item.shelf_life}"
        )
        audit.broken("shelf_life", site, period, held - sold, message)


def check_plant_life(
    item: Item, plant: str, closing: Series, made: Series, leaves: Series, audit: Audit
) -> None:
    """`closing` is the stock at the end of each period. The rule is broken when the life ends."""
    after = [stock + gone for stock, gone in zip(closing, leaves, strict=True)]
    for period, held, gone in _too_much(item.plant_life, made, after, leaves):
        found, most = amounts_apart(held, gone)
        message = (
            f'the stock of "{item.id}" at "{plant}" was {found} just after the lot of period'
            f" {period}, and only {most} has left within its plant_life of {item.plant_life}"
        )
        audit.broken("plant_life", plant, period + (item.plant_life or 1) - 1, held - gone, message)


def deadlines(plant: Plant, item: str, periods: int) -> dict[int, float]:
    """Return how much of the initial stock must have left by each period in which some expires."""
    expiring = for_item_by_period(plant.expiring, item, periods)
    totals, initial = enumerate(accumulate(expiring), start=1), for_item(plant.initial, item, 0.0)
    return {period: min(total, initial) for period, total in totals if expiring[period - 1]}


def check_expiring(plant: Plant, item: str, leaves: Series, audit: Audit) -> None:
    for period, due in deadlines(plant, item, len(leaves)).items():
        if (left := due - (gone := sum(leaves[:period]))) > limit_tolerance(gone):
            message = f'{amount(left)} of "{item}" at "{plant.id}" is past its plant_life'
            audit.broken("plant_life", plant.id, period, left, message)


def _too_much(
    life: int | None, arrives: Series, held: Series, leaves: Series
) -> Iterator[tuple[int, float, float]]:
    """Yield each period in which goods arrive, and more is held than leaves within their life."""
    if life is None:
        return
    for first in range(len(arrives) - life + 1):
        if arrives[first] > NEGLIGIBLE:
            gone = sum(leaves[first : first + life])
            if held[first] > gone + limit_tolerance(gone):
                yield first + 1, held[first], gone
