"""A plan that serves as much as was found possible, where no valid plan was."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from matheur.checker.sales import sales_at
from matheur.formats import PathLike, write_plan
from matheur.instance import Instance
from matheur.instance.values import for_item
from matheur.plan import Plan
from matheur.wording import amount, counted, listed

_NOISE = 1e-5


class Unserved(NamedTuple):
    """Demand that finds no stock."""

    period: int
    site: str
    item: str
    quantity: float


@dataclass(frozen=True)
class PartialPlan:
    """A plan that can be driven and made, but that lets stock run too low or leaves orders out.

    Attributes:
        plan: It keeps every rule of the routes and plants, and overfills no site. Its
            `reasons` say that it is partial.
        unserved: The demand that it loses, apart from that which has a `shortage_cost`. It
            includes the goods of `orders`, in the periods when they are due.
        instance: What it is a plan for.
        orders: The ids of the orders that are due, and that it does not deliver.
    """

    plan: Plan = field(repr=False)
    unserved: tuple[Unserved, ...]
    instance: Instance = field(repr=False)
    orders: tuple[str, ...] = ()

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> "PartialPlan":
        """Work out what a plan leaves unserved."""
        unserved = [
            Unserved(period, sales.site.id, sales.item, round(lost, 9))
            for sales in sales_at(instance, instance.sites, plan)
            if for_item(sales.site.shortage_cost, sales.item, None) is None
            for period, lost in enumerate(sales.lost, start=1)
            if lost > _NOISE
        ]
        served, periods = plan.served_orders(), instance.periods
        orders = [o for o in instance.orders if o.id not in served and o.is_due_in(periods)]
        unserved += [
            Unserved(order.last_of(periods), order.site, item, quantity)
            for order in orders
            for item, quantity in order.goods(instance.item_ids).items()
            if quantity
        ]
        bare = cls(plan, tuple(sorted(unserved)), instance, tuple(order.id for order in orders))
        return replace(bare, plan=Plan(**plan.decisions(), reasons=[str(bare)]))

    @property
    def unserved_quantity(self) -> float:
        """The units of all items that are not served."""
        return sum(entry.quantity for entry in self.unserved)

    def write(self, path: PathLike, *, force: bool = False) -> None:
        """Write the plan in the extension's format."""
        write_plan(self.plan, self.instance, path, force=force)

    def __str__(self) -> str:
        lead = "A partial plan keeps every rule of the routes and plants"
        names = listed([f'"{name}"' for name in self.orders])
        orders = f" It leaves out {counted(len(self.orders), 'order')}: {names}." if names else ""
        if not self.unserved:
            stocks = " It serves all demand, but not every site's stock keeps its limits."
            return f"{lead}.{orders or stocks}"
        by_site = dict[str, float]()
        for entry in self.unserved:
            by_site[entry.site] = by_site.get(entry.site, 0.0) + entry.quantity
        worst = sorted(by_site.items(), key=lambda entry: -entry[1])
        sites = listed([f'{amount(quantity)} at "{site}"' for site, quantity in worst])
        return (
            f"{lead}, and leaves a demand of {amount(self.unserved_quantity)} unserved at"
            f" {counted(len(worst), 'site')}: {sites}.{orders}"
        )
