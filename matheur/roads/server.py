"""Requests to an OSRM server, with their time-outs, retries and errors."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar
from urllib.parse import unquote

import urllib3
from pydantic_core import from_json

from matheur.errors import InputError

Position = tuple[float, float]  # longitude and latitude, in OSRM's order
MOST_POSITIONS = 100  # a server's usual limit on a table's sources, and on its destinations
TIMEOUT, RADIUS = 60.0, 1000.0  # seconds for a reply, and metres from a place to its road
_RETRY = urllib3.Retry(
    total=3,
    backoff_factor=0.5,
    status_forcelist=(429, 500, 502, 503, 504),
    raise_on_status=False,
    respect_retry_after_header=False,  # it may ask for hours
)
_TO_CONNECT = 10.0  # seconds
_AT_ONCE = 2  # so that the server does not wait while a reply is read
T = TypeVar("T")
R = TypeVar("R")


class ServerError(InputError):
    """The server failed or refused. `refusal` is OSRM's own word for why, if it gave one."""

    code, refusal = "server", ""


class Server:
    """An OSRM server. After `deadline`, on the monotonic clock, it is not asked any more."""

    def __init__(self, url: str, timeout: float = TIMEOUT, radius: float = RADIUS) -> None:
        for name, value in ("timeout", timeout), ("radius", radius):
            if not (isinstance(value, int | float) and 0 < value < 1e9):
                raise InputError(f"{name}: should be a number above 0, not {value!r:.60}")
        self._url, self.timeout, self.radius = _parsed(url), timeout, radius
        self.deadline = math.inf
        login = self._url.auth and unquote(self._url.auth)
        headers = urllib3.make_headers(accept_encoding=False, basic_auth=login)
        self._pool = urllib3.PoolManager(headers=headers, maxsize=_AT_ONCE)

    def __str__(self) -> str:
        return self._url._replace(auth=None, query=None).url.rstrip("/")  # without any secret

    def ask(self, service: str, positions: Sequence[Position], **options: str) -> dict[str, Any]:
        """Return the reply of a service such as "table", or raise `ServerError`."""
        path = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in positions)
        query = [self._url.query, "generate_hints=false", *map("=".join, options.items())]
        response = self._get(f"{self}/{service}/v1/driving/{path}?{'&'.join(filter(None, query))}")
        try:
            reply: dict[str, Any] = from_json(response.data)
            code = str(reply["code"])
        except (ValueError, LookupError, TypeError):
            cause = f"answers with HTTP status {response.status}, and not as OSRM does"
            raise self.error(cause) from None
        if code != "Ok":
            error = self.error(f"refuses with {code:.40}: {reply.get('message', '')!s:.200}")
            error.refusal = code
            raise error
        return reply

    def radiuses(self, positions: Sequence[Position]) -> str:
        """Without these, a place on another continent is moved to the map's nearest road."""
        return ";".join([f"{self.radius:.1f}"] * len(positions))

    def error(self, cause: str) -> ServerError:
        return ServerError(f"osrm: {self} {cause}")

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Blame the server for a reply that lacks something, or has another shape."""
        try:
            yield
        except InputError:
            raise
        except (ValueError, LookupError, TypeError):
            raise self.error("gives a reply that lacks what was asked for") from None

    def _get(self, url: str) -> urllib3.BaseHTTPResponse:
        if (seconds := min(self.timeout, self.deadline - time.monotonic())) <= 0:
            raise self.error("did not finish in the time that was left")
        timeout = urllib3.Timeout(connect=min(seconds, _TO_CONNECT), read=seconds)
        retry = _RETRY if math.isinf(self.deadline) else _RETRY.new(total=0)
        try:
            # A redirection would send the coordinates to a server that the user has not named.
            return self._pool.request("GET", url, timeout=timeout, retries=retry, redirect=False)
        except urllib3.exceptions.HTTPError as error:
            cause = getattr(error, "reason", None) or error
            if isinstance(cause, urllib3.exceptions.ReadTimeoutError):
                raise self.error(f"does not answer within {seconds:.3g} s") from None
            raise self.error(f"cannot be reached: {cause.__cause__ or cause}") from None


def replies(ask: Callable[[T], R], questions: Iterable[T]) -> Iterator[R]:
    """Yield the replies in order. After a failure or Ctrl-C, no more questions are sent."""
    pool = ThreadPoolExecutor(_AT_ONCE)
    try:
        yield from pool.map(ask, questions)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _parsed(url: str) -> urllib3.util.Url:
    try:
        parsed = urllib3.util.parse_url(url)
    except (urllib3.exceptions.LocationParseError, TypeError):
        parsed = urllib3.util.Url()
    if parsed.scheme not in ("http", "https") or not parsed.host:
        raise InputError("osrm: should be a server's address, such as http://127.0.0.1:5000")
    return parsed._replace(fragment=None)
