"""Turn a problem into the kernel's tables, and decide which of its shortcuts are sound."""

import numpy as np

from routing.measures import END
from routing.problem import ANYWHERE, FOREVER, Problem
from routing.search import levels as measures
from routing.search.fleet import describe_crossings, describe_fleet
from routing.search.kernel import layout
from routing.search.kernel.layout import (
    FINISH,
    HORIZON,
    NO_WAY,
    NONE,
    START,
    VISIT,
    Record,
    State,
    Table,
)
from routing.search.kernel.rank import RANK_ROWS
from routing.search.legs import flatten_roads, neighbours
from routing.search.levels import base, describe_levels
from routing.search.sites import describe_sites

TUNING = {
    "neighbours": 12,
    "full_scan": 50,
    "candidates": 40,
    "reroute_credit": 10_000,
    "removed": 10.0,
    "longest_string": 10.0,
    "large": 0.1,
    "repeats": 0.1,
    "split": 0.5,
    "split_stop": 0.1,
    "blink": 0.01,
    "splice": 0.2,
    "change_vehicle": 0.1,
    "optimism": 0.8,
    "fickleness": 2.0,
    "tails": 0.1,
    "newcomer": 0.15,
    "by_time": 0.5,
    "impatience": 0.5,
    "choosy": 0.7,
}
_POOLED_STOPS = 30, 300
_POOLED_ROUTES, _POOLED_NODES = 2**16, 2**21
_MOST_LABELS = 200_000
_MOST_BOATS_A_DAY = 12


def record(kind: np.dtype, **values: object) -> Record:
    made = np.zeros(1, kind)[0]
    for name, value in values.items():
        made[name] = value
    return made


class Tables:
    """What all chains share."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.legs = flatten_roads(problem)
        self.sites = describe_sites(problem)
        self.fleet = describe_fleet(problem, self.sites.accesses)
        self.crossings = describe_crossings(problem, self.fleet.examples)
        self.levels = describe_levels(problem)
        self.facts = self._facts()
        self.near, self.partners = neighbours(
            problem, self.legs, self.sites.sites, timed=self.facts["windows"]
        )
        self.usual = self._usual()

    def _facts(self) -> Record:
        problem, fleet, rules = self.problem, self.fleet.examples, self.problem.rules
        stops, goals = self.sites.sites[: len(problem.stops)], problem.goals
        named = {base(goal) for goal in goals}
        reloads = any(vehicle.reloads for vehicle in fleet)
        pickups = any(any(stop.pickup) for stop in problem.stops) or bool(problem.delivered_to)
        duty = any(vehicle.max_duty < FOREVER for vehicle in fleet)
        day_rules = duty or rules.one_region_a_day or rules.reach is not None
        day_rules |= rules.days_per_region is not None
        day_rules |= any(min(v.max_drive, v.max_distance) < FOREVER for v in fleet)
        timed = duty or rules.wait_cost != 0 or bool(named & measures.OF_TIMES)
        spans = timed or stops["release"].any()
        loads_vary = reloads or pickups or len(problem.units) > 1
        skeleton = bool(problem.sailings) or (
            problem.days > 1 and (bool(problem.lodgings) or not self.fleet.models["pads"].all())
        )
        priced = measures.OF_STOPS | measures.OF_LEGS | measures.OF_VEHICLES
        optional = not stops["required"].all()
        targets = any(goal.target is not None for goal in goals)
        scoped = any(goal.per for goal in goals)
        mispriced = scoped or not named <= priced | {"duration_min"}
        mispriced |= any(g.counts_under and base(g) not in measures.OF_STOPS for g in goals)
        windows = bool((stops["opens"] > 0).any() or (stops["closes"] < HORIZON).any())
        several_windows = (stops["last_window"] > stops["first_window"] + 1).any()
        careful = mispriced or not stops["leads"].all() or stops["stays"].any()
        careful |= len(self.fleet.breaks) > 0 or rules.days_per_region is not None
        careful |= reloads and (pickups or day_rules or timed)
        careful |= (timed and optional) or (duty and several_windows)
        # A stop may bring a night with it, which only matters where something can outweigh a stop.
        leading = {base(goal) for goal, _ in problem.levels[0].terms}
        careful |= skeleton and optional and (targets or not leading <= measures.OF_STOPS)
        return record(
            layout.FACTS,
            stops=len(stops),
            places=problem.place_count + 1,
            days=problem.days,
            units=len(problem.units),
            width=self.levels.width,
            additive=self.levels.additive,
            required=stops["required"].sum(),
            row_step=self.legs.row_step,
            column_step=self.legs.column_step,
            fewest_people=min(vehicle.people for vehicle in fleet),
            days_per_region=NONE if rules.days_per_region is None else rules.days_per_region,
            reach=NONE if rules.reach is None else min(rules.reach, HORIZON),
            wait_cost=rules.wait_cost,
            first_spare_node=len(stops) + 2 * len(problem.vehicles),
            last_booked=max(problem.bookings, default=NONE),
            incremental=not (spans or loads_vary or day_rules or stops["stays"].any()),
            loads_vary=loads_vary,
            spans=spans,
            timed=timed,
            careful=careful,
            mispriced=mispriced,
            scoped=scoped,
            skeleton=skeleton,
            reloads=reloads,
            optional=optional,
            targets=targets,
            trades=any(len(level.terms) > 1 for level in problem.levels),
            windows=windows,
            untimed=not windows,
            pools=self._routes_combine(),
            sparse=not problem.sailings and self._roads_are_sparse(),
            one_region=rules.one_region_a_day,
            late_boats=rules.late_boats,
            restricted=not self.fleet.allowed.all(),
            pairs=bool(problem.delivered_to),
            day_rules=day_rules,
            stays=stops["stays"].any(),
            # Moves that ignore prices reach every plan of a tiny trip, but only slow a large one.
            wild=min(0.5, (6 / max(len(stops), 1)) ** 2 * (1 if mispriced else 0.25))
            * (len(stops) < 60),
        )

    def _routes_combine(self) -> bool:
        """Whether the first level is a sum over routes, of a size for set partitioning."""
        problem, goals = self.problem, [goal for goal, _ in self.problem.levels[0].terms]
        tied = any(goal.hard for goal in problem.goals) or problem.rules.days_per_region is not None
        tied |= any(v.required for v in problem.vehicles) or any(s.order for s in problem.stops)
        adds = all(g.target is None and not g.per and g.measure not in ("days", END) for g in goals)
        sized = _POOLED_STOPS[0] <= len(problem.stops) <= _POOLED_STOPS[1]
        return adds and sized and not tied and len(problem.vehicles) > 1

    def _roads_are_sparse(self) -> bool:
        """Whether some place can be reached by way of another, but not directly."""
        for roads in self.problem.roads:
            if roads.time.min(initial=0) < 0:
                joined = (roads.time >= 0) | np.eye(len(roads.time), dtype=np.bool_)
                labels = joined.argmax(axis=1)
                if (joined != (labels[:, None] == labels)).any():
                    return True
        return False

    def _usual(self) -> Record:
        """Typical amounts, which scale prizes and noise. Also fills in each stop's effort."""
        problem, crossings, size = self.problem, self.crossings, self.problem.place_count + 1
        stops = self.sites.sites[: len(problem.stops)]
        places = stops["place"].astype(np.int64)
        cells = places[:, None] * size + places[self.near[:, 1:6]]
        legs = self.legs.legs[cells]
        by_road = legs["time"] < NO_WAY
        way = np.where(by_road, legs["time"], 0).sum(axis=1) / np.maximum(by_road.sum(axis=1), 1)
        drive, distance = max(1.0, _mean(way)), _mean(legs["distance"][by_road])
        stop_time = drive + _mean(stops["duration"])
        stops["effort"] = np.maximum((stops["duration"] + way) / stop_time, 0.05)
        homes = sorted({vehicle.start % size for vehicle in self.fleet.examples})
        from_home = self.legs.legs[np.array(homes)[:, None] * size + places]
        stops["remoteness"] = (from_home["time"] + 1.0 * from_home["distance"]).min(axis=0)
        tolls = _mean(self.legs.tolls[cells]) if len(self.legs.tolls) else 0
        boats, people = crossings.sailings, self.facts["fewest_people"]
        return record(
            layout.PRICES,
            drive=drive,
            distance=distance,
            stop_time=stop_time,
            road_cost=tolls + distance * _mean(self.fleet.vehicles["rate"]),
            lodging=_mean(crossings.lodgings["price"]),
            day_cost=_mean(self.fleet.models["day_cost"]),
            fare=_mean(boats["fare"]) * people,
            port=_mean(boats["port_fees"]) * people,
            sail=_mean(boats["arrives"] - boats["departs"]),
            clock=(problem.midnights[1] - problem.midnights[0]) / 4,
        )

    def new_state(self, seed: int) -> State:
        problem, fleet, crossings, facts = self.problem, self.fleet, self.crossings, self.facts
        nodes, stops, count = self._nodes(), len(problem.stops), len(problem.vehicles)
        size, width, levels = len(nodes), facts["width"], self.levels
        loads = np.zeros((size, 4, len(problem.units)), np.int64)
        day_breaks = (fleet.shifts["last_break"] - fleet.shifts["first_break"]).max()
        buckets = (
            problem.days,
            facts["places"] if facts["skeleton"] else 0,
            layout.LABELS_AT_A_PLACE,
        )

        def integers(*shape: int) -> Table:
            return np.zeros(shape, np.int64)

        return State(
            facts=facts,
            legs=self.legs.legs,
            legs_in=self.legs.legs_in,
            tolls=self.legs.tolls,
            sites=self.sites.sites,
            windows=self.sites.windows,
            cargo=self.sites.cargo,
            near=self.near,
            partners=self.partners,
            allowed=fleet.allowed,
            capacity=fleet.capacity,
            by_model=fleet.by_model,
            reload_sites=fleet.reload_sites,
            shifts=fleet.shifts,
            breaks=fleet.breaks,
            lodgings=crossings.lodgings,
            may_sleep=crossings.may_sleep,
            midnights=np.array(problem.midnights, np.int64),
            booked=crossings.booked,
            sailings=crossings.sailings,
            passages=crossings.passages,
            ports=crossings.ports,
            usual=self.usual,
            tuning=record(layout.TUNING, **TUNING),
            run=record(layout.RUN, pruning_level=NONE, ban=1),
            prices=record(layout.PRICES),
            random=_generator_state(seed),
            models=fleet.models.copy(),
            terms=levels.terms.copy(),
            levels=levels.levels.copy(),
            absences=integers(stops) + 1,
            foreign=np.zeros(stops, np.bool_),
            nodes=nodes,
            vehicles=fleet.vehicles.copy(),
            loads=loads,
            sums=np.zeros((count, width)),
            total=np.zeros(width),
            kept_nodes=nodes.copy(),
            kept_vehicles=fleet.vehicles.copy(),
            kept_loads=loads.copy(),
            kept_sums=np.zeros((count, width)),
            best_nodes=nodes.copy(),
            best_vehicles=fleet.vehicles.copy(),
            newer_than_best=np.zeros(count, np.bool_),
            pool=np.zeros(_POOLED_ROUTES * facts["pools"], layout.POOLED),
            pool_nodes=np.zeros((_POOLED_NODES * facts["pools"], 2), np.int32),
            touched=integers(count),
            active=integers(count),
            spares=integers(count + 1),
            scars=integers(16),
            effects=np.zeros((2, width)),
            loose=integers(2 * stops),
            loosened=integers(stops),
            keys=np.zeros(size + 1),
            cuts=integers(256),
            marks=integers(size),
            bans=integers(size),
            positions=integers(size + 1),
            sequence=integers(size + 1),
            other_sequence=integers(size + 1),
            offers=np.zeros(2 * layout.OFFERS, layout.OFFER),
            ranks=np.zeros((RANK_ROWS, len(levels.levels))),
            scope_starts=np.zeros(len(levels.terms)),
            region_days=np.zeros((self.sites.regions, problem.days), np.int64),
            clock=record(layout.CLOCK),
            tasks=np.zeros(size, layout.TASK),
            break_labels=np.zeros((size + 1, day_breaks + 1), layout.BREAK_LABEL),
            labels=np.zeros(_MOST_LABELS if facts["skeleton"] else 0, layout.LABEL),
            buckets=np.full(buckets, NONE, np.int32),
            given=integers(size, 3),
        )

    def _nodes(self) -> Table:
        problem, facts = self.problem, self.facts
        stops, first_spare = facts["stops"], facts["first_spare_node"]
        boats = min(len(problem.sailings), _MOST_BOATS_A_DAY * problem.days)
        in_one_plan = stops * facts["reloads"] + len(problem.vehicles) * (problem.days - 1 + boats)
        # The kept plan holds on to its nodes while the next is tried.
        nodes = np.zeros(first_spare + 2 * in_one_plan + 4, layout.NODE)
        for field in ("next", "prev", "vehicle", "item"):
            nodes[field] = NONE
        nodes["closes"] = HORIZON
        visits, sites = nodes[:stops], self.sites.sites[:stops]
        visits["kind"], visits["item"] = VISIT, np.arange(stops)
        visits["inward"] = visits["outward"] = sites["place"]
        visits["several_windows"] = sites["last_window"] > sites["first_window"] + 1
        for field in ("opens", "closes", "duration"):
            visits[field] = sites[field]
        ends = nodes[stops:first_spare]
        places = [place for vehicle in problem.vehicles for place in (vehicle.start, vehicle.end)]
        ends["inward"] = ends["outward"] = [
            problem.place_count if p == ANYWHERE else p for p in places
        ]
        ends["kind"][::2], ends["kind"][1::2], ends["ends_day"][1::2] = START, FINISH, True
        return nodes


def _mean(values: Table) -> float:
    return float(values.mean()) if values.size else 0.0


def _generator_state(seed: int) -> Table:
    return np.random.SeedSequence(seed % 2**64).generate_state(1, np.uint64)
