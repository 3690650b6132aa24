"""Asking Overpass, one whole answer at a time."""

import json
from typing import Any, NamedTuple

from geodata.cache import content_key
from geodata.services.downloads import Download, EmptyReplyError, download
from geodata.services.http import Request, endpoint, fetch_json, host_of
from geodata.services.pace import paced
from geodata.services.settings import Services

_SERVER_SECONDS = 180
_ATTEMPT_SECONDS = 240


class Box(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    def __str__(self) -> str:
        """As a filter in a query."""
        return "({:.5f},{:.5f},{:.5f},{:.5f})".format(*self)


def quoted(text: str) -> str:
    """A string literal that no text can break out of."""
    escapes = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t", "\r": "\\u000d"}
    return '"' + text.translate(str.maketrans(escapes)) + '"'


def ask(statements: str, what: str, if_empty: str, services: Services) -> Download:
    """The reply's elements as JSON, less its timestamp, so that the same data is the same bytes."""
    host = host_of(services.overpass_url)
    request = Request(
        f"Overpass at {host}",
        endpoint(services.overpass_url, "interpreter"),
        _ATTEMPT_SECONDS,
        form={"data": f"[out:json][timeout:{_SERVER_SECONDS}];{statements}"},
        turn=lambda: paced(services.cache, host, 0),
    )

    def read(reply: Any) -> bytes:
        from geodata.osm.elements import overpass_items

        items = overpass_items(reply)
        if not items:
            raise EmptyReplyError(f"{request.name} sent an empty reply for {what}. {if_empty}")
        _check_whole(items)
        return json.dumps({"elements": items}, separators=(",", ":")).encode()

    def fetch() -> bytes:
        services.progress(f"Fetching {what} from OpenStreetMap")
        return fetch_json(request, services, read)

    return download(content_key(request.url, statements), what, fetch, services)


def _check_whole(items: list[dict[str, Any]]) -> None:
    """Every query here asks for its ways' nodes."""
    nodes = {item["id"] for item in items if item["type"] == "node" and {"lat", "lon"} <= set(item)}
    for item in items:
        is_located = "center" in item or "geometry" in item
        if item["type"] == "way" and not is_located and not nodes.issuperset(item["nodes"]):
            raise ValueError(f"nodes of way {item['id']} are missing")
