"""A site as the other vehicles see it, beside the stops of locked days."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from matheur.checker.loads import Goods, summed
from matheur.checker.verdict import Verdict
from matheur.errors import InputError
from matheur.instance import Instance
from matheur.instance.records import Site
from matheur.instance.restated import RoomTaken
from matheur.instance.values import for_item, for_item_by_period

_DECIMALS = 9


class SiteAfterLocks:
    """`site` lacks the demand that the `stops`, each a period and its goods, have covered.

    Its stock is less than the real one by what is left of those goods, which is its `room_taken`.
    Unless it `is_exact`, it may allow fewer plans than the real site does.
    """

    def __init__(
        self, instance: Instance, site: Site, stops: Sequence[tuple[int, Goods]], alone: Verdict
    ) -> None:
        self._instance, self._periods = instance, instance.routing_periods
        self._on_delivery = instance.storage_check == "on-delivery"
        self.room_taken: list[RoomTaken] = []
        self.is_exact = True
        visits = Counter(period for period, _ in stops)
        self._full = {t for t, n in visits.items() if site.max_visits and n >= site.max_visits}
        if instance.policy == "order-up-to":
            self.site = self._settled(site, max(visits), alone)
            return
        drops = {t: summed(goods for period, goods in stops if period == t) for t in visits}
        changes: dict[str, Any] = {}
        for item in instance.items:
            arriving = [drops.get(t, {}).get(item.id, 0.0) for t in self._periods]
            for key, value in self._covered(site, item.id, arriving).items():
                changes.setdefault(key, {})[item.id] = value
            may_run_out = for_item(site.shortage_cost, item.id, None) is not None
            if any(arriving[1:]) and (item.shelf_life or (may_run_out and self._on_delivery)):
                self.is_exact = False
        self.site = site.replace(**changes, closed=sorted({*site.closed, *self._full}))

    def _covered(self, site: Site, item: str, arriving: list[float]) -> dict[str, Any]:
        """Return one item's keys. What arrives in the first period is as good as initial stock."""
        instance, count = self._instance, len(self._periods)
        initial, arriving[0] = for_item(site.initial, item, 0.0) + arriving[0], 0.0
        demand = list(for_item_by_period(site.demand, item, count))
        deviation = list(for_item_by_period(site.demand_sd, item, count))
        left, taken = 0.0, [0.0] * instance.periods
        final = for_item(site.final_stock, item, 0.0)
        for turn, (period, more) in enumerate(zip(self._periods, arriving, strict=True)):
            held, used = left + more, min(left + more, demand[turn])
            left, demand[turn] = (
                round(held - used, _DECIMALS),
                round(demand[turn] - used, _DECIMALS),
            )
            deviation[turn] *= not left
            taken[period - 1] = held if self._on_delivery else left
            if self._on_delivery and more and period in self._full:  # it is checked at the end
                taken[period - 1] += demand[turn]
            if period == instance.final_period:
                final = max(final - left, 0.0)
        if any(taken):
            self.room_taken.append((site.id, item, tuple(taken)))
        return {"initial": initial, "demand": demand, "demand_sd": deviation, "final_stock": final}

    def _settled(self, site: Site, last: int, alone: Verdict) -> Site:
        """A visit that fills a site exactly leaves no room for an earlier one. Begin after it."""
        (item,), periods = self._instance.item_ids, self._periods
        if any(fault.site == site.id and fault.period < last for fault in alone.violations):
            raise InputError(
                f'start: the locked day in period {last} fills "{site.id}", which fixes its earlier'
                " visits; lock those too, or unlock it"
            )
        # Unless it runs empty, and so loses what that visit would have brought.
        self.is_exact = site.shortage_cost is None or last == periods[0]
        demand = zip(periods, for_item_by_period(site.demand, item, len(periods)), strict=True)
        return site.replace(
            initial=alone.stock[site.id, item][last - 1],
            demand=[amount * (period > last) for period, amount in demand],
            final_stock=site.final_stock if last < self._instance.final_period else None,
            closed=sorted({*site.closed, *range(1, last + 1)}),
        )
