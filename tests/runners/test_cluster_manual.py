"""The manual's commands that start a cluster, run on loopback."""

import re
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from tests.helpers import ROOT

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")


def family_of(process):
    parent = psutil.Process(process.pid)
    return [*parent.children(recursive=True), parent]


def test_the_manuals_cluster_listens_only_on_the_addresses_that_it_is_given(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = str(unused.getsockname()[1])
    text = re.sub("HOST|OWN", "127.0.0.1", (ROOT / "docs" / "cluster.md").read_text())
    text = text.replace("8786", port).replace("--nworkers 8", "--nworkers 2")
    commands = re.findall(r"^    (dask .*)", text, re.MULTILINE)
    assert len(commands) == 2
    with ExitStack() as stack:
        started = []
        for command in commands:
            process = subprocess.Popen([sys.executable, "-m", *command.split()], cwd=tmp_path)
            stack.callback(process.wait)
            stack.callback(lambda process=process: [one.kill() for one in family_of(process)])
            started.append(process)
        with distributed.Client(f"tcp://127.0.0.1:{port}", timeout=300) as client:
            client.wait_for_workers(2, timeout=300)
        sockets = [s for p in started for one in family_of(p) for s in one.net_connections()]
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
