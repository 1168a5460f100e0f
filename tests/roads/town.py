"""A made-up town, and a real `osrm-routed` that serves it on this machine."""

import os
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

WEST, SOUTH, STEP = 10.0, 50.0, 0.004  # degrees
ISLAND = (WEST - 0.1, SOUTH)  # a street that no other joins


def osrm_folder():
    """Return the package of `osrm-bindings` that `make osrm` has installed, if it has."""
    home = Path(os.environ.get("MATHEUR_OSRM", Path(__file__).parents[2] / ".osrm"))
    return next((path.parents[1] for path in home.glob("**/osrm/bin/osrm-routed*")), None)


def corner(east, north):
    return round(WEST + east * STEP, 6), round(SOUTH + north * STEP, 6)


def map_text(size):
    """Return a grid of streets. Some are one-way or fast, and a river has few bridges."""
    points = [corner(east, north) for north in range(size) for east in range(size)]
    points += [(ISLAND[0] + n * STEP, ISLAND[1]) for n in (-1, 1)]
    ways = [([len(points) - 2, len(points) - 1], "residential", "no")]
    for line in range(size):
        kind = "primary" if line % 5 == 0 else "residential"
        across, up = range(line * size, (line + 1) * size), range(line, size * size, size)
        ways.append((across, kind, "yes" if line % 5 == 2 else "no"))
        banks = [up] if line % 5 == 0 else [up[: size // 2], up[size // 2 :]]
        ways += [(bank, kind, "no") for bank in banks]
    nodes = (f'<node id="{n + 1}" lon="{x:.6f}" lat="{y:.6f}"/>' for n, (x, y) in enumerate(points))
    streets = (
        f'<way id="{n + 1}">'
        + "".join(f'<nd ref="{point + 1}"/>' for point in way)
        + f'<tag k="highway" v="{kind}"/><tag k="oneway" v="{one_way}"/></way>'
        for n, (way, kind, one_way) in enumerate(ways)
    )
    return "\n".join(['<osm version="0.6">', *nodes, *streets, "</osm>"])


def build(folder, size=11):
    package, graph = osrm_folder(), folder / "town.osrm"
    (source := folder / "town.osm").write_text(map_text(size))
    profile = package / "share/profiles/car.lua"
    for tool, *arguments in ("extract", "-p", profile, source), ("contract", graph):
        command = [package / f"bin/osrm-{tool}", "-t", "1", *arguments]
        subprocess.run(command, check=True, capture_output=True)
    return graph


@contextmanager
def served(graph, *flags):
    """Yield the server's address."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [osrm_folder() / "bin/osrm-routed", "-i", "127.0.0.1", "-p", str(port), "-t", "2"]
    with (log := graph.with_name(f"{port}.log")).open("w") as file:
        process = subprocess.Popen([*command, *flags, graph], stdout=file, stderr=file)
    try:
        while "waiting for requests" not in log.read_text():
            assert process.poll() is None, log.read_text()
            time.sleep(0.02)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()
