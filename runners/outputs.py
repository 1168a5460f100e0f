"""Writes the files of a solve."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from matheur.errors import warn
from matheur.formats import PathLike, kind_of_plan, save_plan
from matheur.formats.overwriting import keep_last_good
from matheur.notices import Notice
from matheur.plan import Plan
from matheur.report import save_report
from matheur.result import Result
from matheur.runners.arguments import Outputs

_LEAST_FOR_ROADS = 1.0  # seconds that a server gets, even past the time limit or after a signal


def written(
    result: Result, start: Plan | PathLike | None, outputs: Outputs, is_stopped: bool
) -> Result:
    instance, force, saves = result.instance, outputs.force, list[Callable[..., None]]()
    if outputs.out is not None:
        out = Path(outputs.out)
        if result.plan is None and outputs.overwrite(start):  # the next run needs its start
            keep_last_good(out, kind_of_plan(out))
            kept = Notice("start-kept", f"{outputs.out} was left as it is.", outputs.out)
            result = replace(result, notes=(*result.notes, kept))
        else:
            saves.append(partial(save_plan, result.as_written, instance, out, result.seconds))
    if result.partial and outputs.partial_path:
        saves.append(partial(save_plan, result.partial.plan, instance, Path(outputs.partial_path)))
    if outputs.report is not None:
        saves.append(partial(save_report, result, Path(outputs.report), tiles=outputs.tiles))
    if outputs.osrm:
        limit = 0 if is_stopped else result.options.time_limit
        _on_roads(saves, outputs.osrm, None if limit is None else limit - result.seconds, force)
    else:
        for save in saves:
            save(force=force)
    return result


def _on_roads(
    saves: list[Callable[..., Any]], osrm: str, seconds: float | None, force: bool
) -> None:
    """A server that fails or is slow must not cost the plan, so its maps are then drawn without."""
    from matheur.roads.server import Server, ServerError

    server = Server(osrm)
    if seconds is not None:
        server.deadline = time.monotonic() + max(seconds, _LEAST_FOR_ROADS)
    for done, save in enumerate(saves):
        try:
            save(force=force, osrm=server)
        except ServerError as error:
            for rest in saves[done:]:
                rest(force=force)
            warn(Notice("drawn-straight", f"{error}; the map shows straight lines", "osrm"))
            return
