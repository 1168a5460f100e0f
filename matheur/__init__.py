"""Plan production, stock and vehicle routes together.

The names here are the public interface. Each is imported on first use, so that checking a plan
never waits for Numba or HiGHS.
"""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matheur.checker import check as check
    from matheur.checker.verdict import Verdict as Verdict
    from matheur.checker.verdict import Violation as Violation
    from matheur.errors import InputError as InputError
    from matheur.errors import InputWarning as InputWarning
    from matheur.explain.risks import SiteRisk as SiteRisk
    from matheur.explain.risks import site_risks as site_risks
    from matheur.formats import read as read
    from matheur.formats import read_plan as read_plan
    from matheur.formats import write as write
    from matheur.formats import write_plan as write_plan
    from matheur.formats.tables.access import from_tables as from_tables
    from matheur.formats.tables.access import to_tables as to_tables
    from matheur.generators import generate as generate
    from matheur.instance import Instance as Instance
    from matheur.instance import TruckloadInstance as TruckloadInstance
    from matheur.instance.records import Distance as Distance
    from matheur.instance.records import Item as Item
    from matheur.instance.records import Plant as Plant
    from matheur.instance.records import Product as Product
    from matheur.instance.records import Production as Production
    from matheur.instance.records import Site as Site
    from matheur.instance.records import Vehicle as Vehicle
    from matheur.instance.schedules import Schedule as Schedule
    from matheur.instance.truckload import Centre as Centre
    from matheur.instance.truckload import Lane as Lane
    from matheur.instance.truckload import Truck as Truck
    from matheur.instance.truckload import TruckloadPlant as TruckloadPlant
    from matheur.instance.values import RoadMatrix as RoadMatrix
    from matheur.parameters import Parameters as Parameters
    from matheur.plan import Plan as Plan
    from matheur.replanning import roll_forward as roll_forward
    from matheur.report import write_report as write_report
    from matheur.result import Result as Result
    from matheur.runners.simulation.results import Simulation as Simulation
    from matheur.runners.simulation.simulating import simulate as simulate
    from matheur.runners.solving import solve as solve
    from matheur.simulation.tally import Outcome as Outcome

# In a checkout without symbolic links, as Git makes it on Windows, the links here are text files.
if Path(__file__).with_name("kernels").is_file():
    __path__.append(str(Path(__file__).parent.parent))

_NAMES = {
    "checker": "check",
    "checker.verdict": "Verdict Violation",
    "errors": "InputError InputWarning",
    "explain.risks": "SiteRisk site_risks",
    "formats": "read read_plan write write_plan",
    "formats.tables.access": "from_tables to_tables",
    "generators": "generate",
    "instance": "Instance TruckloadInstance",
    "instance.records": "Distance Item Plant Product Production Site Vehicle",
    "instance.schedules": "Schedule",
    "instance.truckload": "Centre Lane Truck TruckloadPlant",
    "instance.values": "RoadMatrix",
    "parameters": "Parameters",
    "plan": "Plan",
    "replanning": "roll_forward",
    "report": "write_report",
    "result": "Result",
    "runners.simulation.results": "Simulation",
    "runners.simulation.simulating": "simulate",
    "runners.solving": "solve",
    "simulation.tally": "Outcome",
}
_HOMES = {name: home for home, names in _NAMES.items() for name in names.split()}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'matheur' has no attribute '{name}'")
    return getattr(importlib.import_module(f"matheur.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
