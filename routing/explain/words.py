"""Quantities as messages give them."""

from collections.abc import Sequence
from datetime import timedelta
from fractions import Fraction

from routing.evaluator.wording import minutes, title
from routing.problem import Problem

__all__ = ["dates", "listing", "load", "minutes", "number", "title"]

_MOST_NAMED = 8


def number(value: float | Fraction) -> str:
    return f"{round(float(value), 3):.12g}"


def dates(problem: Problem) -> str:
    """The trip's days, with their weekdays where those are known."""
    if problem.epoch is None:
        return "the day of the trip" if problem.days == 1 else "every day"
    first, last = (problem.epoch + timedelta(days=day) for day in (0, problem.days - 1))
    names = [f"{date:%A} {date.day} {date:%b}" for date in (first, last)]
    return names[0] if problem.days == 1 else f"every day from {names[0]} to {names[1]}"


def load(problem: Problem, amount: float, unit: int) -> str:
    return f"{amount / problem.scales.load:.12g} {problem.units[unit]}".strip()


def listing(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)
