"""A stand-in for an OSRM server, which fails as it is told to."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

HANGS, HANGS_UP = "hangs", "hangs up"


def metres(start, end):
    """Streets run along the axes, and going north is 100 m longer."""
    return round(1e5 * (abs(start[0] - end[0]) + abs(start[1] - end[1]))) + 100 * (
        start[1] < end[1]
    )


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.asked.append((self.path, self.headers))
        fault = next(server.faults, None)
        if fault in (HANGS, HANGS_UP):
            server.is_over.wait(60 * (fault == HANGS))
            return
        status, body = fault or (200, self._table())
        with suppress(ConnectionError):
            self.send_response(status)
            self.send_header("Location", f"{server.url}/moved")
            self.end_headers()
            self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    def _table(self):
        url = urlsplit(self.path)
        points = [[*map(float, p.split(","))] for p in url.path.rpartition("/")[2].split(";")]
        query = dict(parse_qsl(url.query))
        starts, ends = (
            [points[int(n)] for n in query[side].split(";")] for side in ("sources", "destinations")
        )
        self.server.cells.append(len(starts) * len(ends))
        lengths = [[metres(start, end) for end in ends] for start in starts]
        times = [[length / 10 for length in row] for row in lengths]
        return {"code": "Ok", "distances": lengths, "durations": times}

    def log_message(self, *_):
        pass


@contextmanager
def stand_in(faults=()):
    """Each of `faults` is a reply: None for a good one, a status with a body, or a way to hang."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.url, server.faults = f"http://127.0.0.1:{server.server_port}", iter(faults)
        server.asked, server.cells, server.is_over = [], [], threading.Event()
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield server
        finally:
            server.is_over.set()
            server.shutdown()
