"""How likely a plan is to hold when drives and visits take longer or shorter than planned."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from routing.errors import BadProblem
from routing.evaluator import follow
from routing.evaluator.days import Call, Day
from routing.evaluator.rules import call_names
from routing.plan import Evaluation, Route
from routing.problem import FOREVER, Problem

__all__ = ["Connection", "Delays", "simulate_delays"]

Kind = Literal["boat", "closing", "hours"]
type Runs = NDArray[np.float64]
"""Two rows, for days begun as planned and as early as can be, and a column for each run."""

# Traffic and weather slow all of a day's drives at once, so delays do not simply average out.
_SHARED_BY_A_DAY = 0.5


class Connection(NamedTuple):
    """A check-in, a latest begin or the end of a day's hours, and its chance of being met."""

    kind: Kind
    place: str
    vehicle: int
    day: int
    deadline: int
    slack_min: float
    chance: float
    chance_leaving_early: float
    earlier_min: float
    """How much earlier the day could begin."""
    message: str


@dataclass(frozen=True)
class Delays:
    spread: float
    runs: int
    chance: float
    """That every connection holds, when each day begins as planned."""
    chance_leaving_early: float
    """The same when each day begins as early as the hours allow."""
    connections: list[Connection]
    """Those that failed in some run, the weakest first."""

    @property
    def weakest(self) -> Connection | None:
        return self.connections[0] if self.connections else None

    @property
    def summary(self) -> str:
        text = (
            f"If drives and visits vary by about {self.spread:.0%}, which is an assumption, "
            f"the plan holds in {_share(self.chance)} of {self.runs:,} simulated trips."
        )
        if self.chance_leaving_early - self.chance >= 0.01:
            text += (
                " Each day begins as late as it can; beginning as early as the hours allow "
                f"makes that {_share(self.chance_leaving_early)}."
            )
        return f"{text} The weakest connection: {self.weakest.message}." if self.weakest else text


def simulate_delays(
    problem: Problem, plan: Evaluation, *, spread: float = 0.2, runs: int = 1000, seed: int = 0
) -> Delays:
    """Replay the plan with each drive and visit drawn from a lognormal around its planned time.

    `spread` is the standard deviation as a share of that time. Boats keep their timetable.
    For a plan made with buffers, pass the problem without them: its deadlines are the real ones.
    """
    if not 0 <= spread < math.inf or runs < 1:
        raise BadProblem("the spread of delays must be 0 or more, and the runs at least 1")
    replay = _Replay(problem, spread, runs, seed)
    routes = {(route.vehicle, route.day): route for route in plan.routes}
    connections = [
        connection
        for vehicle, itinerary in enumerate(plan.itineraries)
        for day in follow(problem, vehicle, itinerary).days
        if day.calls
        for connection in replay.day(day, routes[vehicle, day.number])
    ]
    chance, early = replay.holds.mean(axis=1).tolist()
    return Delays(spread, runs, chance, early, sorted(connections, key=lambda c: c.chance))


def _share(chance: float) -> str:
    """Never rounded to all or none."""
    if 0.99 < chance < 1:
        return "over 99%"
    return "under 1%" if 0 < chance < 0.01 else f"{chance:.0%}"


class _Replay:
    def __init__(self, problem: Problem, spread: float, runs: int, seed: int) -> None:
        self.problem, self.runs = problem, runs
        self.random = np.random.default_rng(abs(seed))
        self.sigma = math.sqrt(math.log1p(spread**2))
        self.holds = np.ones((2, runs), bool)

    def day(self, day: Day, route: Route) -> Iterator[Connection]:
        vehicle = self.problem.vehicles[route.vehicle]
        closes = self.problem.shift(vehicle, day.number)[1]
        traffic = self.random.standard_normal(self.runs) * math.sqrt(_SHARED_BY_A_DAY)
        start = route.steps[0].leave
        time = np.repeat([[float(start)], [min(start, day.ready)]], self.runs, axis=1)
        steps, working = iter(route.steps[1:]), False
        for call in day.calls:
            rested = 0
            while (step := next(steps)).kind == "break":
                time = time + (step.leave - step.begin)
                # Being early does not bring a break forward past the opening of its window.
                rested = max(
                    b.earliest + b.duration for b in vehicle.breaks if b.earliest <= step.begin
                )
            own = self.random.standard_normal((2, self.runs))
            drive = traffic + own[0] * math.sqrt(1 - _SHARED_BY_A_DAY)
            arrive = np.maximum(time + call.task.drive * self._factor(drive), rested)
            kind, deadline = _deadline(call, closes, working=working)
            if (late := arrive > deadline).any():
                self.holds &= ~late
                yield self._connection(kind, call, day, route, deadline, step.arrive, late)
            # A miss is counted once: the rest of the day goes on as if it had just been met.
            time = self._leave(call, np.minimum(arrive, deadline), own[1])
            working = call.kind == "visit" and not call.task.rest

    def _factor(self, normal: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.exp(self.sigma * normal - self.sigma**2 / 2)

    def _leave(self, call: Call, arrive: Runs, normal: NDArray[np.float64]) -> Runs:
        task = call.task
        first, last = np.array(task.begins, float).T
        span = np.searchsorted(last, arrive).clip(max=len(last) - 1)
        begin = np.maximum(arrive, first[span])
        if task.rest or call.kind == "sail":
            return begin + task.duration
        # A visit that overruns still ends when the place closes.
        return np.minimum(begin + task.duration * self._factor(normal), last[span] + task.duration)

    def _connection(
        self,
        kind: Kind,
        call: Call,
        day: Day,
        route: Route,
        deadline: int,
        planned: int,
        late: NDArray[np.bool_],
    ) -> Connection:
        problem, minute = self.problem, self.problem.scales.time
        name, place = call_names(problem, call)
        what = {
            "boat": f"the check-in at {name}",
            "closing": f"the latest begin at {name}",
            "hours": f"the end of the day at {name}",
        }[kind]
        who = f" for {problem.vehicles[route.vehicle].id}" * (len(problem.vehicles) > 1)
        slack = round((deadline - planned) / minute, 1)
        earlier = round((route.steps[0].leave - day.ready) / minute, 1)
        chance, early = (~late).mean(axis=1).tolist()
        message = (
            f"{what}{who}, {problem.clock(deadline)}, has {slack:g} min to spare "
            f"and is met in {_share(chance)} of runs"
        )
        if early - chance >= 0.01:
            message += f" ({_share(early)} if that day begins {earlier:g} min earlier)"
        return Connection(
            kind, place, route.vehicle, day.number, deadline, slack, chance, early, earlier, message
        )


def _deadline(call: Call, closes: int, *, working: bool) -> tuple[Kind, int]:
    """The latest arrival. `working` says that a visit has just ended, which the hours bind."""
    task = call.task
    if call.kind == "sail":
        return "boat", task.begins[0][1]
    if call.kind in ("night", "end"):
        return "hours", min(task.deadline, closes if working else FOREVER)
    today = [last for first, last in task.begins if first <= task.deadline]
    if today and today[-1] <= task.deadline:
        return "closing", today[-1]
    # Running past the hours is counted where the day ends, but a stay need only begin in them.
    return "hours", task.deadline if task.rest else FOREVER
