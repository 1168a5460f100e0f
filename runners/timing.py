"""The time that a solve gets by default, and what it holds back for its end."""

from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.instance.rules import has_times
from matheur.options import Options
from matheur.replanning.look_ahead import tops_up
from matheur.runners.arguments import Outputs

# Seconds for each site, item and period: to check a plan, remark on it and write it, and what each
# option adds.
_TO_HAND_IN, _TO_WRITE_A_WORKBOOK, _TO_REPORT, _TO_JOIN = 3e-5, 6e-5, 9e-5, 2e-5
_TO_WORK_OUT_TIMES, _TO_COMPARE, _TO_LOAD_A_WRITER = 2e-5, 3e-5, 0.1
_TO_TOP_UP, _TO_BUILD_A_MODEL = 1e-4, 0.06


def reserve(
    instance: AnyInstance, options: Options, outputs: Outputs, has_start: bool = False
) -> float:
    """Return the seconds to hold back from the search, for all that follows it."""
    workbook, report = str(outputs.out).lower().endswith(".xlsx"), outputs.report is not None
    per_cell = (
        _TO_WRITE_A_WORKBOOK * workbook + _TO_REPORT * report + _TO_JOIN * bool(options.freeze)
    )
    per_cell += _TO_WORK_OUT_TIMES * (isinstance(instance, Instance) and has_times(instance))
    per_cell += _TO_COMPARE * has_start + _TO_TOP_UP * tops_up(instance)
    limit, size = options.time_limit or 60, _size(instance)
    for_options = per_cell * size + _TO_LOAD_A_WRITER * (workbook + 2 * report)
    for_options += _TO_BUILD_A_MODEL * tops_up(instance)
    return min(_TO_HAND_IN * size, 0.3 * limit) + min(for_options, 0.4 * limit)


def default_time_limit(instance: AnyInstance, options: Options) -> float:
    if isinstance(instance, TruckloadInstance) or options.wants_bound:
        return 60.0
    least = 1.5 if len(instance.sites) <= 10 else 5.0  # starting up can take over a second
    return float(min(max(least, round(_size(instance) / 50)), 120))


def _size(instance: AnyInstance) -> int:
    if isinstance(instance, TruckloadInstance):
        return (len(instance.plants) + len(instance.centres)) * instance.periods
    return len(instance.sites) * instance.periods * (3 + len(instance.items)) // 4
