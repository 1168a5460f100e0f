"""The independent checker. It reads the instance itself, and shares no code with the solvers."""

from matheur.checker.routing import check_routing
from matheur.checker.truckload import check_truckload
from matheur.checker.verdict import Verdict
from matheur.instance import AnyInstance, TruckloadInstance
from matheur.plan import Plan
from matheur.validation import collector_paused


@collector_paused()
def check(instance: AnyInstance, plan: Plan) -> Verdict:
    """Price a plan and list every rule that it breaks.

    Raises `InputError` if the plan names a site, item, vehicle or period that the instance lacks.
    """
    if isinstance(instance, TruckloadInstance):
        return check_truckload(instance, plan)
    return check_routing(instance, plan)
