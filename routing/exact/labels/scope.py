"""The problems that labels can solve, and those that they solve sooner than CP-SAT."""

from routing.exact.amounts import daily_limits, ingredients
from routing.problem import Problem

_MOST_STOPS = 16


def applies(problem: Problem) -> bool:
    vehicle, stops = problem.vehicles[0], problem.stops
    if len(problem.vehicles) > 1 or len(stops) > _MOST_STOPS or problem.groups:
        return False
    if vehicle.breaks or vehicle.reloads or any(stop.release for stop in stops):
        return False
    for unit, room in enumerate(vehicle.capacity):
        loads = [problem.amounts(load)[unit] for s in stops for load in (s.delivery, s.pickup)]
        if room is not None and sum(loads) > room:
            return False
    daily = set(daily_limits(vehicle))
    for goal in problem.goals:
        if goal.per == "trip" or goal.measure.startswith(("trips", "spare_capacity")):
            return False
        if goal.per in ("day", "route"):
            daily.update(ingredients(problem, goal.measure))
    if "duration_min" in daily and any(stop.stays_over for stop in stops):
        return False
    return not daily & {"vehicles", "layover_min"}


def suits(problem: Problem) -> bool:
    if not applies(problem):
        return False
    return problem.days > 1 or bool(problem.sailings) or len(problem.stops) <= 8
