"""What the options mean for a truckload solve."""

from collections.abc import Iterator
from dataclasses import replace

from matheur.errors import refuse
from matheur.instance import TruckloadInstance
from matheur.lp.truckload.formulations import BAND_HULL, FORMULATIONS, Formulation
from matheur.options import Options
from matheur.validation import suggestion

_PARTS_OF_THE_DEFAULT = ("band", "rounding", "counts")
_FAMILIES = (*_PARTS_OF_THE_DEFAULT, "heuristics")

# About twice what HiGHS takes as it starts on the root of its tree.
_MB_A_COLUMN, _MB_A_DENSE_ENTRY = 8e-3, 2e-4


def chosen_formulation(options: Options) -> Formulation:
    left_out = dict.fromkeys(set(options.without) - {"heuristics"}, False)
    return replace(FORMULATIONS[_name(options)], **left_out)


def _name(options: Options) -> str:
    """Return the formulation's name in its usual spelling, if it has one."""
    wanted = options.formulation or "BandHull"
    return next((name for name in FORMULATIONS if name.lower() == wanted.lower()), wanted)


def megabytes(instance: TruckloadInstance, options: Options) -> float:
    """Estimate the memory that one solve of the whole model takes."""
    kinds = {p.id: len(instance.trucks if p.trucks is None else p.trucks) for p in instance.plants}
    columns = instance.periods * sum(kinds[lane.plant] for lane in instance.lanes)
    dense = _name(options) in ("HullRel", "InvRef") or "counts" in options.without
    return columns * (_MB_A_COLUMN + dense * 2 * instance.periods * _MB_A_DENSE_ENTRY)


def validate(instance: TruckloadInstance, options: Options) -> None:
    """Raise `InputError` for each option that cannot apply."""
    refuse(_problems(instance, options))


def _problems(instance: TruckloadInstance, options: Options) -> Iterator[str]:
    if (name := _name(options)) not in FORMULATIONS:
        yield _unknown("formulation", name, tuple(FORMULATIONS))
    for family in options.without:
        if family not in _FAMILIES:
            yield _unknown("without", family, _FAMILIES)
        elif family in _PARTS_OF_THE_DEFAULT and FORMULATIONS.get(name, BAND_HULL) != BAND_HULL:
            yield f'without: "{family}" is a part of BandHull, not of {name}'
    insists = options.formulation is not None or options.without or options.method == "exact"
    if insists and (needed := megabytes(instance, options)) > options.memory_limit:
        yield (
            f"memory_limit: this model needs about {needed:.0f} MB, and the limit is"
            f" {options.memory_limit:g}; raise it, or leave out method, formulation and without"
        )


def _unknown(key: str, word: str, known: tuple[str, ...]) -> str:
    return f'{key}: truckload takes {", ".join(known)}, not "{word}"{suggestion(word, known)}'
