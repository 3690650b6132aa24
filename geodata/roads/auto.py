"""Fetching the roads that a set of places needs."""

import gzip
import hashlib
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from geodata.cache import file_digest
from geodata.errors import InputError
from geodata.roads.diagnosis import misplaced
from geodata.roads.model import RoadPoint, RoadSource
from geodata.roads.sphere import METRES_PER_DEGREE, Positions, metres_between, positions_of
from geodata.services import Services
from geodata.services.overpass import Box, Ways, ask_roads

_FILE = "roads.json.gz"
# Boxes follow this grid, so that nudging a place does not fetch everything again.
_CELL_DEGREES = 0.02
_DETAIL_MARGIN_METRES = 2000
_LEAST_MARGIN_METRES = 5000
_ALL_ROADS_SQUARE_KM = 900
_MOST_DETAIL_SQUARE_KM = 5000
_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
_THROUGH_ROADS = ((25_000, (*_MAIN, "unclassified")), (250_000, _MAIN))
# OSMnx's ready-made filters drop squares and platforms, and OSRM's profile decides on access.
# Ferries are never driven on, but they tell an island from a loose piece of road.
_EVERYTHING = (
    '["highway"]',
    '["man_made"="pier"]',
    '["natural"="coastline"]',
    '["route"="ferry"]',
    '["place"~"^(island|islet)$"]',
)
_USE_A_FILE = "Download an .osm.pbf extract of the region and name it under 'roads'."


def download_roads(points: Sequence[RoadPoint], services: Services) -> RoadSource:
    mistakes = misplaced(points)
    points = [point for index, point in enumerate(points) if index not in mistakes]
    if not points:
        raise InputError("'roads: auto' needs at least one place with coordinates.")
    choices, notes = _choose_ways(points)
    what = f"the roads around {points[0].id}"
    if len(points) > 1:
        what += f" and {len(points) - 1} more"
    if_empty = "Are the places at sea, or their lat and lon swapped?"
    data, warnings = ask_roads(choices, what, if_empty, services)

    def build(folder: Path) -> None:
        (folder / _FILE).write_bytes(gzip.compress(data, compresslevel=3, mtime=0))

    # A copy under its content's name stays as it is when the download is renewed.
    path = services.cache.get("maps", hashlib.sha256(data).hexdigest()[:32], what, build) / _FILE
    name = "the map fetched from OpenStreetMap"
    return RoadSource("file", name, file_digest(path), str(path), notes + warnings)


def _choose_ways(points: Sequence[RoadPoint]) -> tuple[list[Ways], tuple[str, ...]]:
    positions = positions_of(points)
    low, high = positions.min(axis=0), positions.max(axis=0)
    margin = max(_LEAST_MARGIN_METRES, 0.2 * float(metres_between(low, high)))
    whole = _box(*_cells(low, high, margin))
    area = _square_km(whole)
    if area <= _ALL_ROADS_SQUARE_KM:
        return [Ways(whole, _EVERYTHING)], ()

    classes = next((names for most, names in _THROUGH_ROADS if area <= most), None)
    if classes is None:
        farthest = points[int(metres_between(positions, np.median(positions, axis=0)).argmax())]
        raise InputError(
            f"The places span {area:,.0f} km², and 'roads: auto' fetches at most "
            f"{_THROUGH_ROADS[-1][0]:,} km². The farthest is {farthest.id} (lat {farthest.lat}, "
            f"lon {farthest.lon}): check that, and that the two are not swapped. {_USE_A_FILE}"
        )
    details = _detail_boxes(positions)
    if (detail := sum(map(_square_km, details))) > _MOST_DETAIL_SQUARE_KM:
        raise InputError(
            f"The places need every street of {detail:,.0f} km², and 'roads: auto' fetches at "
            f"most {_MOST_DETAIL_SQUARE_KM:,} km² of those. {_USE_A_FILE}"
        )
    through = Ways(whole, [f'["highway"~"^({"|".join(classes)})(_link)?$"]'])
    note = (
        f"The places are far apart, so beyond {_DETAIL_MARGIN_METRES / 1000:g} km from each, only "
        f"roads of class {classes[-1]} and above were fetched. A map file would have them all."
    )
    return [through, *(Ways(box, _EVERYTHING) for box in details)], (note,)


def _cells(low: Positions, high: Positions, margin_metres: float) -> tuple[int, int, int, int]:
    """The west, south, east and north grid lines around two corners and a margin."""
    squeeze = max(np.cos(np.radians(max(abs(low[1]), abs(high[1])))), 0.05)
    margin = margin_metres / METRES_PER_DEGREE / np.array([squeeze, 1])
    west, south = np.floor((low - margin) / _CELL_DEGREES).astype(int).tolist()
    east, north = np.ceil((high + margin) / _CELL_DEGREES).astype(int).tolist()
    return west, south, east, north


def _box(*cells: int) -> Box:
    west, south, east, north = (line * _CELL_DEGREES for line in cells)
    return Box(max(west, -180), max(south, -90), min(east, 180), min(north, 90))


def _detail_boxes(positions: Positions) -> list[Box]:
    """The cells near any place, joined into strips."""
    cells = set()
    for position in positions:
        west, south, east, north = _cells(position, position, _DETAIL_MARGIN_METRES)
        cells |= {(row, column) for row in range(south, north) for column in range(west, east)}
    boxes = []
    for (row, _), run in groupby(enumerate(sorted(cells)), lambda c: (c[1][0], c[1][1] - c[0])):
        columns = [column for _, (_, column) in run]
        boxes.append(_box(columns[0], row, columns[-1] + 1, row + 1))
    return boxes


def _square_km(box: Box) -> float:
    squeeze = np.cos(np.radians((box.south + box.north) / 2))
    degrees = (box.north - box.south) * (box.east - box.west)
    return float(degrees * squeeze * (METRES_PER_DEGREE / 1000) ** 2)
