"""Straight lines on the globe. A position is (lon, lat), along an array's last axis."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from geodata.roads.model import RoadPoint

type Positions = NDArray[np.float64]

EARTH_RADIUS_METRES = 6_371_008.8
METRES_PER_DEGREE = EARTH_RADIUS_METRES * np.pi / 180


def positions_of(points: Sequence[RoadPoint]) -> Positions:
    return np.array([(point.lon, point.lat) for point in points], dtype=float).reshape(-1, 2)


def metres_between(a: Positions, b: Positions) -> NDArray[np.float64]:
    """Great-circle distances, broadcast."""
    chord_squared = sum((p - q) ** 2 for p, q in zip(_unit(a), _unit(b), strict=True))
    return 2 * EARTH_RADIUS_METRES * np.arcsin(np.minimum(np.sqrt(chord_squared) / 2, 1))


def _unit(positions: Positions) -> tuple[NDArray[np.float64], ...]:
    lon, lat = np.radians(positions[..., 0]), np.radians(positions[..., 1])
    return np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
