"""One request at a time, with a pause between, among all runs that share a cache."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from geodata.cache import Cache, content_key


@contextmanager
def paced(cache: Cache, host: str, pause_seconds: float) -> Iterator[None]:
    key = content_key(host)
    with cache.lock("pace", key):
        last_request = cache.root / "locks" / f"pace-{key}.time"
        with suppress(OSError, ValueError):
            since = time.time() - float(last_request.read_text())
            time.sleep(min(max(pause_seconds - since, 0), pause_seconds))
        # Written before as well as after, so that a run that is killed still counts.
        last_request.write_text(repr(time.time()))
        try:
            yield
        finally:
            last_request.write_text(repr(time.time()))
