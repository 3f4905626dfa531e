"""The feasibility check. It reads the instance as the user gave it and shares no logic with any solver."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from operator import attrgetter

from mosp.models.problem import MachineTimes, Problem
from mosp.models.schedule import Operation, by_visit, visit_of
from mosp.models.times import Time, exact, plain, show

from . import rules
from .calendar import Calendar
from .violation import Fault, Violation, machine_of, span


def check(
    instance: Problem, schedule: Iterable[Operation], actual: Iterable[Operation] = ()
) -> list[Violation]:
    """Every rule that `schedule` breaks; empty when it is feasible. `actual` adds to the instance's facts."""
    operations = list(schedule)
    violations = list(check_partial(instance, operations, actual=actual))
    # If each operation is a needed one and none is repeated, counting them shows that none is missing.
    if violations or len(operations) != sum(len(row) - row.count(0) for row in instance.times):
        violations += _missing(instance, operations)
    return [*violations, *_changed_past(instance, operations)]


def check_partial(
    instance: Problem,
    operations: Sequence[Operation],
    is_a_beginning: bool = False,
    actual: Iterable[Operation] = (),
) -> Iterator[Violation]:
    """The violations in a part of a schedule. `is_a_beginning` says that it is all up to some moment."""
    facts = {*instance.actual, *actual}
    return (found for item, found in faults(instance, operations, is_a_beginning, facts) if item not in facts)


def departures(
    instance: Problem, schedule: Sequence[Operation], actual: Iterable[Operation] = ()
) -> list[Violation]:
    """The violations that are excused, because the operation at fault is a reported actual."""
    facts = {*instance.actual, *actual}
    return (
        [found for item, found in faults(instance, schedule, True, facts) if item in facts] if facts else []
    )


def faults(
    instance: Problem, operations: Sequence[Operation], is_a_beginning: bool, facts: Iterable[Operation]
) -> Iterator[Fault]:
    """Every violation, with the operation at fault, whether or not that is a reported actual."""
    calendar = Calendar(instance)
    yield from _single_operations(instance, operations, calendar)
    in_time = sorted(operations, key=attrgetter("start"))
    for first, second in _overlaps(in_time, attrgetter("job")):
        message = (
            f"{first.job} is at {first.stage} {span(instance, first)} "
            f"and at {second.stage} {span(instance, second)}"
        )
        yield None, Violation("job-overlap", message)
    for first, second in _overlaps(in_time, attrgetter("stage", "machine")):
        message = (
            f"{machine_of(instance, first)} has {first.job} {span(instance, first)} "
            f"and {second.job} {span(instance, second)}"
        )
        yield None, Violation("machine-overlap", message)
    if not (instance.downtime or instance.rules):
        return
    jobs = set(instance.job_names)
    known = [item for item in in_time if item.job in jobs and math.isfinite(item.end - item.start)]
    if instance.downtime or instance.hours:
        yield from rules.machines_are_up(instance, known, calendar)
    if instance.after or instance.orders:
        yield from rules.stages_in_order(instance, known, is_a_beginning, facts)
    if instance.changeover and instance.families:
        yield from rules.changeovers_fit(instance, known, calendar)
    if instance.travel:
        yield from rules.travel_fits(instance, known)
    yield from rules.crews_suffice(instance, known)
    if instance.deadlines:
        yield from rules.deadlines_are_met(instance, known)


def _single_operations(
    instance: Problem, operations: Sequence[Operation], calendar: Calendar
) -> Iterator[Fault]:
    jobs = {name: index for index, name in enumerate(instance.job_names)}
    stages = {name: index for index, name in enumerate(instance.stage_names)}
    machines = [range(1, count + 1) for count in instance.machines]
    pausing = set(instance.pause)
    seen = [bytearray(len(jobs)) for _ in stages]
    for item in operations:
        job, stage, machine, start, end = item
        j, k = jobs.get(job), stages.get(stage)
        if j is None or k is None:
            unknown = f"job {job}" if j is None else f"stage {stage}"
            yield None, Violation("unknown", f"the instance has no {unknown}")
            continue
        if seen[k][j]:
            yield None, Violation("duplicate", f"{job} visits {stage} more than once")
        seen[k][j] = True
        if machine not in machines[k]:
            message = f"{job} is on machine {machine} of {stage}, which has {instance.machines[k]}"
            yield None, Violation("machine", message)
        needed = instance.times[j][k]
        if needed == 0:
            yield None, Violation("skipped", f"{job} skips {stage}, yet has an operation there")
        elif type(start) is not int or type(end) is not int or end - start != needed or stage in pausing:
            at_fault = item if start < end < math.inf and end > 0 else None  # even a fact takes some time
            yield from ((at_fault, found) for found in _wrong_duration(instance, item, needed, calendar))
        if start < instance.releases[j]:
            message = (
                f"{job} starts at {stage} at {instance.when(start)}, "
                f"before its release at {instance.when(instance.releases[j])}"
            )
            yield item if end > 0 else None, Violation("release", message)


def _wrong_duration(
    instance: Problem, item: Operation, needed: Time | MachineTimes, calendar: Calendar
) -> Iterator[Violation]:
    job, stage, machine, start, end = item
    place = f"at {stage}"
    if isinstance(needed, tuple):
        if machine not in range(1, len(needed) + 1):
            return
        place, on_machine = f"on {machine_of(instance, item)}", needed[int(machine) - 1]
        if on_machine is None:
            yield Violation("machine", f"{job} is {place}, which cannot do it")
            return
        needed = on_machine
    if not math.isfinite(end - start):
        yield Violation("duration", f"{job} at {stage} runs from {start} to {end}")
        return
    taken = exact(end) - exact(start)
    if stage in instance.pause and taken > 0:
        taken = calendar.time_open(stage, exact(start), exact(end))
    if taken != exact(needed):
        yield Violation("duration", f"{job} needs {show(needed)} {place}, not {show(plain(taken))}")


def _overlaps(
    in_time: list[Operation], owner_of: Callable[[Operation], Hashable]
) -> Iterator[tuple[Operation, Operation]]:
    """Each operation that starts while an earlier one of its owner runs."""
    last_to_end: dict[Hashable, Operation] = {}
    for owner, operation in zip(map(owner_of, in_time), in_time, strict=True):
        if owner in last_to_end and operation.start < (earlier := last_to_end[owner]).end:
            yield earlier, operation
            if operation.end < earlier.end:
                continue
        last_to_end[owner] = operation


def _missing(instance: Problem, operations: Sequence[Operation]) -> Iterator[Violation]:
    visited = by_visit(operations)
    for job, times in zip(instance.job_names, instance.times, strict=True):
        for stage, time in zip(instance.stage_names, times, strict=True):
            if time and (job, stage) not in visited:
                yield Violation("missing", f"{job} never visits {stage}")


def _changed_past(instance: Problem, operations: Sequence[Operation]) -> Iterator[Violation]:
    if not (instance.now or instance.fixed):
        return
    fixed = by_visit(instance.fixed)
    for operation in operations:
        was = fixed.get(visit_of(operation))
        if was is not None and was != operation:
            yield Violation(
                "fixed", f"{was.job} at {was.stage} is fixed on machine {was.machine} {span(instance, was)}"
            )
        elif was is None and operation.start < instance.now:
            yield Violation(
                "now",
                f"{operation.job} starts at {operation.stage} at {instance.when(operation.start)}, "
                f"before now ({instance.when(instance.now)})",
            )
