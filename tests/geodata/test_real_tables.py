"""Other people's tables and feeds, as they were published."""

from datetime import date
from zoneinfo import ZoneInfo

import pytest

from geodata.errors import InputError
from geodata.ferries import read_timetables
from geodata.places import read_places


@pytest.mark.parametrize(
    ("name", "columns", "count", "first"),
    [
        ("tourism_with_id.csv", {"fee": "Price", "minutes": "Time_Minutes"}, 437, {"fee": 20000}),
        ("indonesia_provinces_cities.csv", {"id": "nid"}, 543, {"name": "Provinsi Aceh"}),
        ("yogyakarta/places.csv", {"seconds": "durasi"}, 187, {"minutes": 90}),
        ("yogyakarta_destinations_open_hours.csv", None, 992, {"hours": "08:00-16:00"}),
        ("yogyakarta_semicolon_bom.csv", None, 24, {"name": "Taman Sari", "lat": -7.8099788}),
    ],
)
def test_tables_that_load(shared, name, columns, count, first):
    places = read_places(shared / "data/geo/poi" / name, columns).places
    assert len(places) == count
    assert {field: getattr(places[0], field) for field in first} == first


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("tourism_with_id_hand_edited.csv", r"^5 faults.*row 434.*row 438"),
        ("bali_tempat_wisata.csv", r"row 22: the id .* is already used in row 21"),
        ("indonesia_ports.geojson", r"^3 faults.*row 35: .*out of range"),
        ("yogyakarta/place_jadwal.csv", r"^10 faults.*row 20: opening and closing"),
    ],
)
def test_tables_whose_broken_rows_are_named(shared, name, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        read_places(shared / "data/geo/poi" / name)


@pytest.mark.parametrize(
    ("name", "day", "zone", "ports", "last"),
    [
        ("aquabus-vancouver", "2027-01-04", "America/Vancouver", 8, "2033-12-31"),
        ("baltimore-water-taxi", "2018-07-02", "America/New_York", 13, "2018-10-04"),
        ("boston-harbor-islands", "2018-07-02", "America/New_York", 8, "2018-10-08"),
        ("dutch-ferries", "2019-07-01", "Europe/Amsterdam", 567, "2020-12-31"),
        ("nyc-ferry", "2026-07-06", "America/New_York", 25, "2026-12-31"),
        ("quebec-stq-ferries", "2026-03-08", "America/Montreal", 15, "2026-03-31"),
        ("rab-island-croatia", "2026-07-06", "Europe/Zagreb", 4, "2026-12-31"),
    ],
)
def test_feeds(shared, name, day, zone, ports, last):
    path, day = shared / f"data/geo/gtfs/{name}.zip", date.fromisoformat(day)
    found = read_timetables([path], [], day, 1, ZoneInfo(zone))
    assert (len(found.ports), str(found.coverage[0].last)) == (ports, last)
    assert {boat.departs.date() for boat in found.sailings} == {day}
    assert all(boat.departs <= boat.arrives for boat in found.sailings)


def test_a_feed_without_ferries_says_so(shared):
    path = shared / "data/geo/gtfs/spec-sample-feed-1.zip"
    found = read_timetables([path], [], date(2008, 1, 7), 1, ZoneInfo("UTC"))
    assert not found.sailings
    assert "no ferries" in found.warnings[-1]
