"""VRPLIB and TSPLIB files: tours, capacities, windows, prizes, reloads, mixed fleets, depots."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from geodata.errors import InputError
from pipeline.benchmark_files.rows import LONGEST_TIME, Row, distances, nearest, node_rows, truncate
from routing import Depot, Goal, Problem, Roads, Scales, Stop, Vehicle
from routing.problem import FOREVER

_NODE_SECTIONS = {"NODE_COORD", "DEMAND", "TIME_WINDOW", "SERVICE_TIME", "PRIZE", "RELEASE_TIME"}
_COST_SECTIONS = {"VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST"}
_VEHICLE_SECTIONS = {"CAPACITY", "VEHICLES_DEPOT", "VEHICLES_RELOAD_DEPOT", "VEHICLES_MAX_DURATION"}
_SECTIONS = _NODE_SECTIONS | _COST_SECTIONS | _VEHICLE_SECTIONS | {"DEPOT", "EDGE_WEIGHT"}
_DESCRIPTIVE = {"NAME", "COMMENT", "TYPE", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "DISPLAY_DATA"}
_KEYS = {"DIMENSION", "VEHICLES", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"}
_KEYS |= {"CAPACITY", "SERVICE_TIME", "VEHICLES_MAX_DURATION", "VEHICLES_MAX_DISTANCE"}
_COSTS_STORED_TIMES = 100
_MOST_VEHICLES = 100_000


class _File:
    """`KEY : value` lines and `NAME_SECTION` blocks. One that would be ignored is refused."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.keys: dict[str, Row] = {}
        self.sections: dict[str, list[Row]] = {}
        block: list[Row] | None = None
        for row in rows:
            name, colon, value = (part.strip() for part in " ".join(row.words).partition(":"))
            name = name.upper()
            if name == "EOF":
                break
            if name.endswith("_SECTION"):
                name, known = name.removesuffix("_SECTION"), _SECTIONS
                block = self.sections[name] = []
            elif colon:
                self.keys[name], known = Row(row.line, value.split() or [""]), _KEYS
            elif block is None:
                raise InputError(f"line {row.line} is neither 'KEY : value' nor in a section.")
            else:
                block.append(row)
                continue
            if name not in known | _DESCRIPTIVE:
                raise InputError(f"line {row.line}: {name[:40]} is not supported.")

    def text(self, key: str) -> str:
        return self.keys[key].words[0].upper() if key in self.keys else ""

    def number(self, key: str, default: float | None = None) -> float:
        if key in self.keys:
            return self.keys[key].numbers()[0]
        if default is None:
            raise InputError(f"it has no {key}.")
        return default

    def listed(self, name: str, count: int, *default: float) -> list[list[float]]:
        """A section's values for each node or vehicle; else the key of that name; else defaults."""
        if name not in self.sections:
            return [[self.number(name, default[0]), *default[1:]]] * count
        values = [list(default)] * count
        if name in _NODE_SECTIONS:
            node_rows(self.sections[name], count, 1 + len(default))
        for row in self.sections[name]:
            number, *own = row.numbers(1 + len(default))
            if not 1 <= number <= count:
                raise InputError(f"line {row.line}: {number:g} is not between 1 and {count}.")
            values[int(number) - 1] = own
        return values

    def column(self, name: str, count: int, default: float) -> list[float]:
        return [values[0] for values in self.listed(name, count, default)]


def read_vrplib(rows: Sequence[Row], routes: int | None) -> Problem:
    file = _File(rows)
    size, timed = int(file.number("DIMENSION")), "TIME_WINDOW" in file.sections
    scale, matrix = _distances(file, size)
    listed = [int(n) - 1 for row in file.sections.get("DEPOT", []) for n in row.numbers() if n > 0]
    depots = listed or [0]
    if max(depots) >= size:
        raise InputError(f"depot {max(depots) + 1} is not one of its {size} nodes.")
    windows = [
        (round(opens * scale), min(round(closes * scale), LONGEST_TIME))
        for opens, closes, *_ in file.listed("TIME_WINDOW", size, 0, LONGEST_TIME)
    ]
    stops = _stops(file, size, scale, windows, depots)
    goals = [Goal("minimize", "cost" if _COST_SECTIONS & set(file.sections) else "km", priority=1)]
    if "PRIZE" in file.sections:
        goals.append(Goal("maximize", "score", priority=1))
    timed |= any("DURATION" in name for name in (*file.keys, *file.sections))
    return Problem(
        roads=[Roads(matrix if timed else np.zeros(matrix.shape, np.int8), matrix)],
        stops=stops,
        vehicles=_vehicles(file, scale, windows, depots, _fleet_size(file, stops, routes)),
        depots=[Depot(place) for place in depots],
        goals=goals,
        midnights=(0, LONGEST_TIME),
        scales=Scales(distance=scale, time=scale, money=scale * _COSTS_STORED_TIMES, score=scale),
    )


def _distances(file: _File, size: int) -> tuple[int, NDArray[np.int32]]:
    """Each family is scored under its own rounding, which the file leaves unsaid."""
    kind, layout = file.text("EDGE_WEIGHT_TYPE"), file.text("EDGE_WEIGHT_FORMAT")
    if kind == "EXPLICIT" and layout == "FULL_MATRIX":
        values = np.array(
            [n for row in file.sections.get("EDGE_WEIGHT", []) for n in row.numbers()]
        )
        if size < 1 or len(values) != size**2:
            raise InputError(f"its matrix has {len(values)} values for {size} nodes.")
        scale = 1 if (values == values.round()).all() else 1000
        matrix = nearest(values.reshape(size, size) * scale)
        np.fill_diagonal(matrix, 0)
        return scale, matrix.clip(-1, LONGEST_TIME + 1).astype(np.int32)
    if kind != "EUC_2D" or "NODE_COORD" not in file.sections:
        raise InputError("it needs EDGE_WEIGHT_TYPE EUC_2D with coordinates, or a FULL_MATRIX.")
    points = [row[1:3] for row in node_rows(file.sections["NODE_COORD"], size, 3)]
    scale, rounding = 1, nearest
    if file.text("TYPE") == "HFVRP" or _COST_SECTIONS & set(file.sections):
        scale = 100_000 if np.ptp(points) < 3000 else 1000
    elif file.text("TYPE") == "MDVRPTW":
        scale = 1000
    elif "TIME_WINDOW" in file.sections:
        scale, rounding = 10, truncate
    return scale, distances(points, scale, rounding)


def _stops(
    file: _File, size: int, scale: int, windows: list[tuple[int, int]], depots: list[int]
) -> list[Stop]:
    demand, service, release, prize = (
        file.column(name, size, 0) for name in ("DEMAND", "SERVICE_TIME", "RELEASE_TIME", "PRIZE")
    )
    if any(amount != int(amount) for amount in demand):
        raise InputError("its demands must be whole numbers.")
    timed, optional = "TIME_WINDOW" in file.sections, "PRIZE" in file.sections
    return [
        Stop(
            str(node),
            node,
            duration=(duration := round(service[node] * scale)),
            # A window in the file bounds the start of service; an opening holds all of it.
            openings=[(windows[node][0], windows[node][1] + duration)] if timed else None,
            delivery=(int(demand[node]),),
            release=round(release[node] * scale),
            required=not optional,
            score=round(prize[node] * scale) if optional else scale,
        )
        for node in range(size)
        if node not in depots
    ]


def _fleet_size(file: _File, stops: Sequence[Stop], routes: int | None) -> tuple[int, int]:
    """How many vehicles the file describes, and how many of them may be used."""
    # An unlimited fleet never needs more loads than twice what the demand would fill.
    loads = sum(stop.delivery[0] for stop in stops) / max(1, file.number("CAPACITY", math.inf))
    limited = {"VEHICLES_MAX_DURATION", "VEHICLES_MAX_DISTANCE"} & set(file.keys)
    enough = len(stops) if limited or "TIME_WINDOW" in file.sections else 2 * math.ceil(loads) + 1
    described = int(file.number("VEHICLES", routes or max(1, enough)))
    if not 1 <= described <= _MOST_VEHICLES:
        raise InputError(
            f"it has {described} vehicles; from 1 to {_MOST_VEHICLES:,} can be planned."
        )
    return described, min(described, routes or described)


def _vehicles(
    file: _File,
    scale: int,
    windows: list[tuple[int, int]],
    depots: list[int],
    fleet_size: tuple[int, int],
) -> list[Vehicle]:
    count, used = fleet_size
    capacity, duty, reach = (
        file.column(name, count, -1)
        for name in ("CAPACITY", "VEHICLES_MAX_DURATION", "VEHICLES_MAX_DISTANCE")
    )
    homes = [int(node) - 1 for node in file.column("VEHICLES_DEPOT", count, depots[0] + 1)]
    reloads = [
        [int(n) - 1 for n in row if n] for row in file.listed("VEHICLES_RELOAD_DEPOT", count, 0)
    ]
    if strays := {*homes, *(node for nodes in reloads for node in nodes)} - set(depots):
        raise InputError(f"a vehicle uses node {min(strays) + 1}, which is no depot.")
    fixed = file.column("VEHICLES_FIXED_COST", count, 0)
    priced = bool(_COST_SECTIONS & set(file.sections))
    rate = file.column("VEHICLES_UNIT_DISTANCE_COST", count, _COSTS_STORED_TIMES * priced)
    return [
        Vehicle(
            str(n + 1),
            homes[n],
            homes[n],
            shifts=[windows[homes[n]]],
            capacity=(int(capacity[n]),) if capacity[n] >= 0 else (),
            reloads=[depots.index(node) for node in reloads[n]],
            max_duty=round(duty[n] * scale) if duty[n] >= 0 else FOREVER,
            max_distance=round(reach[n] * scale) if reach[n] >= 0 else FOREVER,
            day_cost=round(fixed[n] * scale),
            cost_per_distance=rate[n],
        )
        for n in range(used)
    ]
