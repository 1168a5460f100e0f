"""Mz: chooses visits and quantities for given set-ups, with a cost for each visit."""

from matheur.kernels.model.problem import Flags, Floats, Problem
from matheur.kernels.model.solution import Solution
from matheur.lp.covers import add_visit_covers
from matheur.lp.highs import QUICK, Effort, Solver
from matheur.lp.model import Model
from matheur.lp.scaling import Units
from matheur.lp.stock import add_stock, link_visits


class VisitChoice:
    """The stock model with binary visits. It knows the fleet only by its total capacity."""

    def __init__(self, problem: Problem, setups: Flags, covers: bool = True) -> None:
        self.problem, self.model = problem, Model()
        self.stock = add_stock(self.model, problem)
        self.model.fix(self.stock.setups, setups)
        self.visits = self.model.columns(
            problem.sites.open.shape, upper=problem.sites.open, integer=True
        )
        link_visits(self.model, problem, self.stock, self.visits)
        if covers:
            add_visit_covers(self.model, problem, self.stock, self.visits)
        self._volume = self.model.columns(problem.shape[2], unit=Units(problem).volume)
        carried = problem.size, self.stock.moved.transpose(2, 0, 1)
        self.model.rows(len(self._volume), carried, (-1, self._volume), lower=0, upper=0)

    def choose(
        self, visit_cost: Floats, most_volume: Floats, effort: Effort, start: Flags | None = None
    ) -> tuple[tuple[Solution, Flags] | None, bool]:
        """Return quantities without trips, and the visits, if found, and whether Mz was solved.

        `visit_cost` [site, period] is for driving. `most_volume` [period] limits what is carried.
        """
        self.model.cost[self.visits] = visit_cost + self.problem.sites.visit_cost[:, None]
        self.model.upper[self._volume] = most_volume
        hint = None if start is None else (self.visits, start)
        outcome = Solver(self.model, **QUICK).solve(effort, hint)
        values, solved = outcome.values, outcome.status != "stopped"
        if values is None:
            return None, solved
        visits = values[self.visits] > 0.5
        values[self.stock.moved] *= visits[:, None, :]
        return (self.stock.solution(self.problem, values, ()), visits), solved

    def exclude(self, visits: Flags, distance: int) -> None:
        """Make later choices differ from a pattern in at least `distance` visits."""
        self.model.differ_from(self.visits, visits, distance)
