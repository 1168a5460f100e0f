"""Kinds of instances. Each draws any number of instances, from a generator or a public set."""

import random
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import matheur

Draw = Callable[[Path, int], matheur.Instance]  # from the folder of public sets, and a number
Change = Callable[[matheur.Instance], matheur.Instance]


def public(pattern: str, change: Change = lambda instance: instance) -> Draw:
    """Draw the files of a set in a fixed random order."""

    def draw(data: Path, number: int) -> matheur.Instance:
        paths = sorted(data.glob(pattern))
        return change(matheur.read(random.Random(1).sample(paths, len(paths))[number % len(paths)]))

    return draw


def generated(family: str, change: Change = lambda instance: instance, **parameters: Any) -> Draw:
    return lambda data, number: change(matheur.generate(family, seed=number + 1, **parameters))


def at_sites(**changes: Callable[[Any], Any]) -> Change:
    """Give each site new values, worked out from the site."""
    return lambda instance: instance.replace(
        sites=[s.replace(**{key: new(s) for key, new in changes.items()}) for s in instance.sites]
    )


def order_up_to(instance: matheur.Instance) -> matheur.Instance:
    return instance.replace(policy="order-up-to")


def _perishable(instance: matheur.Instance) -> matheur.Instance:
    return instance.replace(items=[item.replace(shelf_life=6) for item in instance.items])


def _one_way_roads(instance: matheur.Instance) -> matheur.Instance:
    """Make each direction of a road longer by a factor of its own, and close a third of them."""
    places = np.array([(place.x, place.y) for place in (instance.plant, *instance.sites)])
    lengths, rng = np.linalg.norm(places[:, None] - places, axis=2), np.random.default_rng(1)
    lengths *= rng.uniform(1, 1.3, lengths.shape)
    closed = np.pad(rng.random((len(places) - 1,) * 2) < 1 / 3, (1, 0))
    np.fill_diagonal(closed, False)
    return instance.replace(distance={"matrix": np.where(closed, None, lengths).tolist()})


lost_sales_at_rho_50 = at_sites(shortage_cost=lambda site: 50 * site.holding_cost)
EVERY_RULE = dict.fromkeys(("rules", "windows", "trips", "loads"), True)

GENERATED: dict[str, Draw] = {
    "one-vehicle": generated("single-vehicle", sites=40, periods=8),
    "assembly": generated("assembly", sites=50),
    "assembly-shared": generated("assembly", sites=100, items=10),
    "big-bucket": generated("big-bucket", sites=35, periods=12, items=8),
    "big-bucket-long": generated("big-bucket", sites=20, periods=30, items=8),
    "small-bucket": generated("small-bucket", sites=35, periods=12, items=8),
    "small-bucket-long": generated("small-bucket", sites=20, periods=30, items=8),
    "one-way-roads": generated("big-bucket", _one_way_roads, sites=30, items=4),
    "truckload": generated("truckload", plants=30),
    "shops": generated("realistic", sites=500),
    "shops-long": generated("realistic", sites=40, periods=60),
    "shops-items": generated("realistic", sites=150, items=6),
    "rules": generated("realistic", sites=100, rules=True),
    "rules-large": generated("realistic", sites=500, rules=True),
    "rules-items": generated("realistic", sites=100, items=4, rules=True),
    "windows": generated("realistic", sites=200, windows=True),
    "trips": generated("realistic", sites=150, trips=True),
    "loads": generated("realistic", sites=100, items=3, rules=True, loads=True),
    "splits": generated("realistic", sites=150, splits=True),
    "plants": generated("realistic", sites=300, plants=3),
    "plants-items": generated("realistic", sites=100, plants=2, items=3, rules=True),
    "every-rule": generated("realistic", sites=150, plants=2, items=2, **EVERY_RULE),
    "uncertain": generated("realistic", sites=80, uncertain=True),
    "shelf-life": generated("realistic", _perishable, sites=150, items=2),
    "lost-sales": generated("realistic", at_sites(shortage_cost=lambda _: 2), sites=200),
}
PUBLIC: dict[str, Draw] = {
    "dimacs-3": public("dimacs/S_*n[345]?_*3.dat"),
    "dimacs-6": public("dimacs/S_*n[345]?_*6.dat"),
    "dimacs-large": public("dimacs/L_*.dat"),
    "dimacs-lost-sales": public("dimacs/S_*n[345]?_*.dat", lost_sales_at_rho_50),
    "order-up-to": public("archetti2007/**/*n[345]?*.dat", order_up_to),
    "A2": public("prp/A_050_*.prp"),
    "A3": public("prp/A_100_*.prp"),
    "B": public("prp/B_*.prp"),
    "multi-product": public("multi-product/*.dat"),
    "gas": public("gas/*.json"),
    **{
        name: public(f"routing/{name}/*.vrp")
        for name in ("CVRP", "HFVRP", "VRPTW", "MDVRPTW", "SDVRPTW", "MTVRPTWR")
    },
    "split": public("routing/split/*.txt"),
}
