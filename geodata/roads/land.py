"""Land and sea, as far as a map's coastlines tell. A coastline has the land on its left."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from geodata.roads.sphere import METRES_PER_DEGREE, Positions, metres_between

MAINLAND = -1
"""Whatever is inside no island's outline."""

# Coastlines and users' coordinates are each out by some tens of metres.
_BESIDE_ROAD_METRES = 25
_WET_METRES = 50
_OFF_SHORE_METRES = 300
_FILE = "land.wkb"


def save_land(
    coasts: list[shapely.LineString], islets: list[shapely.LineString], folder: Path
) -> None:
    """`islets` are outlines that are not coastline, such as those of islands in lakes."""
    chains = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(coasts), directed=True))
    sea = shapely.STRtree(chains)
    inland = [ring for ring in islets if not len(sea.query(ring, predicate="intersects"))]
    both = [shapely.MultiLineString(list(chains)), shapely.MultiLineString(inland)]
    (folder / _FILE).write_bytes(shapely.GeometryCollection(both).wkb)


class Footing(NamedTuple):
    """Where a position stands."""

    island: int
    """The outline that it is in, or just off; else `MAINLAND`."""
    off_shore_metres: float
    """0 on land."""


class Land:
    def __init__(self, folder: Path) -> None:
        coasts, inland = map(
            shapely.get_parts, shapely.from_wkb((folder / _FILE).read_bytes()).geoms
        )
        self._coasts = shapely.STRtree(coasts)
        self._outlines = np.concatenate([coasts, inland])
        self.has_shores = len(self._outlines) > 0
        self._all = shapely.MultiLineString(list(self._outlines))
        shapely.prepare(self._all)
        self._shapes = np.array(
            [
                shapely.Polygon(line.coords) if line.is_closed and len(line.coords) > 3 else None
                for line in self._outlines
            ],
            dtype=object,
        )
        shapely.prepare(self._shapes)
        self._islands = shapely.STRtree(self._shapes)

    def square_km(self, island: int) -> float:
        shape = self._shapes[island]
        squeeze = np.cos(np.radians(shape.bounds[1]))
        return float(shape.area * squeeze * (METRES_PER_DEGREE / 1000) ** 2)

    def island_at(self, position: Positions) -> int:
        """The smallest outline around the position."""
        boxed = self._islands.query(shapely.Point(position))
        around = boxed[shapely.intersects_xy(self._shapes[boxed], *position)]
        return min(around.tolist(), key=lambda each: self._shapes[each].area, default=MAINLAND)

    def footings(self, positions: Positions) -> list[Footing]:
        if not self.has_shores:
            return [Footing(MAINLAND, 0)] * len(positions)
        return [self.footing(position) for position in positions]

    def footing(self, position: Positions) -> Footing:
        island = self.island_at(position)
        if island != MAINLAND or not len(self._coasts):
            return Footing(island, 0)
        point = shapely.Point(position)
        nearest = int(self._coasts.nearest(point))
        coast = self._outlines[nearest]
        along = coast.project(point)
        metres = float(metres_between(position, np.array(coast.interpolate(along).coords[0])))
        if self._shapes[nearest] is not None:
            return Footing(nearest if metres <= _OFF_SHORE_METRES else MAINLAND, metres)
        # A short chord across the nearest spot gives the right side at a corner too.
        before, after = (coast.interpolate(max(0, along + step)) for step in (-1e-6, 1e-6))
        on_left = shapely.LinearRing([before, after, point, before]).is_ccw
        return Footing(MAINLAND, 0 if on_left else metres)

    def crosses_outline(self, starts: Positions, ends: Positions) -> NDArray[np.bool_]:
        """For each line, whether it meets a shore. Those that do not need no closer look."""
        lines = shapely.linestrings(np.stack(np.broadcast_arrays(starts, ends), axis=1))
        return shapely.intersects(self._all, lines)

    def is_over_water(self, start: Positions, footing: Footing, end: Positions, tied: bool) -> bool:
        """Whether water parts `start` from `end`, beyond what lies between it and its own shore.

        Unless `tied` to its island, a start in the sea may use another shore nearly as close.
        """
        length = float(metres_between(start, end))
        if length <= _BESIDE_ROAD_METRES:
            return False
        at_sea = footing.off_shore_metres > 0
        if (tied or not at_sea) and self.footing(end).island != footing.island:
            return True
        line = shapely.LineString([start, end])
        met = shapely.intersection(self._outlines[self._coasts.query(line)], line)
        crossings = shapely.points(shapely.get_coordinates(met))
        shares = np.sort(shapely.line_locate_point(line, crossings, normalized=True))
        stretches = np.diff([0, *shares, 1]) * length
        wet = stretches[0 if at_sea else 1 :: 2].sum()
        return bool(wet > 1.5 * footing.off_shore_metres + _WET_METRES)
