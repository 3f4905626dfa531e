"""A shop's data, as the rules' records and the checks read it. `Instance` uses both to validate it."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, pairwise
from math import isfinite
from typing import NamedTuple, Self, cast

from .clock import Clock
from .frozen_map import FrozenMap
from .hours import Cycle, Hours, cycle_of
from .schedule import Operation, Schedule, stages_by_job
from .source import Source
from .times import Time, show

AIMS = ("makespan", "flow", "tardiness", "late")

MachineTimes = tuple[Time | None, ...]  # on each machine of a stage; None where it cannot do the job
FromTo = FrozenMap[FrozenMap[Time]]  # with no zeros


def looked_up(table: FromTo | None, first: str | None, then: str | None) -> Time:
    """The time from `first` to `then`; 0 if it is not listed."""
    row = table.get(first) if table and first else None
    return row.get(then, 0) if row and then else 0


class Downtime(NamedTuple):
    """A time when a machine does no work. No `machine` means the whole stage; no `end` means for good."""

    stage: str
    start: Time
    end: Time | None = None
    machine: int | None = None


class Crew(NamedTuple):
    """Each operation at one of `stages` takes one of `size` people, from its start to its end."""

    name: str
    size: int
    stages: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Problem(ABC):
    """The fields of an `Instance`, and what follows from them."""

    times: tuple[tuple[Time | MachineTimes, ...], ...]
    releases: tuple[Time, ...]
    machines: tuple[int, ...]
    name: str
    job_names: tuple[str, ...]
    stage_names: tuple[str, ...]
    downtime: tuple[Downtime, ...]
    now: Time
    fixed: Schedule
    clock: Clock | None
    source: Source = field(compare=False)
    # Each of the rest is empty in a shop that does not use it. Mappings are by stage.
    machine_names: FrozenMap[tuple[str, ...]]
    after: FrozenMap[tuple[str, ...]]
    changeover: FrozenMap[FromTo]
    travel: FromTo
    crews: tuple[Crew, ...]
    hours: tuple[Hours, ...]
    pause: tuple[str, ...]
    orders: tuple[tuple[tuple[str, ...], ...], ...]  # by job, as are the next four
    families: tuple[str | None, ...]
    deadlines: tuple[Time | None, ...]
    due_dates: tuple[Time | None, ...]
    weights: tuple[Time, ...]
    objective: tuple[str, ...]
    actual: Schedule  # those of `fixed` that are reported to have run so, whatever the rules say

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {len(self.times)} jobs, machines={list(self.machines)})"

    def stops(self) -> list[Downtime]:
        """All that keeps a machine from new work: its downtime, and the fixed work on it."""
        return [
            *self.downtime,
            *(Downtime(item.stage, item.start, item.end, item.machine) for item in self.fixed),
        ]

    @property
    @abstractmethod
    def rules(self) -> tuple[str, ...]:
        """The names of the rules that are in force."""

    @abstractmethod
    def lengths(self) -> Iterable[Time]:
        """Every given length of time: operations on each machine, and what the rules add."""

    @cached_property
    def has_unlike_machines(self) -> bool:
        return tuple in set(map(type, chain.from_iterable(self.times)))

    def unlike_times(self) -> Iterator[tuple[int, int, MachineTimes]]:
        """The job, stage and times of each operation on unrelated machines."""
        for job, row in enumerate(self.times if self.has_unlike_machines else ()):
            yield from ((job, stage, cell) for stage, cell in enumerate(row) if isinstance(cell, tuple))

    @cached_property
    def fastest(self) -> tuple[tuple[Time, ...], ...]:
        """`times`, with each operation on the machine that does it soonest."""
        if not self.has_unlike_machines:
            return cast(tuple[tuple[Time, ...], ...], self.times)
        return tuple(
            tuple(min(filter(None, cell)) if isinstance(cell, tuple) else cell for cell in row)
            for row in self.times
        )

    def precedences(self, job: int) -> list[tuple[str, str]]:
        """Pairs of the job's stages, of which it must end the first before it starts the second.

        Stages with a reported actual are left out: they are over, in whatever order.
        """
        return self.ordered_pairs(job, self._actual_stages.get(self.job_names[job], ()))

    def ordered_pairs(self, job: int, left_out: Collection[str] = ()) -> list[tuple[str, str]]:
        """The precedences as they are stated, were the job to skip the stages `left_out`."""
        visited = {stage for stage, time in zip(self.stage_names, self.times[job], strict=True) if time}
        visited.difference_update(left_out)
        pairs = [
            (first, then)
            for then in self.after
            if then in visited
            for first in self.after[then]
            if first in visited
        ]
        for stages in self.orders[job] if self.orders else ():
            pairs += pairwise(stage for stage in stages if stage in visited)
        return pairs

    @cached_property
    def _actual_stages(self) -> Mapping[str, list[str]]:
        return stages_by_job(self.actual)

    @cached_property
    def cycles(self) -> Mapping[str, Cycle]:
        """When each stage is open, for those that are not always."""
        if not self.hours or self.clock is None:
            return {}
        by_owner = {
            owner: cycle_of([shift for shift in self.hours if shift.stage == owner], self.clock)
            for owner in {shift.stage for shift in self.hours}
        }
        found = {stage: by_owner.get(stage, by_owner.get(None)) for stage in self.stage_names}
        return {stage: cycle for stage, cycle in found.items() if cycle}

    @property
    def aims(self) -> tuple[str, ...]:
        """The objectives, in lexicographic order."""
        return self.objective or (("makespan", "tardiness") if self.due_dates else ("makespan",))

    @property
    def working_crews(self) -> list[Crew]:
        """The crews that solvers know. One with no stage constrains nothing, and is last in `crews`."""
        return [crew for crew in self.crews if crew.stages]

    def machine_name(self, stage: str, machine: int) -> str:
        """Its own name, or else its number."""
        names = self.machine_names.get(stage, ())
        return names[machine - 1] if 1 <= machine <= len(names) else str(machine)

    def when(self, time: Time) -> str:
        """A moment as people read it: on the clock, if the shop has one."""
        return self.clock.show(time) if self.clock and isfinite(time) else show(time)

    def running(self, schedule: Iterable[Operation], now: Time, actual: Iterable[Operation] = ()) -> Self:
        """This shop at `now`, with what `schedule` started before then fixed. `actual` is a part of that."""
        facts = {*self.actual, *actual}
        fixed = Schedule(item for item in schedule if item.start < now or item in facts)
        return replace(self, now=now, fixed=fixed, actual=Schedule(filter(facts.__contains__, fixed)))
