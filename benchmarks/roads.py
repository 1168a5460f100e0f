"""Times `matheur roads` beside the server's own time, and the opening of what it wrote.

make osrm && python -m benchmarks.roads --sites 2000
"""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from unittest import mock

import click
import numpy as np

import matheur
from matheur.roads.server import Server
from tests.roads import town

_OPEN = "import matheur, sys; matheur.read(sys.argv[1])"


@contextmanager
def _timed(name: str) -> Iterator[None]:
    began, before = time.monotonic(), sum(os.times()[2:4])
    yield
    cpu = sum(os.times()[2:4]) - before
    print(f"{name:<22}{time.monotonic() - began:6.1f} s, {cpu:.1f} s of CPU")


def _instance(sites: int, streets: int) -> matheur.Instance:
    points = np.random.default_rng(0).uniform(0, streets - 1, (sites + 1, 2)).tolist()
    places: list[Any] = [dict(zip(("lon", "lat"), town.corner(*p), strict=True)) for p in points]
    shops = [place | {"id": f"S{n}", "demand": 1} for n, place in enumerate(places[1:])]
    return matheur.Instance(periods=5, plant=places[0], sites=shops, fleet=[{"count": 50}])


def _requests(instance: matheur.Instance, graph: Path) -> None:
    """Time the same requests one after another."""
    waits: list[float] = []

    def timed_get(server: Server, url: str, get: Any = Server._get) -> Any:
        with lock:
            began = time.monotonic()
            reply = get(server, url)
            waits.append(time.monotonic() - began)
        return reply

    lock, before = threading.Lock(), sum(os.times()[2:4])
    with town.served(graph) as osrm, mock.patch.object(Server, "_get", timed_get):
        matheur.add_roads(instance, osrm)
    cpu = sum(os.times()[2:4]) - before
    print(f"{f'{len(waits)} requests in turn':<22}{sum(waits):6.1f} s, {cpu:.1f} s of CPU")


@click.command()
@click.option("--sites", default=2000)
@click.option("--streets", default=30, help="The town has so many each way.")
@click.option("--name", "names", multiple=True, default=["week.xlsx", "week.json", "week"])
def main(sites: int, streets: int, names: list[str]) -> None:
    instance = _instance(sites, streets)
    with tempfile.TemporaryDirectory() as home, ExitStack() as stack:
        _requests(instance, graph := town.build(Path(home), streets))
        osrm = stack.enter_context(town.served(graph))
        for path in (Path(home, name) for name in names):
            matheur.write(instance, path)
            flags = ["--osrm", osrm, "--out", str(path), "--quiet", "--force"]
            with _timed(f"roads {path.name}"):
                command = [sys.executable, "-m", "matheur", "roads", str(path), *flags]
                subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            with _timed(f"read {path.name}"):
                subprocess.run([sys.executable, "-c", _OPEN, path], check=True)


if __name__ == "__main__":
    main()
