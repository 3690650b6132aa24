"""Quantities as messages give them."""

from collections.abc import Sequence
from fractions import Fraction

from routing.problem import Problem

_MOST_NAMED = 8


def number(value: float | Fraction) -> str:
    return f"{round(float(value), 3):.12g}"


def minutes(problem: Problem, time: float) -> str:
    return f"{round(time / problem.scales.time, 2):.12g} min"


def load(problem: Problem, amount: float, unit: int) -> str:
    return f"{amount / problem.scales.load:.12g} {problem.units[unit]}".strip()


def listing(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)
