"""Driving times between many places at once, as floats with infinity for no road."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from routing.problem import ANYWHERE, Problem

type Floats = NDArray[np.float64]
type Places = Sequence[int] | NDArray[np.intp]

_ROWS_AT_ONCE = 256


def no_drive(origins: Places, destinations: Places) -> NDArray[np.bool_]:
    rows, columns = np.asarray(origins)[:, None], np.asarray(destinations)
    return (rows == columns) | (rows == ANYWHERE) | (columns == ANYWHERE)


def legs(matrix: NDArray[np.integer], origins: Places, destinations: Places) -> Floats:
    cells = matrix[np.asarray(origins, np.intp)[:, None], np.asarray(destinations, np.intp)]
    values = np.where(cells < 0, np.inf, cells)
    values[no_drive(origins, destinations)] = 0
    return values


class Drives:
    """The direct drives to and from a few hubs, such as starts, lodgings and ports."""

    def __init__(self, problem: Problem, roads: int) -> None:
        self.time = problem.roads[roads].time

    def from_hubs(self, hubs: Places, places: Places) -> Floats:
        return legs(self.time, hubs, places)

    def to_hubs(self, places: Places, hubs: Places) -> Floats:
        return legs(self.time, places, hubs)


class Shortcuts(Drives):
    """The quickest drives by way of any stops or depots, so that no plan can be quicker.

    Roads need not be metric: a stop on the way may save time, or be the only way there.
    """

    def __init__(self, problem: Problem, roads: int) -> None:
        super().__init__(problem, roads)
        self.passing = np.full(problem.place_count, np.inf)
        for calls in (problem.stops, problem.depots):
            places = np.array([call.place for call in calls], np.intp)
            np.minimum.at(self.passing, places, [call.duration for call in calls])
        self.known: dict[tuple[int, bool], Floats] = {}

    def from_hubs(self, hubs: Places, places: Places) -> Floats:
        times = np.array([self._quickest(hub, outward=True)[places] for hub in hubs])
        return np.where(no_drive(hubs, places), 0, times)

    def to_hubs(self, places: Places, hubs: Places) -> Floats:
        times = np.array([self._quickest(hub, outward=False)[places] for hub in hubs])
        return np.where(no_drive(places, hubs), 0, times.T)

    def _quickest(self, hub: int, *, outward: bool) -> Floats:
        if (hub, outward) not in self.known:
            self.known[hub, outward] = self._relax(self.time if outward else self.time.T, hub)
        return self.known[hub, outward]

    def _relax(self, matrix: NDArray[np.integer], hub: int) -> Floats:
        best = legs(matrix, [hub], np.arange(len(matrix)))[0]
        changed = np.isfinite(best + self.passing)
        while len(vias := np.flatnonzero(changed)):
            # Nearest first, so that few places have to be looked at twice.
            vias = vias[np.argsort(best[vias], kind="stable")[:_ROWS_AT_ONCE]]
            changed[vias] = False
            cells = matrix[vias]
            onward = cells + (best[vias] + self.passing[vias])[:, None]
            quickest = onward.min(axis=0, where=cells >= 0, initial=np.inf)
            changed |= (quickest < best) & np.isfinite(self.passing)
            best = np.minimum(best, quickest)
        return best
