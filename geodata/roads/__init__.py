"""Travel times, distances and lines along the roads.

    roads = open_roads(Path("malta.osm.pbf"), "car", points, services)
    table, lines = roads.table(), roads.lines([(0, 1)])

`open_roads` runs `fetch_roads` and `prepare_roads` itself unless it is given their result.
"""

from geodata.roads.model import (
    PROFILES,
    SNAP_RADIUS_METRES,
    Line,
    PreparedRoads,
    RoadPoint,
    Roads,
    RoadSource,
    RoadTable,
)
from geodata.roads.steps import fetch_roads, open_roads, prepare_roads

__all__ = [
    "PROFILES",
    "SNAP_RADIUS_METRES",
    "Line",
    "PreparedRoads",
    "RoadPoint",
    "RoadSource",
    "RoadTable",
    "Roads",
    "fetch_roads",
    "open_roads",
    "prepare_roads",
]
