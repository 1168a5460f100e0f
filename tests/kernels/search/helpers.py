import random

import matheur
from matheur.arrays.problem import to_problem
from matheur.kernels.driver.annealer import Annealer
from matheur.kernels.driver.callbacks import SearchParts
from matheur.kernels.network import build_network
from matheur.lp.highs import Effort
from matheur.lp.lot_sizing import LotSizing, dispatch_costs
from matheur.methods.search.annealers import settings_of
from matheur.methods.search.starts import open_start, unrouted_start
from matheur.parameters import SearchParameters


def loaded(network, start, seed=0, **settings):
    search = Annealer(network, settings_of(SearchParameters(), **settings), SearchParts(), seed)
    search.load(start)
    return search


def search_for(document, seed=0, **settings):
    """Return an instance and a search that has its first draft, or None if My has no lots."""
    instance = matheur.Instance(**document)
    network = build_network(to_problem(instance))
    start = open_start(network)
    if start is None:
        schedule, _ = LotSizing(network, dispatch_costs(network.problem)).choose(Effort())
        if schedule is None:
            return instance, None
        start = unrouted_start(network, schedule.setups, schedule.made)
    return instance, loaded(network, start, seed, **settings)


def plain_document(seed, sites=8, periods=4, items=("crate",), capacity=45, storage=True):
    """Return inventory routing with small whole numbers, and a plant that never runs out."""
    rng = random.Random(seed)

    def place(name):
        holding = {item: rng.randint(0, 30) / 10 for item in items}
        return {
            "id": name,
            "x": rng.randint(0, 60),
            "y": rng.randint(0, 60),
            "holding_cost": holding,
        }

    def site(number):
        demand = {item: [rng.randint(0, 4) for _ in range(periods)] for item in items}
        room = rng.randint(3, 7) * len(items) if storage else None
        return place(f"S{number}") | {
            "demand": demand,
            "initial": rng.randint(0, 3),
            "storage": room,
        }

    return {
        "periods": periods,
        "items": [{"id": item} for item in items],
        "plant": place("P") | {"initial": 1000},
        "sites": [site(number) for number in range(sites)],
        "fleet": [{"count": 3, "capacity": capacity}],
    }


def rings(draft, period):
    """Return each route's visits in order, after checking the links both ways."""
    nodes, visits, routes = draft.nodes[period], len(draft.amounts), []
    nexts, previous, owners = (nodes[field].tolist() for field in ("next", "previous", "route"))
    for number in range(draft.routes.shape[1]):
        route, node = [], visits + number
        while (following := nexts[node]) != visits + number:
            assert (previous[following], owners[following]) == (node, number)
            route.append(node := following)
        assert previous[visits + number] == node
        routes.append(route)
    assert sum(map(len, routes)) == sum(owner >= 0 for owner in owners[:visits])
    return routes
