"""Asking Overpass through OSMnx. An answer is kept only once all its pieces have come whole."""

import json
from collections.abc import Callable, Mapping, Sequence
from itertools import chain, zip_longest
from typing import Any, NamedTuple

from geodata.cache import content_key
from geodata.services import through_osmnx
from geodata.services.downloads import Download, EmptyReplyError, download
from geodata.services.http import Request, endpoint, fetch_json, host_of
from geodata.services.pace import paced
from geodata.services.settings import Services

_ATTEMPT_SECONDS = 240

type _Items = list[dict[str, Any]]
type _Send = Callable[[str], _Items]


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float


class Ways(NamedTuple):
    """The ways in a box that pass any of the Overpass filters."""

    box: Box
    filters: Sequence[str]


def ask_features(
    box: Box, wanted: Mapping[str, Sequence[str]], what: str, if_empty: str, services: Services
) -> Download:
    """The objects with any of the tags, and what locates them."""

    def pieces(send: _Send) -> list[_Items]:
        return through_osmnx.features(box, wanted, send)

    return _ask(("features", box, wanted), pieces, what, if_empty, services)


def ask_roads(choices: Sequence[Ways], what: str, if_empty: str, services: Services) -> Download:
    """The ways with their tagged nodes and turn restrictions."""

    def pieces(send: _Send) -> list[_Items]:
        # Boxes too small to be cut all go in the first request.
        rounds = zip_longest(*(through_osmnx.network_queries(*each) for each in choices))
        return [send(_joined_with_turns([*chain(*filter(None, each))])) for each in rounds]

    return _ask(("roads", choices), pieces, what, if_empty, services)


def _joined_with_turns(queries: Sequence[str]) -> str:
    """OSMnx would make a request for each filter, and asks for no relations."""
    settings = queries[0].partition(";")[0]
    union = "".join(query.partition(";")[2].removesuffix("out;") for query in queries)
    return f'{settings};({union});out;rel(bw)["type"~"^restriction"];out;'


def _ask(
    subject: object,
    pieces: Callable[[_Send], list[_Items]],
    what: str,
    if_empty: str,
    services: Services,
) -> Download:
    """The elements as JSON, less the timestamp, so that the same data is the same bytes."""
    host = host_of(services.overpass_url)
    name, url = f"Overpass at {host}", endpoint(services.overpass_url, "interpreter")
    unanswered: list[str] = []

    def send(query: str) -> _Items:
        request = Request(
            name,
            url,
            _ATTEMPT_SECONDS,
            form={"data": query},
            turn=lambda: paced(services.cache, host, 0),
        )
        items = fetch_json(request, services, _whole_items)
        if not items:
            unanswered.append(query)
        return items

    def fetch() -> bytes:
        services.progress(f"Fetching {what} from OpenStreetMap")
        replies = pieces(send)
        if not any(replies):
            raise EmptyReplyError(f"{name} sent an empty reply for {what}. {if_empty}")
        # An empty piece may be open sea or a fault, so it is believed only the second time.
        replies += [send(query) for query in unanswered.copy()]
        items = {(item["type"], item["id"]): item for item in chain(*replies)}
        return json.dumps({"elements": [*items.values()]}, separators=(",", ":")).encode()

    return download(content_key(url, subject), what, fetch, services)


def _whole_items(reply: Any) -> _Items:
    """Every query here asks for its ways' nodes."""
    from geodata.osm.elements import overpass_items

    items = overpass_items(reply)
    nodes = {item["id"] for item in items if item["type"] == "node" and {"lat", "lon"} <= set(item)}
    for item in items:
        if not isinstance(item["id"], int):
            raise ValueError("an element's id is not a number")
        is_located = "center" in item or "geometry" in item
        if item["type"] == "way" and not is_located and not nodes.issuperset(item["nodes"]):
            raise ValueError(f"nodes of way {item['id']} are missing")
    return items
