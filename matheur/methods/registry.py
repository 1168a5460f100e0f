"""The methods that a user can name, and what each of them supports.

A method's module is imported when it is called, since a truckload solve must not load Numba.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from matheur.arrays.problem import to_problem
from matheur.errors import InputError
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.instance.keys import Topic
from matheur.methods.base.run import RoutingRun
from matheur.methods.rules import OF_ONE_TOUR, OF_ROUTES, OF_VISITS, rules_beyond

EVERY_RULE = None


@dataclass(frozen=True)
class Method:
    """One way to plan.

    Attributes:
        solve: Plans a routing instance.
        topics: Those of the keys that it honours, or `EVERY_RULE`.
        obstacle: Returns any other reason why it cannot plan an instance, or an empty text.
        truckload: Whether its name may be given for a truckload instance, which has one method.
        weighs_changes: Whether it honours `change_cost`.
    """

    solve: Callable[[RoutingRun], None]
    topics: frozenset[Topic] | None
    obstacle: Callable[[Instance], str] = lambda instance: ""
    truckload: bool = False
    weighs_changes: bool = False

    def objection(self, instance: Instance) -> str:
        """Return why the method cannot plan an instance, or an empty text."""
        if self.topics and (unsupported := rules_beyond(self.topics, instance)):
            return f"it does not support {', '.join(unsupported)}"
        return self.obstacle(instance)


def _auto(run: RoutingRun) -> None:
    from matheur.methods import auto

    auto.solve(run)


def _search(run: RoutingRun) -> None:
    from matheur.methods.search import method

    method.solve(run)


def _decomposition(run: RoutingRun) -> None:
    from matheur.methods import decomposition

    decomposition.solve(run)


def _apriori(run: RoutingRun) -> None:
    from matheur.methods import apriori

    apriori.solve(run)


def _apriori_obstacle(instance: Instance) -> str:
    from matheur.methods import apriori

    return apriori.obstacle(to_problem(instance))


def _exact(run: RoutingRun) -> None:
    from matheur.methods.exact import method

    method.solve(run)


def _uncoordinated(run: RoutingRun) -> None:
    from matheur.methods import uncoordinated

    uncoordinated.solve(run)


METHODS = {
    "auto": Method(_auto, EVERY_RULE, truckload=True, weighs_changes=True),
    "search": Method(_search, EVERY_RULE, weighs_changes=True),
    "decomposition": Method(_decomposition, OF_VISITS),
    "apriori": Method(_apriori, OF_ONE_TOUR, _apriori_obstacle),
    "exact": Method(_exact, EVERY_RULE, truckload=True),
    "uncoordinated": Method(_uncoordinated, OF_VISITS | OF_ROUTES),
}


def require_support(name: str, instance: AnyInstance) -> None:
    """Raise `InputError`, with the rule and the methods that honour it, unless a method applies."""
    if isinstance(instance, TruckloadInstance):
        if not METHODS[name].truckload:
            able = _either(other for other, method in METHODS.items() if method.truckload)
            raise InputError(f'method: "{name}" plans routes; truckload takes {able}')
    elif reason := METHODS[name].objection(instance):
        able = _either(other for other, method in METHODS.items() if not method.objection(instance))
        raise InputError(
            f'method: "{name}" cannot apply, since {reason}; {able or "no method"} can'
        )


def require_support_for_changes(name: str) -> None:
    """Raise `InputError`, with the methods that do, unless a method honours `change_cost`."""
    if not METHODS[name].weighs_changes:
        able = _either(other for other, method in METHODS.items() if method.weighs_changes)
        raise InputError(
            f'method: "{name}" cannot apply, since it does not support change_cost; {able} can'
        )


def _either(names: Iterable[str]) -> str:
    return " or ".join([f'"{name}"' for name in names][:2])
