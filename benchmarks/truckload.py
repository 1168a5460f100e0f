"""Measure truckload planning on generated networks, on one core.

python -m benchmarks.truckload [bounds|formulations|paper|large]...
"""

import resource
import statistics
import sys
import time

import matheur
from matheur.arrays.truckload import to_network
from matheur.generators import generate
from matheur.lp.highs import Effort
from matheur.lp.truckload.relaxation import relax
from matheur.methods.truckload import chosen_formulation
from matheur.options import Options

CLASSES = {
    "one size in all": {"trucks": 1},
    "one size a plant": {"trucks_per_plant": 1},
    "two sizes a plant": {},
    "three sizes a plant": {"trucks_per_plant": 3},
}
MODELS = {
    "InitModel": {"formulation": "InitModel"},
    "InvRef": {"formulation": "InvRef"},
    "HullRel": {"formulation": "HullRel"},
    "BandHull without counts": {"without": ["counts"]},
    "BandHull": {},
}


def timed(instance, **options):
    """Return the result and its CPU seconds, which other programs' load does not inflate."""
    started = time.process_time()
    result = matheur.solve(instance, workers=1, **options)
    return result, time.process_time() - started


def reached(result, gap):
    return result.gap is not None and result.gap <= gap + 1e-6


def linear_gap(instance, best, options):
    formulation = chosen_formulation(Options(**options))
    return 100 * (1 - relax(to_network(instance), formulation, Effort()).bound / best)


def row(*cells):
    print("|", " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells), "|")
    sys.stdout.flush()


def header(*titles):
    print()
    row(*titles)
    print("|---" * len(titles) + "|")


def bounds():
    """What each family of cuts adds to the linear bound."""
    models = {name: MODELS[name] for name in ("InvRef", "HullRel", "BandHull")}
    models |= {f"without {part}": {"without": [part]} for part in ("band", "rounding")}
    header("LP gap, %", *models)
    for name, parameters in CLASSES.items():
        instances = [generate("truckload", seed=seed, **parameters) for seed in range(5)]
        solved = [(each, timed(each, gap=0.05, time_limit=20)[0].cost) for each in instances]
        gaps = [[linear_gap(*pair, options) for pair in solved] for options in models.values()]
        row(name, *map(statistics.mean, gaps))


def formulations():
    """Each model by itself in HiGHS, to the paper's gap of 1%."""
    instances = [generate("truckload", seed=seed) for seed in range(5)]
    solved = [(each, timed(each, gap=0.05, time_limit=20)[0].cost) for each in instances]
    header("Formulation", "LP gap, %", "Proven to 1%", "Mean CPU s")
    for name, options in MODELS.items():
        alone = options | {"without": [*options.get("without", ()), "heuristics"]}
        runs = [timed(each, gap=1, time_limit=15, **alone) for each in instances]
        row(
            name,
            statistics.mean(linear_gap(*pair, options) for pair in solved),
            f"{sum(reached(result, 1) for result, _ in runs)} of {len(runs)}",
            statistics.mean(seconds for _, seconds in runs),
        )


def paper():
    """The default method at the paper's size."""
    header("Class", "Proven to 0.1% in 20 s", "Mean CPU s", "Most CPU s", "Most wall s")
    for name, parameters in list(CLASSES.items())[:3]:
        instances = [generate("truckload", seed=seed, **parameters) for seed in range(25)]
        results, seconds = zip(*(timed(i, gap=0.1, time_limit=20) for i in instances), strict=True)
        proven = f"{sum(reached(result, 0.1) for result in results)} of {len(results)}"
        row(name, proven, statistics.mean(seconds), max(seconds), max(r.seconds for r in results))


def large():
    """The default method on 90 plants and 10 centres, also with less to spare than generated."""

    def network(seed, demand=1.0, storage=1.0, **parameters):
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
