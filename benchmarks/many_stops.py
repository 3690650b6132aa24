"""Deliveries at random points of a square, through `routing.solve`, with a check of its own.

python benchmarks/many_stops.py STOPS SECONDS
"""

import sys
import time

import numpy as np

from routing import Goal, Problem, Roads, Stop, Vehicle, solve

SIDE_METRES, CAPACITY = 50_000, 500


def main(count: int, seconds: float) -> None:
    random = np.random.default_rng(0)
    x, y = random.uniform(0, SIDE_METRES, (2, count + 1))
    x[0] = y[0] = SIDE_METRES / 2
    metres = np.empty((count + 1, count + 1), np.int32)
    for row in range(count + 1):
        metres[row] = np.hypot(x - x[row], y - y[row])
    demands = random.integers(1, 20, count)

    began = time.perf_counter()
    problem = Problem(
        roads=[Roads(time=metres // 10, distance=metres)],
        stops=[Stop(str(n), n + 1, duration=180, delivery=[int(d)]) for n, d in enumerate(demands)],
        vehicles=[Vehicle(str(n), 0, 0, capacity=[CAPACITY]) for n in range(count // 40 + 1)],
        goals=[Goal("minimize", "km")],
    )
    plan = solve(problem, seconds=seconds)
    taken = time.perf_counter() - began

    loads = [[step.item for step in itinerary] for itinerary in plan.itineraries if itinerary]
    if sorted(stop for load in loads for stop in load) != list(range(count)):
        sys.exit("some stop is left out or served twice")
    if any(demands[load].sum() > CAPACITY for load in loads):
        sys.exit("a vehicle is overloaded")
    print(f"valid; {taken:.1f} s in routing, {len(loads)} vehicles, {plan.totals['km']:,.0f} km")


if __name__ == "__main__":
    main(int(sys.argv[1]), float(sys.argv[2]))
