"""A check for each rule. Each takes operations in order of start, and yields faults with their culprits."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from heapq import heappop, heappush
from operator import attrgetter

from mosp.models.problem import Problem, looked_up
from mosp.models.schedule import Operation, by_visit, stages_by_job
from mosp.models.times import Exact, Time, exact, plain, show

from .calendar import Calendar
from .violation import Fault, Violation, machine_of, span


def machines_are_up(instance: Problem, in_time: list[Operation], calendar: Calendar) -> Iterator[Fault]:
    """An operation that may pause need only start and end while its stage is open."""
    for item in in_time:
        start, end, pauses = exact(item.start), exact(item.end), item.stage in instance.pause
        if stop := _first_stop(instance, calendar, item, start, end, own_only=pauses):
            message = f"{item.job} is on {machine_of(instance, item)} {span(instance, item)}, {stop[1]}"
            yield item, Violation(stop[0], message)
        elif pauses and not (
            calendar.is_open_at(item.stage, start, False) and calendar.is_open_at(item.stage, end, True)
        ):
            message = (
                f"{item.job} is at {item.stage} {span(instance, item)}, "
                "but the stage is closed as that starts or ends"
            )
            yield item, Violation("pause", message)


def stages_in_order(
    instance: Problem, in_time: list[Operation], is_a_beginning: bool, facts: Iterable[Operation]
) -> Iterator[Fault]:
    """If `is_a_beginning`, the schedule is a prefix, so a predecessor that it lacks comes too late.

    An actual may be out of order; the operations before and after it in a chain must still keep theirs.
    """
    visits, happened = by_visit(in_time), stages_by_job(facts)
    for number, job in enumerate(instance.job_names):
        pairs = instance.ordered_pairs(number)
        if job in happened:
            pairs += instance.ordered_pairs(number, happened[job])
        for first, then in dict.fromkeys(pairs):
            earlier, later = visits.get((job, first)), visits.get((job, then))
            if later and (earlier.end > later.start if earlier else is_a_beginning):
                ends = f", which it leaves at {instance.when(earlier.end)}" if earlier else ""
                message = (
                    f"{job} starts at {then} at {instance.when(later.start)}, "
                    f"but must first be through {first}{ends}"
                )
                yield later, Violation("order", message)


def changeovers_fit(instance: Problem, in_time: list[Operation], calendar: Calendar) -> Iterator[Fault]:
    family = dict(zip(instance.job_names, instance.families, strict=True))
    for first, then in _consecutive(in_time, attrgetter("stage", "machine")):
        needed = looked_up(instance.changeover.get(then.stage), family[first.job], family[then.job])
        if not needed:
            continue
        change = (
            f"{machine_of(instance, then)} needs {show(needed)} to change over from {first.job} to {then.job}"
        )
        begins = exact(then.start) - exact(needed)
        if begins < exact(first.end):
            yield then, Violation("changeover", f"{change}, but has {_between(first, then)}")
        elif stop := _first_stop(instance, calendar, then, begins, exact(then.start)):
            cause = stop[1].replace("which", "but it", 1)
            yield then, Violation("changeover", f"{change} just before {instance.when(then.start)}, {cause}")


def travel_fits(instance: Problem, in_time: list[Operation]) -> Iterator[Fault]:
    for first, then in _consecutive(in_time, attrgetter("job")):
        needed = looked_up(instance.travel, first.stage, then.stage)
        if needed and exact(then.start) - exact(first.end) < exact(needed):
            message = (
                f"{then.job} needs {show(needed)} to get from {first.stage} to {then.stage}, "
                f"but has {_between(first, then)}"
            )
            yield then, Violation("travel", message)


def crews_suffice(instance: Problem, in_time: list[Operation]) -> Iterator[Fault]:
    for name, size, stages in instance.crews:
        busy_until: list[Time] = []
        for item in in_time:
            if item.stage in stages:
                while busy_until and busy_until[0] <= item.start:
                    heappop(busy_until)
                if len(busy_until) >= size:
                    message = (
                        f"{item.job} starts at {item.stage} at {instance.when(item.start)}, "
                        f"when all {size} of {name} are busy"
                    )
                    yield item, Violation("crew", message)
                heappush(busy_until, item.end)


def deadlines_are_met(instance: Problem, in_time: list[Operation]) -> Iterator[Fault]:
    last = {item.job: item for item in sorted(in_time, key=attrgetter("end"))}
    for job, deadline in zip(instance.job_names, instance.deadlines, strict=True):
        if deadline is not None and job in last and last[job].end > deadline:
            message = (
                f"{job} is at {last[job].stage} until {instance.when(last[job].end)}, "
                f"past its deadline of {instance.when(deadline)}"
            )
            yield last[job], Violation("deadline", message)


def _first_stop(
    instance: Problem, calendar: Calendar, item: Operation, start: Exact, end: Exact, own_only: bool = False
) -> tuple[str, str] | None:
    """The kind of violation, and the end of its sentence, if the machine stops within this time."""
    for owner in (item.machine,) if own_only else (item.machine, None):
        for down, up in calendar.down(item.stage, owner, start, end):
            until = "for good" if up == math.inf else f"to {instance.when(plain(up))}"
            return "downtime", f"which is down from {instance.when(plain(down))} {until}"
    if not own_only and (closing := calendar.first_closing(item.stage, start, end)):
        closes, opens = (instance.when(plain(moment)) for moment in closing)
        return "hours", f"which is closed from {closes} to {opens}"
    return None


def _consecutive(
    in_time: list[Operation], owner_of: Callable[[Operation], Hashable]
) -> Iterator[tuple[Operation, Operation]]:
    last: dict[Hashable, Operation] = {}
    for item in in_time:
        if earlier := last.get(owner_of(item)):
            yield earlier, item
        last[owner_of(item)] = item


def _between(first: Operation, then: Operation) -> str:
    return show(plain(max(exact(then.start) - exact(first.end), 0)))
