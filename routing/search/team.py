"""The chains of one run, and how the budget is spread over rounds and levels."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from routing.engine import Budget
from routing.search import stages
from routing.search.chain import Chain, Rows, is_valid
from routing.search.kernel.layout import FIRST_LEVEL, RULES
from routing.search.stages import Stage
from routing.search.tables import Tables

_STOPS_AT_ONCE = 500
_SECONDS_BETWEEN_LOOKS = 0.02
_ITERATIONS_BETWEEN_LOOKS = 1000


class Team:
    def __init__(self, tables: Tables, budget: Budget, threads: Executor) -> None:
        self.tables, self.budget, self.threads = tables, budget, threads
        self.chains = [Chain(tables, budget.seed * 1009 + n) for n in range(budget.threads)]
        self.random = np.random.default_rng(budget.seed % 2**64)
        self.floors = stages.floors(tables)
        self.best_rank: tuple[float, ...] = (math.inf,)
        self.best_rows: Rows = []
        self.iterations = 0
        self.batch = 20

    def used(self) -> float:
        """The share of the budget that is gone."""
        budget = self.budget
        if budget.stop.is_set():
            return 1.0
        if budget.iterations is not None:
            return self.iterations / budget.iterations
        return 1 - budget.seconds_left / max(budget.seconds, 1e-9)

    def each(self, work: Callable[[Chain], None]) -> None:
        others = [self.threads.submit(work, chain) for chain in self.chains[1:]]
        work(self.chains[0])
        for other in others:
            other.result()

    def note_best(self, chain: Chain) -> None:
        if chain.best_rank < self.best_rank:
            self.best_rank, self.best_rows = chain.best_rank, chain.best_rows()

    def begin(self, hint: Rows | None) -> None:
        chain, stops = self.chains[0], self.tables.sites.sites[: len(self.tables.problem.stops)]
        stages.steer(self.tables, chain, FIRST_LEVEL)
        chain.load(hint or [])
        order = np.lexsort((-stops["remoteness"], -stops["worth"], ~stops["required"]))
        for first in range(0, len(order) if hint is None else 0, _STOPS_AT_ONCE):
            if first == 0 or self.used() < 1:
                chain.complete(order[first : first + _STOPS_AT_ONCE])
        self.note_best(chain)

    def improve(self) -> None:
        """Anneal in rounds. A large problem gets one; a small one starts afresh many times."""
        while self.used() < 1 and not stages.all_settled(self.best_rank, self.floors):
            self._round()

    def _round(self) -> None:
        rows, rank, level = self.best_rows, self.best_rank, RULES
        longest = stages.longest_round(self.tables)
        while self.used() < 1:
            stage = stages.next_stage(self.tables, rank, self.floors, level)
            if stage is None:
                return
            until = self.used() + (1 - self.used()) * stage.share
            self._anneal(stage, rows, until, math.ceil(longest * stage.share))
            leader = min(self.chains, key=lambda chain: chain.best_rank)
            self.note_best(leader)
            rows, rank, level = leader.best_rows(), leader.best_rank, stage.level + 1
            if not is_valid(rank):
                return

    def _anneal(self, stage: Stage, rows: Rows, until: float, most: int) -> None:
        for chain in self.chains:
            stages.steer(self.tables, chain, stage.level)
            chain.load(rows)
        began, first = self.used(), self.iterations
        steps = self._calibrate(min(300, most // 10 + 1))
        pruning = stages.pruning_level(self.tables, stage.level)
        hot, cold = stages.temperatures(self.tables, stage)
        while True:
            done = self.iterations - first
            progress = max((self.used() - began) / max(until - began, 1e-9), done / most)
            best = min(chain.best_rank for chain in self.chains)
            if progress >= 1 or stages.settled(best, self.floors, stage.level):
                return
            for chain in self.chains:
                heat = hot * (cold / hot) ** progress
                chain.state.levels["temperature"] = steps * heat
                chain.state.levels["temperature"][: stage.level] = 0
                chain.state.run["pruning_level"] = pruning
            self._advance(max(1, min(most - done, most // 20)), until)

    def _calibrate(self, iterations: int) -> np.ndarray:
        """The usual size of a step on each level, which is the unit of its temperature."""
        for chain in self.chains:
            levels, run = chain.state.levels, chain.state.run
            levels["temperature"] = levels["log_steps"] = levels["samples"] = 0
            run["calibrating"], run["pruning_level"] = True, -1
        last = self.iterations + iterations
        while self.iterations < last and self.used() < 1:
            self._advance(last - self.iterations, 1.0)
        for chain in self.chains:
            chain.state.run["calibrating"] = False
        samples = sum(chain.state.levels["samples"] for chain in self.chains)
        log_steps = sum(chain.state.levels["log_steps"] for chain in self.chains)
        return np.where(samples > 0, np.exp(log_steps / np.maximum(samples, 1)), 0.0)

    def _advance(self, most: int, until: float) -> None:
        """Run each chain for a batch short enough to keep the temperature and Ctrl-C current."""
        total = self.budget.iterations
        if total is not None:
            left = math.ceil(until * total) - self.iterations
            count = max(1, min(most, _ITERATIONS_BETWEEN_LOOKS, total // 50, left))
        else:
            count = min(most, self.batch)
        began = time.monotonic()
        self.each(lambda chain: chain.improve(count))
        self.iterations += count
        look = min(_SECONDS_BETWEEN_LOOKS, self.budget.seconds / 50)
        fitting = count * look / max(time.monotonic() - began, 1e-6)
        self.batch = max(1, int(min(fitting, 2 * self.batch)))
