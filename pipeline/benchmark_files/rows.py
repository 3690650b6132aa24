"""What the benchmark formats share: rows of numbers, and distances between points."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geodata.errors import InputError

MOST_NODES = 20_000
_MOST_BYTES = 200_000_000
# No sum of times in a problem may pass this.
LONGEST_TIME = 2**29 - 1


class Row(NamedTuple):
    line: int
    words: list[str]

    def numbers(self, at_least: int = 1) -> list[float]:
        if len(self.words) < at_least:
            raise InputError(f"line {self.line} has {len(self.words)} values; it needs {at_least}.")
        return [self.number(word) for word in self.words]

    def number(self, word: str) -> float:
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not abs(value) < 1e12:
            raise InputError(f"line {self.line}: '{word[:40]}' is not a usable number.")
        return value


def read_rows(path: Path) -> list[Row]:
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise InputError(f"the file is larger than {_MOST_BYTES // 10**6} MB.")
        text = path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"{error.strerror}.") from None
    rows = [Row(number, line.split()) for number, line in enumerate(text.splitlines(), 1)]
    if not (rows := [row for row in rows if row.words]):
        raise InputError("the file is empty.")
    return rows


def node_rows(rows: Sequence[Row], count: float, width: int) -> list[list[float]]:
    if not 1 <= count <= MOST_NODES:
        raise InputError(f"it has {count:g} nodes; from 1 to {MOST_NODES:,} can be planned.")
    if len(rows) != count:
        raise InputError(f"it announces {count:g} nodes but lists {len(rows)}.")
    return [row.numbers(width) for row in rows]


def truncate(values: NDArray[np.float64]) -> NDArray[np.float64]:
    # The nudge keeps a whole number from being cut to the one below by a rounding error.
    return np.floor(values + 1e-9)


def nearest(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.floor(values + 0.5)


def distances(
    points: Sequence[Sequence[float]],
    scale: int,
    rounding: Callable[[NDArray[np.float64]], NDArray[np.float64]],
) -> NDArray[np.int32]:
    x, y = np.array(points, float).T * scale
    if math.hypot(np.ptp(x), np.ptp(y)) > LONGEST_TIME:
        raise InputError("its points are too far apart.")
    matrix = np.empty((len(x), len(x)), np.int32)
    for row in range(len(x)):
        matrix[row] = rounding(np.sqrt((x - x[row]) ** 2 + (y - y[row]) ** 2))
    return matrix
