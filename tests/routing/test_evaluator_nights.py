"""Nights, stays and boats, with values worked out by hand."""

from dataclasses import replace

import pytest

from routing import Lodging, Rules, Stop, evaluate
from tests.routing.builders import along, at, boat, car, daily, steps, trip

HOME, QUAY, JETTY, REEF, INN, FALLS, HOTEL = range(7)
ROADS = along(0, 10, (1, 0), (1, 5), (1, 15), 40, 30)
STOPS = [
    Stop("reef", REEF, duration=120, required=False, region="sea"),
    Stop("falls", FALLS, duration=60, required=False, region="hills"),
    Stop("market", QUAY, duration=30, required=False, region="hills"),
]
LODGINGS = [Lodging(INN, price=300), Lodging(HOTEL, price=500)]
OUT = boat(QUAY, JETTY, at("10:00"), at("11:00"), fare=10, port_fees=2, vehicle_fare=70)
BACK = boat(JETTY, QUAY, at("15:00", 2), at("16:00", 2), fare=10, port_fees=2)


def judged(itinerary, days=2, stops=STOPS, vehicle=None, lodgings=LODGINGS, **more):
    problem = trip(ROADS, stops, [vehicle or car(days)], days, lodgings=lodgings, **more)
    return evaluate(problem, [steps(itinerary)])


def faults(plan):
    return [breach.rule for breach in plan.breaches]


def has(plan, **totals):
    return plan.valid and {name: plan.totals[name] for name in totals} == totals


def kinds(plan):
    return [" ".join(step.kind for step in route.steps) for route in plan.routes]


def test_a_night_belongs_to_the_day_that_ends_in_it():
    plan = judged("v1 n1 v2")
    assert kinds(plan) == ["start visit night", "start visit end"]
    assert [route.totals["lodging_cost"] for route in plan.routes] == [500, 0]
    assert plan.routes[1].steps[0].place == HOTEL
    assert has(plan, days=2, km=80, duration_min=at("09:30", 2) - at("08:00"))


def test_the_plan_may_take_fewer_days_but_not_more():
    assert has(judged("v1", days=3), days=1, lodging_cost=0)
    assert "days" in faults(judged("v1 n1 n1 v2"))


def test_an_idle_day_pays_its_night_and_its_vehicle():
    plan = judged("v1 n1 n1 v2", days=3, vehicle=car(3, day_cost=7))
    assert has(plan, lodging_cost=1000, vehicle_cost=21, days=3)


def test_nights_are_spent_at_the_start_only_where_no_lodging_is_listed():
    assert faults(judged("v1 n-1 v2")) == ["night"]
    assert has(judged("v1 n-1 v2", lodgings=[]), km=100, trips=2, lodging_cost=0)


def test_a_day_left_unused_at_home_costs_nothing():
    plan = judged("n-1 v1", lodgings=[], vehicle=car(2, day_cost=7))
    assert has(plan, vehicle_cost=7, days=2, duration_min=220)


def test_a_booked_night_is_spent_there():
    lodgings = [LODGINGS[0], replace(LODGINGS[1], booked=frozenset({0})), Lodging(FALLS)]
    assert judged("v1 n1", lodgings=lodgings).valid
    assert faults(judged("v1 n2", lodgings=lodgings)) == ["booking"]
    assert faults(judged("v1", lodgings=lodgings)) == ["booking"]


def test_a_stop_keeps_to_its_days():
    stops = [replace(STOPS[1], days=frozenset({1}))]
    assert judged("n1 v0", stops=stops).valid
    assert [b.message for b in judged("v0", stops=stops).breaches] == [
        "falls may not be visited on day 1"
    ]


def test_end_by_binds_only_on_the_last_day():
    flight = car(2, end_by=at("09:00", 2))
    assert judged("v1", vehicle=flight).valid
    assert judged("v1 n1", vehicle=flight).valid
    assert faults(judged("v1 n1 v2", vehicle=flight)) == ["hours"]


def test_one_missed_closing_is_one_breach():
    stops = [replace(STOPS[1], openings=daily("08:00", "10:00", 2)), STOPS[2]]
    plan = judged("v0 n1 v1", stops=stops)
    assert [(breach.rule, breach.amount) for breach in plan.breaches] == [("closed", 20)]
    assert plan.routes[1].steps[0].leave == at("08:00", 2)


def test_regions_are_limited_by_day_and_in_days():
    stops = [STOPS[1], replace(STOPS[2], region="town"), replace(STOPS[2], id="free", region=None)]
    one_a_day = Rules(one_region_a_day=True)
    assert faults(judged("v0 v1", stops=stops, rules=one_a_day)) == ["one_region_a_day"]
    assert judged("v0 v2 n1 v1", stops=stops, rules=one_a_day).valid
    assert faults(judged("v1 n1 v2", rules=Rules(days_per_region=1))) == ["days_per_region"]


def test_reach_counts_from_the_nearer_end_of_the_day():
    assert judged("v1 n1", rules=Rules(reach=20)).valid
    (breach,) = judged("v1", rules=Rules(reach=20)).breaches
    assert (breach.rule, breach.amount) == ("reach", 60)


def test_a_stay_runs_on_through_the_nights_there():
    resort = [Stop("resort", HOTEL, duration=at("02:00", 3), stays_over=True)]
    plan = judged("v0 n1 n1", days=3, stops=resort)
    assert has(plan, visit_min=3000, lodging_cost=1000)
    assert plan.routes[-1].steps[-1].arrive == at("12:00", 3)
    assert not judged("v0 n1", days=3, stops=resort).valid


def test_a_crossing_is_paid_by_each_person():
    plan = judged("s0 v0 n0 s1", vehicle=car(2, people=3), sailings=[OUT, BACK])
    assert has(plan, fare_cost=60, port_cost=12, sail_min=120, road_min=100, travel_min=220)
    assert plan.routes[0].steps[0].leave == at("09:10")


def test_layover_runs_from_the_last_visit_to_the_check_in_less_driving():
    plan = judged("s0 v0 n0 s1", sailings=[OUT, BACK], rules=Rules(wait_cost=2))
    layover = at("14:30", 2) - at("13:10") - 20 - 30
    assert has(plan, layover_min=layover, wait_min=0, wait_cost=2 * layover)


def test_a_vehicle_sails_only_on_boats_that_carry_it_and_pays():
    truck = car(2, aboard=True)
    assert faults(judged("s0 v0 n0 s1", vehicle=truck, sailings=[OUT, BACK])) == ["boat", "boat"]
    ferries = [replace(sailing, carries_vehicles=True) for sailing in (OUT, BACK)]
    assert has(judged("s0 v0 n0 s1", vehicle=truck, sailings=ferries), fare_cost=90)


@pytest.mark.parametrize(("departs", "late"), [("08:50", []), ("08:45", [5])])
def test_the_party_is_at_the_port_by_check_in(departs, late):
    plan = judged("s0 v0 n0 s1", sailings=[boat(QUAY, JETTY, at(departs), at("11:00")), BACK])
    assert [breach.amount for breach in plan.breaches] == late


def test_boarding_lies_inside_the_hours():
    evening = boat(JETTY, QUAY, at("18:20"), at("06:00", 2))
    assert faults(judged("s0 v0 s1", sailings=[OUT, evening])) == ["hours"]


@pytest.mark.parametrize(("lands", "home"), [("05:00", "08:20"), ("09:00", "09:20")])
def test_a_night_boat_replaces_the_lodging(lands, home):
    plan = judged("s0 v0 s1", sailings=[OUT, boat(JETTY, QUAY, at("17:00"), at(lands, 2))])
    assert kinds(plan) == ["start sail visit sail", "start end"]
    assert has(plan, lodging_cost=0, days=2) and plan.routes[1].steps[-1].arrive == at(home, 2)


def test_a_whole_day_at_sea_has_only_its_start():
    liner = boat(JETTY, QUAY, at("17:00"), at("09:00", 3))
    plan = judged("s0 v0 s1", days=3, sailings=[OUT, liner])
    assert plan.valid and kinds(plan)[1:] == ["start", "start end"]


def test_a_late_boat_needs_the_rule_and_leads_straight_to_bed():
    sailings = [boat(QUAY, JETTY, at("17:00"), at("19:00")), BACK]
    assert "late_boat" in faults(judged("s0 n0 v0 s1", sailings=sailings))
    late = Rules(late_boats=True)
    assert judged("s0 n0 v0 s1", sailings=sailings, rules=late).valid
    assert "hours" in faults(judged("s0 v0 n0 s1", sailings=sailings, rules=late))
