"""What a map says about the land, whatever the vehicle: which roads touch, and the coasts."""

from array import array
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import osmium
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geodata.errors import InputError
from geodata.osm.files import pbf_file, reading
from geodata.roads.land import save_land
from geodata.roads.networks import Networks

_CARRIED = ("ferry", "shuttle_train")
_UNBUILT = ("proposed", "planned", "construction", "abandoned", "razed")


@dataclass
class _Roads:
    """Every node of every road in turn, in arrays, as there may be many millions."""

    ids: array
    positions: array
    continues: array

    def add(self, way: osmium.osm.Way) -> None:
        joined = False
        for node in way.nodes:
            location = node.location
            if location.valid():
                self.ids.append(node.ref)
                self.positions.extend((location.x, location.y))
                self.continues.append(joined)
            joined = location.valid()


def survey(pbf: Path, shown: Path, folder: Path) -> None:
    """Write the networks and the land of `pbf` to `folder`. Errors name `shown`."""
    roads = _Roads(array("q"), array("i"), array("b"))
    ferry_nodes: list[int] = []
    coasts, islets = [], []
    ways = (
        osmium.FileProcessor(pbf_file(pbf), osmium.osm.NODE | osmium.osm.WAY)
        .with_locations()
        .with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        .with_filter(osmium.filter.KeyFilter("highway", "man_made", "route", "natural", "place"))
    )
    with reading(shown):
        for way in ways:
            assert isinstance(way, osmium.osm.Way)
            tag = way.tags.get
            if tag("route") in _CARRIED:
                ferry_nodes += [node.ref for node in way.nodes]
            elif tag("highway") not in (None, *_UNBUILT) or tag("man_made") == "pier":
                roads.add(way)
            if tag("natural") == "coastline":
                coasts += _lines(way)
            elif tag("place") in ("island", "islet"):
                islets += [line for line in _lines(way) if line.is_ring]
    if not any(roads.continues):
        raise InputError(f"{shown.name} holds no roads: no way with a highway tag and its nodes.")
    _networks(roads, np.array(ferry_nodes, dtype=np.int64)).save(folder)
    save_land(coasts, islets, folder)


def _lines(way: osmium.osm.Way) -> list[shapely.LineString]:
    """The parts of a way whose nodes are in the file."""
    parts: list[list[tuple[float, float]]] = [[]]
    for node in way.nodes:
        if node.location.valid():
            parts[-1].append((node.lon, node.lat))
        else:
            parts.append([])
    return [shapely.LineString(part) for part in parts if len(set(part)) > 1]


def _networks(roads: _Roads, ferry_nodes: NDArray[np.int64]) -> Networks:
    ids, first, index = np.unique(roads.ids, return_index=True, return_inverse=True)
    ends = np.flatnonzero(roads.continues)
    links = coo_array(
        (np.ones(len(ends), dtype=bool), (index[ends - 1], index[ends])), shape=(len(ids),) * 2
    )
    _, labels = connected_components(links, directed=False)
    positions = np.asarray(roads.positions).reshape(-1, 2)[first] / 1e7
    return Networks(
        node_ids=ids,
        labels=labels,
        positions=positions[np.argsort(labels, kind="stable")],
        starts=np.concatenate([[0], np.cumsum(np.bincount(labels))]),
        with_ferry=np.unique(labels[np.isin(ids, ferry_nodes)]),
    )
