"""What it costs to swap a part, and to call the local search.

python -m benchmarks.parts

Each part is a copy of our own, or adds nothing, so that all runs take the same steps.
"""

import time
from statistics import median

from numba import njit

import matheur
from benchmarks.common import header, row, steps_a_second, warm_up
from matheur import parts
from matheur.parts import LocalSearch, Parts, RouteView, View

_STEPS, _REPEATS, _CALLS = 10_000, 3, 300
_OPTIONS = {"method": "search", "iterations": _STEPS, "workers": 1}


def same_ruin(view: View, site: int, period: int, count: int) -> None:
    parts.nearest(view, site, period, count)


def same_recreate(view: View) -> None:
    for site in parts.removed(view):
        if not parts.insert(view, site):
            return


def no_cost(route: RouteView) -> float:
    return 0.0


def same_acceptance(current: float, best: float, temperature: float, chance: float) -> float:
    return parts.annealing(current, best, temperature, chance)


def swapped_parts() -> None:
    instance = matheur.generate("realistic", sites=100, periods=6, seed=2)
    unmerged = {"race": {"merging": False}}  # as a route's cost has it
    header("Swapped", "Steps a second: built in", "In Numba", "In Python")
    for name, part in (
        ("ruins", same_ruin),
        ("recreate", same_recreate),
        ("route_cost", no_cost),
        ("acceptance", same_acceptance),
    ):
        ways = [[way, parts.strings] if name == "ruins" else way for way in (njit(part), part)]
        paces = {Parts(): 0.0} | {
            Parts(**{name: tuple(way) if name == "ruins" else way}): 0.0 for way in ways
        }
        for own in [*paces] * _REPEATS:
            result = matheur.solve(instance, parts=own, parameters=unmerged, **_OPTIONS)
            paces[own] = max(paces[own], steps_a_second(result))
        row(name, *(f"{pace:,.0f}" for pace in paces.values()))


def local_search_calls() -> None:
    """Time calls that make no step, so that all their time is overhead."""
    header("50 sites", "Milliseconds a call: arrays", "A plan")
    for periods, items in (6, 1), (14, 1), (6, 4):
        search = LocalSearch(matheur.generate("realistic", sites=50, periods=periods, items=items))
        solution, cells = search(search.blank(), 2000).plan, []
        for plan in solution, search.to_plan(solution):
            times = []
            for _ in range(_CALLS):
                began = time.perf_counter()
                search(plan, 0)
                times.append(time.perf_counter() - began)
            cells.append(1000 * median(times))
        row(f"{periods} periods, {items} items", *cells)


if __name__ == "__main__":
    warm_up()
    local_search_calls()
    swapped_parts()
