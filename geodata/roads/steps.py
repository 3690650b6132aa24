"""Fetching, preparing and opening roads. Each step imports only what its source needs."""

from collections.abc import Sequence
from pathlib import Path

from geodata.roads.model import SNAP_RADIUS_METRES, PreparedRoads, RoadPoint, Roads, RoadSource
from geodata.services import Services


def fetch_roads(source: Path | str, points: Sequence[RoadPoint], services: Services) -> RoadSource:
    """Find or download the roads: a file's `Path`, an OSRM server's URL, `auto` or `estimate`.

    Only `auto` looks at the points.
    """
    raise NotImplementedError


def prepare_roads(source: RoadSource, profile: str, services: Services) -> PreparedRoads:
    """Build what OSRM needs to route a file, unless the cache has it."""
    raise NotImplementedError


def open_roads(
    source: Path | str | RoadSource | PreparedRoads,
    profile: str,
    points: Sequence[RoadPoint],
    services: Services,
    snap_radius_metres: float = SNAP_RADIUS_METRES,
) -> Roads:
    """The roads between the points. Nothing slow happens until a table or line is asked for."""
    raise NotImplementedError
