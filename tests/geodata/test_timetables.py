import json
from datetime import date, time, timedelta
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from geodata.errors import InputError
from geodata.ferries import read_timetables, sailing_from_record, sailing_to_record
from geodata.places import Place

PORT = frozenset({"port"})
PLACES = [Place("quay", "Old Quay", PORT), Place("jetty", "jetty", PORT), Place("reef", "reef")]
HEADER = "from,to,days,departs,arrives,fare\n"
MONDAY = date(2027, 1, 4)


@pytest.fixture
def read(tmp_path):
    def read(text, first=MONDAY, days=7, zone="Asia/Jakarta"):
        (tmp_path / "ferries.csv").write_text(text, encoding="utf-8")
        return read_timetables([tmp_path / "ferries.csv"], PLACES, first, days, ZoneInfo(zone))

    return read


def times(found):
    return [f"{boat.departs:%d %H:%M}>{boat.arrives:%d %H:%M}" for boat in found.sailings]


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ("Mo,Th", [4, 7]),
        ("Sabtu-Senin", [4, 9, 10]),
        ("daily", [4, 5, 6, 7, 8, 9, 10]),
        ("2027-01-05", [5]),
        ("5 Jan 2027, 2027-01-08", [5, 8]),
        ("Mo-Fr 07/01/2027 - 31/01/2027", [7, 8]),
    ],
)
def test_days(read, days, expected):
    found = read(f'{HEADER}quay,jetty,"{days}",08:00,09:00,5')
    assert [boat.departs.day for boat in found.sailings] == expected


def test_night_boats_zones_and_repeated_rows(read):
    found = read(
        "Asal;Tujuan;Hari;Berangkat;Tiba;Tarif\n"
        "Old Quay;JETTY;Senin;19.00;06.00 (+2);Rp 50.000\n"
        "quay;jetty;Mo;19:00;06:00+2;50000\n"
        "jetty;quay;Selasa;08.00 WITA;07.45 WIB;gratis\n"
        "quay;jetty;Minggu;24:30;25:30;0\n"
    )
    assert times(found) == ["04 00:30>04 01:30", "04 19:00>06 06:00", "05 07:00>05 07:45"]
    assert (found.sailings[1].from_port, found.sailings[1].fare) == ("quay", 50_000)
    assert (found.warnings, found.coverage[0].last) == ((), None)


def test_vehicles_are_carried_where_they_have_a_fare(read):
    rows = [
        f"quay,jetty,Mo,0{n}:00,09:00,5,{rest}" for n, rest in enumerate([",", "0,", "9,no", ",ya"])
    ]
    found = read(HEADER.strip() + ",vehicle_fare,vehicles\n" + "\n".join(rows))
    assert [boat.vehicles for boat in found.sailings] == [False, True, False, True]
    records = json.loads(json.dumps([sailing_to_record(boat) for boat in found.sailings]))
    assert tuple(map(sailing_from_record, records)) == found.sailings


def test_a_crossing_while_the_clocks_change(read):
    text = f"{HEADER}quay,jetty,Sa,22:00,06:00+1,5\nquay,jetty,Su,02:30,03:15,5"
    found = read(text, date(2027, 3, 27), 2, "Europe/Malta")
    lengths = [boat.arrives - boat.departs for boat in found.sailings]
    assert lengths == [timedelta(hours=7), timedelta(minutes=45)]


def test_excel_dates_and_times(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(HEADER.strip().split(","))
    book.active.append(["quay", "jetty", MONDAY, time(7, 30), timedelta(hours=30), 5])
    book.save(tmp_path / "ferries.xlsx")
    found = read_timetables([tmp_path / "ferries.xlsx"], PLACES, MONDAY, 2, ZoneInfo("UTC"))
    assert times(found) == ["04 07:30>05 06:00"]
    assert found.coverage[0].missing == (date(2027, 1, 5),)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("quay,jety,Mo,08:00,09:00,5", "Did you mean 'jetty'"),
        ("quay,reef,Mo,08:00,09:00,5", "'reef' is not a port"),
        ("quay,quay,Mo,08:00,09:00,5", "same port"),
        ("quay,jetty,Mo,19:00,06:00,5", r"put \+1"),
        ("quay,jetty,Munday,08:00,09:00,5", "Did you mean"),
        ("quay,jetty,,08:00,09:00,5", "empty"),
        ("quay,jetty,05/01/2027,08:00,09:00,5", "ambiguous"),
        ("quay,jetty,daily except 2027-01-05,08:00,09:00,5", "not a date"),
        ("quay,jetty,Mo,08:00,09:00,-5", "negative"),
    ],
)
def test_refusals(read, row, message):
    with pytest.raises(InputError, match=f"ferries.csv, row 2.*{message}"):
        read(HEADER + row)


def test_a_missing_fare_is_warned_of(read):
    assert "row 2: no fare" in read(HEADER + "quay,jetty,Mo,08:00,09:00,").warnings[0]


@pytest.mark.parametrize("days", ["daily from 2027-01-04", "dari 4 Jan 2027", "Mo,Th,2027-01-04"])
def test_days_that_mean_more_than_one_date_are_not_read_as_that_date(read, days):
    with pytest.raises(InputError, match=r"row 2.*ambiguous"):
        read(f'{HEADER}quay,jetty,"{days}",08:00,09:00,5')


def test_a_utc_offset_is_not_days_later(read):
    with pytest.raises(InputError, match="not a time of day"):
        read(f"{HEADER}quay,jetty,daily,08:00,09:00+07,5")


@pytest.mark.parametrize(
    ("headers", "cells", "warning"),
    [
        ("fare", "n/a", "counts as free"),
        ("fare", "NaN", "counts as free"),
        ("fare,vehicles", "5,yes", "vehicles cross free"),
        ("fare,vehicle_fare", "5,tidak ada", "vehicles are carried for 0"),
        ("fare,Valid until", "5,2026-12-31", "Put the dates in 'days'"),
        ("fare,status", "5,cancelled", "boats that do not run"),
    ],
)
def test_what_would_make_a_boat_too_good_is_warned_of(read, headers, cells, warning):
    found = read(f"from,to,days,departs,arrives,{headers}\nquay,jetty,daily,08:00,09:00,{cells}")
    assert warning in found.warnings[-1]
