"""The feasibility check. It reads the instance as the user gave it and shares no logic with any solver."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from .instance import Instance
from .schedule import Operation
from .times import Time, exact, plain, show


class Violation(NamedTuple):
    """One broken rule. `kind` is for programs, `message` for people."""

    kind: str
    message: str

    def __str__(self) -> str:
        return self.message


def check(instance: Instance, schedule: Iterable[Operation]) -> list[Violation]:
    """Every rule that `schedule` breaks; empty when it is feasible."""
    operations = list(schedule)
    return [
        *check_partial(instance, operations),
        *_missing(instance, operations),
        *_changed_past(instance, operations),
    ]


def check_partial(instance: Instance, operations: Sequence[Operation]) -> Iterator[Violation]:
    """The rules that hold for any part of a schedule."""
    yield from _single_operations(instance, operations)
    by_job: dict[str, list[Operation]] = defaultdict(list)
    by_machine: dict[tuple[str, int], list[Operation]] = defaultdict(list)
    for operation in sorted(operations, key=attrgetter("start")):
        by_job[operation.job].append(operation)
        by_machine[operation.stage, operation.machine].append(operation)
    for first, second in _overlaps(by_job.values()):
        yield Violation(
            "job-overlap",
            f"{first.job} is at {first.stage} {_span(instance, first)} "
            f"and at {second.stage} {_span(instance, second)}",
        )
    for first, second in _overlaps(by_machine.values()):
        yield Violation(
            "machine-overlap",
            f"machine {first.machine} of {first.stage} has {first.job} {_span(instance, first)} "
            f"and {second.job} {_span(instance, second)}",
        )
    if instance.downtime:
        yield from _during_downtime(instance, by_machine)


def _single_operations(instance: Instance, operations: Sequence[Operation]) -> Iterator[Violation]:
    jobs = {name: index for index, name in enumerate(instance.job_names)}
    stages = {name: index for index, name in enumerate(instance.stage_names)}
    seen = set()
    for job, stage, machine, start, end in operations:
        j, k = jobs.get(job), stages.get(stage)
        if j is None or k is None:
            unknown = f"job {job}" if j is None else f"stage {stage}"
            yield Violation("unknown", f"the instance has no {unknown}")
            continue
        if (j, k) in seen:
            yield Violation("duplicate", f"{job} visits {stage} more than once")
        seen.add((j, k))
        if machine not in range(1, instance.machines[k] + 1):
            yield Violation(
                "machine", f"{job} is on machine {machine} of {stage}, which has {instance.machines[k]}"
            )
        needed = instance.times[j][k]
        if needed == 0:
            yield Violation("skipped", f"{job} skips {stage}, yet has an operation there")
        elif not type(start) is type(end) is int and not math.isfinite(end - start):
            yield Violation("duration", f"{job} at {stage} runs from {start} to {end}")
        elif (taken := exact(end) - exact(start)) != exact(needed):
            yield Violation("duration", f"{job} needs {show(needed)} at {stage}, not {show(plain(taken))}")
        if start < instance.releases[j]:
            yield Violation(
                "release",
                f"{job} starts at {stage} at {instance.when(start)}, "
                f"before its release at {instance.when(instance.releases[j])}",
            )


def _overlaps(groups: Iterable[list[Operation]]) -> Iterator[tuple[Operation, Operation]]:
    """Each operation that starts while an earlier one of its group runs. Groups are in start order."""
    for group in groups:
        last_to_end = group[0]
        for operation in group[1:]:
            if operation.start < last_to_end.end:
                yield last_to_end, operation
            if operation.end > last_to_end.end:
                last_to_end = operation


def _during_downtime(
    instance: Instance, by_machine: dict[tuple[str, int], list[Operation]]
) -> Iterator[Violation]:
    stops: dict[tuple[str, int | None], list[tuple[Time, Time]]] = defaultdict(list)
    for stop in instance.downtime:
        stops[stop.stage, stop.machine].append((stop.start, math.inf if stop.end is None else stop.end))
    for (stage, machine), operations in by_machine.items():
        ahead = sorted(stops[stage, machine] + stops[stage, None], reverse=True)
        for operation in operations:
            while ahead and ahead[-1][1] <= operation.start:
                ahead.pop()
            if ahead and ahead[-1][0] < operation.end:
                start, end = ahead[-1]
                until = "for good" if end == math.inf else f"to {instance.when(end)}"
                yield Violation(
                    "downtime",
                    f"{operation.job} is on machine {machine} of {stage} {_span(instance, operation)}, "
                    f"which is down from {instance.when(start)} {until}",
                )


def _missing(instance: Instance, operations: Sequence[Operation]) -> Iterator[Violation]:
    visited = {operation[:2] for operation in operations}
    for job, times in zip(instance.job_names, instance.times, strict=True):
        for stage, time in zip(instance.stage_names, times, strict=True):
            if time and (job, stage) not in visited:
                yield Violation("missing", f"{job} never visits {stage}")


def _changed_past(instance: Instance, operations: Sequence[Operation]) -> Iterator[Violation]:
    if not instance.now:
        return
    fixed = {operation[:2]: operation for operation in instance.fixed}
    for operation in operations:
        was = fixed.get(operation[:2])
        if was is not None and was != operation:
            yield Violation(
                "fixed", f"{was.job} at {was.stage} is fixed on machine {was.machine} {_span(instance, was)}"
            )
        elif was is None and operation.start < instance.now:
            yield Violation(
                "now",
                f"{operation.job} starts at {operation.stage} at {instance.when(operation.start)}, "
                f"before now ({instance.when(instance.now)})",
            )


def _span(instance: Instance, operation: Operation) -> str:
    return f"from {instance.when(operation.start)} to {instance.when(operation.end)}"
