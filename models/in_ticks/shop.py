"""The work still to do, in small whole numbers: the form that every solver reads."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import add, itemgetter
from typing import NamedTuple

Window = tuple[int, int]
Calendar = tuple[Window, ...]  # when one machine is blocked: sorted, and no two touch


class Plan(NamedTuple):
    """A start and a machine (from 0, within its stage) for each operation of a `Shop`."""

    start: list[int]
    machine: list[int]
    makespan: int
    end: list[int] | None = None  # where that is not simply the start plus the length
    is_tidy: bool = False  # whether it is known that no operation could start sooner


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What a shop has beyond operations, releases and calendars. A field is empty if its rule is unused."""

    # By operation: its length on each machine, 0 if it cannot.
    on_machines: Mapping[int, Sequence[int]] = field(default_factory=dict)
    before: Sequence[Sequence[int]] = ()  # by operation: those of its job that must end first
    family: Sequence[int] = ()  # by job; family 0 has no changeovers
    # By stage, then from and to family.
    changeover: Mapping[int, Sequence[Sequence[int]]] = field(default_factory=dict)
    # By stage and machine: the family of its last fixed work.
    last_family: Mapping[tuple[int, int], int] = field(default_factory=dict)
    travel: Sequence[Sequence[int]] = ()  # from and to stage
    # By job: the stage and the end of its last fixed work.
    last_visit: Mapping[int, tuple[int, int]] = field(default_factory=dict)
    crew_of: Mapping[int, int] = field(default_factory=dict)  # by stage
    crews: Sequence[Sequence[int]] = ()  # when each person is first free
    # By stage: the closed time that its operations may span and, by machine, the time that they may not.
    pauses: Mapping[int, Calendar] = field(default_factory=dict)
    stops: Mapping[int, Sequence[Calendar]] = field(default_factory=dict)
    deadline: Mapping[int, int] = field(default_factory=dict)  # by job

    def __bool__(self) -> bool:
        return self is not NO_RULES

    def crew_stages(self, crew: int) -> list[int]:
        return [stage for stage, own in self.crew_of.items() if own == crew]


NO_RULES = Rules()


class Shop:
    """A list of operations, numbered job by job, each with its job, stage and length. Treat it as read-only.

    A length is on the fastest machine, and `calendars` hold closed hours too. So leaving `rules` out always
    gives a relaxation, but for pauses, without which long work may fit nowhere.
    """

    def __init__(
        self,
        job_of: list[int],
        stage_of: list[int],
        length: list[int],
        releases: Sequence[int],
        calendars: Sequence[Sequence[Calendar]],
    ) -> None:
        self.job_of, self.stage_of, self.length = job_of, stage_of, length
        self.releases = releases
        self.calendars = calendars  # by stage, then machine
        self.rules = NO_RULES  # the grid adds them, once the operations have their numbers
        self.size, self.jobs = len(length), len(releases)
        self.machines = list(map(len, calendars))
        self.has_downtime = any(map(any, calendars))
        self.by_job = _grouped(job_of, self.jobs)

    @classmethod
    def of_table(
        cls, times: Sequence[Sequence[int]], releases: Sequence[int], calendars: Sequence[Sequence[Calendar]]
    ) -> "Shop":
        """The shop with an operation for each time, by job and stage, that is not 0."""
        job_of = [job for job, row in enumerate(times) for time in row if time]
        stage_of = [stage for row in times for stage, time in enumerate(row) if time]
        shop = cls(job_of, stage_of, [time for row in times for time in row if time], releases, calendars)
        shop.times = times
        return shop

    @cached_property
    def times(self) -> Sequence[Sequence[int]]:
        """The table of jobs by stages, for the engines and bounds that need at most one visit to a stage."""
        table = [[0] * len(self.machines) for _ in self.releases]
        for job, stage, length in zip(self.job_of, self.stage_of, self.length, strict=True):
            if table[job][stage]:
                raise ValueError("a job visits a stage twice, so the shop has no table of times")
            table[job][stage] = length
        return table

    @cached_property
    def by_stage(self) -> list[list[int]]:
        return _grouped(self.stage_of, len(self.machines))

    @cached_property
    def work(self) -> list[int]:
        """By job: the sum of its operations' lengths."""
        return _summed(self.job_of, self.length, self.jobs)

    @cached_property
    def load(self) -> list[int]:
        """By stage: the sum of its operations' lengths."""
        return _summed(self.stage_of, self.length, len(self.machines))

    def plan(self, start: list[int], machine: list[int]) -> Plan:
        if self.rules and (self.rules.on_machines or self.rules.pauses):
            end = list(map(self.end_of, range(self.size), machine, start))
            return Plan(start, machine, max(end, default=0), end)
        return Plan(start, machine, max(map(add, start, self.length), default=0))

    def ends(self, plan: Plan) -> list[int]:
        return plan.end or list(map(add, plan.start, self.length))

    def job_ends(self, plan: Plan) -> list[int]:
        """0 for a job with nothing to do."""
        ends = self.ends(plan)
        return [max(ends[own[0] : own[-1] + 1]) if own else 0 for own in self.by_job]

    def length_on(self, operation: int, machine: int) -> int:
        """0 if the machine cannot do it."""
        own = self.rules.on_machines.get(operation) if self.rules else None
        return own[machine] if own else self.length[operation]

    def end_of(self, operation: int, machine: int, start: int) -> int:
        """With the pauses that it meets."""
        end = start + self.length_on(operation, machine)
        if self.rules and (pauses := self.rules.pauses.get(self.stage_of[operation])):
            ahead = bisect_right(pauses, start, key=itemgetter(1))
            while ahead < len(pauses) and pauses[ahead][0] < end:
                end, ahead = end + pauses[ahead][1] - pauses[ahead][0], ahead + 1
        return end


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


def _summed(owners: list[int], lengths: list[int], count: int) -> list[int]:
    totals = [0] * count
    for owner, length in zip(owners, lengths, strict=True):
        totals[owner] += length
    return totals
