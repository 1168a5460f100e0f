"""Searches extreme instances in a child process, since nothing can interrupt a kernel."""

import faulthandler
import json
import subprocess
import sys
import traceback
import warnings

import matheur
from matheur.arrays.solution import to_plan
from matheur.kernels.compiling import cut_kernels, load_kernels, search_kernels
from tests.extremes import random_extremes
from tests.helpers import ROOT
from tests.kernels.search.helpers import search_for
from tests.kernels.search.test_steps import has_hopeless_site

SOUND = "plan", "no plan", "infeasible"


def outcomes(seeds, steps, patience):
    """Yield each of a range of seeds with one of `SOUND`, or else with what went wrong.

    A child that takes `patience` seconds for one instance ends itself, and the next goes on.
    """
    while seeds:
        arguments = map(str, (seeds.start, seeds.stop, steps, patience))
        command = [sys.executable, "-m", __name__, *arguments]
        child = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
        found = [json.loads(line) for line in child.stdout.splitlines()]
        if child.returncode:
            found.append(f"exit status {child.returncode}: {child.stderr}")
        yield from zip(seeds, found, strict=False)
        seeds = seeds[len(found) :]


def outcome(seed, steps):
    """Run the bare search, and a whole solve. Some also get a bound, or a price on changes."""
    instance, search = search_for(random_extremes(seed), seed)
    has_plan = False
    if search and search.can_run and not has_hopeless_site(search.network.problem):
        for temperature, repair in (3.0, False), (1.0, True), (0.1, False):
            search.run(steps, temperature, repair)
            if has_plan := search.best_cost < float("inf"):
                verdict = matheur.check(instance, to_plan(instance, search.solution()))
                assert verdict.feasible, verdict.violations
    options = {"method": "search", "iterations": steps, "workers": 1, "seed": seed}
    result = matheur.solve(instance, bound=seed % 4 == 1, **options)
    if result.plan is None:
        assert not (has_plan and result.status == "infeasible"), result.reasons
        return "infeasible" if result.status == "infeasible" else "no plan"
    if seed % 4 == 0:
        result = matheur.solve(instance, start=result.plan, change_cost=5, **options)
    assert matheur.check(instance, result.plan).feasible
    return "plan"


def _work(first, end, steps, patience):
    warnings.simplefilter("error", RuntimeWarning)
    warnings.simplefilter("ignore", matheur.InputWarning)
    faulthandler.enable()
    load_kernels({**search_kernels(), **cut_kernels()})
    for seed in range(first, end):
        faulthandler.dump_traceback_later(patience, exit=True)
        try:
            found = outcome(seed, steps)
        except Exception:
            found = traceback.format_exc()
        print(json.dumps(found), flush=True)


if __name__ == "__main__":
    _work(*map(int, sys.argv[1:]))
