"""Instances x seeds x variants, kept in step with a table of runs."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from matheur.errors import InputError
from matheur.options import Options
from matheur.result import money
from matheur.runners.bench.runs import jobs_of, run_jobs, with_current_digests
from matheur.runners.bench.table import Row, append, open_table
from matheur.runners.bench.variants import variants_of
from matheur.runners.progress import Display
from matheur.runners.workers import cores


class Experiment:
    """The arguments are the flags of `matheur bench`."""

    def __init__(
        self,
        instances: Sequence[str],
        out: str,
        seeds: int,
        method: Sequence[str],
        parts: Sequence[str],
        parameters: Sequence[str],
        jobs: int | None,
        plans: str | None,
        retry: bool,
        start: str | None,
        rounding: str | None,
        force: bool,
        **flags: Any,
    ) -> None:
        options = Options.parse(flags)
        variants = variants_of(options, seeds, method, parts, parameters)
        workers = options.workers or (1 if options.cluster else max(1, cores() // (jobs or 1)))
        self.jobs = jobs_of(instances, variants, start, workers, rounding)
        self._at_once, self._cluster = jobs, options.cluster
        self._out, self._plans = Path(out), _folder(plans) if plans else None
        stored = with_current_digests(open_table(self._out, force=force), self.jobs)
        self._done = {row.key: row for row in stored if not (retry and row.error)}

    @property
    def rows(self) -> list[Row]:
        """The finished runs of this experiment. The table may hold others too."""
        asked = [job.row for job in self.jobs if job.row.key in self._done]
        return [self._done[row.key]._replace(instance=row.instance) for row in asked]

    def run(self, display: Display, stop: Callable[[], bool]) -> None:
        """Run what the table lacks, and write each row as its run ends."""
        missing = [job for job in self.jobs if job.row.key not in self._done]
        display.say(f"{len(missing)} of {len(self.jobs)} to run.")
        ended = run_jobs(missing, self._at_once, self._cluster, stop)
        for count, (job, (row, plan)) in enumerate(ended, 1):
            if plan is not None and self._plans is not None:
                job.keep(plan, self._plans)
            append(self._out, row)
            self._done[row.key] = row
            outcome = row.status if row.cost is None else f"{row.status} {money(row.cost)}"
            display.say(f"{count}/{len(missing)} {row.instance} {row.method} {row.seed}: {outcome}")


def _folder(name: str) -> Path:
    try:
        Path(name).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{name}: cannot be written: {error.strerror}") from None
    return Path(name)
