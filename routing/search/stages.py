"""Which level to anneal next, for how long, and by which prices.

A stage anneals one level and those after it. Earlier levels may only improve, so a gain on a
later level never buys a loss on an earlier one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routing.engine import Budget
from routing.search import levels as measures
from routing.search.chain import Chain, Rows
from routing.search.kernel.layout import FIRST_LEVEL, NONE, RULES
from routing.search.levels import base
from routing.search.tables import Tables

# Temperatures are in usual steps, and lengths in iterations for each pair of stops.
_HOT, _COLD, _MOST_BOOST = 0.7, 0.035, 3.0
_QUENCH_HEAT = 3.0, 0.05
_ROUND, _LONE_ROUND, _QUENCH = 15.0, 1.5, 0.05
# With less, set partitioning would take most of the time.
_SECONDS_TO_RECOMBINE, _ITERATIONS_TO_RECOMBINE = 4, 200_000


class Stage(NamedTuple):
    level: int
    share: float
    """Of the time that is left."""
    breaks_ties: bool


def floors(tables: Tables) -> list[float]:
    sites = tables.sites.sites
    return [measures.floor(tables.problem, terms, sites) for terms in tables.levels.members]


def settled(rank: Sequence[float], floors: Sequence[float], level: int) -> bool:
    return rank[level] <= floors[level] + 1e-14 * abs(rank[level])


def counts_vehicles(tables: Tables, level: int) -> bool:
    goals = [goal for goal, _ in tables.levels.members[level]]
    fewer = [goal.measure == "vehicles" and not goal.counts_under for goal in goals]
    return level >= FIRST_LEVEL and fewer == [True] and not tables.facts["skeleton"]


class Pace:
    """How long and how hot each round is."""

    def __init__(self, tables: Tables, random: np.random.Generator, budget: Budget) -> None:
        facts, self.random = tables.facts, random
        self.size = max(1, int(facts["stops"]) + 2 * int(facts["days"]) * bool(facts["skeleton"]))
        ample = budget.seconds >= _SECONDS_TO_RECOMBINE
        if budget.iterations is not None:
            ample = budget.iterations >= _ITERATIONS_TO_RECOMBINE
        self.recombines = bool(facts["pools"]) and ample
        self.one_day = facts["days"] == 1
        self.spent, self.quenching, self.recombined_at = {False: 0, True: 0}, False, 0.0

    def next_round(self, rows: Rows) -> int:
        """The most iterations; past that, a fresh start finds more than further annealing.

        Slow cooling keeps leading a lone tour into the same wide valley, so half its time goes to
        quenches, which land in narrow ones too.
        """
        lone = self.one_day and len({vehicle for vehicle, _, _ in rows}) <= 2
        self.quenching = lone and self.spent[True] < self.spent[False]
        length = _QUENCH if self.quenching else _LONE_ROUND if lone else _ROUND
        return int(200 + length * self.size**2)

    def count(self, iterations: int) -> None:
        self.spent[self.quenching] += iterations

    def heat(self, iterations: float) -> tuple[float, float]:
        """The first and last temperature, in usual steps. More heat needs more time to cool."""
        if self.quenching:
            return _QUENCH_HEAT
        boost = _MOST_BOOST ** (min(1, iterations / self.size**2 / 5) * self.random.random())
        return _HOT * boost, _COLD * boost**0.5


def polishing_heat(iterations: float) -> tuple[float, float]:
    return 2 * _COLD, _COLD / 4


def next_stage(
    tables: Tables, rank: Sequence[float], floors: Sequence[float], first: int
) -> Stage | None:
    unsettled = [level for level in range(first, len(rank)) if not settled(rank, floors, level)]
    if not unsettled:
        return None
    level, later = unsettled[0], unsettled[1:]
    levels = tables.problem.levels
    ties = [n for n in unsettled if n >= FIRST_LEVEL and levels[n - FIRST_LEVEL].priority is None]
    if level < FIRST_LEVEL:
        return Stage(level, 0.3, False)
    if level in ties:
        return Stage(level, 0.8 if later else 1.0, True)
    if len(ties) < len(later):
        return Stage(level, 0.6, False)
    # Where the level has little to say about the way, as with a score, ties leave much to gain.
    return Stage(level, 0.99 if _shapes_routes(tables, level) else 0.93 if ties else 1.0, False)


def _shapes_routes(tables: Tables, level: int) -> bool:
    """Whether a level tells one position of a stop from another."""
    usual, names = tables.usual, {base(goal) for goal, _ in tables.levels.members[level]}
    money = ("road_cost", "lodging", "fare", "port", "day_cost")
    if not any(usual[name] for name in money) and not tables.problem.rules.wait_cost:
        names -= {"cost", "road_cost"}
    return bool(names - measures.OF_STOPS - {"vehicles", "days", "trips", "spare_capacity"})


def steer(tables: Tables, chain: Chain, level: int) -> None:
    """Set how often each level's prices guide an iteration. `RULES` stands for driving time."""
    members = tables.levels.members
    shaping = [n for n in range(len(members)) if _shapes_routes(tables, n)]
    earlier, later = [n for n in shaping if n < level], [n for n in shaping if n > level]
    weights = np.zeros(len(members))
    weights[earlier] = 0.3 / max(1, len(earlier))
    if level in shaping:
        weights[level] = 1.0
        weights[RULES] = 0.2 * bool(tables.facts["mispriced"])
    else:
        weights[[level, later[0]]] += 0.1 * bool(tables.facts["mispriced"]), 0.5
        weights[RULES] += 0.5 * bool(tables.problem.roads[0].time.any())
    chain.state.run["collecting"] = tables.facts["optional"] and level not in shaping
    chain.state.levels["steer"] = weights / weights.sum()


def pruning_level(tables: Tables, level: int) -> int:
    """The level, if its prices are exact and each further stop can only add to it; else NONE."""
    facts, terms = tables.facts, tables.levels.members[level]
    linear = measures.OF_LEGS | measures.OF_VEHICLES
    exact = all(goal.sense == "minimize" and goal.measure in linear for goal, _ in terms)
    simple = not (facts["careful"] or facts["optional"] or facts["skeleton"] or facts["days"] > 1)
    first = level == FIRST_LEVEL and not tables.levels.members[level - 1]
    only_guide = _shapes_routes(tables, level) and not facts["wait_cost"] and not facts["wild"]
    return level if exact and simple and first and only_guide else NONE
