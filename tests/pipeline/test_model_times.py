"""From hours, dates and buffers to the problem's times, and back."""

import pytest

from geodata.errors import InputError
from routing import Impossible
from tests.pipeline.trips import (
    FERRIES,
    island_trip,
    model_of,
    order,
    planned,
    steps_of,
    warned,
    write_trip,
)

HOUR = 3600
TWO_PLACES = "id,kind,minutes\nhome,depot,\na,stop,60"


def vehicle_of(folder, places=TWO_PLACES, days=1, **keys):
    return model_of(write_trip(folder, places, days=days, vehicles=[keys])).problem.vehicles[0]


def hours(*spans):
    return tuple(span and (round(span[0] * HOUR), round(span[1] * HOUR)) for span in spans)


def test_the_day_on_which_clocks_change_has_23_hours(tmp_path):
    places = "id,kind,minutes,days,hours\nhome,depot,,,\na,stop,60,2,09:00-10:00"
    path = write_trip(tmp_path, places, start="2027-03-27", days=3, timezone="Europe/Malta")
    assert model_of(path).problem.midnights == (0, 24 * HOUR, 47 * HOUR, 71 * HOUR)
    assert steps_of(planned(path), "visit")[0]["begin"] == "2027-03-28T09:00:00+02:00"


def test_the_zone_comes_from_the_coordinates(tmp_path):
    places = "id,kind,lat,lon\nhome,depot,-3.69,128.18\na,stop,-3.68,128.19"
    model = model_of(write_trip(tmp_path, places, roads="estimate", timezone=None))
    assert model.clock.zone.key == "Asia/Jayapura"


@pytest.mark.parametrize(
    ("keys", "shifts"),
    [
        ({}, [(0, 24), (24, 48)]),
        ({"hours": "Tu 08:00-17:00"}, [None, (32, 41)]),
        ({"hours": "22:00-06:00"}, [(22, 30), (46, 54)]),
        ({"hours": "08:00-17:00", "start_at": "11:30"}, [(11.5, 17), (32, 41)]),
        ({"hours": "08:00-17:00", "start_at": "19:00"}, [(19, 19), (32, 41)]),
    ],
)
def test_shifts(tmp_path, keys, shifts):
    assert vehicle_of(tmp_path, days=2, **keys).shifts == hours(*shifts)


def test_end_by_falls_on_the_last_day_or_in_its_night_shift(tmp_path):
    assert vehicle_of(tmp_path, days=2, end_by="15:00").end_by == 39 * HOUR
    assert vehicle_of(tmp_path, hours="22:00-06:00", end_by="05:00").end_by == 29 * HOUR


def test_a_gap_in_the_hours_is_a_break_and_serves_for_one(tmp_path):
    lunch, tea = (
        {"between": "11:30-13:30", "minutes": 30},
        {"between": "15:00-16:00", "minutes": 15},
    )
    vehicle = vehicle_of(tmp_path, hours="08:00-12:00,13:00-17:00", breaks=[lunch, tea])
    assert [[part / HOUR for part in pause[1:]] for pause in vehicle.breaks] == [
        [12, 12, 1],
        [15, 15.75, 0.25],
    ]
    with pytest.raises(InputError, match=r"line \d+: the span of a break"):
        vehicle_of(tmp_path, breaks=[lunch, "13:00-13:10"])


def test_a_break_in_a_night_shift_is_taken_after_midnight(tmp_path):
    (pause,) = vehicle_of(tmp_path, hours="22:00-06:00", breaks="02:00-02:30").breaks
    assert (pause.day, pause.earliest) == (0, 26 * HOUR)


def test_a_depots_hours_bound_the_day(tmp_path):
    places = "id,kind,hours\nhome,depot,09:00-15:00\na,stop,"
    assert vehicle_of(tmp_path, places, hours="07:00-20:00").shifts == hours((9, 15))


def test_a_depot_that_never_closes_does_not_cut_a_night_shift(tmp_path):
    places = "id,kind,hours\nhome,depot,24/7\na,stop,"
    assert vehicle_of(tmp_path, places, hours="22:00-06:00").shifts == hours((22, 30))


def test_arriving_outside_a_lodgings_hours_is_said(tmp_path):
    places = """
        id,kind,hours,days
        home,depot,,
        inn,lodging,20:00-22:00,
        a,stop,,2
    """
    plan = planned(write_trip(tmp_path, places, days=2, vehicles=[{"hours": "08:00-18:00"}]))
    assert warned(plan, "inn", "outside its hours")


def test_a_stay_runs_through_nights_and_pays_for_each_day_begun(tmp_path):
    places = "id,kind,minutes,fee,price\nhome,depot,,,\ncamp,stop lodging,1500,7,100"
    path = write_trip(tmp_path, places, days=3, people=2, vehicles=[{"hours": "08:00-18:00"}])
    totals = planned(path)["totals"]
    assert (totals["visit_min"], totals["fee_cost"], totals["lodging_cost"]) == (1500, 28, 100)


def test_a_boat_shows_its_deadline_and_the_next_one(tmp_path):
    out, back = steps_of(planned(island_trip(tmp_path, people=2)), "sail")
    assert (out["place"], out["to"], out["boat"], out["fare"]) == ("quay", "jetty", "Morning", 100)
    assert [out[key][11:16] for key in ("check_in", "departs", "lands")] == [
        "08:30",
        "09:00",
        "10:00",
    ]
    assert (out["next_boat"]["boat"], back["next_boat"]) == ("Noon", None)


def test_buffers_move_the_plan_but_not_the_deadlines_shown(tmp_path):
    out = steps_of(planned(island_trip(tmp_path, buffers={"boat_min": 20})), "sail")[0]
    assert (out["arrive"][11:16], out["check_in"][11:16]) == ("08:10", "08:30")
    places = "id,kind,minutes,hours\nhome,depot,,\na,stop,60,09:00-10:15\nb,stop,60,13:00-14:10"
    plan = planned(write_trip(tmp_path, places, buffers={"closing_min": 15}))
    assert (order(plan), steps_of(plan, "visit")[0]["closes"][11:16]) == (["a"], "10:15")
    assert "buffer" in plan["dropped"][0]["message"]


def test_no_timetable_means_no_crossing(tmp_path):
    path = island_trip(tmp_path)
    plan = planned(path, overrides=["ferries="])
    assert "no timetable means no crossing" in plan["dropped"][0]["message"]
    assert warned(plan, "visits nothing")
    with pytest.raises(Impossible) as caught:
        planned(path, overrides=["ferries=", "goals.0.minimize=km"])
    assert any("no timetable" in note for note in caught.value.__notes__)


def test_an_impossible_trip_learns_of_a_boat_after_its_last_day(tmp_path):
    weekly = FERRIES.replace("jetty,quay,daily", "jetty,quay,Th")
    with pytest.raises(Impossible, match="With days: 4 it is possible"):
        planned(island_trip(tmp_path, weekly, days=2, goals=[{"minimize": "cost"}]))


def test_the_delay_simulation_names_the_weakest_connection(tmp_path):
    delays = planned(island_trip(tmp_path))["delays"]
    assert 0 < delays["chance"] < delays["chance_leaving_early"] <= 1
    assert (delays["weakest"]["place"], delays["weakest"]["deadline"][11:16]) == ("quay", "08:30")
    assert planned(island_trip(tmp_path, buffers={"boat_min": 20}))["delays"]["chance"] > 0.99
    assert planned(island_trip(tmp_path, delays={"spread": 0}))["delays"] is None


def test_a_late_start_does_not_turn_a_visit_into_a_stay(tmp_path):
    vehicle = {"hours": "08:00-18:00", "start_at": "15:00"}
    plan = planned(
        write_trip(tmp_path, "id,kind,minutes\nspa,stop lodging,300", vehicles=[vehicle])
    )
    assert [(stop["place"], stop["reason"]) for stop in plan["dropped"]] == [("spa", "closed")]


def test_a_boat_that_lands_after_the_trip_is_not_said_not_to_sail(tmp_path):
    model = model_of(
        island_trip(tmp_path, "from,to,days,departs,arrives\nquay,jetty,Mo,19:00,06:00+1")
    )
    assert warned(model, "reef", "landing within the trip's days")
