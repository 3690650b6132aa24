"""The exact engine: it proves a plan best, level by level, or proves that there is none."""

from contextlib import suppress

from routing.engine import Budget, Outcome
from routing.errors import BadProblem
from routing.exact import labels
from routing.exact.effort import Effort, GiveUp
from routing.plan import Itineraries
from routing.problem import Problem

__all__ = ["any_plan", "in_reach", "is_small", "run"]


def run(problem: Problem, budget: Budget, hint: Itineraries | None = None) -> Outcome:
    if _arcs(problem) > 100_000 and hint is None:
        raise BadProblem("this trip is too large for the exact engine; use auto or search")
    return _work(Effort(problem, budget), hint)


def any_plan(problem: Problem, budget: Budget) -> Outcome:
    """The first valid plan found, or the proof that there is none."""
    return _work(Effort(problem, budget, any_plan=True), None)


def is_small(problem: Problem) -> bool:
    return _arcs(problem) <= 300 or (labels.suits(problem) and len(problem.stops) <= 13)


def in_reach(problem: Problem) -> bool:
    return _arcs(problem) <= 2000 or labels.suits(problem)


def _arcs(problem: Problem) -> int:
    options = len(problem.stops) + len(problem.lodgings) + len(problem.sailings) // problem.days + 1
    return sum(options**2 * problem.days * (1 + len(v.reloads)) for v in problem.vehicles)


def _work(effort: Effort, hint: Itineraries | None) -> Outcome:
    effort.offer(((),) * len(effort.problem.vehicles))
    if hint is not None:
        effort.offer(hint)
    if not effort.done and labels.suits(effort.problem):
        with suppress(GiveUp):
            labels.prove(effort)
    if not effort.done and _arcs(effort.problem) <= 100_000:
        from routing.exact import sat

        with suppress(GiveUp):
            sat.prove(effort)
    return effort.outcome()
