"""Build a first plan, then anneal it in rounds, one level after another."""

import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from routing.search import shares, stages
from routing.search.chain import Found, Rows, is_valid
from routing.search.kernel.layout import FIRST_LEVEL, NONE, RULES, VISIT, Table
from routing.search.pace import Pace, polishing_heat
from routing.search.recombine import Hopeless, recombine
from routing.search.stages import Stage
from routing.search.team import Team

_STOPS_AT_ONCE = 500
_RECOMBINING_SHARE = 0.1
_BETWEEN_RECOMBINATIONS = 0.35
_LONGEST_RECOMBINATION = 3.0
_CALIBRATION = 300
_ITERATIONS_A_STOP_BETWEEN_MERGES = 10


def first_plan(team: Team, hint: Rows | None) -> tuple[Found, Found]:
    """A plan to start from, and the best so far. A hopeful start can be worse than staying home."""
    tables, chain = team.tables, team.chains[0]
    stages.steer(tables, chain, FIRST_LEVEL)
    chain.load(hint or [])
    stops = tables.sites.sites[: len(tables.problem.stops)]
    order = np.lexsort((-stops["remoteness"], -stops["worth"], ~stops["required"]))
    for first in range(0, len(order) if hint is None else 0, _STOPS_AT_ONCE):
        if first == 0 or team.used() < 1:
            chain.complete(order[first : first + _STOPS_AT_ONCE])
    return chain.current(), chain.best()


def improve(team: Team, best: Found) -> Found:
    """A large problem gets one round; a small one starts again from the best plan many times."""
    tables, floors = team.tables, stages.floors(team.tables)
    pace = Pace(tables, team.random, team.budget)
    while team.used() < 1 and stages.next_stage(tables, best.rank, floors, RULES):
        first = team.iterations
        best = min(best, _round(team, best, floors, pace), key=lambda found: found.rank)
        pace.count(team.iterations - first)
    return best


def _round(team: Team, found: Found, floors: list[float], pace: Pace) -> Found:
    tables, level = team.tables, RULES
    length = pace.next_round(found.rows)
    while team.used() < 1 and (stage := stages.next_stage(tables, found.rank, floors, level)):
        until = team.used() + (1 - team.used()) * stage.share
        most = math.ceil(length * stage.share)
        if stages.counts_vehicles(tables, stage.level):
            found = _shed_vehicles(team, found, floors, stage.level, until, most // 2)
            until = team.used() + (until - team.used()) / 2
        if stage.level == FIRST_LEVEL and pace.recombines:
            found = _anneal_and_recombine(team, found, floors, stage, until, most, pace)
        else:
            found = _anneal(team, found, floors, stage, until, most, pace.heat)
        if not is_valid(found.rank):
            break
        level = stage.level + 1
    return found


def _anneal_and_recombine(
    team: Team,
    best: Found,
    floors: list[float],
    stage: Stage,
    until: float,
    most: int,
    pace: Pace,
) -> Found:
    """As `_anneal`, with the pooled routes recombined now and then, and just before the end."""
    last_call = until * (1 - _RECOMBINING_SHARE)
    if team.used() < last_call:
        best = _anneal(team, best, floors, stage, last_call, most, pace.heat, pooling=True)
        due = team.used() >= min(last_call, pace.recombined_at + _BETWEEN_RECOMBINATIONS)
        if due and not team.budget.stop.is_set():
            pace.recombined_at = team.used()
            seconds = min(team.budget.seconds_left, _RECOMBINING_SHARE * team.budget.seconds) / 2
            limit = None if team.budget.iterations else min(seconds, _LONGEST_RECOMBINATION)
            try:
                team.chains[0].load(recombine(team.tables, team.chains, best, limit) or best.rows)
            except Hopeless:
                pace.recombines = False
            best = team.best(best)
    if team.used() >= last_call:
        best = _anneal(team, best, floors, stage, until, most, polishing_heat)
    return best


def _anneal(
    team: Team,
    best: Found,
    floors: list[float],
    stage: Stage,
    until: float,
    most: int,
    heat: Callable[[float], tuple[float, float]],
    pooling: bool = False,
) -> Found:
    """Cool from hot to cold by `until` of the budget, or in `most` iterations if that is sooner."""
    tables, chains = team.tables, team.chains
    for chain in chains:
        stages.steer(tables, chain, stage.level)
        chain.state.run["pooling"] = pooling
        chain.load(best.rows)
    began, first = team.used(), team.iterations
    steps = _usual_steps(team, min(_CALIBRATION, most // 10 + 1), until)
    penalties = stages.first_penalties(tables, stage.level, steps)
    for chain in chains:
        chain.state.levels["penalty"], chain.state.levels["step"] = penalties, steps
    steps[: stage.level] = 0
    rate = (team.iterations - first) / max(team.used() - began, 1e-9)
    hot, cold = heat(min(most, rate * (until - began)))
    pruning = stages.pruning_level(tables, stage.level)
    sharing = is_valid(best.rank) and shares.can_share(tables, best.rows, len(chains))
    owners, merge_at = None, team.iterations
    while (done := team.iterations - first) < most and team.used() < until:
        if stages.settled(min(chain.best_rank for chain in chains), floors, stage.level):
            break
        if sharing and team.iterations >= merge_at:
            best = team.best(best)
            parts = [chain.rows() for chain in chains]
            owners = _hand_out(team, shares.merge(parts, owners) if owners else parts[0])
            merge_at += _ITERATIONS_A_STOP_BETWEEN_MERGES * len(tables.problem.stops)
        progress = max((team.used() - began) / (until - began), done / most)
        for chain in chains:
            chain.state.levels["temperature"] = steps * hot * (cold / hot) ** progress
            chain.state.run["pruning_level"] = pruning
            stages.adjust_penalties(chain, penalties)
        team.advance(min(most - done, most // 20))
    best = team.best(best)
    if owners:
        chains[0].load(shares.merge([chain.best().rows for chain in chains], owners))
        best = team.best(best)
    if pooling:
        # Loading pools every route of a plan, also those that no recent iteration has touched.
        chains[0].load(best.rows)
    return best


def _hand_out(team: Team, rows: Rows) -> shares.Owners | None:
    if not shares.can_share(team.tables, rows, len(team.chains)):
        team.each(lambda chain: chain.load(rows))
        return None
    owners = shares.divide(team.tables, rows, len(team.chains), team.random)
    for number, chain in enumerate(team.chains):
        chain.load(rows, locked=owners.vehicles != number, foreign=owners.stops != number)
    return owners


def _usual_steps(team: Team, iterations: int, until: float) -> Table:
    """The usual size of a change on each level, which is the unit of its temperature."""
    for chain in team.chains:
        levels, run = chain.state.levels, chain.state.run
        levels["temperature"] = levels["log_steps"] = levels["samples"] = 0
        run["calibrating"], run["pruning_level"] = True, NONE
    last, limit = team.iterations + iterations, team.used() + (until - team.used()) / 5
    team.advance(iterations)
    while team.iterations < last and team.used() < limit:
        team.advance(last - team.iterations)
    for chain in team.chains:
        chain.state.run["calibrating"] = False
    samples = sum(chain.state.levels["samples"] for chain in team.chains)
    log_steps = sum(chain.state.levels["log_steps"] for chain in team.chains)
    return np.where(samples > 0, np.exp(log_steps / np.maximum(samples, 1)), 0.0)


def _shed_vehicles(
    team: Team, best: Found, floors: list[float], level: int, until: float, most: int
) -> Found:
    """Take the smallest route away and look for room for its stops, for as long as that works.

    Annealing alone seldom empties a route, as nothing rewards the steps on the way.
    """
    last, vehicles = team.iterations + most, team.tables.problem.vehicles
    while not stages.settled(best.rank, floors, level):
        sizes = Counter(vehicle for vehicle, kind, _ in best.rows if kind == VISIT)
        spare = [vehicle for vehicle in sizes if not vehicles[vehicle].required]
        if not spare:
            break
        del sizes[min(spare, key=lambda vehicle: sizes[vehicle])]
        locked = np.array([n not in sizes and not v.required for n, v in enumerate(vehicles)])
        for chain in team.chains:
            stages.steer(team.tables, chain, RULES)
            chain.load([row for row in best.rows if not locked[row[0]]], locked=locked)
            chain.state.levels["temperature"], chain.state.run["pruning_level"] = 0, NONE
        while not any(is_valid(chain.best_rank) for chain in team.chains):
            if team.used() >= until or team.iterations >= last:
                return best
            team.advance(last - team.iterations)
        before, best = best, team.best(best)
        if best is before:
            break
    return best
