"""The work still to do, in small whole numbers: the form that every solver reads."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from operator import add, itemgetter
from typing import Any, Literal, NamedTuple, TypeVar, get_args

Length = TypeVar("Length")
Window = tuple[int, int]
Calendar = tuple[Window, ...]  # when one machine is blocked: sorted, and no two touch


class Plan(NamedTuple):
    """A start and a machine (from 0, within its stage) for each operation of a `Shop`."""

    start: list[int]
    machine: list[int]
    makespan: int
    end: list[int] | None = None  # where that is not simply the start plus the length
    is_left_shifted: bool = False  # whether it is known that no operation could start sooner


# How a field of `Rules` is indexed, from which symmetry.py derives which jobs and machines are identical.
Index = Literal[
    "job",
    "operation, operation",  # for each operation, others of its job
    "operation, machine",
    "stage",
    "stage, machine",
    "(stage, machine)",  # one key, and an absent entry is 0
    "crew",
]


def _by(index: Index, empty: type) -> Any:
    return field(default_factory=empty, metadata={"index": index})


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What a shop has beyond operations, releases and calendars. A field is empty if its rule is unused."""

    on_machines: Mapping[int, Sequence[int]] = _by("operation, machine", dict)  # lengths; 0 if ineligible
    before: Sequence[Sequence[int]] = _by("operation, operation", tuple)  # predecessors
    family: Sequence[int] = _by("job", tuple)  # family 0 has no changeovers
    changeover: Mapping[int, Sequence[Sequence[int]]] = _by("stage", dict)  # then from and to family
    last_family: Mapping[tuple[int, int], int] = _by("(stage, machine)", dict)  # of its last fixed work
    travel: Sequence[Sequence[int]] = _by("stage", tuple)  # from and to stage
    last_visit: Mapping[int, tuple[int, int]] = _by("job", dict)  # the stage and end of its last fixed work
    crew_of: Mapping[int, int] = _by("stage", dict)
    crews: Sequence[Sequence[int]] = _by("crew", tuple)  # when each person is first free
    pauses: Mapping[int, Calendar] = _by("stage", dict)  # closed time that an operation may span
    stops: Mapping[int, Sequence[Calendar]] = _by("stage, machine", dict)  # at such a stage, what it may not
    deadline: Mapping[int, int] = _by("job", dict)

    @cached_property
    def indexed(self) -> Mapping[Index, list[Any]]:
        """The values of the fields that are not empty, by their index."""
        found: dict[Index, list[Any]] = {index: [] for index in get_args(Index)}
        for item in fields(self):
            found[item.metadata["index"]] += filter(None, [getattr(self, item.name)])
        return found

    def __bool__(self) -> bool:
        return self is not NO_RULES

    def crew_stages(self, crew: int) -> list[int]:
        return [stage for stage, own in self.crew_of.items() if own == crew]


NO_RULES = Rules()


class Shop:
    """A list of operations, numbered job by job, each with its job, stage and length. Treat it as read-only.

    A length is on the fastest machine, and `calendars` hold closed hours too. So dropping `rules` gives a
    relaxation, unless they allow pauses: a long operation may fit nowhere without them.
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
        shop = cls(*operations_of(times), releases, calendars)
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
        """Each job's completion time; 0 for one with nothing to do."""
        ends = self.ends(plan)
        return [max(ends[own[0] : own[-1] + 1]) if own else 0 for own in self.by_job]

    def length_on(self, operation: int, machine: int) -> int:
        """The operation's length on the machine; 0 if that cannot do it."""
        own = self.rules.on_machines.get(operation) if self.rules else None
        return own[machine] if own else self.length[operation]

    def end_of(self, operation: int, machine: int, start: int) -> int:
        """When the operation ends, with the pauses that it meets."""
        end = start + self.length_on(operation, machine)
        if self.rules and (pauses := self.rules.pauses.get(self.stage_of[operation])):
            ahead = bisect_right(pauses, start, key=itemgetter(1))
            while ahead < len(pauses) and pauses[ahead][0] < end:
                end, ahead = end + pauses[ahead][1] - pauses[ahead][0], ahead + 1
        return end


def operations_of(times: Sequence[Sequence[Length]]) -> tuple[list[int], list[int], list[Length]]:
    """The job, stage and length of an operation for each entry that is not 0 in a table of jobs by stages."""
    job_of = [job for job, row in enumerate(times) for time in row if time]
    stage_of = [stage for row in times for stage, time in enumerate(row) if time]
    return job_of, stage_of, [time for row in times for time in row if time]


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
