"""The road matrices, and each stop's neighbours, in the kernel's form."""

from typing import NamedTuple

import numpy as np

from routing.problem import Problem
from routing.search.kernel.layout import LEG, NO_WAY, Table

_NEIGHBOURS = 100
# Above this, a second copy of the matrices costs more time and memory than it saves.
_LARGEST_TRANSPOSED = 3000
_ROWS_AT_ONCE = 256
# How much a wait counts against a drive, in judging whether two stops may follow each other.
_WAIT_WEIGHT = 0.2


class Legs(NamedTuple):
    """Flat tables over (roads, from, to). The last place is `ANYWHERE`, which is next to all."""

    legs: Table
    legs_in: Table
    """The legs into a place, side by side where that is affordable."""
    row_step: int
    column_step: int
    tolls: Table


def flatten_roads(problem: Problem) -> Legs:
    size = problem.place_count + 1
    legs = np.zeros((len(problem.roads), size, size), LEG)
    tolled = any(roads.cost is not None for roads in problem.roads)
    tolls = np.zeros(legs.shape if tolled else 0, np.int64)
    for index, roads in enumerate(problem.roads):
        missing = np.nonzero(roads.time < 0) if roads.time.min(initial=0) < 0 else ((), ())
        targets: list[tuple[Table, Table, int]] = [(legs[index]["time"], roads.time, NO_WAY)]
        targets += [(legs[index]["distance"], roads.distance, 0)]
        targets += [(tolls[index], roads.cost, 0)] if tolled else []
        for table, source, no_road in targets:
            if source is not None:
                table[:-1, :-1] = source
                table[missing] = no_road
                np.fill_diagonal(table, 0)
    flat = legs.reshape(-1)
    if size > _LARGEST_TRANSPOSED:
        return Legs(flat, flat, 1, size, tolls.reshape(-1))
    whole = legs.view(np.int64)
    turned = np.ascontiguousarray(whole.transpose(0, 2, 1))
    legs_in = flat if np.array_equal(whole, turned) else turned.view(LEG).reshape(-1)
    return Legs(flat, legs_in, size, 1, tolls.reshape(-1))


def neighbours(problem: Problem, legs: Legs, sites: Table, *, timed: bool) -> tuple[Table, Table]:
    """For each stop, the nearest stops, and those likeliest to come just before or after it."""
    count, size = len(problem.stops), problem.place_count + 1
    roads = problem.roads[0]
    table = legs.legs[: size * size].reshape(size, size)
    by_distance = roads.distance is not None and not roads.time.any()
    stops = sites[:count]
    opens, closes, duration = (stops[f].astype(np.float32) for f in ("opens", "closes", "duration"))
    near = np.zeros((count, min(count, _NEIGHBOURS)), np.int32)
    partners = near.copy() if timed else near
    for first in range(0, count, _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        block = table[stops["place"][rows]]["distance" if by_distance else "time"]
        way = block.take(stops["place"], axis=1).astype(np.float32)
        own = np.arange(len(way)), np.arange(count)[rows]
        way[own] = -1
        near[rows] = _smallest(way, near.shape[1])
        if timed:
            mine = opens[rows, None], closes[rows, None], duration[rows, None]
            forward = _misfit(mine, (opens, closes), way)
            way += np.minimum(forward, _misfit((opens, closes, duration), mine[:2], way))
            partners[rows] = _smallest(way, near.shape[1])
    return near, partners


def _misfit(first: tuple[Table, ...], second: tuple[Table, ...], way: Table) -> Table:
    """The least waiting and lateness when one stop directly follows another."""
    opens, closes, duration = first
    travel = way + duration
    wait, late = second[0] - closes - travel, opens + travel - second[1]
    return np.maximum(np.maximum(_WAIT_WEIGHT * wait, late), 0)


def _smallest(values: Table, count: int) -> Table:
    # Folding the column into the key makes ties fall the same way on every processor.
    keys = values.astype(np.int64) * values.shape[1] + np.arange(values.shape[1])
    if count < values.shape[1]:
        keys = np.partition(keys, count, axis=1)[:, :count]
    return np.sort(keys, axis=1) % values.shape[1]
