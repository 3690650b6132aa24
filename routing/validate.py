"""Refuse a problem that contradicts itself, before any engine sees it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from routing.errors import BadProblem
from routing.goals import check_goals

if TYPE_CHECKING:
    from routing.problem import Problem, Vehicle

# The search keeps times and distances of single legs in 32 bits, with room to add a few.
LONGEST_LEG = 2**29


def validate(problem: Problem) -> None:
    if not problem.roads or not problem.vehicles:
        raise BadProblem("a problem needs roads and at least one vehicle")
    if problem.days < 1 or any(a >= b for a, b in pairwise(problem.midnights)):
        raise BadProblem("midnights must list two or more rising times")
    if not 0 <= problem.midnights[0] < problem.midnights[-1] < 2 * LONGEST_LEG:
        raise BadProblem(f"midnights must lie between 0 and {2 * LONGEST_LEG - 1}")
    for faults in (_road_faults, _stop_faults, _place_faults, _fleet_faults):
        if fault := next(faults(problem), None):
            raise BadProblem(fault)
    check_goals(problem.goals, problem.measures)


def _road_faults(problem: Problem) -> Iterator[str]:
    size = problem.place_count
    for roads in problem.roads:
        for name in ("time", "distance", "cost"):
            if (matrix := getattr(roads, name)) is None:
                continue
            if not isinstance(matrix, np.ndarray) or matrix.dtype.kind != "i":
                yield f"the {name} matrix must be a numpy array of integers"
            if matrix.shape != (size, size):
                yield f"the {name} matrix must be {size} by {size}, not {matrix.shape}"
            if name != "cost" and matrix.max(initial=0) >= LONGEST_LEG:
                yield f"the {name} matrix holds {matrix.max()}, which is too long for one leg"
            if matrix.min(initial=0) < 0 and (matrix[roads.time >= 0] < 0).any():
                yield f"the {name} matrix is negative where there is a road"
    if problem.place_names and len(problem.place_names) != size:
        yield f"there are {size} places but {len(problem.place_names)} place names"


def _stop_faults(problem: Problem) -> Iterator[str]:
    stops = problem.stops
    sources = Counter(stop.collected_at for stop in stops)
    for stop in stops:
        if min(stop.duration, stop.fee, *stop.delivery, *stop.pickup) < 0:
            yield f"stop '{stop.id}' has a negative duration, fee or load"
        if max(len(stop.delivery), len(stop.pickup)) > len(problem.units):
            yield f"stop '{stop.id}' has a load in more units than the problem names"
        if not all(0 <= vehicle < len(problem.vehicles) for vehicle in stop.vehicles or ()):
            yield f"stop '{stop.id}' names a vehicle that the problem does not hold"
        if min(stop.days or (), default=0) < 0:
            yield f"stop '{stop.id}' is tied to a day before the first"
        if stop.collected_at is None:
            continue
        if not 0 <= stop.collected_at < len(stops):
            yield f"stop '{stop.id}' is collected at stop {stop.collected_at}, which does not exist"
        source = stops[stop.collected_at]
        if sources[stop.collected_at] > 1 or source.collected_at is not None:
            yield f"stop '{source.id}' is in two pairs; give each delivery a pickup of its own"
        if stop.order is not None or source.order is not None:
            yield f"stop '{stop.id}' is a paired delivery, which cannot also be split"


def _place_faults(problem: Problem) -> Iterator[str]:
    places = {
        "stop": [stop.place for stop in problem.stops],
        "lodging": [lodging.place for lodging in problem.lodgings],
        "depot": [depot.place for depot in problem.depots],
        "sailing": [port for s in problem.sailings for port in (s.origin, s.destination)],
    }
    for kind, used in places.items():
        if outside := [place for place in used if not 0 <= place < problem.place_count]:
            yield f"a {kind} is at place {outside[0]}, which the matrices do not hold"
    for sailing in problem.sailings:
        if not sailing.check_in <= sailing.departs < sailing.arrives:
            yield f"a boat from '{problem.name(sailing.origin)}' does not arrive after it departs"
        if min(sailing.fare, sailing.port_fees, sailing.vehicle_fare) < 0:
            yield f"a boat from '{problem.name(sailing.origin)}' has a negative fare or fee"
    for depot in problem.depots:
        if depot.duration < 0:
            yield f"reloading at '{problem.name(depot.place)}' takes a negative time"
    for lodging in problem.lodgings:
        if lodging.price < 0:
            yield f"'{problem.name(lodging.place)}' has a negative price"
        if late := [day for day in lodging.booked if not 0 <= day < problem.days - 1]:
            yield (
                f"'{problem.name(lodging.place)}' is booked for night {late[0] + 1}, "
                f"but a trip of {problem.days} days has {problem.days - 1} nights"
            )


def _fleet_faults(problem: Problem) -> Iterator[str]:
    for vehicle in problem.vehicles:
        for fault in _vehicle_faults(problem, vehicle):
            yield f"vehicle '{vehicle.id}' {fault}"


def _vehicle_faults(problem: Problem, vehicle: Vehicle) -> Iterator[str]:
    if not all(-1 <= place < problem.place_count for place in (vehicle.start, vehicle.end)):
        yield "starts or ends at a place that the matrices do not hold"
    if not 0 <= vehicle.roads < len(problem.roads):
        yield "uses roads that the problem does not hold"
    if not all(0 <= depot < len(problem.depots) for depot in vehicle.reloads):
        yield "reloads at a depot that the problem does not hold"
    if len(vehicle.capacity) > len(problem.units):
        yield "has a capacity in more units than the problem names"
    if min(vehicle.people, vehicle.day_cost, *(limit or 0 for limit in vehicle.capacity)) < 0:
        yield "has a negative number of people, day cost or capacity"
    if not 0 <= vehicle.cost_per_distance < math.inf:
        yield "needs a cost for its distance that is 0 or more"
    if vehicle.shifts and len(vehicle.shifts) != problem.days:
        yield f"needs hours, or None, for each of the {problem.days} days"
    if vehicle.start < 0 and problem.days > 1 and not problem.lodgings:
        yield "starts anywhere, so it has nowhere to spend a night: give it a start or a lodging"
    if any(a[1] > b[0] for a, b in pairwise(filter(None, vehicle.shifts))):
        yield "has hours that run into those of the next day"
    if any(pause.earliest > pause.latest for pause in vehicle.breaks):
        yield "has a break that does not fit its window"
    if any(a.latest + a.duration > b.earliest for a, b in pairwise(vehicle.breaks)):
        yield "has breaks whose windows overlap or are out of order"
