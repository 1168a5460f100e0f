"""A first plan without a solver. It is quick at any size, but may leave some band."""

from collections.abc import Callable

import numpy as np

from matheur.kernels.model.problem import Floats, Ints
from matheur.lp.truckload.network import ServiceNetwork, Store
from matheur.lp.truckload.relaxation import LinearSolution


def dispatch(
    network: ServiceNetwork, guide: LinearSolution | None, interrupted: Callable[[], bool]
) -> Ints:
    """Period by period, serve the centres that would run out, then relieve the full plants.

    With a `guide`, first keep up with its trips, and use the services that it regrets only when
    nothing else is in time.
    """
    regret = np.zeros_like(network.cost) if guide is None else guide.regret
    dispatcher = _Dispatcher(network, 5 * regret + network.cost)
    welcome = regret <= 0.01 * network.cost
    pace = np.zeros(network.most.shape) if guide is None else guide.trips.cumsum(axis=1)
    for period in range(network.periods):
        if interrupted():
            break
        dispatcher.keep_up(pace[:, period], period)
        for number, centre in enumerate(network.centres):
            quickest = centre.lag.min(initial=network.periods)
            for lag in range(min(centre.lag.max(initial=0) + 1, network.periods - period)):
                usable = (centre.lag <= lag) & (welcome[centre.services] | (lag == quickest))
                lacking = dispatcher.lacking[number, period + lag :]
                dispatcher.send(centre.services[usable], period, lacking)
        for number, plant in enumerate(network.plants):
            dispatcher.send(plant.services, period, dispatcher.overflow[number, period:])
    return dispatcher.trips


class _Dispatcher:
    """The trips so far, and by store and period the volume that must, and that may, still move."""

    def __init__(self, network: ServiceNetwork, cost: Floats) -> None:
        self.network, self.cost = network, cost
        self.trips = np.zeros_like(network.most)
        self.overflow, self.stock = self._bands(network.plants)
        self.lacking, room = self._bands(network.centres)
        # Trucks that are already on the road can leave less room later than now.
        self.room = np.minimum.accumulate(room[:, ::-1], axis=1)[:, ::-1]

    def keep_up(self, pace: Floats, period: int) -> None:
        """Send the trucks by which each service is behind `pace`, the furthest behind first."""
        behind = pace - self.trips.sum(axis=1) - 0.01
        for service in np.argsort(-behind, kind="stable")[: (behind > 0).sum(), None]:
            count = min(self._fitting(service, period)[0], np.ceil(behind[service[0]]))
            self._depart(service[0], period, max(int(count), 0))

    def send(self, services: Ints, period: int, wanted: Floats) -> None:
        """Send trucks until `wanted[0]`, a view that each trip lowers, is met or none can leave."""
        for _ in range(2 * len(services) + 1):  # a turn uses a service up, or leaves under a load
            if wanted[0] <= 0:
                return
            fitting = self._fitting(services, period)
            services, fitting = services[fitting > 0], fitting[fitting > 0]
            if not len(services):
                return
            best = np.argmin(self._price(services, period))
            enough = max(wanted[0] // self.network.load[services[best]], 1)
            self._depart(services[best], period, int(min(fitting[best], enough)))

    def _depart(self, service: int, period: int, count: int) -> None:
        network = self.network
        volume, arrival = count * network.load[service], period + network.lag[service]
        self.trips[service, period] += count
        for volumes in (self.overflow, self.stock):
            volumes[network.plant[service], period:] -= volume
        for volumes in (self.lacking, self.room):
            volumes[network.centre[service], arrival:] -= volume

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
        return np.asarray((self.cost[services] + 1e-12) / network.load[services] * (1 + ease))


def _ease(must: Floats, may: Floats) -> Floats:
    """Return 0 for a store that must have a truck, up to 1 for one that can take none."""
    return np.asarray(np.clip(-must / np.maximum(may - must, 1e-300), 0, 1))
