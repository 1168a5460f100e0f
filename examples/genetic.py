"""A genetic algorithm on matheur's local search, as a whole method of one's own.

python examples/genetic.py
matheur bench instances/*.dat --seeds 5 --out runs.csv --parts examples/genetic.py:GENETIC
"""

import numpy as np

import matheur
from matheur.parts import LocalSearch, Parts, PlanningTask, Searched, Solution

POPULATION, STEPS, TEMPERATURE = 8, 400, 0.3


def crossover(mother: Solution, father: Solution, rng: np.random.Generator) -> Solution:
    """Take some sites' visits and quantities from the mother, and leave the rest to the search.

    The father gives the set-ups. The sites that the child lacks are planned anew when it is loaded.
    """
    is_kept = rng.random(len(mother.moved)) < 0.5
    for trip in father.trips[:: 1 + rng.integers(3)]:  # what he serves together is freed together
        is_kept[list(trip.sites)] = is_kept[trip.sites[0]]
    trips = [t._replace(sites=tuple(s for s in t.sites if is_kept[s])) for t in mother.trips]
    return Solution(tuple(trips), mother.moved, father.made, father.setups, mother.numbers)


def genetic(task: PlanningTask) -> None:
    search = LocalSearch(task.instance, seed=int(task.rng.integers(2**31)))
    population: list[Searched[Solution]] = []

    def tournament() -> Solution:
        return population[min(task.rng.integers(len(population), size=2))].plan

    while not task.should_stop():
        if len(population) < POPULATION:
            child = search(search.blank(), STEPS, TEMPERATURE)
        else:
            child = search(crossover(tournament(), tournament(), task.rng), STEPS, TEMPERATURE)
        task.spend(STEPS)
        if child.cost < task.best_cost:
            task.offer(child.plan)  # the checker has the last word
        if all(member.cost != child.cost for member in population):  # clones would take over
            population = sorted([*population, child], key=lambda member: member.cost)[:POPULATION]


GENETIC = Parts(method=genetic)

if __name__ == "__main__":
    town = matheur.generate("realistic", sites=30, periods=5)
    print(matheur.solve(town, iterations=20_000, parts=GENETIC))
