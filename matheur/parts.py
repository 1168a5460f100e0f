"""All that is needed to swap a part of matheur, or to call one alone."""

from matheur.kernels.driver.part_addresses import Acceptance, RuinOperator
from matheur.kernels.model.solution import Trip
from matheur.kernels.search.operators import nearest, strings
from matheur.kernels.search.part_calls import annealing
from matheur.kernels.search.view import View, random, remove
from matheur.kernels.tasks import Router, RoutingTask, Vehicles, VisitCostEstimate, VisitTask
from matheur.kernels.visit_costs import detour_costs
from matheur.lp.exact.cuts.user import Cut, CutSeparator, Point
from matheur.methods.base.swappable import Parts
from matheur.methods.models import Models
from matheur.methods.own import OwnMethod, PlanningTask
from matheur.methods.routing import anneal_routes
from matheur.stopping import GapLimit, NoImprovement, Standing, StoppingRule, TimeLimit, WorkLimit

__all__ = [
    "Acceptance",
    "Cut",
    "CutSeparator",
    "GapLimit",
    "Models",
    "NoImprovement",
    "OwnMethod",
    "Parts",
    "PlanningTask",
    "Point",
    "Router",
    "RoutingTask",
    "RuinOperator",
    "Standing",
    "StoppingRule",
    "TimeLimit",
    "Trip",
    "Vehicles",
    "View",
    "VisitCostEstimate",
    "VisitTask",
    "WorkLimit",
    "anneal_routes",
    "annealing",
    "detour_costs",
    "nearest",
    "random",
    "remove",
    "strings",
]
