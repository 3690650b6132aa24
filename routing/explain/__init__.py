"""Why a stop was left out, and why a trip cannot be planned."""

from routing.engine import Budget
from routing.errors import Impossible
from routing.plan import Dropped, Evaluation
from routing.problem import Problem

__all__ = ["account_for_dropped", "diagnose", "screen"]


def screen(problem: Problem) -> None:
    for stop, begins in zip(problem.stops, problem.begins, strict=True):
        if stop.required and not begins:
            raise Impossible(f"{stop.id} is required, but is never open long enough.")


def account_for_dropped(
    problem: Problem, evaluation: Evaluation
) -> tuple[Evaluation, list[Dropped]]:
    seen = {item for steps in evaluation.itineraries for kind, item in steps if kind == "visit"}
    return evaluation, [
        Dropped(index, "goals", "adding it would break a rule or worsen a goal")
        if problem.begins[index]
        else Dropped(index, "closed", "never open long enough")
        for index in range(len(problem.stops))
        if index not in seen
    ]


def diagnose(problem: Problem, budget: Budget) -> Impossible:
    return Impossible("No plan can keep every rule.")
