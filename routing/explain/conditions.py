"""The demands that a trip makes, each of which can be lifted, and some eased by degrees."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import gcd
from typing import Any, NamedTuple

from routing.explain import words
from routing.goals import Goal
from routing.problem import FOREVER, Lodging, Problem, Rules, Stop, Vehicle


@dataclass
class Draft:
    """The parts of a problem that edits may change."""

    stops: list[Stop]
    vehicles: list[Vehicle]
    lodgings: list[Lodging]
    goals: list[Goal]
    rules: Rules


type Edit = Callable[[Draft], None]


class Easing(NamedTuple):
    """A change by 1 to `most` steps, and the words for it."""

    edit: Callable[[int, Draft], None]
    most: int
    say: Callable[[int], str]


class Condition(NamedTuple):
    name: str
    lift: Edit
    lifted: str
    """Completes "It is possible"."""
    easings: Sequence[Easing] = ()
    goal: Goal | None = None
    stop: str | None = None
    """The stop that the condition requires."""

    @property
    def is_rule(self) -> bool:
        return self.goal is None and self.stop is None


def edited(problem: Problem, edits: Iterable[Edit]) -> Problem:
    """The problem after these edits, without its soft goals."""
    hard = [goal for goal in problem.goals if goal.hard]
    draft = Draft([*problem.stops], [*problem.vehicles], [*problem.lodgings], hard, problem.rules)
    for edit in edits:
        edit(draft)
    return replace(problem, **vars(draft))


def conditions(problem: Problem) -> list[Condition]:
    """Those that come first are the likeliest to be left out of an explanation."""
    kinds = (_stop_limits, _vehicle_limits, _rules, _required_stops, _hard_goals)
    return [condition for kind in kinds for condition in kind(problem)]


def _change(part: str, indices: Iterable[int], draft: Draft, /, **fields: Any) -> None:
    items = getattr(draft, part)
    for index in indices:
        items[index] = replace(items[index], **fields)


def _hard_goals(problem: Problem) -> Iterator[Condition]:
    def lift(goal: Goal, draft: Draft) -> None:
        draft.goals.remove(goal)

    for goal in problem.goals:
        if goal.hard:
            yield Condition(
                f"the hard goal {goal}", partial(lift, goal), f"without {goal}", (), goal
            )


def _required_stops(problem: Problem) -> Iterator[Condition]:
    group_of = {index: group for group in problem.groups for index in group}
    required = (index for index, stop in enumerate(problem.stops) if stop.required)
    for group in dict.fromkeys(group_of.get(index, (index,)) for index in required):
        name = words.title(problem.stops[group[-1]])
        lift = partial(_change, "stops", group, required=False)
        yield Condition(f"visiting {name}", lift, f"without {name}", stop=name)


def _rules(problem: Problem) -> Iterator[Condition]:
    def change(draft: Draft, **fields: Any) -> None:
        draft.rules = replace(draft.rules, **fields)

    rules, minute = problem.rules, problem.scales.time
    if rules.one_region_a_day:
        lift = partial(change, one_region_a_day=False)
        yield Condition("the rule one_region_a_day", lift, "without one_region_a_day")
    if (days := rules.days_per_region) is not None:
        more = Easing(
            lambda steps, draft: change(draft, days_per_region=days + steps),
            problem.days,
            lambda steps: f"with days_per_region: {days + steps}",
        )
        lift = partial(change, days_per_region=None)
        yield Condition(f"the rule days_per_region: {days}", lift, "without that rule", [more])
    if (reach := rules.reach) is not None:
        further = Easing(
            lambda steps, draft: change(draft, reach=reach + steps * minute),
            1440,
            lambda steps: f"with reach_min: {words.number(reach / minute + steps)}",
        )
        name = f"the rule reach_min: {words.number(reach / minute)}"
        yield Condition(name, partial(change, reach=None), "without reach_min", [further])
    if problem.sailings and not rules.late_boats:
        lift = partial(change, late_boats=True)
        yield Condition("boats landing within the hours", lift, "with late_boats: true")
    for index, lodging in enumerate(problem.lodgings):
        if lodging.booked:
            name = f"the booking at {problem.name(lodging.place)}"
            lift = partial(_change, "lodgings", [index], booked=frozenset())
            yield Condition(name, lift, f"without {name}")


def _stop_limits(problem: Problem) -> Iterator[Condition]:
    for index, stop in enumerate(problem.stops):
        change, who = partial(_change, "stops", [index]), words.title(stop)
        if not is_always_open(problem, stop.openings):
            easings = [_longer_opening(problem, index, later) for later in (True, False)]
            lift = partial(change, openings=None)
            yield Condition(f"the hours of {who}", lift, f"if {who} is always open", easings)
        if ready := max(stop.ready, stop.release):
            name = f"{who} not being ready until {problem.clock(ready)}"
            yield Condition(name, partial(change, ready=0, release=0), f"if {who} is ready")
        if stop.days is not None:
            lift = partial(change, days=None)
            yield Condition(f"the days set for {who}", lift, f"with {who} on any day")
        if stop.vehicles is not None and len(stop.vehicles) < len(problem.vehicles):
            name, lift = f"the vehicles allowed at {who}", partial(change, vehicles=None)
            yield Condition(name, lift, f"if any vehicle may serve {who}")


def is_always_open(problem: Problem, openings: Sequence[tuple[int, int]] | None) -> bool:
    return openings is None or any(a <= 0 and b >= problem.midnights[-1] for a, b in openings)


def _longer_opening(problem: Problem, index: int, later: bool) -> Easing:
    stop, minute = problem.stops[index], problem.scales.time

    def edit(steps: int, draft: Draft) -> None:
        before, after = (0, steps * minute) if later else (steps * minute, 0)
        spans = [(max(0, opens - before), closes + after) for opens, closes in stop.openings or ()]
        _change("stops", [index], draft, openings=spans)

    verb, way = ("closes", "later") if later else ("opens", "earlier")
    return Easing(edit, 720, lambda steps: f"if {words.title(stop)} {verb} {steps} min {way}")


def _vehicle_limits(problem: Problem) -> Iterator[Condition]:
    """Each kind of limit is one condition for the whole fleet."""

    def having(test: Callable[[Vehicle], object]) -> tuple[list[int], str]:
        indices = [index for index, vehicle in enumerate(problem.vehicles) if test(vehicle)]
        return indices, words.listing([problem.vehicles[index].id for index in indices])

    for field, name, value, test in (
        ("breaks", "the breaks of", (), lambda vehicle: vehicle.breaks),
        ("required", "the way from start to end of", False, lambda vehicle: vehicle.required),
    ):
        indices, who = having(test)
        if indices:
            lift = partial(_change, "vehicles", indices, **{field: value})
            yield Condition(f"{name} {who}", lift, f"without {name} {who}")
    for field, name, scale, unit in (
        ("end_by", "end_by", problem.scales.time, "min"),
        ("max_drive", "the limit on driving", problem.scales.time, "min"),
        ("max_duty", "the limit on the working day", problem.scales.time, "min"),
        ("max_distance", "the limit on distance", problem.scales.distance, "km"),
    ):
        indices, who = having(partial(_is_limited, field))
        if indices:
            lift = partial(_change, "vehicles", indices, **{field: FOREVER})
            easing = _higher_limit(field, indices, scale, f"{unit} more for {name} of {who}")
            yield Condition(f"{name} of {who}", lift, f"without {name} of {who}", [easing])
    indices, who = having(lambda vehicle: vehicle.shifts and _works_by_day(problem, vehicle))
    if indices:
        easings = [_longer_hours(problem, indices, who, later) for later in (True, False)]
        lift = partial(_change, "vehicles", indices, shifts=())
        yield Condition(f"the hours of {who}", lift, "at any hour of every day", easings)
    indices, who = having(lambda vehicle: any(limit is not None for limit in vehicle.capacity))
    if indices:
        easings = [_more_room(problem, indices, who, unit) for unit in range(len(problem.units))]
        lift = partial(_change, "vehicles", indices, capacity=())
        yield Condition(f"the capacity of {who}", lift, "with more capacity in each unit", easings)


def _is_limited(field: str, vehicle: Vehicle) -> bool:
    return getattr(vehicle, field) < FOREVER


def _works_by_day(problem: Problem, vehicle: Vehicle) -> bool:
    """Whole days include all its hours; they would cut a night shift in two."""
    return all(
        problem.shift(vehicle, d)[1] <= problem.midnights[d + 1] for d in range(problem.days)
    )


def _higher_limit(field: str, indices: Sequence[int], step: int, more: str) -> Easing:
    def edit(steps: int, draft: Draft) -> None:
        for index in indices:
            limit = getattr(draft.vehicles[index], field) + steps * step
            _change("vehicles", [index], draft, **{field: limit})

    return Easing(edit, 1440, lambda steps: f"with {steps} {more}")


def _longer_hours(problem: Problem, indices: Sequence[int], who: str, later: bool) -> Easing:
    def edit(steps: int, draft: Draft) -> None:
        extra, midnights = steps * problem.scales.time, problem.midnights
        before, after = (0, extra) if later else (extra, 0)
        for index in indices:
            shifts = [
                shift
                and (max(shift[0] - before, midnights[d]), min(shift[1] + after, midnights[d + 1]))
                for d, shift in enumerate(draft.vehicles[index].shifts)
            ]
            _change("vehicles", [index], draft, shifts=shifts)

    verb, way = (" end", "later") if later else (", and any start_at, begin", "earlier")
    return Easing(edit, 1440, lambda steps: f"if the hours of {who}{verb} {steps} min {way}")


def _more_room(problem: Problem, indices: Sequence[int], who: str, unit: int) -> Easing:
    def edit(steps: int, draft: Draft) -> None:
        for index in indices:
            capacity = [
                limit if limit is None or own != unit else limit + steps * step
                for own, limit in enumerate(draft.vehicles[index].capacity)
            ]
            _change("vehicles", [index], draft, capacity=capacity)

    loads = [problem.amounts(load)[unit] for s in problem.stops for load in (s.delivery, s.pickup)]
    limits = [
        limit or 0 for i in indices for limit in problem.vehicles[i].capacity[unit : unit + 1]
    ]
    step = gcd(*loads, *limits) or 1
    return Easing(
        edit,
        sum(loads) // step,
        lambda steps: f"with {words.load(problem, steps * step, unit)} more capacity for {who}",
    )
