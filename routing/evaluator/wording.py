"""How messages name a stop and a length of time."""

import math

from routing.problem import Problem, Stop


def title(stop: Stop) -> str:
    return stop.name or stop.id


def minutes(problem: Problem, time: float) -> str:
    """Rounded up, since it is usually a lack."""
    length = time / problem.scales.time
    return f"{math.ceil(length)} min" if length >= 1 else f"{math.ceil(length * 100) / 100:g} min"
