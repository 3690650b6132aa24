"""One day's times, loads and breaks, with values worked out by hand."""

from dataclasses import replace

import pytest

from routing import ANYWHERE, BadProblem, Break, Depot, Rules, Stop, evaluate
from tests.routing.builders import along, at, car, daily, steps, trip

ROADS = along(0, 10, 30)


def judged(itinerary, stops, vehicle=None, **more):
    return evaluate(trip(ROADS, stops, [vehicle or car()], **more), [steps(itinerary)])


def faults(plan):
    return [(breach.rule, breach.amount) for breach in plan.breaches]


def has(plan, **totals):
    return plan.valid and {name: plan.totals[name] for name in totals} == totals


def test_a_round_trip_adds_up():
    stops = [Stop("a", 1, duration=60, score=3, fee=5), Stop("b", 2, duration=30, score=4, fee=7)]
    plan = judged("v0 v1", stops, car(people=2, cost_per_distance=1.5, day_cost=40))
    assert has(plan, visits=2, score=7, km=60, road_min=120, travel_min=120, visit_min=90)
    assert has(plan, duration_min=210, road_cost=90, fee_cost=24, vehicle_cost=40, cost=154)
    assert [step.kind for step in plan.routes[0].steps] == ["start", "visit", "visit", "end"]


def test_a_cost_matrix_replaces_fuel():
    roads = replace(ROADS, cost=ROADS.distance * 7)
    problem = trip(roads, [Stop("a", 1)], [car(cost_per_distance=100)])
    assert has(evaluate(problem, [steps("v0")]), road_cost=140)


def test_a_day_begins_as_late_as_it_can_without_ending_later():
    plan = judged("v0", [Stop("a", 1, duration=60, openings=daily("10:00", "16:00"))])
    assert plan.routes[0].steps[0].leave == at("09:40")
    assert has(plan, wait_min=0, duration_min=100)


def test_a_wait_that_no_later_start_removes_is_counted_and_priced():
    stops = [
        Stop("a", 1, duration=30, openings=daily("08:00", "09:00")),
        Stop("b", 2, openings=daily("11:00", "12:00")),
    ]
    plan = judged("v0 v1", stops, rules=Rules(wait_cost=3))
    assert plan.routes[0].steps[0].leave == at("08:10")
    assert has(plan, wait_min=80, wait_cost=240, cost=240)


@pytest.mark.parametrize(("duration", "begins"), [(40, "08:20"), (41, "13:00")])
def test_a_visit_lies_wholly_inside_one_opening(duration, begins):
    openings = daily("07:00", "09:00") + daily("13:00", "16:00")
    plan = judged("v0", [Stop("a", 1, duration=duration, openings=openings)])
    assert plan.valid and plan.routes[0].steps[1].begin == at(begins)


def test_a_visit_past_closing_says_by_how_much():
    plan = judged("v0", [Stop("a", 1, duration=55, openings=daily("07:00", "09:00"))])
    assert faults(plan) == [("closed", 15)]


def test_a_breach_speaks_of_the_name_and_points_to_the_id():
    (breach,) = judged("v0", [Stop("14", 1, name="Tanah Lot", openings=[])]).breaches
    assert breach.message.startswith("Tanah Lot is") and breach.place == "14"


def test_a_visit_does_not_begin_before_it_is_ready():
    assert judged("v0", [Stop("a", 1, ready=at("12:00"))]).routes[0].steps[1].begin == at("12:00")


@pytest.mark.parametrize(("duration", "expected"), [(560, []), (561, [("hours", 1)])])
def test_the_drive_home_lies_inside_the_hours(duration, expected):
    assert faults(judged("v0", [Stop("a", 1, duration=duration)])) == expected


def test_free_ends_cost_nothing():
    plan = judged("v1 v0", [Stop("a", 1), Stop("b", 2)], car(start=ANYWHERE, end=ANYWHERE))
    assert has(plan, km=20, duration_min=40)


def test_an_unused_vehicle_costs_nothing_unless_it_must_travel():
    assert has(judged("", [], car(end=2, day_cost=9)), km=0, cost=0, vehicles=0, days=0)
    assert has(judged("", [], car(end=2, day_cost=9, required=True)), km=30, cost=9, vehicles=1)


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        ({"max_drive": 120, "max_distance": 60, "max_duty": 150}, []),
        ({"max_drive": 100}, [("max_drive", 20)]),
        ({"max_distance": 59}, [("max_distance", 1)]),
        ({"max_duty": 140}, [("max_duty", 10)]),
        ({"end_by": at("10:00")}, [("hours", 30)]),
    ],
)
def test_daily_limits(limit, expected):
    assert faults(judged("v0", [Stop("b", 2, duration=30)], car(**limit))) == expected


def test_each_stop_is_visited_once_and_by_a_vehicle_that_may():
    stops = [Stop("a", 1, vehicles=frozenset()), Stop("b", 2)]
    rules = {breach.rule for breach in judged("v0 v0", stops).breaches}
    assert rules == {"vehicle", "repeated", "required"}


def test_a_missing_road_is_a_breach():
    problem = trip(along(0, (1, 0)), [Stop("islet", 1)])
    assert faults(evaluate(problem, [steps("v0")])) == [("no_road", None)] * 2


def test_an_activity_that_the_problem_lacks_is_refused():
    with pytest.raises(BadProblem, match="no visit -1"):
        judged("v-1", [Stop("a", 1)])


ORDERS = [Stop("a", 1, delivery=[6]), Stop("b", 2, delivery=[7])]


def test_a_load_over_capacity_names_both_amounts():
    (breach,) = judged("v0 v1", ORDERS, car(capacity=[10])).breaches
    assert breach.message == "car carries 13 on the way to a; its capacity is 10"


def test_a_reload_begins_a_new_load_and_takes_its_minutes():
    truck = car(capacity=[10], reloads=[0])
    plan = judged("v0 r0 v1", ORDERS, truck, depots=[Depot(0, duration=15)])
    assert has(plan, trips=2, load=13, spare_capacity=7, km=80, duration_min=175)
    assert [step.load for step in plan.routes[0].steps] == [(6,), (0,), (7,), (0,), (0,)]


def test_a_load_leaves_no_earlier_than_its_release():
    stops = [ORDERS[0], replace(ORDERS[1], release=at("11:00"))]
    assert judged("v0 v1", stops).routes[0].steps[0].leave == at("11:00")


def test_each_unit_has_its_own_capacity():
    stops = [Stop("a", 1, delivery=[100, 5])]
    assert faults(judged("v0", stops, car(capacity=[900, 4]), units=("kg", "crates"))) == [
        ("capacity", 1)
    ]
    plan = judged("v0", stops, car(capacity=[900, None]), units=("kg", "crates"))
    assert has(plan, **{"load.kg": 100, "load.crates": 5, "spare_capacity.kg": 800})


def test_a_pickup_needs_room_when_it_is_made():
    stops = [Stop("empties", 1, pickup=[6]), Stop("full", 2, delivery=[7])]
    assert judged("v1 v0", stops, car(capacity=[10])).valid
    assert faults(judged("v0 v1", stops, car(capacity=[10]))) == [("capacity", 3)]


def test_a_paired_delivery_is_collected_first():
    stops = [Stop("from", 1), Stop("to", 2, delivery=[4], collected_at=0, required=False)]
    assert [step.load for step in judged("v0 v1", stops).routes[0].steps] == [
        (0,),
        (4,),
        (0,),
        (0,),
    ]
    assert faults(judged("v1 v0", stops)) == [("pair", None)]
    assert faults(judged("v0", stops)) == [("order", None)]


def test_a_break_may_interrupt_a_drive():
    lunch = Break(0, at("09:30"), at("09:30"), 30)
    stop = Stop("b", 2, duration=15, openings=daily("09:00", "09:15"))
    plan = judged("v0", [stop], car(breaks=[lunch]))
    pause, end = plan.routes[0].steps[-2:]
    assert (pause.kind, pause.begin, pause.drive) == ("break", at("09:30"), 15)
    assert end.arrive == at("10:45") and has(plan, road_min=120, duration_min=165)


def test_a_break_may_not_interrupt_a_visit():
    stop = Stop("a", 1, duration=120, openings=daily("11:00", "13:00"))
    lunch = Break(0, at("11:30"), at("12:30"), 30)
    assert faults(judged("v0", [stop], car(breaks=[lunch]))) == [("break", None)]


def test_a_day_that_ends_before_its_break_needs_none():
    plan = judged("v0", [Stop("a", 1)], car(breaks=[Break(0, at("12:00"), at("13:00"), 30)]))
    assert has(plan, duration_min=40)
