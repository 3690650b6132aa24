"""Which level to anneal next, for how long, and by which prices.

A stage anneals one level and those after it. Earlier levels may only improve, so a gain on a
later level never buys a loss on an earlier one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routing.search import levels as measures
from routing.search.chain import Chain
from routing.search.kernel.layout import FIRST_LEVEL, NONE, RULES
from routing.search.levels import base
from routing.search.tables import Tables

SCHEDULE = {"hot": 0.5, "cold": 0.01, "round": 60.0}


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


def longest_round(tables: Tables) -> int:
    """Past this many iterations, a fresh start finds more than further annealing."""
    facts = tables.facts
    size = int(facts["stops"]) + (2 * int(facts["days"]) if facts["skeleton"] else 0)
    return int(200 + SCHEDULE["round"] * size**2)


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


def temperatures(
    tables: Tables, stage: Stage, iterations: float, random: np.random.Generator
) -> tuple[float, float]:
    """The first and last temperature, in usual steps."""
    return SCHEDULE["hot"], SCHEDULE["cold"]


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
