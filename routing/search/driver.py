"""Run the chains: build a first plan, then anneal one level after another."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from routing.engine import Budget, Outcome
from routing.evaluator import evaluate
from routing.plan import Itineraries
from routing.problem import Problem, Roads, Vehicle
from routing.search.chain import Chain, is_valid, to_itineraries, to_rows
from routing.search.kernel import anneal, jit
from routing.search.tables import Tables
from routing.search.team import Team


def prepare(progress: Callable[[str], None]) -> None:
    """Load the compiled kernel, compiling it if this is the first use since installing."""
    if anneal.advance.signatures:
        return
    if not any(jit.cache_folder().rglob("*.nbc")):
        progress("Compiling the search engine. This happens once and takes under a minute.")
    roads = Roads(np.zeros((1, 1), np.int64))
    Chain(Tables(Problem(roads=[roads], stops=[], vehicles=[Vehicle("", 0, 0)])), 0).load([])


def run(problem: Problem, budget: Budget, hint: Itineraries | None = None) -> Outcome:
    tables = Tables(problem)
    with ThreadPoolExecutor(budget.threads) as threads:
        team = Team(tables, budget, threads)
        team.begin(None if hint is None else to_rows(tables, hint))
        team.improve()
    candidates = [] if hint is None else [hint]
    if is_valid(team.best_rank):
        candidates.append(to_itineraries(tables, team.best_rows))
    if len(candidates) < 2:
        return Outcome(candidates[0] if candidates else None)
    return Outcome(min(candidates, key=lambda plan: evaluate(problem, plan).rank))
