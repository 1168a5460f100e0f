"""The demand that a simulation meets: as a table gives it, or else drawn."""

import hashlib
from typing import Any, NamedTuple

import numpy as np

from matheur.errors import InputError
from matheur.instance import AnyInstance, Instance
from matheur.instance.timeline import step_of, timeline_of
from matheur.instance.values import for_item
from matheur.kernels.model.problem import Floats
from matheur.wording import listed


class Customers(NamedTuple):
    """What has demand: the sites, the centres or an assembled product, in the arrays' order."""

    records: tuple[Any, ...]
    items: tuple[str, ...]


def customers_of(instance: AnyInstance) -> Customers:
    if not isinstance(instance, Instance):
        return Customers(instance.centres, ("product",))
    if instance.product:
        return Customers((instance.product,), ("product",))
    return Customers(instance.sites, tuple(item.id for item in instance.items))


def forecast(instance: AnyInstance, days: int, key: str = "demand") -> Floats:
    """Return [customer, item, day]: the means, or their deviations, for so many days."""
    (records, items), step = customers_of(instance), step_of(instance, "demand")
    timeline = timeline_of(instance, days)
    values = np.zeros((len(records), len(items), timeline.end))
    for row, record in zip(values, records, strict=True):
        given = getattr(record, key, 0.0)
        row[:, step - 1 :: step] = [
            timeline.extended(for_item(given, item, 0.0), record.schedule(key, item), step)
            for item in items
        ]
    return values[:, :, :days]


def actual_demand(source: Any, instance: AnyInstance, days: int) -> Floats:
    """Return [customer, item, day] from a table, with NaN for those that it does not list."""
    from matheur.formats.tables.access import read_actual

    records, items = customers_of(instance)
    rows = {record.id: row for row, record in enumerate(records)}
    observed = read_actual(source, instance, [*rows], items)
    labels: Any = range(1, days + 1)
    timeline, step = timeline_of(instance, days), step_of(instance, "demand")
    between: list[list[Any]] = [[]] * (days // step)  # days that pass, and are no periods
    if not isinstance(observed.labels[0], int):
        if instance.dates:
            labels = timeline.dates[:days]
            between = [timeline.days_of("demand", n, step)[1] for n in range(days // step)]
        else:
            labels = [*observed.labels, *range(len(observed.labels) + 1, days + 1)][:days]
    column = {label: number for number, label in enumerate(observed.labels)}
    labels = labels[step - 1 :: step]
    if missing := [str(label) for label in labels if label not in column]:
        raise InputError(
            f"actual: has no demand for day {listed(missing)} of the {days} to simulate"
        )
    demand = np.full((len(records), len(items), days), np.nan)
    falls_to = np.zeros((len(column), len(labels)))
    for entry, (own, others) in enumerate(zip(labels, between, strict=True)):
        falls_to[[column[day] for day in (own, *others) if day in column], entry] = 1
    for (name, item), values in observed.demand.items():
        row = demand[rows[name], items.index(item) if item else 0]
        row[:], row[step - 1 :: step] = 0.0, np.nan_to_num(values) @ falls_to
    return demand


def drawn_demand(instance: AnyInstance, days: int, seed: int, run: int) -> Floats:
    """Return [customer, item, day]: normal demand, which is 0 where that would be less.

    A site's luck depends only on the seed, the run, its id, the item and the day. So variants of
    an instance meet the same, even if they have other sites.
    """
    mean, deviation = forecast(instance, days), forecast(instance, days, "demand_sd")
    (records, items), luck = customers_of(instance), np.zeros(mean.shape)
    for site, item in np.argwhere(deviation.any(axis=2)).tolist():
        digest = hashlib.sha256(ascii((records[site].id, items[item])).encode()).digest()
        rng = np.random.default_rng([seed % 2**64, run, int.from_bytes(digest[:8])])
        luck[site, item] = rng.standard_normal(days)
    drawn = (mean + deviation * luck).clip(0)
    if isinstance(instance, Instance) and instance.whole_units:
        return np.where(deviation > 0, drawn.round(), mean)
    return np.asarray(drawn)
