"""Where points join the roads, on one made-up map with a scene for each trap."""

from itertools import product

import numpy as np
import pytest

from geodata.errors import InputError
from geodata.roads import RoadPoint, open_roads
from tests.geodata.osm_builder import OsmBuilder, point
from tests.geodata.road_fixtures import lasting_services


def _city(world):
    """No coastline here. The city has over 1,000 streets, which OSRM counts as large."""
    # A comb, since a grid of this size takes OSRM most of a minute.
    world.road(*((0, north) for north in range(0, 3300, 100)))
    for east, north in product(range(0, 3200, 100), range(0, 3300, 100)):
        world.road((east, north), (east + 100, north), name=f"{east} {north}")
    world.road((0, 500), (-50, 500), (-200, 500))
    world.node((-50, 500), barrier="bollard")
    world.road((0, 1000), (-100, 1000), (-200, 1000), oneway="yes")
    world.road((-60, 1500), (-160, 1500))
    world.road((0, 2000), (-100, 2000), highway="footway")
    world.road((-100, 2000), (-400, 2000))
    world.road((0, 2500), (-50, 2500), maxheight="1.5")
    world.road((-50, 2500), (-200, 2500))
    world.way((3200, 0), (3450, 0), route="ferry", motor_vehicle="yes", duration="00:05")
    world.road((3450, 0), (3650, 0), (3850, 0))
    world.road((3200, 3200), (3700, 3200), highway="primary", route="shuttle_train")
    world.road((3700, 3200), (3900, 3200))
    world.outline(1500, -500, 1700, -300, place="islet")


def _archipelago(world):
    world.outline(20_000, 0, 25_000, 5000)
    world.town(20_100, 100)
    world.road((20_900, 100), (24_950, 100), (24_950, 1000))
    # Its only road is farther from its west shore than the big island's road is.
    world.outline(25_100, 0, 26_000, 600)
    world.road((25_600, 300), (25_900, 300))
    world.outline(20_000, -700, 20_600, -200)
    world.outline(22_000, -900, 22_500, -400)


def _harbour(world):
    """An open coast around an inlet 200 m wide, with land to the west, north and east."""
    shore = [(38_000, 0), (40_000, 0), (40_000, 2000), (40_200, 2000), (40_200, 0), (42_000, 0)]
    world.way(*shore, natural="coastline")
    world.road((39_400, 100), (39_400, 2100), (40_220, 2100), (40_220, 100))


@pytest.fixture(scope="module")
def roads(tmp_path_factory):
    world = OsmBuilder()
    for scene in (_city, _archipelago, _harbour):
        scene(world)
    path = world.write(tmp_path_factory.mktemp("map") / "world.osm")
    services = lasting_services(tmp_path_factory)
    return lambda *points, **options: open_roads(path, "car", points, services, **options)


CENTRE = point("centre", 1600, 1600)
TOWN = point("town", 20_300, 300)


@pytest.mark.parametrize(
    ("east", "north"),
    [(-190, 500), (-190, 1000), (-150, 1500), (-350, 2000), (-190, 2500)],
    ids=["behind a bollard", "one-way dead end", "drawn short", "joined by a path", "too low"],
)
def test_a_point_in_the_city_is_not_stranded_on_a_scrap(roads, east, north):
    table = roads(CENTRE, point("scrap", east, north)).table()
    assert np.isfinite(table.seconds).all()
    assert 100 < table.snap_metres[1] <= -east + 1


@pytest.mark.parametrize(
    ("near", "far"),
    [((3460, 0), (3840, 0)), ((3710, 3200), (3890, 3200))],
    ids=["ferry", "shuttle train"],
)
def test_a_small_island_keeps_its_roads_and_no_boat_is_a_road(roads, near, far):
    table = roads(CENTRE, point("near", *near), point("far", *far)).table()
    assert np.isnan(table.seconds[0, 1:]).all() and np.isnan(table.seconds[1:, 0]).all()
    assert table.metres[1, 2] == pytest.approx(far[0] - near[0], abs=3)
    assert table.snap_metres.max() < 2


def test_a_point_takes_the_farther_road_on_its_own_island(roads):
    table = roads(TOWN, point("shore", 25_120, 300), point("end", 25_900, 300)).table()
    assert table.snap_metres[1] == pytest.approx(480, abs=3)
    assert np.isnan(table.seconds[0, 1])
    assert table.metres[1, 2] == pytest.approx(300, abs=3)
    assert "shore (480 m)" in table.warnings[0]


def test_a_point_does_not_snap_across_an_inlet_of_its_own_coast(roads):
    table = roads(point("west quay", 39_980, 500), point("east quay", 40_220, 500)).table()
    assert table.snap_metres[0] == pytest.approx(580, abs=3)
    assert table.metres[0, 1] == pytest.approx(1600 + 820 + 1600, rel=0.01)


@pytest.mark.parametrize(
    ("east", "north", "metres"), [(20_300, -40, 140), (40_160, 500, 60), (40_040, 500, 640)]
)
def test_a_jetty_in_the_sea_joins_the_roads_of_its_own_shore(roads, east, north, metres):
    table = roads(TOWN, point("jetty", east, north, is_port=True)).table()
    assert table.snap_metres[1] == pytest.approx(metres, abs=3)


def test_an_islet_with_no_road_is_walked_from_its_port(roads):
    opened = roads(TOWN, point("pier", 20_300, -170, True), point("beach", 20_300, -570))
    table = opened.table()
    assert not table.off_map.any()
    assert np.isnan(table.seconds[0, 1:]).all()
    assert table.metres[1, 2] == table.metres[2, 1] == pytest.approx(400 * 1.3, abs=2)
    assert table.seconds[1, 2] == pytest.approx(520 / 1.25, abs=2)
    assert "pier, beach" in table.warnings[0] and "estimated" in table.warnings[0]
    assert [len(line) for line in opened.lines([(1, 2), (0, 2)])] == [2, 2]


@pytest.mark.parametrize("islet", [(22_200, -600), (1600, -400)], ids=["at sea", "in a lake"])
def test_an_islet_with_no_port_is_on_the_map_but_out_of_reach(roads, islet):
    pier = point("pier", 20_300, -250, is_port=True)
    table = roads(TOWN, CENTRE, pier, point("islet", *islet)).table()
    assert not table.off_map.any()
    assert np.isnan(table.seconds[:3, 3]).all()


def test_with_no_coastline_a_roadless_port_makes_an_islet(roads):
    others = [point("pier", 0, 20_000, True), point("hut", 0, 21_000), point("lost", 0, 40_000)]
    table = roads(CENTRE, *others).table()
    assert table.off_map.tolist() == [False, False, False, True]
    assert table.metres[1, 2] == pytest.approx(1300, abs=2)
    assert np.isnan(table.seconds[0, 1:]).all()


def test_the_radius_decides_what_is_off_the_map(roads):
    hill = point("hill", 22_500, 1700)
    table = roads(TOWN, hill).table()
    assert table.off_map.tolist() == [False, True]
    assert "1,000 m" in table.off_map_reasons[1] and "swap" not in table.off_map_reasons[1]
    assert np.isfinite(roads(TOWN, hill, snap_radius_metres=2000).table().seconds).all()


def test_a_map_of_another_place_is_named(roads):
    with pytest.raises(InputError, match=r"world\.osm.*another area.*Oslo") as caught:
        roads(RoadPoint("Oslo", 59.9, 10.7), RoadPoint("Quay", 59.91, 10.7, True)).table()
    assert "swap" not in str(caught.value)


def test_swapped_coordinates_out_of_range_are_named(roads):
    with pytest.raises(InputError, match=r"centre.*swap"):
        roads(RoadPoint("centre", CENTRE.lon, CENTRE.lat))


def test_no_points_and_one_point(roads):
    assert roads().table().seconds.shape == (0, 0)
    assert roads(CENTRE).table().seconds.tolist() == [[0]]


def test_a_table_in_blocks_equals_one_made_whole(roads, monkeypatch):
    points = [point(str(i), 300 * i, 200 * i + 30) for i in range(7)]
    whole = roads(*points).table()
    monkeypatch.setattr("geodata.roads.local._BLOCK_POINTS", 3)
    # Another radius keeps the first table from being found in the cache.
    in_blocks = roads(*points, snap_radius_metres=999).table()
    np.testing.assert_array_equal(in_blocks.seconds, whole.seconds)


@pytest.mark.parametrize(("axis", "signs"), [("lat", (-1, 1)), ("lon", (1, -1))])
def test_a_lost_minus_sign_is_named(roads, axis, signs):
    mirrored = RoadPoint("shop", CENTRE.lat * signs[0], CENTRE.lon * signs[1])
    reason = roads(CENTRE, mirrored).table().off_map_reasons[1]
    assert f"its {axis} seems to have the wrong sign" in reason
    with pytest.raises(
        InputError, match=f"{axis}'s sign changed: shop should have lat {CENTRE.lat}"
    ):
        roads(mirrored).table()
