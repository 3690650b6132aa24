"""Small made-up maps. Positions are (east, north) in metres from a spot in the Banda Sea."""

import json
import math
from itertools import pairwise
from xml.etree import ElementTree

from geodata.roads import RoadPoint

ORIGIN_LAT, ORIGIN_LON = -5.0, 128.0
_METRES_PER_DEGREE = 111_195.08


def lat_lon(east, north):
    across = _METRES_PER_DEGREE * math.cos(math.radians(ORIGIN_LAT))
    return round(ORIGIN_LAT + north / _METRES_PER_DEGREE, 7), round(ORIGIN_LON + east / across, 7)


def point(name, east, north, is_port=False):
    return RoadPoint(name, *lat_lon(east, north), is_port)


class OsmBuilder:
    """Ways that pass through the same position share a node there."""

    def __init__(self):
        self._nodes, self._ways, self._relations = {}, [], []

    def node(self, position, **tags):
        lat, lon = lat_lon(*position)
        new = {"type": "node", "id": len(self._nodes) + 1, "lat": lat, "lon": lon, "tags": {}}
        node = self._nodes.setdefault(position, new)
        node["tags"] |= tags
        return node["id"]

    def way(self, *positions, **tags):
        nodes = [self.node(position) for position in positions]
        self._ways.append({"type": "way", "id": len(self._ways) + 1, "nodes": nodes, "tags": tags})
        return len(self._ways)

    def relation(self, *members, **tags):
        """Members are (type, id, role)."""
        listed = [dict(zip(("type", "ref", "role"), each, strict=True)) for each in members]
        number = len(self._relations) + 1
        self._relations.append({"type": "relation", "id": number, "members": listed, "tags": tags})
        return number

    def road(self, *positions, highway="residential", **tags):
        return self.way(*positions, highway=highway, **tags)

    def town(self, east, north, blocks=4, step=200):
        """A grid of streets with its south-west corner at the given position."""
        offsets = [step * i for i in range(blocks + 1)]
        for fixed in offsets:
            for near, far in pairwise(offsets):
                self.road((east + near, north + fixed), (east + far, north + fixed))
                self.road((east + fixed, north + near), (east + fixed, north + far))

    def outline(self, west, south, east, north, **tags):
        """An anticlockwise rectangle; by default an island's coastline."""
        corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
        return self.way(*corners, **(tags or {"natural": "coastline"}))

    def overpass(self):
        return {"version": 0.6, "elements": [*self._nodes.values(), *self._ways, *self._relations]}

    def xml(self):
        root = ElementTree.Element("osm", version="0.6")
        for item in self.overpass()["elements"]:
            plain = {key: str(item[key]) for key in ("id", "lat", "lon") if key in item}
            element = ElementTree.SubElement(root, item["type"], plain)
            for node in item.get("nodes", ()):
                ElementTree.SubElement(element, "nd", ref=str(node))
            for member in item.get("members", ()):
                ElementTree.SubElement(element, "member", {k: str(v) for k, v in member.items()})
            for key, value in item["tags"].items():
                ElementTree.SubElement(element, "tag", k=key, v=value)
        ElementTree.indent(root)
        return ElementTree.tostring(root, encoding="unicode")

    def write(self, path):
        """As Overpass JSON, PBF or XML, by the ending."""
        if path.suffix == ".pbf":
            import osmium

            source = osmium.io.FileBuffer(self.xml().encode(), "osm")
            with osmium.SimpleWriter(str(path), overwrite=True) as writer:
                for item in osmium.FileProcessor(source):
                    writer.add(item)
        else:
            text = json.dumps(self.overpass()) if path.suffix == ".json" else self.xml()
            path.write_text(text, encoding="utf-8")
        return path
