"""The time that a solve holds back for its end."""

from typing import Any

from matheur.instance.rules import has_times
from matheur.options import Options
from matheur.replanning.look_ahead import tops_up
from matheur.runners.arguments import Outputs
from matheur.runners.kinds import Kind

# Seconds for each site, item and period: to check a plan, remark on it and write it, and what each
# option adds. A site itself takes as long as one of its periods.
_TO_HAND_IN, _TO_WRITE_A_WORKBOOK, _TO_REPORT, _TO_JOIN = 3e-5, 6e-5, 9e-5, 2e-5
_TO_WORK_OUT_TIMES, _TO_COMPARE, _TO_LOAD_A_WRITER = 2e-5, 3e-5, 0.1
_TO_TOP_UP, _TO_BUILD_A_MODEL = 1e-4, 0.06
_TO_FOLLOW_ROADS, _TO_REACH_A_SERVER = 1e-3, 0.5


def reserve(kind: Kind[Any], options: Options, outputs: Outputs, has_start: bool) -> float:
    """Return the seconds to hold back from the search, for all that follows it."""
    workbook, report = str(outputs.out).lower().endswith(".xlsx"), outputs.report is not None
    per_cell = (
        _TO_WRITE_A_WORKBOOK * workbook + _TO_REPORT * report + _TO_JOIN * bool(options.freeze)
    )
    is_timed = kind.instance.problem != "truckload" and has_times(kind.instance)
    per_cell += _TO_WORK_OUT_TIMES * is_timed
    per_cell += _TO_COMPARE * has_start + _TO_TOP_UP * tops_up(kind.instance)
    limit, size = options.time_limit or 60, kind.size()
    for_options = per_cell * size + _TO_LOAD_A_WRITER * (workbook + 3 * report)
    for_options += _TO_BUILD_A_MODEL * tops_up(kind.instance)
    for_options += (_TO_FOLLOW_ROADS * size + _TO_REACH_A_SERVER) * bool(outputs.osrm)
    return min(_TO_HAND_IN * size * (1 + 1 / kind.instance.periods), 0.3 * limit) + min(
        for_options, 0.4 * limit
    )
