"""The demand that a simulation meets: as a table gives it, or else drawn."""

import hashlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from matheur.errors import InputError
from matheur.formats import read_actual
from matheur.instance import AnyInstance, Instance
from matheur.instance.dates import continued
from matheur.instance.values import for_item_by_period
from matheur.kernels.model.problem import Floats
from matheur.wording import listed


class Customers(NamedTuple):
    """What has demand: the sites, the centres or an assembled product, in the arrays' order."""

    records: tuple[Any, ...]
    items: tuple[str, ...]

    @property
    def ids(self) -> list[str]:
        return [record.id for record in self.records]


def customers_of(instance: AnyInstance) -> Customers:
    if not isinstance(instance, Instance):
        return Customers(instance.centres, ("product",))
    if instance.product:
        return Customers((instance.product,), ("product",))
    return Customers(instance.sites, tuple(item.id for item in instance.items))


def forecast(instance: AnyInstance, days: int, key: str = "demand") -> Floats:
    """Return [customer, item, day]: the means, or their deviations, repeated for so many days."""
    (records, items), step = customers_of(instance), _routing_step(instance)
    values = np.zeros((len(records), len(items), instance.periods))
    for row, record in zip(values, records, strict=True):
        given, periods = getattr(record, key, 0.0), instance.periods // step
        row[:, step - 1 :: step] = [for_item_by_period(given, item, periods) for item in items]
    return values[:, :, np.arange(days) % instance.periods]


def actual_demand(source: Any, instance: AnyInstance, days: int) -> Floats:
    """Return [customer, item, day] from a table, with NaN for those that it does not list."""
    customers = customers_of(instance)
    observed = read_actual(source, instance, customers.ids, customers.items)
    labels: Any = range(1, days + 1)
    if not isinstance(observed.labels[0], int):
        if instance.dates:
            labels = continued(instance.dates, max(days - instance.periods, 0))[:days]
        else:
            labels = [*observed.labels, *range(len(observed.labels) + 1, days + 1)][:days]
    column = {label: number for number, label in enumerate(observed.labels)}
    labels = labels[(step := _routing_step(instance)) - 1 :: step]
    if missing := [str(label) for label in labels if label not in column]:
        raise InputError(
            f"actual: has no demand for day {listed(missing)} of the {days} to simulate"
        )
    demand = np.full((len(customers.records), len(customers.items), days), np.nan)
    rows, columns = {name: n for n, name in enumerate(customers.ids)}, [column[n] for n in labels]
    for (name, item), values in observed.demand.items():
        row = demand[rows[name], customers.items.index(item) if item else 0]
        row[:], row[step - 1 :: step] = 0.0, np.nan_to_num(values[columns])
    return demand


def drawn_demand(instance: AnyInstance, days: int, seed: int, run: int) -> Floats:
    """Return [customer, item, day]: normal demand, which is 0 where that would be less.

    A site's luck depends only on the seed, the run, its id, the item and the day. So variants of
    an instance meet the same, even if they have other sites.
    """
    mean, deviation = forecast(instance, days), forecast(instance, days, "demand_sd")
    luck = np.zeros(mean.shape)
    for place, key in _uncertain(instance, deviation):
        luck[place] = np.random.default_rng([seed % 2**64, run, key]).standard_normal(days)
    drawn = (mean + deviation * luck).clip(0)
    if isinstance(instance, Instance) and instance.whole_units:
        return np.where(deviation > 0, drawn.round(), mean)
    return np.asarray(drawn)


def _uncertain(instance: AnyInstance, deviation: Floats) -> Iterator[tuple[tuple[int, int], int]]:
    records, items = customers_of(instance)
    for site, item in np.argwhere(deviation.any(axis=2)).tolist():
        digest = hashlib.sha256(ascii((records[site].id, items[item])).encode()).digest()
        yield (site, item), int.from_bytes(digest[:8])


def _routing_step(instance: AnyInstance) -> int:
    return instance.routing_period_length if isinstance(instance, Instance) else 1
