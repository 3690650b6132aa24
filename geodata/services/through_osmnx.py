"""OSMnx forms the requests and cuts large areas; the caller's `send` takes its network's place.

OSMnx's own sending retries without limit, passes on partial replies and replaces the process's
name resolution. Each call here works on fresh copies of the few modules that it needs, so the
OSMnx that others import is never changed, their settings do not reach us, and threads share
nothing. These are OSMnx's private names, which is why its version is capped.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib import import_module
from importlib.util import module_from_spec
from typing import Any

type Bounds = tuple[float, float, float, float]
"""West, south, east and north."""

# Equal in area, and a box stays a box. UTM, OSMnx's choice, bends the edges of a wide one.
_PROJECTION = "EPSG:6933"
_LEAST_PIECE_SQUARE_METRES = 25_000e6
_LEAST_PIECE_SHARE = 1 / 4
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t", "\r": "\\u000d"})


class _Literal(str):
    """OSMnx quotes with `repr`, some of whose escapes Overpass does not know."""

    def __repr__(self) -> str:
        return f'"{self.translate(_ESCAPES)}"'


def search[T](text: str, limit: int, outlines: bool, send: Callable[[dict[str, str]], T]) -> T:
    """What `send` gives for the fields of a Nominatim search."""

    def request(params: Mapping[str, object], request_type: str) -> T:
        # OSMnx asks for duplicates, which would make a street in several parts ambiguous.
        return send({name: str(value) for name, value in params.items() if name != "dedupe"})

    nominatim = _copy("_nominatim", _nominatim_request=request)
    return nominatim._download_nominatim_element(text, limit=limit, polygon_geojson=outlines)


def features[T](
    bounds: Bounds, wanted: Mapping[str, Sequence[str]], send: Callable[[str], T]
) -> list[T]:
    """What `send` gives for each piece's Overpass query. No values stands for any value."""
    tags = {_Literal(key): list(map(_Literal, values)) or True for key, values in wanted.items()}
    overpass, polygon = _overpass(bounds, send)
    return list(overpass._download_overpass_features(polygon, tags))


def network_queries(bounds: Bounds, filters: Sequence[str]) -> list[list[str]]:
    """For each piece, a query for each filter. They are left unsent, to be joined into few."""
    overpass, polygon = _overpass(bounds, str)
    queries = list(overpass._download_overpass_network(polygon, "all", list(filters)))
    return [queries[at : at + len(filters)] for at in range(0, len(queries), len(filters))]


def _overpass(bounds: Bounds, send: Callable[[str], object]) -> tuple[Any, Any]:
    settings = _copy("settings")
    projection = _copy("projection", settings=settings)
    projection.project_geometry = partial(projection.project_geometry, to_crs=_PROJECTION)
    geometry = _copy("utils_geo", settings=settings)
    polygon = geometry.bbox_to_poly(bounds)
    area = projection.project_geometry(polygon)[0].area
    # OSMnx's own size would make thousands of requests of a country.
    settings.max_query_area_size = max(_LEAST_PIECE_SQUARE_METRES, area * _LEAST_PIECE_SHARE)
    overpass = _copy("_overpass", settings=settings, projection=projection, utils_geo=geometry)
    _replace(overpass, _overpass_request=lambda form: send(form["data"]))
    return overpass, polygon


def _copy(name: str, **replacements: object) -> Any:
    spec = import_module(f"osmnx.{name}").__spec__
    assert spec is not None and spec.loader is not None
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    _replace(module, **replacements)
    return module


def _replace(module: Any, **replacements: object) -> None:
    # Were a name to change, OSMnx would send the request itself, to its own default server.
    if lacking := sorted(replacements.keys() - vars(module).keys()):
        raise ImportError(f"{module.__name__} lacks {', '.join(lacking)}. Install OSMnx 2.2.")
    vars(module).update(replacements)
