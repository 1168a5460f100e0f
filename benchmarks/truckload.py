"""Measure truckload planning on generated networks, on one core.

python -m benchmarks.truckload [bounds|formulations|paper|large]...
"""

import functools
import resource
import statistics
import sys
import time
from typing import Any

import matheur
from benchmarks.common import header, row
from matheur import Result, TruckloadInstance
from matheur.arrays.truckload import to_network
from matheur.generators import generate
from matheur.lp.highs import Effort, Solver
from matheur.lp.truckload.formulations import formulate
from matheur.lp.truckload.relaxation import relax
from matheur.methods.truckload.options import chosen_formulation
from matheur.options import Options

CLASSES = {
    "one size in all": {"trucks": 1},
    "one size a plant": {"trucks_per_plant": 1},
    "two sizes a plant": {},
    "three sizes a plant": {"trucks_per_plant": 3},
}
FEW = range(5)  # the seeds of the tables that compare models
MODELS = {
    "InitModel": {"formulation": "InitModel"},
    "InvRef": {"formulation": "InvRef"},
    "HullRel": {"formulation": "HullRel"},
    "BandHull without counts": {"without": ["counts"]},
    "BandHull": {},
}


def timed(instance: TruckloadInstance, **options: Any) -> tuple[Result, float]:
    """Return the result and its CPU seconds, which other programs' load does not inflate."""
    started = time.process_time()
    result = matheur.solve(instance, workers=1, **options)
    return result, time.process_time() - started


def linear_gap(name: str, options: dict[str, Any]) -> float:
    """Return the mean gap between a model's linear bound and the best plans of a class."""
    formulation, gaps = chosen_formulation(Options(**options)), []
    for instance, result, _ in (solved(name, seed) for seed in FEW):
        bound = relax(to_network(instance), formulation, Effort()).bound
        gaps.append(max(100 * (1 - bound / result.cost), 0.0))
    return statistics.mean(gaps)


@functools.cache
def solved(name: str, seed: int) -> tuple[TruckloadInstance, Result, float]:
    """Return a network of a class, the default method's result at 0.1%, and its CPU seconds."""
    instance = generate("truckload", seed=seed, **CLASSES[name])
    return instance, *timed(instance, gap=0.1, time_limit=60)


def alone(instance: TruckloadInstance, options: dict[str, Any]) -> tuple[bool, bool, float]:
    """Give HiGHS 10 CPU seconds on one model. Say if it has a plan, a proof of 1%, and when."""
    started = time.process_time()
    model = formulate(to_network(instance), chosen_formulation(Options(**options))).model
    effort = Effort(gap=0.01, interrupted=lambda: time.process_time() - started > 10)
    outcome = Solver(model).solve(effort)
    return outcome.values is not None, outcome.status == "optimal", time.process_time() - started


def bounds() -> None:
    """What each family of cuts adds to the linear bound."""
    models = {name: MODELS[name] for name in ("InvRef", "HullRel", "BandHull")}
    models |= {f"without {part}": {"without": [part]} for part in ("band", "rounding")}
    header("LP gap, %", *models)
    for name in CLASSES:
        row(name, *(linear_gap(name, options) for options in models.values()))


def formulations() -> None:
    """Each model by itself, to the paper's gap of 1%."""
    name = "two sizes a plant"
    header("Formulation", "LP gap, %", "With a plan", "Proven to 1%", "Mean CPU s")
    for model, options in MODELS.items():
        plans, proofs, seconds = zip(
            *(alone(solved(name, s)[0], options) for s in FEW), strict=True
        )
        row(model, linear_gap(name, options), sum(plans), sum(proofs), statistics.mean(seconds))


def paper() -> None:
    """The default method at the paper's size."""
    header("Class", "Proven to 0.1%", "Mean CPU s", "Most CPU s")
    for name in list(CLASSES)[:3]:
        _, results, seconds = zip(*(solved(name, seed) for seed in range(25)), strict=True)
        proven = sum(result.gap is not None and result.gap <= 0.1 + 1e-6 for result in results)
        row(name, f"{proven} of {len(results)}", statistics.mean(seconds), max(seconds))


def large() -> None:
    """The default method on 90 plants and 10 centres, also with less to spare than generated."""

    def network(
        seed: int, demand: float = 1.0, storage: float = 1.0, **parameters: int
    ) -> TruckloadInstance:
        instance = generate("truckload", seed=seed, plants=90, centres=10, **parameters)
        centres = [
            c.replace(demand=[round(demand * d) for d in c.demand], storage=storage * c.storage)
            for c in instance.centres
        ]
        return instance.replace(centres=centres)

    networks = {f"seed {seed}": network(seed) for seed in (2, 3, 4)}
    networks["all 900 lanes"] = network(5, lanes=100)
    networks["7% more demand"] = network(6, demand=1.07)
    networks["centres 25% smaller"] = network(7, storage=0.75)
    header("Network", "Gap, %", "First plan, s", "CPU s", "Wall s", "Peak MB so far")
    for name, instance in networks.items():
        result, seconds = timed(instance, gap=1, time_limit=60)
        first = next((point.seconds for point in result.history if point.gap is not None), "none")
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        row(name, result.gap, first, seconds, result.seconds, peak)


if __name__ == "__main__":
    tables = {table.__name__: table for table in (bounds, formulations, paper, large)}
    for chosen in sys.argv[1:] or tables:
        tables[chosen]()
        print()
