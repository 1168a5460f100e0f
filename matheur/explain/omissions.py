"""What an instance leaves out, where that is why it has no plan."""

from collections.abc import Iterator

import numpy as np

from matheur.explain.tally import Tally
from matheur.kernels.model.problem import Flags
from matheur.wording import listed

NO_SPEED = (
    "No speed or travel times were given, so a drive takes as long as its distance. Give the"
    " setting speed, in distance for each unit of the time of max_duration."
)


def omissions(tally: Tally) -> Iterator[str]:
    """Name what is needed and was never given. No smaller change is then worth advising."""
    problem, instance = tally.problem, tally.instance
    if product := problem.product:
        to_make = max(product.demand.sum() - product.initial, 0.0)
        if instance.production is None and tally.exceeds(to_make, 0.0):
            yield (
                f"No production was given, so the plant cannot make {instance.made_items[0]}. Add"
                ' "production", with a capacity or "no limit".'
            )
        exists = tally.at_plant[:, -1] + problem.sites.initial.sum(axis=0)
        lacking = tally.exceeds(product.uses * to_make, exists)
        if names := _items(tally, lacking & ~problem.sites.rate.any(axis=(0, 2))):
            yield (
                f"No supply of {names} was given. Give a supplier's supply, or set uses to 0 if the"
                " product does not need it."
            )
    elif not tally.line.runs.any():
        lacking = tally.exceeds(tally.need[:, :, -1].sum(axis=0), tally.at_plant[:, -1])
        if names := _items(tally, lacking):
            yield (
                f"No production or supply was given for {names}, so {tally.plant_name} has only"
                ' its initial stock. Add "production", or give the plant a supply.'
            )
    if not problem.fleet.count.any() and tally.exceeds(tally.must_move, 0.0, one_site=True).any():
        closed = any(plant.closed for plant in instance.plants)
        advice = "Give the fleet a count above 0" + " while its plant is not closed" * closed
        yield f"No vehicle is available in any period. {advice}."


def _items(tally: Tally, lacking: Flags) -> str:
    """List those of the lacking items of which the plant gets no supply."""
    unsupplied = lacking & ~tally.plant.supply.any(axis=1)
    return listed([tally.items[item] for item in np.flatnonzero(unsupplied)])
