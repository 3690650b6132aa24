"""Quick proofs that no plan exists, before any engine runs."""

from collections.abc import Iterator, Sequence

import numpy as np

from routing.errors import Impossible
from routing.explain import words
from routing.explain.alone import obstacles
from routing.explain.drives import Drives, Shortcuts
from routing.explain.stop_arrays import capacity_of
from routing.problem import Problem

_MOST_EXPLAINED = 10


def screen(problem: Problem) -> None:
    """Raise `Impossible` if a required stop can be in no plan, or the fleet is too small."""
    required = required_stops(problem)
    # Only the stops that fail on direct roads need the slower proof that no shortcut helps.
    suspects = list(obstacles(problem, required, Drives))
    faults = [
        f"{words.title(problem.stops[index])} is required but cannot be visited: {dropped.message}."
        for index, dropped in obstacles(problem, suspects, Shortcuts).items()
    ] or list(_overloads(problem, required))
    if len(faults) > _MOST_EXPLAINED:
        rest = len(faults) - _MOST_EXPLAINED + 1
        faults[-rest:] = [f"Nor can {rest} more required stops."]
    if faults:
        advice = "With `required: no`, a stop that does not fit is left out instead."
        raise Impossible("\n".join(["No plan can keep the rules.", *faults, advice]))


def required_stops(problem: Problem) -> list[int]:
    """The required stops, and those that must be visited with them."""
    required = {index for index, stop in enumerate(problem.stops) if stop.required}
    tied = [index for group in problem.groups if required.intersection(group) for index in group]
    return sorted(required.union(tied))


def _overloads(problem: Problem, required: Sequence[int]) -> Iterator[str]:
    if any(vehicle.reloads for vehicle in problem.vehicles):
        return
    # A night at home begins a new load; a night at a lodging does not.
    loads = 1 if problem.lodgings else problem.days
    room = loads * np.sum([capacity_of(problem, vehicle) for vehicle in problem.vehicles], axis=0)
    stops = [problem.stops[index] for index in required]
    for what, amounts in (
        ("demand", [stop.delivery for stop in stops if stop.collected_at is None]),
        ("pickups", [stop.pickup for stop in stops]),
    ):
        for unit in range(len(problem.units)):
            total = sum(amount[unit] for amount in amounts if unit < len(amount))
            if total > room[unit]:
                yield (
                    f"The required stops' {what} of {words.load(problem, total, unit)} in all "
                    f"cannot be carried: the fleet's capacity is "
                    f"{words.load(problem, room[unit], unit)}"
                    f"{f' over {loads} days' * (loads > 1)}, and no vehicle may reload."
                )
