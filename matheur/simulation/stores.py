"""Plans of truckload and of assembly, carried out. Their trucks and lots go as planned."""

import numpy as np

from matheur.checker import check
from matheur.instance import Instance, TruckloadInstance
from matheur.instance.values import by_period, for_item
from matheur.kernels.model.problem import Floats
from matheur.plan import Plan, Shipment
from matheur.replanning.handover import Counts, decisions_in
from matheur.simulation.demand import customers_of
from matheur.simulation.tally import Events, sell


def carry_out_trucks(instance: TruckloadInstance, plan: Plan, demand: Floats) -> Events:
    """Send each planned truck that its plant can fill, for as many days as `demand` has."""
    days, capacity = demand.shape[2], {truck.id: truck.capacity for truck in instance.trucks}
    transit = {(lane.plant, lane.centre): lane.transit for lane in instance.lanes}
    rows = {centre.id: number for number, centre in enumerate(instance.centres)}
    arrivals = np.array([by_period(c.incoming, instance.periods)[:days] for c in instance.centres])
    sent, counts, refused = list[Shipment](), Counts(), 0.0
    for plant in instance.plants:
        stock, own = plant.initial, [trip for trip in plan.shipments if trip.plant == plant.id]
        for period, supply in enumerate(by_period(plant.supply, instance.periods)[:days], start=1):
            stock += supply
            for trip in (trip for trip in own if trip.period == period):
                count = min(trip.count, int((stock * (1 + 1e-9) + 1e-5) // capacity[trip.truck]))
                stock = max(stock - count * capacity[trip.truck], 0.0)
                sent.append(trip.replace(count=count))
                if (day := period + transit[plant.id, trip.centre] - 2) < days:
                    arrivals[rows[trip.centre], day] += count * capacity[trip.truck]
            surplus = _surplus(stock, plant.storage)
            stock, refused = stock - surplus, refused + surplus
        counts["plants", plant.id, None] = stock
    arrivals = arrivals.reshape(len(rows), days)
    levels, lost, turned_away = _stores(instance, arrivals, demand)
    counts |= {("centres", name, None): levels[row, -1].item() for name, row in rows.items()}
    done = Plan(shipments=[trip for trip in sent if trip.count])
    costs = check(instance, done).costs
    return Events(done, costs, lost, arrivals > 0, refused + turned_away, counts)


def carry_out_assembly(instance: Instance, plan: Plan, demand: Floats) -> Events:
    """Collect and assemble as planned, for as many days as the product's `demand` has."""
    days, product, plant = demand.shape[2], instance.product, instance.plants[0]
    assert product is not None
    done, made = decisions_in(plan, range(1, days + 1)), np.zeros((1, days))
    for lot in done.production:
        made[0, lot.period - 1] += lot.quantity
    levels, lost, refused = _stores(instance, made, demand)
    verdict, holding = check(instance, done), product.holding_cost * float(levels.sum())
    for item in (item.id for item in instance.items):
        stocks = [(site, verdict.stock[site.id, item]) for site in instance.sites]
        for place, stock in (*stocks, (plant, verdict.plant_stock[item])):
            holding += for_item(place.holding_cost, item, 0.0) * sum(stock[:days])
    counts: Counts = {("product", product.id, None): levels[0, -1].item()}
    return Events(done, verdict.costs.replace(holding=holding), lost, made > 0, refused, counts)


def _stores(
    instance: Instance | TruckloadInstance, arrivals: Floats, demand: Floats
) -> tuple[Floats, Floats, float]:
    """Return the customers' stock at the end of each day, their lost sales, and what is refused."""
    stores = customers_of(instance).records
    stock, refused = np.array([store.initial for store in stores]), 0.0
    levels, lost = np.zeros(arrivals.shape), np.zeros(demand.shape)
    for day in range(arrivals.shape[1]):
        stock += arrivals[:, day]
        lost[:, 0, day] = sell(stock, demand[:, 0, day])
        surplus = [*map(_surplus, stock, (store.storage for store in stores))]
        stock -= surplus
        levels[:, day], refused = stock, refused + float(sum(surplus))
    return levels, lost, refused


def _surplus(stock: float, storage: float | None) -> float:
    return stock - storage if storage is not None and stock > storage * (1 + 1e-9) else 0.0
