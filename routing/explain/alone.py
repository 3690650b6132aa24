"""What keeps a stop out of a plan even when it is the only stop."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from routing.explain import words
from routing.explain.drives import Drives, Floats
from routing.explain.stop_arrays import StopArrays, capacity_of
from routing.explain.ways import Start, Ways, travels_like
from routing.plan import Dropped
from routing.problem import ANYWHERE, Problem, Stop, Vehicle

# How far a stop gets with a vehicle. The vehicle with which it gets furthest gives the reason.
_NOT_SERVED, _UNREACHABLE, _TOO_HEAVY, _CLOSED, _FITS = range(5)


class _Chances(NamedTuple):
    """For each day (a row) and stop: its earliest arrival, latest leaving and lack of time."""

    vehicle: Vehicle
    arrive: Floats
    leave_by: Floats
    shortfall: Floats


def obstacles(problem: Problem, indices: Sequence[int], roads: type[Drives]) -> dict[int, Dropped]:
    """The stops among these that no vehicle can visit on such roads, and why."""
    if not indices:
        return {}
    stops = StopArrays(problem, indices)
    drives = cache(partial(roads, problem))
    stage = np.full(len(stops), _NOT_SERVED)
    nearness = np.full(len(stops), np.inf)
    witness = np.zeros(len(stops), np.intp)
    tried: list[_Chances] = []
    for by_capacity in _alike(problem):
        model = problem.vehicles[min(by_capacity[0])]
        chances = _chances(Ways(problem, model, drives(model.roads)), stops)
        detour = (chances.arrive - chances.leave_by).min(axis=0)
        shortfall = chances.shortfall.min(axis=0)
        for members in by_capacity:
            vehicle = problem.vehicles[min(members)]
            capacity = capacity_of(problem, vehicle)
            excess = (np.maximum(stops.delivery, stops.pickup) - capacity).max(axis=1)
            faults = [~stops.served_by(members), detour > 0, excess > 0, shortfall > 0]
            gets_to = np.select(faults, [_NOT_SERVED, _UNREACHABLE, _TOO_HEAVY, _CLOSED], _FITS)
            near = np.select(faults[1:], [detour, excess, shortfall], 0)
            further = (gets_to > stage) | ((gets_to == stage) & (near < nearness))
            stage[further], nearness[further] = gets_to[further], near[further]
            witness[further] = len(tried)
            tried.append(chances._replace(vehicle=vehicle))
        if (stage == _FITS).all():
            break
    return {
        indices[at]: _explain(problem, indices[at], stage[at], tried[witness[at]], at)
        for at in np.flatnonzero(stage != _FITS).tolist()
    }


def _alike(problem: Problem) -> list[list[set[int]]]:
    """The vehicles that travel alike, by capacity."""
    kinds: dict[Hashable, dict[Hashable, set[int]]] = defaultdict(lambda: defaultdict(set))
    for index, vehicle in enumerate(problem.vehicles):
        kinds[travels_like(vehicle)][tuple(vehicle.capacity)].add(index)
    return [list(kind.values()) for kind in kinds.values()]


def _chances(ways: Ways, stops: StopArrays) -> _Chances:
    vehicle, days = ways.vehicle, ways.problem.days
    arrive, leave_by, shortfall = (np.full((days, len(stops)), np.inf) for _ in range(3))
    for day, starts in ways.onward(Start(vehicle.start, 0), range(days)):
        arrive[day] = ways.arrivals(starts, stops.places).min(axis=0)
    for day, finishes in ways.backward(ways.ends(), 0).items():
        latest = ways.leave_by(stops.places, finishes)
        shortfall[day] = stops.shortfall(vehicle, day, arrive[day], latest)
        leave_by[day] = np.minimum(latest, ways.shifts[day][1])
    return _Chances(vehicle, arrive, leave_by, shortfall)


def _explain(problem: Problem, index: int, stage: int, chances: _Chances, at: int) -> Dropped:
    stop, vehicle = problem.stops[index], chances.vehicle
    arrive, leave_by, shortfall = (times[:, at] for times in chances[1:])
    if stage == _NOT_SERVED:
        return Dropped(index, "unreachable", "no vehicle may serve it")
    if stage == _UNREACHABLE:
        return Dropped(index, "unreachable", _no_way(problem, vehicle, arrive, leave_by))
    if stage == _TOO_HEAVY:
        return Dropped(index, "capacity", _too_heavy(problem, stop, vehicle))
    if not problem.begins[index]:
        return Dropped(index, "closed", _never_open(problem, stop))
    shortfall = np.where(arrive <= leave_by, shortfall, np.inf)
    if np.isinf(shortfall[day := int(shortfall.argmin())]):
        message, day = _wrong_days(problem, stop, arrive <= leave_by), -1
    else:
        message = _too_short(problem, index, arrive[day], leave_by[day])
    later = range(day + 1, problem.days)
    if fits := [d for d in later if _fits_one_way(problem, index, vehicle, d, arrive[d])]:
        end = problem.name(vehicle.end)
        message += f"; a visit on day {fits[0] + 1} fits, but leaves no way to {end} in time"
    return Dropped(index, "closed", message)


def _fits_one_way(problem: Problem, index: int, vehicle: Vehicle, day: int, arrive: float) -> bool:
    """Whether the visit would fit on this day if nothing had to follow it."""
    stop = problem.stops[index]
    latest = problem.shift(vehicle, day)[1] - (0 if stop.stays_over else stop.duration)
    spans = problem.begins[index]
    return any(max(arrive, first, stop.release) <= min(last, latest) for first, last in spans)


def _no_way(problem: Problem, vehicle: Vehicle, arrive: Floats, leave_by: Floats) -> str:
    start, end = problem.name(vehicle.start), problem.name(vehicle.end)
    span = "the day" if problem.days == 1 else f"the trip's {problem.days} days"
    span += " and booked nights" if problem.bookings else ""
    if not any(vehicle.shifts or [True]):
        return f"{vehicle.id} has no hours on any day of the trip"
    for never, way in ((arrive, f"there from {start}"), (leave_by, f"from there to {end}")):
        if np.isfinite(never).any():
            continue
        if not problem.sailings:
            return f"no road leads {way}, and no ferry timetable gives a crossing within {span}"
        boat = "boat that carries vehicles" if vehicle.aboard else "boat"
        return f"no road or {boat} leads {way} within {span}"
    message = f"no way leads there and {'on' if vehicle.end == ANYWHERE else 'back'} within {span}"
    day = int((arrive - leave_by).argmin())
    if np.isinf(lacks := arrive[day] - leave_by[day]):
        return f"{message}: the earliest arrival is {problem.clock(int(arrive.min()))}"
    return f"{message}: the quickest takes {words.minutes(problem, lacks)} too long"


def _too_heavy(problem: Problem, stop: Stop, vehicle: Vehicle) -> str:
    capacity = capacity_of(problem, vehicle)
    what, amount, unit = next(
        (what, amount, unit)
        for what, amounts in (("demand", stop.delivery), ("pickup", stop.pickup))
        for unit, amount in enumerate(amounts)
        if amount > capacity[unit]
    )
    which = ", the best suited of the vehicles that can serve it," * (len(problem.vehicles) > 1)
    return (
        f"its {what} is {words.load(problem, amount, unit)}, but the capacity of "
        f"{vehicle.id}{which} is {words.load(problem, capacity[unit], unit)}"
    )


def _never_open(problem: Problem, stop: Stop) -> str:
    longest = max((closes - opens for opens, closes in stop.openings or ()), default=0)
    if stop.openings is not None and not stop.openings:
        return f"closed on {words.dates(problem)}"
    if stop.openings and longest < stop.duration and not stop.stays_over:
        return (
            f"its longest opening is {words.minutes(problem, longest)} "
            f"and the visit takes {words.minutes(problem, stop.duration)}"
        )
    limits = [f"from {problem.clock(stop.ready)}, when it is ready"] if stop.ready else []
    if stop.days is not None:
        days = words.listing([str(day + 1) for day in sorted(stop.days)])
        limits.append(f"on day {days}, to which it is tied")
        if min(stop.days, default=problem.days) >= problem.days:
            return f"it is tied to day {days}, but the trip has only {problem.days}"
    return f"no opening has room for the visit {' and '.join(limits)}"


def _wrong_days(problem: Problem, stop: Stop, reachable: Sequence[bool] | np.ndarray) -> str:
    if (ready := max(stop.ready, stop.release)) >= problem.midnights[-1]:
        return "it is not ready until after the trip"
    days = words.listing([str(day + 1) for day in np.flatnonzero(reachable)])
    fault = f"not ready until {problem.clock(ready)}, or " if ready else ""
    fault += "closed or tied to other days" if stop.days is not None else "closed"
    return f"there is a way there and back only on day {days}, when it is {fault}"


def _too_short(problem: Problem, index: int, arrive: float, leave_by: float) -> str:
    stop, clock = problem.stops[index], problem.clock
    work = 0 if stop.stays_over else stop.duration
    first, last = min(
        ((max(first, stop.release), last) for first, last in problem.begins[index]),
        key=lambda span: max(arrive, span[0]) - min(leave_by - work, span[1]),
    )
    takes = f"the visit takes {words.minutes(problem, stop.duration)}"
    if arrive > last:
        closing = any(closes == last + work for _, closes in stop.openings or ())
        limit = f"closes at {clock(last + work)}" if closing else f"must begin by {clock(last)}"
        return f"{limit}; the earliest arrival is {clock(int(arrive))} and {takes}"
    begins = f"the earliest arrival is {clock(int(arrive))}"
    if first > arrive:
        opening = any(opens == first for opens, _ in stop.openings or ())
        begins = f"{'opens' if opening else 'cannot begin until'}{' at' * opening} {clock(first)}"
    if stop.stays_over:
        return f"{begins} and {takes}, which leaves no way to end the trip in time"
    return f"{begins}; it must be left by {clock(int(leave_by))} and {takes}"
