"""Why a plan has no place for a stop that could be visited alone.

A rule is a hard goal, so one that stands in the way gives the reason "goals", as does a full
vehicle: "capacity" is kept for a load that would not fit an empty one.
"""

from collections.abc import Sequence
from typing import Literal

from routing.explain import words
from routing.explain.fitting import Fitting, Hindrance, Option
from routing.explain.slots import Slot
from routing.plan import Breach
from routing.problem import Problem

type Reason = tuple[Literal["time", "goals"], str]

ROUNDABOUT: Reason = (
    "goals",
    "it can be reached only by way of other stops, and no better plan that way was found",
)
KEPT_AS_FOUND: Reason = ("goals", "it could be added at no loss; this plan is shown as found")
_OF_TIME = {"closed", "hours", "boat", "late_boat", "break", "days", "max_drive", "max_duty"}
_OF_RULES = {"goal", "capacity", "one_region_a_day", "days_per_region", "reach", "max_distance"}


def no_slot(fitting: Fitting, slots: Sequence[Slot], at: int) -> Reason:
    """Why the stop at this position has no slot with the time for it."""
    problem, stop = fitting.problem, fitting.stops.stops[at]
    visit = "the visit" + f" of {words.minutes(problem, stop.duration)}" * bool(stop.duration)
    if (lacks := fitting.least_shortfall[at]) < float("inf"):
        where = _where(problem, slots[fitting.nearest_miss[at]])
        fit = f"the nearest fit, {where}, is {words.minutes(problem, lacks)} short"
        return "time", f"the plan has no time left for {visit}: {fit}"
    if fitting.joined_by_road[at]:
        return "time", "the plan has no time left for it on a day when it can be visited"
    ports = {sailing.destination for sailing in problem.sailings}
    if any(roads.time[port, stop.place] >= 0 for roads in problem.roads for port in ports):
        return "time", f"the plan has no time left for {visit} and the boats there and back"
    return "goals", "no road or boat joins it to this plan, and no better plan with it was found"


def hindered(problem: Problem, index: int, best: Option) -> Reason:
    """What stands in the way of the best slot that has the time."""
    stop, (slot, hindrance), rules = problem.stops[index], best, problem.rules
    vehicle = problem.vehicles[slot.vehicle]
    if hindrance in (Hindrance.MAX_DRIVE, Hindrance.MAX_DUTY):
        drives = hindrance == Hindrance.MAX_DRIVE
        limit = words.minutes(problem, vehicle.max_drive if drives else vehicle.max_duty)
        what = "drive" if drives else "work"
        return "time", f"the plan has no time left: {vehicle.id} would {what} over {limit} in a day"
    if hindrance == Hindrance.NO_ROOM:
        amount, room, unit = next(
            (amount, room[unit], unit)
            for loads, room in (
                (stop.delivery, slot.delivery_room),
                (stop.pickup, slot.pickup_room),
            )
            for unit, amount in enumerate(loads)
            if amount > room[unit]
        )
        return "goals", (
            f"no load that has the time has room left for its {words.load(problem, amount, unit)}; "
            f"{vehicle.id} has {words.load(problem, room, unit)} to spare"
        )
    day = f"day {slot.day + 1}, which has time for it"
    fault = {
        Hindrance.ONE_REGION_A_DAY: f"{day}, is not spent in {stop.region}",
        Hindrance.DAYS_PER_REGION: f"{stop.region} has had its {rules.days_per_region} day(s)",
        Hindrance.REACH: f"it is over {words.minutes(problem, rules.reach or 0)} from both ends "
        f"of {day}",
        Hindrance.MAX_DISTANCE: f"{vehicle.id} would drive over "
        f"{words.number(vehicle.max_distance / problem.scales.distance)} km in a day",
    }[hindrance]
    return "goals", f"adding it would break a rule: {fault}"


def broken(trials: Sequence[Sequence[Breach]]) -> Reason | None:
    """The reason shown by the breaches of each way that was tried, if any shows one."""
    for breaches in trials:
        if all(breach.rule in _OF_RULES for breach in breaches):
            return "goals", f"adding it would break a rule: {breaches[0].message}"
    for breaches in trials:
        if all(breach.rule in _OF_RULES | _OF_TIME for breach in breaches):
            late = next(breach for breach in breaches if breach.rule in _OF_TIME)
            return "time", f"the plan has no time left for it: with it, {late.message}"
    return None


def _where(problem: Problem, slot: Slot) -> str:
    place = slot.starts[0].place
    where = "at the start" if place < 0 else f"after {problem.name(place)}"
    if len(problem.vehicles) > 1:
        where += f" with {problem.vehicles[slot.vehicle].id}"
    return where + f" on day {slot.day + 1}" * (problem.days > 1)
