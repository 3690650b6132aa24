"""Map files in each form, broken ones, and what is cached."""

import gzip
import json
import re
from dataclasses import replace

import networkx
import numpy as np
import osmnx
import pytest
import shapely

from geodata.cache import Cache
from geodata.errors import InputError
from geodata.roads import fetch_roads, open_roads, prepare_roads
from geodata.roads.sphere import metres_between
from geodata.services import Services
from tests.geodata.osm_builder import OsmBuilder, lat_lon, point
from tests.geodata.road_fixtures import lasting_services

POINTS = [point("west", -400, 10), point("north", 10, 400)]


def crossroads():
    """The left turn from the west to the north is banned, so that trip goes round the block."""
    world = OsmBuilder()
    west = world.road((-500, 0), (0, 0))
    north = world.road((0, 0), (0, 500))
    world.road((0, 0), (500, 0), (500, 500), (0, 500), oneway="yes")
    members = [("way", west, "from"), ("node", world.node((0, 0)), "via"), ("way", north, "to")]
    world.relation(*members, type="restriction", restriction="no_left_turn")
    return world


def _as_an_editor_saves_it(world):
    """Negative ids, a deleted short cut, ways before nodes, a byte-order mark, and packed."""
    deleted = f'<way id="{world.road((-500, 0), (0, 500))}"'
    text = world.xml().replace(deleted, f'{deleted} action="delete"')
    head, *lines, tail = re.sub(r'\b(id|ref)="', r'\1="-', text).splitlines()
    lines.sort(key=lambda line: "<node" in line)
    return gzip.compress("\n".join([head, *lines, tail]).encode("utf-8-sig"))


@pytest.fixture
def services(tmp_path_factory):
    return lasting_services(tmp_path_factory)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("plain.osm.pbf", None),
        ("peta jalan é.osm.gz", _as_an_editor_saves_it),
        ("export.txt", lambda world: gzip.compress(json.dumps(world.overpass()).encode())),
    ],
)
def test_every_form_keeps_one_way_streets_and_banned_turns(tmp_path, services, name, content):
    path = tmp_path / name
    if content:
        path.write_bytes(content(crossroads()))
    else:
        crossroads().write(path)
    table = open_roads(path, "car", POINTS, services).table()
    np.testing.assert_allclose(table.metres, [[0, 2000], [800, 0]], rtol=0.01)
    np.testing.assert_allclose(table.snap_metres, 10, atol=0.5)


def test_projected_graphml_keeps_bends_and_directions(tmp_path, services):
    corners = [lat_lon(*at)[::-1] for at in [(0, 0), (1000, 0), (1000, 1000), (0, 1000)]]
    graph = networkx.MultiDiGraph(crs="epsg:4326", simplified=True)
    for number in (0, 1, 3):
        graph.add_node(number, x=corners[number][0], y=corners[number][1])
    graph.add_edges_from([(0, 1), (1, 0)], highway=["residential", "tertiary"], oneway=False)
    graph.add_edge(1, 3, highway="residential", geometry=shapely.LineString(corners[1:]))
    graph.add_edge(3, 0, highway="residential", oneway=True)
    osmnx.save_graphml(osmnx.project_graph(graph), tmp_path / "town.graphml")
    points = [point("a", 200, 0), point("b", 800, 0), point("c", 0, 700)]
    table = open_roads(tmp_path / "town.graphml", "car", points, services).table()
    expected = [[0, 600, 3100], [600, 0, 2500], [900, 1500, 0]]
    np.testing.assert_allclose(table.metres, expected, rtol=0.01)


def test_lines_follow_the_roads_from_point_to_point(tmp_path, services):
    roads = open_roads(crossroads().write(tmp_path / "a.osm.pbf"), "car", POINTS, services)
    there, back, nowhere = map(np.array, roads.lines([(0, 1), (1, 0), (0, 0)]))
    assert there[[0, -1]].tolist() == [[each.lon, each.lat] for each in POINTS]
    assert metres_between(there[:-1], there[1:]).sum() == pytest.approx(2020, abs=2)
    assert metres_between(back[:-1], back[1:]).sum() == pytest.approx(820, abs=2)
    assert len(nowhere) == 2


def test_only_what_changed_is_redone_and_osrm_stays_quiet(tmp_path, capfd):
    steps = []
    cache = Cache(tmp_path / "my.osrm é" / "a.osm.pbf cache")
    services = Services(cache=cache, progress=lambda message: steps.append(message.split()[0]))
    path = crossroads().write(tmp_path / "a.osm")

    def run(source, points):
        steps.clear()
        return open_roads(source, "car", points, services).table()

    first = run(path, POINTS)
    assert steps == ["Reading", "Preparing", "Preparing", "Finding"]
    prepared = prepare_roads(
        fetch_roads(path.rename(tmp_path / "b.osm"), [], services), "car", services
    )
    again = run(prepared, [replace(each, id="renamed") for each in POINTS])
    assert steps == []
    np.testing.assert_array_equal(again.seconds, first.seconds)
    np.testing.assert_array_equal(run(prepared, POINTS[::-1]).seconds, first.seconds.T)
    assert steps == ["Finding"]

    edited = crossroads()
    edited.road((-500, 0), (0, 500))
    assert run(edited.write(tmp_path / "b.osm"), POINTS).metres[0, 1] < 1000
    assert capfd.readouterr() == ("", "")


def test_a_file_edited_after_it_was_fetched_is_not_cached_as_the_old_one(tmp_path):
    path = crossroads().write(tmp_path / "a.osm")
    source = fetch_roads(path, [], Services())
    path.write_text(path.read_text().replace("yes", "no"))
    with pytest.raises(InputError, match="changed"):
        prepare_roads(source, "car", Services())


def test_another_osrm_version_prepares_anew(tmp_path, monkeypatch):
    from geodata.roads import prepare

    source = fetch_roads(crossroads().write(tmp_path / "a.osm"), [], Services())
    key = prepare.osrm_key(source, "car")
    monkeypatch.setattr(prepare, "version", lambda name: "99.1")
    assert prepare.osrm_key(source, "car") != key


BROKEN = {
    "empty.osm.pbf": (b"", "is empty"),
    "page.osm.pbf": (b"<html>Not found</html>", "is not an .osm.pbf"),
    "pointer.osm.pbf": (b"version https://git-lfs.github.com/spec/v1", "Git LFS"),
    "cut.osm": (crossroads().xml().encode()[:300], "line"),
    "cut.osm.gz": (gzip.compress(crossroads().xml().encode())[:-30], "cannot be read"),
    "bare.osm": (b'<osm version="0.6"></osm>', "holds no roads"),
    "timed-out.osm": (b'<osm version="0.6"><remark>timed out</remark></osm>', "timed out"),
    "timed-out.json": (b'{"elements": [], "remark": "timed out"}', "timed out"),
    "places.geojson": (b'{"type": "FeatureCollection"}', "not an Overpass reply"),
    "half.json": (b'{"elements": [{"type": "node", "id": 1}]}', "element 1"),
    "deep.json": (b'{"a":' * 100_000, "cannot be read"),
    "cut.graphml": (b"<graphml><graph>", "cannot be read"),
    "other.graphml": (b'<graphml><graph><node id="1"/></graph></graphml>', "OSMnx"),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_file_is_named_with_the_cause_and_not_cached(tmp_path, name):
    content, cause = BROKEN[name]
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        open_roads(tmp_path / name, "car", POINTS, Services()).table()
    assert Services().cache.entries() == []


def test_a_download_that_stopped_half_way(tmp_path):
    path = crossroads().write(tmp_path / "a.osm.pbf")
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match=r"a\.osm\.pbf cannot be read"):
        open_roads(path, "car", POINTS, Services()).table()


def test_a_missing_file_gets_a_suggestion(tmp_path):
    crossroads().write(tmp_path / "ambon.osm")
    with pytest.raises(InputError, match=r"does not exist\. Did you mean 'ambon\.osm'"):
        fetch_roads(tmp_path / "ambom.osm", [], Services())
    with pytest.raises(InputError, match="Did you mean 'estimate'"):
        fetch_roads(tmp_path / "estimated", [], Services())


def test_a_map_of_footpaths_is_no_use_to_a_car(tmp_path):
    world = OsmBuilder()
    world.road((0, 0), (100, 0), highway="footway")
    with pytest.raises(InputError, match=r"paths\.osm holds no road that the car"):
        open_roads(world.write(tmp_path / "paths.osm"), "car", POINTS, Services()).table()
