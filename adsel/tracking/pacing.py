"""Requests to a tracking server: spaced out to its rate limit, and repeated while it is away.

MLflow's own retries are silent, cannot be interrupted, and know nothing of each other. Its
exceptions also hide the status and the headers. So this works one layer down, in `requests`.
"""

import itertools
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from http import HTTPStatus
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests
from requests.adapters import BaseAdapter, HTTPAdapter
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from adsel.tracking.faults import cause
from adsel.tracking.location import Location

FIRST_TIMEOUT, LATER_TIMEOUT = 10, 60  # seconds for one request
TIMEOUT_VARIABLE = "MLFLOW_HTTP_REQUEST_TIMEOUT"
_AWAY = {408, 502, 503, 504}
_FIRST_PAUSE, _LONGEST_PAUSE = 0.25, 4.0
# The gap between requests grows by half at each 429, and shrinks by 1% at each success.
_FIRST_GAP, _WIDEST_GAP, _WIDER, _NARROWER = 0.05, 2.0, 1.5, 0.99
_QUIET_SECONDS = 60  # before the same note is repeated


class Pacer(HTTPAdapter):
    """A client-side rate limiter with backoff, which all threads share.

    It always waits for a rate limit. It waits out an outage only while it is `patient`.
    """

    def __init__(
        self, location: Location, say: Callable[[str], None], giving_up: threading.Event
    ) -> None:
        super().__init__(pool_maxsize=32)
        self._location, self._say, self._giving_up = location, say, giving_up
        self.patient, self.timeout = False, FIRST_TIMEOUT
        self.refusals: list[str] = []
        """A description of each 401 and 403 response so far."""
        self._lock, self._queue = threading.Lock(), threading.Lock()
        self._gap = self._next_turn = self._slowed = 0.0
        self._last_noted: dict[str, float] = {}
        self._slowing = f"Slowing down for {location}"
        self._waiting = f"Waiting for {location}, which is away"

    def serves(self, url: str) -> bool:
        """Return whether a URL is the tracking server's."""
        if self._location.uri.startswith("databricks"):  # its host is in a profile
            return "/api/2.0/mlflow/" in url
        ours, theirs = urlsplit(self._location.uri), urlsplit(url)
        return (ours.hostname, ours.port) == (theirs.hostname, theirs.port)

    def send(self, request: requests.PreparedRequest, *_: Any, **options: Any) -> requests.Response:
        if TIMEOUT_VARIABLE not in os.environ:  # else MLflow has passed the user's own
            options["timeout"] = self.timeout
        for attempt in itertools.count():
            sent = self._take_turn()
            try:
                response = super().send(request, **options)
            except (requests.ConnectionError, requests.Timeout) as error:
                if not self._is_an_outage(request, options):
                    raise
                self._note(self._waiting, cause(error))
            else:
                pause = self._adapt_pace(response, sent)
                limited = response.status_code == HTTPStatus.TOO_MANY_REQUESTS
                if pause > _LONGEST_PAUSE:  # said first, since even the probe must sit it out
                    self._note(
                        f"Waiting for {self._location}",
                        f"{_described(response)} It asks for a pause of {pause:,.0f} s.",
                    )
                away = response.status_code in _AWAY and self._is_an_outage(request, options)
                if not (limited or away) or self._giving_up.is_set():
                    break
                self._note(self._slowing if limited else self._waiting, _described(response))
                response.close()
            self._giving_up.wait(min(_FIRST_PAUSE * 2 ** min(attempt, 10), _LONGEST_PAUSE))
            if hasattr(request.body, "seek"):
                requests.utils.rewind_body(request)
        return response

    def _take_turn(self) -> float:
        """Wait until a request may be sent, and return that time."""
        with self._queue:
            while (early := self._next_turn - time.monotonic()) > 0:
                if self._giving_up.wait(min(early, _LONGEST_PAUSE)):
                    raise requests.ConnectionError("it asked for a pause")
            with self._lock:
                now = time.monotonic()
                self._next_turn = max(self._next_turn, now + self._gap)
        return now

    def _adapt_pace(self, response: requests.Response, sent: float) -> float:
        """Set the pace by a response, and return the seconds of the pause that it asks for."""
        status = response.status_code
        limited = status == HTTPStatus.TOO_MANY_REQUESTS
        if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
            self.refusals.append(_described(response))
        pause = 0.0
        if limited or (status in _AWAY and self.patient):
            with suppress(InvalidHeader):
                pause = Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
        with self._lock:
            if pause:
                self._next_turn = max(self._next_turn, time.monotonic() + pause)
            if not limited:
                self._gap *= _NARROWER
            elif sent > self._slowed:  # requests already on their way count as one
                self._gap = min(max(self._gap * _WIDER, _FIRST_GAP), _WIDEST_GAP)
                self._slowed = time.monotonic()
        return pause

    def _is_an_outage(self, failed: requests.PreparedRequest, options: dict[str, Any]) -> bool:
        """Return whether the server is away, as opposed to failing one request.

        A server that can say that a page is not there is up. That page lies beside the request's,
        since a proxy may send artifacts to another server.
        """
        if not self.patient or self._giving_up.is_set():
            return False
        headers = {
            name: value
            for name, value in failed.headers.items()
            if not name.lower().startswith("content-")
        }
        probe = requests.Request("GET", urljoin(str(failed.url), "adsel-ping"), headers).prepare()
        self._take_turn()
        try:
            with super().send(probe, **options) as response:
                return response.status_code in {*_AWAY, HTTPStatus.TOO_MANY_REQUESTS}
        except (requests.ConnectionError, requests.Timeout):
            return True

    def _note(self, trouble: str, why: str) -> None:
        """Tell the user of a trouble, once for each spell of it."""
        with self._lock:
            last = self._last_noted.get(trouble)
            self._last_noted[trouble] = time.monotonic()
        if last is None or time.monotonic() - last > _QUIET_SECONDS:
            self._say(f"{trouble}: {why}")


def _described(response: requests.Response) -> str:
    text = f"{response.status_code} {response.reason}"
    with suppress(requests.RequestException):
        if (body := response.text.strip()) and not body.startswith("<"):
            text += f" ({' '.join(body.split())[:200]})"
    return f"{text}."


current: ContextVar[Pacer | None] = ContextVar("pacer", default=None)
"""The pacer of the call that this thread is making to a store, if it is making one."""


class _SessionPatch:
    """While any thread is inside this, every session asks for its thread's pacer first.

    MLflow makes its sessions out of reach, so no adapter can be mounted on them.
    """

    def __init__(self) -> None:
        self._lock, self._inside = threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            self._inside += 1
            if self._inside == 1:
                self._usual = usual = requests.Session.get_adapter

                def get_adapter(session: requests.Session, url: str) -> BaseAdapter:
                    pacer = current.get()
                    return pacer if pacer and pacer.serves(url) else usual(session, url)

                requests.Session.get_adapter = get_adapter  # type: ignore[method-assign,assignment]

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                requests.Session.get_adapter = self._usual  # type: ignore[method-assign]


_session_patch = _SessionPatch()


@contextmanager
def pacing(pacer: Pacer) -> Iterator[None]:
    """Send this thread's requests for the pacer's server through it, and no others."""
    token = current.set(pacer)
    try:
        with _session_patch:
            yield
    finally:
        current.reset(token)
