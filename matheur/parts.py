"""All that is needed to swap a part of matheur, or to call one alone."""

from matheur.kernels.driver.callbacks import (
    Acceptance,
    RecreateOperator,
    RouteCost,
    RouteView,
    RuinOperator,
    WithMemory,
)
from matheur.kernels.model.solution import Consignment, Solution, Trip
from matheur.kernels.search.acceptance import annealing
from matheur.kernels.search.parts.reinsertion import insert, insertion_cost, pin, removed
from matheur.kernels.search.parts.view import View, random, remove
from matheur.kernels.search.ruin.operators import nearest, strings
from matheur.kernels.tasks import Router, RoutingTask, Vehicles, VisitCostEstimate, VisitTask
from matheur.kernels.visit_costs import detour_costs
from matheur.lp.exact.cuts.user import Cut, CutSeparator, Point
from matheur.methods.base.own import OwnMethod, PlanningTask
from matheur.methods.base.swappable import Parts
from matheur.methods.local_search import LocalSearch, Searched
from matheur.methods.models import Models
from matheur.methods.routing import anneal_routes
from matheur.stopping import GapLimit, NoImprovement, Standing, StoppingRule, TimeLimit, WorkLimit

__all__ = [
    "Acceptance",
    "Consignment",
    "Cut",
    "CutSeparator",
    "GapLimit",
    "LocalSearch",
    "Models",
    "NoImprovement",
    "OwnMethod",
    "Parts",
    "PlanningTask",
    "Point",
    "RecreateOperator",
    "RouteCost",
    "RouteView",
    "Router",
    "RoutingTask",
    "RuinOperator",
    "Searched",
    "Solution",
    "Standing",
    "StoppingRule",
    "TimeLimit",
    "Trip",
    "Vehicles",
    "View",
    "VisitCostEstimate",
    "VisitTask",
    "WithMemory",
    "WorkLimit",
    "anneal_routes",
    "annealing",
    "detour_costs",
    "insert",
    "insertion_cost",
    "nearest",
    "pin",
    "random",
    "remove",
    "removed",
    "strings",
]
