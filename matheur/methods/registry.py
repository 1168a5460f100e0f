"""The methods that a user can name, and what each of them supports.

A method's module is imported when it is called, since a truckload solve must not load Numba.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from matheur.arrays.problem import to_problem
from matheur.errors import InputError, refuse
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.instance.keys import Topic
from matheur.instance.limits import MOST_SITES_FOR_A_MATRIX
from matheur.lp.exact.families import FAMILIES, FORMULATIONS, HEURISTIC_FAMILIES
from matheur.methods.base.run import RoutingRun
from matheur.methods.rules import OF_LEVELS, OF_ONE_TOUR, OF_ROUTES, OF_VISITS, rules_beyond
from matheur.options import Options
from matheur.validation import suggestion


@dataclass(frozen=True)
class Method:
    """One way to plan.

    Attributes:
        module: Its module in `matheur.methods`, with `solve(run)`. It may have `obstacle(problem)`,
            which returns any reason beside the rules why it cannot apply.
        topics: Those of the keys that it honours, or None for all. With some, it takes a matrix.
        truckload: Whether its name may be given for a truckload instance, which has one method.
        weighs_changes: Whether it honours `change_cost`.
    """

    module: str
    topics: frozenset[Topic] | None = None
    truckload: bool = False
    weighs_changes: bool = False

    def solve(self, run: RoutingRun) -> None:
        import_module(f"matheur.methods.{self.module}").solve(run)

    def objection(self, instance: Instance) -> str:
        """Return why the method cannot plan an instance, or an empty text."""
        if self.topics is None:
            return ""
        if unsupported := rules_beyond(self.topics, instance):
            return f"it does not support {', '.join(unsupported)}"
        if len(instance.sites) > MOST_SITES_FOR_A_MATRIX:
            return f"it takes a matrix, whose limit is {MOST_SITES_FOR_A_MATRIX:,} sites"
        obstacle = getattr(import_module(f"matheur.methods.{self.module}"), "obstacle", None)
        return str(obstacle(to_problem(instance))) if obstacle else ""


METHODS = {
    "auto": Method("auto", truckload=True, weighs_changes=True),
    "search": Method("search.method", weighs_changes=True),
    "decomposition": Method("decomposition", OF_VISITS),
    "apriori": Method("apriori", OF_ONE_TOUR),
    "exact": Method("exact.method", truckload=True),
    "uncoordinated": Method("uncoordinated", OF_VISITS | OF_ROUTES | OF_LEVELS),
}


def require_support(name: str, instance: AnyInstance) -> None:
    """Raise `InputError`, with the rule and the methods that honour it, unless a method applies."""
    if isinstance(instance, TruckloadInstance):
        if not METHODS[name].truckload:
            able = _either(lambda method: method.truckload)
            raise InputError(f'method: "{name}" plans routes; truckload takes {able}')
    elif reason := METHODS[name].objection(instance):
        able = _either(lambda method: not method.objection(instance))
        raise InputError(f'method: "{name}" cannot apply, since {reason}; {able} can')


def require_support_for_changes(name: str) -> None:
    """Raise `InputError`, with the methods that do, unless a method honours `change_cost`."""
    if not METHODS[name].weighs_changes:
        able = _either(lambda method: method.weighs_changes)
        raise InputError(
            f'method: "{name}" cannot apply, since it does not support change_cost; {able} can'
        )


def require_known_names(instance: Instance, options: Options) -> None:
    """Raise `InputError` unless `formulation` and `without` suit a routing instance."""
    given = [("without", name, [*FAMILIES, *HEURISTIC_FAMILIES]) for name in options.without]
    if options.formulation is not None:
        given.append(("formulation", options.formulation, [*FORMULATIONS]))
    problems = [
        f"{option}: should be one of {', '.join(known)}, not {name!r}{suggestion(name, known)}"
        for option, name, known in given
        if name not in known
    ]
    if options.formulation == "fisp" and instance.problem == "assembly":
        problems.append('formulation: "fisp" is for distribution; assembly can use "fifl"')
    refuse(problems)


def _either(is_able: Callable[[Method], bool]) -> str:
    return " or ".join([f'"{name}"' for name, method in METHODS.items() if is_able(method)][:2])
