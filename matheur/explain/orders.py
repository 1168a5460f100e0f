"""Orders that no plan can deliver, each with its cure."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from matheur.explain.access import Access, beyond
from matheur.explain.tally import Tally
from matheur.instance.records import Order
from matheur.kernels.model.loads import limits_of
from matheur.kernels.model.problem import Flags, Floats, Problem
from matheur.wording import MOST_NAMED, amounts_apart, counted, listed, period_name


def undeliverable_orders(tally: Tally, problem: Problem) -> list[str]:
    """Return the first few. `problem` has the orders, which the tally's own has relaxed."""
    if not problem.has_orders:
        return []
    orders = _Orders(tally, problem)
    found = chain(orders.never_open(), orders.out_of_reach(), orders.too_large())
    named, more = [*islice(found, MOST_NAMED)], sum(1 for _ in found)
    named += [f"Likewise, {counted(more, 'more order')} cannot be delivered."] * bool(more)
    return named or [*islice(orders.too_much_for_a_period(), MOST_NAMED)]


class _Orders:
    def __init__(self, tally: Tally, problem: Problem) -> None:
        self._tally, self._problem, self._sites = tally, problem, problem.sites
        # A quick way may lead through a site without serving its order.
        passing = replace(self._sites, service_time=self._sites.service_time - self._sites.handling)
        self._access = Access(tally.instance, replace(problem, sites=passing), tally.sites)
        self._must_ride: Flags = self._sites.is_order & ~self._sites.may_stay_unrouted
        self._reached: Flags = np.asarray(self._access.possible.any(axis=1))
        drives = self._access.possible.astype(np.float32) @ (problem.fleet.count > 0).T > 0
        self._may_serve: Flags = self._sites.allows & drives  # [row, type]

    def never_open(self) -> Iterator[str]:
        for row in np.flatnonzero(self._must_ride & ~self._sites.open.any(axis=1)).tolist():
            periods = self._order(row).periods_in(self._tally.instance.periods)
            why = self._access.why_closed(row, range(periods.start - 1, periods.stop - 1))
            when = " to ".join(dict.fromkeys(map(self._period, (periods[0], periods[-1]))))
            yield (
                f"{self._name(row)} is due in {when}, and no vehicle can visit the site then{why}."
                f" {self._cure(row, 'Give it other days')}"
            )

    def out_of_reach(self) -> Iterator[str]:
        is_open = self._sites.open
        for row in np.flatnonzero(self._must_ride & is_open.any(axis=1) & ~self._reached).tolist():
            t = int(np.flatnonzero(is_open[row])[-1])
            yield (
                f"{self._name(row)} is due by {self._period(t + 1)}, but"
                f" {self._access.why_not(row, t)}. {self._cure(row, 'Ease that rule')}"
            )

    def too_large(self) -> Iterator[str]:
        loads = list(self._loads())
        fits = self._may_serve.copy()
        for _, _, load, most in loads:
            fits &= ~beyond(load[:, None], most)
        for row in np.flatnonzero(self._must_ride & self._reached & ~fits.any(axis=1)).tolist():
            kinds = np.flatnonzero(self._may_serve[row])
            kind = kinds[self._problem.fleet.capacity[kinds].argmax()]
            key, what, load, most = next(x for x in loads if beyond(x[2][row], x[3][kind]))
            needs, holds = amounts_apart(load[row], most[kind])
            vehicle = self._tally.instance.fleet[kind].id
            yield (
                f"{self._name(row)} fits no vehicle that may bring it: {what} is {needs}, and the"
                f' {key} of a "{vehicle}" is {holds}.'
                f" {self._cure(row, 'Split it into smaller orders')}"
            )

    def too_much_for_a_period(self) -> Iterator[str]:
        """Orders that have only one period are more than the visits of their site can bring."""
        sites, possible = self._sites, self._access.possible
        bound = np.flatnonzero(self._must_ride & (possible.sum(axis=1) == 1) & (sites.address >= 0))
        together: dict[tuple[int, int], list[int]] = {}
        for row in bound.tolist():
            together.setdefault((sites.address[row], int(possible[row].argmax())), []).append(row)
        loads = list(self._loads())
        for (_, t), rows in together.items():
            site, kinds = self._tally.sites[rows[0]], self._may_serve[rows].any(axis=0)
            for key, _, load, most in loads if site.max_visits else ():
                total, each, visits = load[rows].sum(), most[kinds].max(), site.max_visits or 0
                if beyond(total / visits, each):
                    names = listed([f'"{self._order(row).id}"' for row in rows])
                    needs, holds = amounts_apart(total, visits * each)
                    yield (
                        f'In {self._period(t + 1)} the orders {names} for "{site.id}" come to'
                        f" {needs}, and {counted(visits, 'visit')} can move {holds} within the"
                        f" vehicles' {key}. Raise the site's max_visits, or give some of them other"
                        " days."
                    )
                    break

    def _loads(self) -> Iterator[tuple[str, str, Floats, Floats]]:
        """Yield each limit's key, what it counts, that of each row, and the limit of each type."""
        sites, fleet, items = self._sites, self._problem.fleet, self._tally.items
        for key, use, most in limits_of(self._problem):
            names = {"capacity": "its volume", "max_weight": "its weight"}
            yield key, names.get(key, f"its {items[use.argmax()]}"), sites.goods @ use, most
        yield "capacity", "the volume of its returns", sites.returns, fleet.capacity
        yield "max_weight", "the weight of its returns", sites.return_weight, fleet.max_weight

    def _order(self, row: int) -> Order:
        return self._tally.instance.orders[int(self._sites.order[row])]

    def _name(self, row: int) -> str:
        return f"The {self._order(row).title}"

    def _period(self, period: int) -> str:
        return period_name(period, self._tally.instance.dates)

    def _cure(self, row: int, own: str) -> str:
        order = self._order(row)
        cannot = order.returns or order.return_weight or order.carrier_cost is not None
        return f"{own}." if cannot else f"{own}, or give the order a carrier_cost."
