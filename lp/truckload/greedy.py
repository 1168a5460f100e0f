"""A first plan without a solver. It is quick at any size, but may leave some band."""

from collections.abc import Callable

import numpy as np

from matheur.kernels.problem import Floats, Ints
from matheur.lp.truckload.network import Network, Store


def dispatch(network: Network, interrupted: Callable[[], bool]) -> Ints:
    """Period by period, serve the centres that would run out, then relieve the full plants."""
    dispatcher = _Dispatcher(network)
    for period in range(network.periods):
        if interrupted():
            break
        for due in range(period, min(period + network.lag.max(initial=0) + 1, network.periods)):
            for number, centre in enumerate(network.centres):
                in_time = centre.services[centre.lag <= due - period]
                dispatcher.send(in_time, period, dispatcher.lacking[number, due:])
        for number, plant in enumerate(network.plants):
            dispatcher.send(plant.services, period, dispatcher.overflow[number, period:])
    return dispatcher.trips


class _Dispatcher:
    """The trips so far, and by store and period the volume that must, and that may, still move."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.trips = np.zeros_like(network.most)
        self.overflow, self.stock = self._bands(network.plants)
        self.lacking, self.room = self._bands(network.centres)
        # Trucks that are already on the road can leave less room later than now.
        self.room = np.minimum.accumulate(self.room[:, ::-1], axis=1)[:, ::-1]

    def send(self, services: Ints, period: int, wanted: Floats) -> None:
        """Send trucks until `wanted[0]`, a view that each trip lowers, is met or none can leave."""
        network = self.network
        while wanted[0] > 0 and len(services):
            fitting = self._fitting(services, period)
            services, fitting = services[fitting > 0], fitting[fitting > 0]
            if len(services):
                best = np.argmin(self._price(services, period))
                service, load = services[best], network.load[services[best]]
                count = min(fitting[best], max(wanted[0] // load, 1))
                self.trips[service, period] += int(count)
                for volumes in (self.overflow, self.stock):
                    volumes[network.plant[service], period:] -= count * load
                for volumes in (self.lacking, self.room):
                    volumes[network.centre[service], period + network.lag[service] :] -= (
                        count * load
                    )

    def _bands(self, stores: tuple[Store, ...]) -> Floats:
        bands = np.array([store.band for store in stores])
        return bands.reshape(len(stores), 2, self.network.periods).swapaxes(0, 1)

    def _fitting(self, services: Ints, period: int) -> Floats:
        """Return how many more trips each service can make."""
        network = self.network
        arrival = period + network.lag[services]
        room = self.room[network.centre[services], arrival.clip(max=network.periods - 1)]
        room[arrival >= network.periods] = np.inf
        volume = np.minimum(self.stock[network.plant[services], period], room)
        unused = network.most[services, period] - self.trips[services, period]
        return np.asarray(np.minimum(volume // network.load[services], unused))

    def _price(self, services: Ints, period: int) -> Floats:
        """Return the cost a unit, lowered for a plant that is full and a centre that is empty."""
        network = self.network
        plant, centre = network.plant[services], network.centre[services]
        ease = _ease(self.overflow[plant, period], self.stock[plant, period])
        ease += _ease(self.lacking[centre, period], self.room[centre, period])
        return np.asarray((network.cost[services] + 1e-12) / network.load[services] * (1 + ease))


def _ease(must: Floats, may: Floats) -> Floats:
    """Return 0 for a store that must have a truck, up to 1 for one that can take none."""
    return np.asarray(np.clip(-must / np.maximum(may - must, 1e-300), 0, 1))
