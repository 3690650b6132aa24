"""The times of one day: it ends as early as it can, and begins as late as that allows."""

from collections.abc import Sequence
from typing import NamedTuple

from routing.problem import Break, Window


class Task(NamedTuple):
    """A drive and what is done at its end."""

    drive: int
    begins: Sequence[Window]
    duration: int
    deadline: int
    """The latest begin that the vehicle's hours allow."""
    rest: int = 0
    """How long from the begin nobody works, as on a boat, so that breaks can fall in it."""


class Pause(NamedTuple):
    """A break taken on the way to a task, after `driven` of the drive."""

    arrive: int
    begin: int
    leave: int
    driven: int


class Timed(NamedTuple):
    arrive: int
    begin: int
    pauses: tuple[Pause, ...] = ()


class DayTimes(NamedTuple):
    start: int
    end: int
    tasks: Sequence[Timed]


class _Label(NamedTuple):
    time: int
    timed: Timed | None
    parent: "_Label | None"


def first_begin(begins: Sequence[Window], arrive: int) -> int | None:
    for opens, closes in begins:
        if arrive <= closes:
            return max(arrive, opens)
    return None


def schedule_day(tasks: Sequence[Task], ready: int, breaks: Sequence[Break]) -> DayTimes | None:
    """The day's times, or None if no times keep every window, deadline and break."""
    if breaks:
        return _schedule_with_breaks(tasks, ready, breaks)
    earliest = push_through(tasks, ready)
    for task, timed in zip(tasks, earliest.tasks, strict=True):
        if timed.begin > task.deadline or first_begin(task.begins, timed.arrive) is None:
            return None
    leave = earliest.end
    for task in reversed(tasks):
        limit = min(leave - task.duration, task.deadline)
        leave = max(min(b, limit) for a, b in task.begins if a <= limit) - task.drive
    return earliest if leave == ready else push_through(tasks, leave)


def push_through(tasks: Sequence[Task], start: int) -> DayTimes:
    """The earliest times without breaks. A task whose windows have passed begins on arrival."""
    time, times = start, []
    for task in tasks:
        arrive = time + task.drive
        begin = first_begin(task.begins, arrive)
        times.append(Timed(arrive, arrive if begin is None else begin))
        time = times[-1].begin + task.duration
    return DayTimes(start, time, times)


def _schedule_with_breaks(
    tasks: Sequence[Task], ready: int, breaks: Sequence[Break]
) -> DayTimes | None:
    best = _earliest(tasks, ready, breaks)
    if best is None:
        return None
    # The end never falls as the start rises, so the latest start can be found by halving.
    low, high = best.start, best.end - sum(task.drive + task.duration for task in tasks)
    while low < high:
        middle = (low + high + 1) // 2
        later = _earliest(tasks, middle, breaks)
        if later is not None and later.end == best.end:
            best, low = later, middle
        else:
            high = middle - 1
    return _earliest(tasks, low, breaks)


def _earliest(tasks: Sequence[Task], start: int, breaks: Sequence[Break]) -> DayTimes | None:
    """The earliest end over all ways to place the breaks. A label's key counts the breaks had."""
    labels = {0: _Label(start, None, None)}
    for had, pause in enumerate(breaks, 1):
        labels[had] = _Label(max(start, pause.earliest + pause.duration), None, None)
    for task in tasks:
        reached: dict[int, _Label] = {}
        for had in sorted(labels, reverse=True):
            for then_had in range(had, len(breaks) + 1):
                timed = _travel(task, labels[had].time, breaks[had:then_had])
                if timed is None:
                    break
                key = then_had + _rested(task, timed.begin, breaks[then_had:])
                leave = timed.begin + task.duration
                if key not in reached or leave < reached[key].time:
                    reached[key] = _Label(leave, timed, labels[had])
        labels = reached
    finished = [
        labels[had]
        for had in sorted(labels)
        if had == len(breaks) or labels[had].time <= breaks[had].latest
    ]
    if not finished:
        return None
    label = last = min(finished, key=lambda label: label.time)
    times = []
    while label.timed is not None and label.parent is not None:
        times.append(label.timed)
        label = label.parent
    return DayTimes(label.time, last.time, times[::-1])


def _travel(task: Task, time: int, breaks: Sequence[Break]) -> Timed | None:
    ahead, pauses = task.drive, []
    for pause in breaks:
        if time > pause.latest:
            return None
        begin = max(time, pause.earliest)
        driven = min(ahead, begin - time)
        pauses.append(Pause(time + driven, begin, begin + pause.duration, driven))
        time, ahead = begin + pause.duration, ahead - driven
    begins = first_begin(task.begins, time + ahead)
    if begins is None or begins > task.deadline:
        return None
    return Timed(time + ahead, begins, tuple(pauses))


def _rested(task: Task, begin: int, breaks: Sequence[Break]) -> int:
    count = 0
    for pause in breaks:
        fits = max(begin, pause.earliest) + pause.duration <= begin + task.rest
        if not task.rest or begin > pause.latest or not fits:
            break
        count += 1
    return count
