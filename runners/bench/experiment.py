"""Instances x seeds x ways to solve, kept in step with a table of runs."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from matheur.errors import InputError
from matheur.formats import read, read_plan
from matheur.instance import AnyInstance
from matheur.options import Options
from matheur.parameters import Parameters
from matheur.replanning.look_ahead import periods_ahead
from matheur.result import money
from matheur.runners.arguments import chosen_in
from matheur.runners.bench.digests import content_digest, released_digests
from matheur.runners.bench.runs import Job, failed, run_jobs
from matheur.runners.bench.table import RunRow, append, digest_of, open_table
from matheur.runners.parts_file import PartsFile
from matheur.runners.progress import Display, PlainLines
from matheur.runners.workers import cores

Flags = Mapping[str, Any]  # of `matheur bench`
_NOT_SETTINGS = {"method", "seed", "cluster"}


def run_experiment(flags: Flags, stop: Callable[[], bool]) -> tuple[list[RunRow], int]:
    """Run what the table lacks. Return the experiment's finished rows, and how many are left."""
    jobs = {job.row.key: job for job in _jobs(flags)}  # a run that is named twice is there once
    out, display = Path(flags["out"]), (Display if flags["quiet"] else PlainLines)("bench")
    plans = flags["plans"] and _folder(flags["plans"])
    stored = _with_current_digests(open_table(out, force=flags["force"]), [*jobs.values()])
    done = {row.key: row for row in stored if not (flags["retry"] and row.error)}
    missing = [job for key, job in jobs.items() if key not in done]
    display.say(f"{len(missing)} of {len(jobs)} to run.")
    ended = run_jobs(missing, flags["jobs"], flags["cluster"], stop)
    for count, (job, (row, plan)) in enumerate(ended, 1):
        if plan and plans:
            job.keep(plan, plans)
        append(out, row)
        done[row.key] = row
        outcome = row.status if row.cost is None else f"{row.status} {money(row.cost)}"
        display.say(f"{count}/{len(missing)} {row.instance} {row.method} {row.seed}: {outcome}")
    rows = [done[key]._replace(instance=jobs[key].row.instance) for key in jobs if key in done]
    return rows, len(jobs) - len(rows)


def _jobs(flags: Flags) -> Iterator[Job]:
    shared, _ = chosen_in({**flags, "method": None, "parts": None, "parameters": None})
    workers = shared.workers or (1 if shared.cluster else max(1, cores() // (flags["jobs"] or 1)))
    ways, sets = _ways(flags["method"] or ["auto"], flags["parts"]), _sets(flags["parameters"])
    variants = [
        (name + suffix, shared.replace(seed=seed, method=method, parameters=values), file)
        for seed in range(shared.seed, shared.seed + flags["seeds"])
        for name, method, file in ways
        for suffix, values in sets
    ]
    for path in map(Path, flags["instances"]):
        # With "./" before it, a spreadsheet takes no name for a formula.
        blank = RunRow("./" * str(path).startswith(("=", "+", "-", "@")) + str(path), "", 0)
        try:
            instance = read(path, rounding=flags["rounding"])
            start = read_plan(flags["start"], instance) if flags["start"] else None
            blank = blank._replace(digest=content_digest(*filter(None, (instance, start))))
        except InputError as error:
            instance, start, blank = None, None, failed(blank, error)
        for name, options, file in variants:
            settings = _settings(options, instance)
            row = blank._replace(method=name, seed=options.seed, settings=settings, workers=workers)
            yield Job(row, options, file, instance, start)


def _ways(methods: Sequence[str], parts: Sequence[str]) -> list[tuple[str, str, PartsFile | None]]:
    """Return each method alone and with each set of parts. Parts with a method stand alone."""
    files = {_tagged(file.name, file.source): file for file in map(PartsFile.read, parts)}
    whole = {tag: file for tag, file in files.items() if file.load().method is not None}
    ways: list[tuple[str, str, PartsFile | None]] = []
    for method in methods:
        ways.append((method, method, None))
        ways += [(f"{method}+{tag}", method, files[tag]) for tag in files if tag not in whole]
    return [*ways, *((tag, "auto", file) for tag, file in whole.items())]


def _sets(paths: Sequence[str]) -> list[tuple[str, Parameters]]:
    """Return each set with what it adds to a name. A single set needs no name."""
    sets = [(Path(path).stem, Parameters.read(path)) for path in dict.fromkeys(paths)]
    if len(sets) <= 1:
        return [("", sets[0][1] if sets else Parameters())]
    return [
        ("+" + _tagged(name, values.model_dump_json(exclude_defaults=True)), values)
        for name, values in sets
    ]


def _tagged(name: str, content: str) -> str:
    """Changed content gives another name, and so other runs."""
    return f"{name}.{digest_of(content)[1:5]}"


def _settings(options: Options, instance: AnyInstance | None) -> str:
    """Say if the cost is with look-ahead, so that no row with the plain cost counts as this run."""
    settings = options.model_dump_json(exclude=_NOT_SETTINGS, exclude_defaults=True)
    if instance and periods_ahead(instance, options.look_ahead):
        return json.dumps(json.loads(settings) | {"cost": "with look-ahead"}, separators=(",", ":"))
    return settings


def _with_current_digests(rows: Sequence[RunRow], jobs: Sequence[Job]) -> list[RunRow]:
    """Return the rows, and give those that a released version ran their job's digest."""
    known = {job.row.digest: job for job in jobs if job.instance}
    names = {Path(row.instance).name for row in rows if row.digest not in known}
    current = {
        released: digest
        for digest, job in known.items()
        if Path(job.row.instance).name in names
        for released in released_digests(*filter(None, (job.instance, job.start)))
    }
    return [row._replace(digest=current.get(row.digest, row.digest)) for row in rows]


def _folder(name: str) -> Path:
    try:
        Path(name).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{name}: cannot be written: {error.strerror}") from None
    return Path(name)
