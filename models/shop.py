"""The work still to do, in small whole numbers: the form that every solver reads."""

from collections.abc import Sequence
from functools import cached_property
from operator import add
from typing import NamedTuple

Window = tuple[int, int]
Calendar = tuple[Window, ...]  # when one machine is blocked: sorted, and no two touch


class Plan(NamedTuple):
    """A start and a machine (from 0, within its stage) for each operation of a `Shop`."""

    start: list[int]
    machine: list[int]
    makespan: int


class Shop:
    """Operations are numbered job by job; a skipped stage has none. Treat it as read-only."""

    def __init__(
        self,
        times: Sequence[Sequence[int]],
        releases: Sequence[int],
        calendars: Sequence[Sequence[Calendar]],
    ) -> None:
        self.times = times
        self.releases = releases
        self.calendars = calendars  # by stage, then machine
        self.machines = list(map(len, calendars))
        self.has_downtime = any(map(any, calendars))
        self.job_of = [job for job, row in enumerate(times) for time in row if time]
        self.stage_of = [stage for row in times for stage, time in enumerate(row) if time]
        self.length = [time for row in times for time in row if time]
        self.size = len(self.length)
        self.by_job = _grouped(self.job_of, len(times))

    @cached_property
    def by_stage(self) -> list[list[int]]:
        return _grouped(self.stage_of, len(self.machines))

    def plan(self, start: list[int], machine: list[int]) -> Plan:
        return Plan(start, machine, max(map(add, start, self.length), default=0))


def merged(windows: Sequence[Window]) -> Calendar:
    """The same blocked time as a calendar; what lies before 0 is dropped."""
    calendar: list[Window] = []
    for start, end in sorted(windows):
        if end <= max(start, 0):
            continue
        if calendar and start <= calendar[-1][1]:
            calendar[-1] = (calendar[-1][0], max(end, calendar[-1][1]))
        else:
            calendar.append((max(start, 0), end))
    return tuple(calendar)


def _grouped(owners: list[int], count: int) -> list[list[int]]:
    groups: list[list[int]] = [[] for _ in range(count)]
    for operation, owner in enumerate(owners):
        groups[owner].append(operation)
    return groups
