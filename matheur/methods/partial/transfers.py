"""Cuts the loads between plants to what their senders have, and to what their depots need."""

import numpy as np

from matheur.arrays.tables import to_lanes, to_lines, to_plants
from matheur.checker.lanes import arrivals
from matheur.checker.stocks import plant_flows
from matheur.instance import Instance
from matheur.kernels.model.lanes import plant_order
from matheur.kernels.model.problem import Floats
from matheur.plan import Plan

_NOISE = 1e-7


def with_fitting_transfers(instance: Instance, plan: Plan, frozen: int) -> Plan:
    """Return the plan with smaller loads on its lanes, after the `frozen` periods."""
    if not instance.lanes:
        return plan
    plants, lines, items = to_plants(instance), to_lines(instance), instance.item_ids
    flows = [(own.made, own.received, own.carried) for own in plant_flows(instance, plan)]
    made, received, carried = np.array(
        [[[f[i] for i in items] for f in own] for own in flows]
    ).swapaxes(0, 1)
    stock = plants.free_stock + np.cumsum(made + received - carried, axis=2)
    size = np.array([item.size for item in instance.items])
    overflows = (size @ stock.clip(0) > plants.storage[:, None] + _NOISE).any(axis=1)
    overflows |= (stock > plants.max_stock[:, :, None] + _NOISE).any(axis=(1, 2))
    spare = stock - np.maximum(plants.least_stock, lines.lead_time[:, None, None] * made)
    spare[[plant.unlimited for plant in instance.plants]] = np.inf
    rank, number = np.argsort(plant_order(to_lanes(instance), plants, lines)), instance.plant_number
    ways = [
        (sent, number(sent.origin), number(sent.destination), arrives - 1)
        for sent, _, arrives in arrivals(instance, plan)
    ]
    loads = np.array([[sent.quantities.get(item, 0.0) for item in items] for sent, *_ in ways])
    free = [n for n, way in enumerate(ways) if way[0].period > frozen]

    def cut(n: int, units: Floats) -> None:
        sent, origin, destination, arrives = ways[n]
        loads[n] -= (units := units.clip(0, loads[n]))
        spare[origin, :, sent.period - 1 :] += units[:, None]
        spare[destination, :, arrives:] -= units[:, None]

    for plant in np.argsort(rank):  # what lacks on leaving, and then what later routes need
        own = sorted((ways[n][0].period - 1, n) for n in free if ways[n][1] == plant)
        spans = [(slice(t, t + 1), n) for t, n in own] + [(slice(t, None), n) for t, n in own[::-1]]
        for periods, n in spans:
            short = -spare[plant, :, periods].min(axis=1)
            cut(n, np.ceil(short - _NOISE) if instance.whole_units else short)
    for n in sorted(free, key=lambda n: (-rank[ways[n][2]], ways[n][3])):
        _, origin, destination, arrives = ways[n]
        if overflows[destination] or not plants.is_limited[origin].any() or made[origin].any():
            left = spare[destination, :, arrives:].min(axis=1, initial=np.inf)
            cut(n, np.floor(left + _NOISE) if instance.whole_units else left)
    transfers = (
        sent.replace(quantities=dict(zip(items, load.round(9).tolist(), strict=True)))
        for (sent, *_), load in zip(ways, loads, strict=True)
        if sent.period <= frozen or (load > _NOISE).any()
    )
    return plan.model_copy(update={"transfers": tuple(transfers)})
