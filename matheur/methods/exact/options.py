"""Checks the options of the exact backend, without loading it."""

from matheur.errors import InputError
from matheur.instance import Instance
from matheur.lp.exact.families import FAMILIES, FORMULATIONS
from matheur.options import Options
from matheur.validation import suggestion

HEURISTIC_FAMILIES = ("lot-cover", "visit-cover")  # inside the decomposition's models


def validate(instance: Instance, options: Options) -> None:
    """Raise `InputError` unless `formulation` and `without` suit a routing instance."""
    problems = [
        _unknown("without", name, FAMILIES + HEURISTIC_FAMILIES) for name in options.without
    ]
    if options.formulation is not None:
        problems.append(_unknown("formulation", options.formulation, FORMULATIONS))
    if options.formulation == "fisp" and instance.problem == "assembly":
        problems.append('formulation: "fisp" is for distribution; assembly can use "fifl"')
    if any(problems):
        raise InputError(*filter(None, problems))


def _unknown(option: str, name: str, known: tuple[str, ...]) -> str:
    if name in known:
        return ""
    return f"{option}: should be one of {', '.join(known)}, not {name!r}{suggestion(name, known)}"
