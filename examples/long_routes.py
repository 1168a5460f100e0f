"""An extra cost on long routes, at compiled speed.

python examples/long_routes.py
matheur solve week.xlsx --parts examples/long_routes.py:SHORT_ROUTES
"""

from numba import njit

import matheur
from matheur.parts import Parts, RouteView

MOST_STOPS, COST_OF_A_STOP_TOO_MANY = 4, 200.0


@njit
def long_route_penalty(route: RouteView) -> float:
    return COST_OF_A_STOP_TOO_MANY * max(len(route.sites) - MOST_STOPS, 0)


SHORT_ROUTES = Parts(route_cost=long_route_penalty)

if __name__ == "__main__":
    town = matheur.generate("realistic", sites=30, periods=5)
    for parts in Parts(), SHORT_ROUTES:
        result = matheur.solve(town, iterations=10_000, parts=parts)
        print(result)
        print("The longest route has", max(len(r.stops) for r in result.plan.routes), "stops.\n")
