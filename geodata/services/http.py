"""Requests with a deadline and a bounded number of attempts."""

import json
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from geodata.errors import InputError, ServiceError
from geodata.services.settings import Services

MAX_REPLY_BYTES = 2**30
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


class RefusedError(ServiceError):
    """The server understood the request and will not answer it, however often it is asked."""

    def __init__(self, name: str, status: int, body: str) -> None:
        super().__init__(f"{name} refused the request with HTTP {status}: {body}")
        self.status, self.body = status, body


@dataclass(frozen=True)
class Request:
    name: str
    """What messages call the service."""
    url: str
    seconds: float
    """The longest that one attempt may take."""
    query: Mapping[str, str] | None = None
    form: Mapping[str, str] | None = None
    turn: Callable[[], AbstractContextManager[object]] = nullcontext
    """Entered around each attempt, to keep the service's usage policy."""


class _Reply(NamedTuple):
    status: int
    retry_after: str
    body: bytes


def host_of(url: str) -> str:
    """The host and port alone, since the rest of a URL may hold a password or key."""
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname:
            return parts.hostname + (f":{parts.port}" if parts.port else "")
    except ValueError as error:
        raise InputError(f"'{url}' is not a valid URL: {error}.") from error
    raise InputError(f"'{url}' is not a URL that begins with http:// or https:// and a host.")


def endpoint(url: str, last: str) -> str:
    """The URL with `last` as the end of its path, whether or not the user gave that."""
    parts = urlsplit(url)
    return parts._replace(path=f"{parts.path.rstrip('/').removesuffix('/' + last)}/{last}").geturl()


def fetch_json[T](request: Request, services: Services, read: Callable[[Any], T]) -> T:
    """What `read` makes of the reply. If it finds the reply unsound and raises, ask again."""
    import requests

    deadline = time.monotonic() + services.deadline_seconds
    for attempt in range(1, max(services.attempts, 1) + 1):
        pause = services.retry_pause_seconds * 2 ** (attempt - 1)
        try:
            with request.turn():
                reply = _send(request, min(request.seconds, deadline - time.monotonic()))
            if reply.status == 200:
                return read(json.loads(reply.body))
            if reply.status not in _PASSING_STATUSES:
                body = " ".join(reply.body[:300].decode(errors="replace").split())
                raise RefusedError(request.name, reply.status, body)
            fault = f"HTTP {reply.status}" + (", too many requests" if reply.status == 429 else "")
            if reply.retry_after.isdecimal():
                pause = max(pause, int(reply.retry_after))
        except (TimeoutError, requests.Timeout):
            fault = "no whole reply came in time"
        except requests.RequestException:
            fault = "the connection could not be made, or broke"
        except json.JSONDecodeError:
            fault = "the reply was cut short or is not JSON"
        except (ValueError, KeyError, TypeError, IndexError, AttributeError) as error:
            fault = f"the reply is unsound ({error})"
        if attempt >= services.attempts or time.monotonic() + pause >= deadline:
            break
        services.progress(f"{request.name} failed: {fault}. Trying again in {pause:g} s")
        time.sleep(pause)
    raise ServiceError(f"{request.name} failed after {attempt} attempt(s): {fault}.")


def _send(request: Request, seconds: float) -> _Reply:
    """A socket's timeout restarts with each byte, so the deadline is kept from another thread."""
    import requests

    if seconds <= 0:
        raise TimeoutError
    deadline = time.monotonic() + seconds
    outcome: Future[_Reply] = Future()

    def receive() -> _Reply:
        with requests.request(
            "POST" if request.form else "GET",
            request.url,
            params=request.query,
            data=request.form,
            headers={"User-Agent": f"Singgah/{version('singgah')} (trip and route planner)"},
            timeout=seconds,
            stream=True,
        ) as response:
            body = bytearray()
            for chunk in response.iter_content(2**16):
                body += chunk
                if time.monotonic() > deadline:
                    raise TimeoutError
                if len(body) > MAX_REPLY_BYTES:
                    raise ServiceError(f"{request.name} sent over {MAX_REPLY_BYTES:,} bytes.")
            return _Reply(
                response.status_code, response.headers.get("Retry-After", ""), bytes(body)
            )

    def work() -> None:
        try:
            outcome.set_result(receive())
        except Exception as error:  # Raised again in the caller's thread.
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return outcome.result(timeout=seconds)
