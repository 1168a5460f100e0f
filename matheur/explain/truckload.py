"""Why a truckload instance has no plan: by counting if that shows it, else by an elastic model."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matheur.instance import TruckloadInstance
from matheur.kernels.model.problem import Floats, Ints
from matheur.lp.highs import Effort, Solver
from matheur.lp.truckload.cuts import Knapsack, knapsacks
from matheur.lp.truckload.formulations import formulate_elastic
from matheur.lp.truckload.hull import band_vertices
from matheur.lp.truckload.network import ServiceNetwork, Store
from matheur.wording import MOST_NAMED, amount, counted, listed, period_name

_FLOAT_NOISE = 1e-12  # relative


def counting_reasons(instance: TruckloadInstance, network: ServiceNetwork) -> list[str]:
    """Return sentences that each prove by themselves that there is no plan."""
    names = _names(instance)
    found = [
        next(_store_reasons(instance, network, number, names[number]), None)
        for number in range(len(network.stores))
    ]
    reasons = [*filter(None, found)] or [*islice(_overall_reasons(instance, network), 1)]
    return [*_omissions(instance, network), *reasons] if reasons else []


def elastic_reasons(
    instance: TruckloadInstance,
    network: ServiceNetwork,
    start: Ints,
    effort: Effort,
    whole_trips: bool,
) -> list[str]:
    """Describe the plan that breaks the limits least. Return nothing if none is found."""
    free = replace(network, cost=np.zeros_like(network.cost))
    built = formulate_elastic(free, 1.0, firm_plants=False, effort=effort)
    outcome = Solver(built.model, relax=not whole_trips).solve(effort, start=(built.trips, start))
    if outcome.values is None or (not whole_trips and outcome.status != "optimal"):
        return []
    trips = built.read(outcome.values) if whole_trips else outcome.values[built.trips]
    faults = _faults(instance, network, trips)
    return [_OPENING[whole_trips], *faults] if faults else []


def nearest_plan_reasons(
    instance: TruckloadInstance, network: ServiceNetwork, trips: Ints
) -> list[str]:
    """Describe where some trips break the limits, once it is proven that all do."""
    return [_OPENING[True], *_faults(instance, network, trips)]


_OPENING = {
    True: "No schedule of full trucks keeps every stock within its limits.",
    False: "No schedule keeps every stock within its limits, even with part loads.",
}


def _names(instance: TruckloadInstance) -> list[str]:
    plants = [f'plant "{plant.id}"' for plant in instance.plants]
    return plants + [f'centre "{centre.id}"' for centre in instance.centres]


def _omissions(instance: TruckloadInstance, network: ServiceNetwork) -> Iterator[str]:
    """Name what is needed and was never given."""
    stated = any("supply" in plant.model_fields_set for plant in instance.plants)
    if not stated and any(_overall_reasons(instance, network)):
        yield "No supply was given, so the plants have only their initial stock."
    served = {lane.centre for lane in instance.lanes}
    for centre, store in zip(instance.centres, network.centres, strict=True):
        if centre.id not in served and store.band[0].max() > 0:
            yield f'No lane leads to centre "{centre.id}".'


def _shown(volume: float, *stores: Store) -> str:
    """Round away the tolerances that the stores' bands include."""
    tolerance = max(sum(store.tolerance for store in stores), _FLOAT_NOISE)
    return amount(round(float(volume), -math.ceil(math.log10(4 * tolerance))) or volume)


def _store_reasons(
    instance: TruckloadInstance, network: ServiceNetwork, number: int, name: str
) -> Iterator[str]:
    store, is_plant = network.stores[number], number < len(network.plants)
    low, high = store.band
    most = store.moved(network.most) if is_plant else _most_received(network, store)
    for period, knapsack in enumerate(knapsacks(store, network.most)):
        by, least = (
            f"By {period_name(period + 1, instance.dates)}, {name}",
            _shown(low[period], store),
        )
        must = f"must send {least} to stay within its storage" if is_plant else f"needs {least}"
        if high[period] < 0:
            over = _shown(-high[period], store)
            yield f"{by} is {over} over its storage, even if no truck is sent."
        elif low[period] > most[period] * (1 + _FLOAT_NOISE):
            verb = "leave" if is_plant else "reach"
            possible = _shown(most[period], store)
            yield f"{by} {must}, but at most {possible} can {verb} it by then."
        elif not _can_be_filled(knapsack):
            limit = "has only" if is_plant else "has room for"
            ceiling = f" and {limit} {_shown(high[period], store)}" if high[period] < np.inf else ""
            sizes = listed([amount(float(size)) for size in store.sizes])
            yield f"{by} {must}{ceiling}, and no full trucks of {sizes} add up to such an amount."


def _most_received(network: ServiceNetwork, centre: Store) -> Floats:
    """Return what can have reached a centre by each period, if its plants serve it alone."""
    most = np.zeros(network.periods)
    carried = np.cumsum(centre.loads[:, None] * centre.counted(network.most, 0), axis=1)
    for plant in np.unique(network.plant[centre.services]):
        lane = network.plant[centre.services] == plant
        left = np.arange(network.periods) - centre.lag[lane][0]
        most += np.minimum(carried[lane].sum(axis=0), network.plants[plant].band[1][left.clip(0)])
    return most


def _can_be_filled(knapsack: Knapsack) -> bool:
    sizes, low, high, most = knapsack
    if len(sizes) == 2:
        return bool(band_vertices((sizes[0], sizes[1]), low, high, (most[0], most[1])))
    return low <= high and (low == 0 or min(sizes) <= high)


def _overall_reasons(instance: TruckloadInstance, network: ServiceNetwork) -> Iterator[str]:
    nothing = np.zeros(network.periods)
    made = sum((plant.band[1] for plant in network.plants), nothing)
    needed = sum((centre.band[0].clip(0) for centre in network.centres), nothing)
    for period in np.flatnonzero(needed > made * (1 + _FLOAT_NOISE)).tolist():
        yield (
            f"By {period_name(period + 1, instance.dates)}, the centres need"
            f" {_shown(needed[period], *network.centres)} in all,"
            f" but the plants have only {_shown(made[period], *network.plants)}."
        )


def _faults(instance: TruckloadInstance, network: ServiceNetwork, trips: NDArray[Any]) -> list[str]:
    """Name the worst period of each of the stores that are furthest out of their bands."""
    excess, names = network.excess(trips), _names(instance)
    worst = np.abs(excess).max(axis=1)
    broken = [
        store for store in np.argsort(-worst, kind="stable") if worst[store] > 1e-7 * worst.max()
    ]
    faults = []
    for store in broken[:MOST_NAMED]:
        period = int(np.abs(excess[store]).argmax())
        overfull = (excess[store, period] < 0) == (store < len(network.plants))
        much = _shown(worst[store], network.stores[store])
        state = f"{much} {'over its storage' if overfull else 'short'}"
        when = period_name(period + 1, instance.dates)
        faults.append(f"The nearest found leaves {names[store]} {state} in {when}.")
    if len(broken) > MOST_NAMED:
        faults.append(f"It breaks the limits of {counted(len(broken) - MOST_NAMED, 'more place')}.")
    return faults
