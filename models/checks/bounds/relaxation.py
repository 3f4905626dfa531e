"""The work left, on the ticks that a proof about a summed aim names. Tick 0 is the first release.

Move each start back to a tick, and round each length and walk down. Count a tick as blocked only if all
of it is, and none from the proof's horizon on. Any schedule stays feasible and no job ends later, so a
bound that holds here holds for the instance, whatever the tick.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import gcd
from typing import Any, NamedTuple

from mosp.models.errors import InputError
from mosp.models.limits import MAX_WEIGHT_DECIMALS
from mosp.models.problem import Problem, looked_up
from mosp.models.result import Proof
from mosp.models.times import as_time, exact

from .work_left import SCALE, WorkLeft, billionths

WEIGHT_SCALE: int = 10**MAX_WEIGHT_DECIMALS
COST_SCALE = WEIGHT_SCALE * SCALE  # a cost here is the user's times this
MAX_NUMBER = 10**80
MAX_CLOSINGS = 1_000_000  # counted once for each machine
Span = tuple[int, int]


def whole(value: object, what: str, least: int = 0) -> int:
    if type(value) is not int or not least <= value <= MAX_NUMBER:
        raise InputError(f"the proof's {what}: expected a whole number from {least}, found {value!r:.60}")
    return value


def wholes(values: object, what: str, count: int | None = None, least: int = 0) -> list[int]:
    if not isinstance(values, list) or count not in (None, len(values)):
        raise InputError(f"the proof's {what}: expected a list of {f'{count} ' * bool(count)}whole numbers")
    return [whole(value, what, least) for value in values]


def unit_of(proof: Proof) -> Fraction:
    numerator, denominator = wholes(proof.get("unit"), "unit", 2, least=1)
    return Fraction(numerator, denominator)


class Capacity:
    """A number of machines or people that changes at some ticks. A cell is one of them for one tick."""

    def __init__(self, changes: Counter[int]) -> None:
        self.edges = sorted({0, *changes})
        self.heights, self._areas, self._moments = [changes[0]], [0], [0]
        for since, until in pairwise(self.edges):
            height = self.heights[-1]
            self._areas.append(self._areas[-1] + height * (until - since))
            self._moments.append(self._moments[-1] + height * (_triangle(until) - _triangle(since)))
            self.heights.append(height + changes[until])

    def at(self, tick: int) -> int:
        return self.heights[bisect_right(self.edges, tick) - 1]

    def area(self, until: int) -> int:
        """The cells before this tick."""
        part = bisect_right(self.edges, until) - 1
        return self._areas[part] + self.heights[part] * (until - self.edges[part])

    def reaching(self, area: int) -> int:
        """The first tick with this many cells before it."""
        part = bisect_left(self._areas, area) - 1
        return self.edges[part] + (area - self._areas[part] - 1) // self.heights[part] + 1 if area else 0

    def moment(self, area: int) -> int:
        """The sum of the ticks of the first so many cells."""
        part = bisect_right(self._areas, area) - 1
        since, height = self.edges[part], self.heights[part]
        until = since + (area - self._areas[part]) // height
        rest = (area - self._areas[part]) % height
        return self._moments[part] + height * (_triangle(until) - _triangle(since)) + rest * until

    def lowest_with(self, other: "Capacity") -> "Capacity":
        changes: Counter[int] = Counter()
        height = 0
        for edge in sorted({*self.edges, *other.edges}):
            before, height = height, min(self.at(edge), other.at(edge))
            changes[edge] = height - before
        return Capacity(changes)


class Job(NamedTuple):
    number: int  # in the instance
    ready: int
    lengths: dict[str, int]  # by stage, on the fastest machine
    first_walks: dict[str, int]  # from its fixed work, past `ready`; empty if it has none to make
    weight: int
    due: int  # in billionths from tick 0


class RelaxedShop:
    def __init__(self, instance: Problem, proof: Proof, aim: str) -> None:
        self._left = left = WorkLeft(instance)
        self.instance, self.aim, self._first = instance, aim, left.first
        self.machines = dict(zip(instance.stage_names, instance.machines, strict=True))
        self.size = billionths(as_time(proof.get("tick"), "the proof's tick"))
        if not self.size:
            raise InputError("the proof's tick must be above 0")
        self.horizon = whole(proof.get("horizon"), "horizon")
        self.walk = cache(
            lambda first, then: billionths(looked_up(instance.travel, first, then)) // self.size
        )
        self.names = set(left.times)
        self.jobs = list(self._jobs(left))
        self._read_calendars()
        self.earliest = self._earliest_ends()
        # Some best schedule has every end a whole number of steps after the first release.
        counted = [job for job in self.jobs if job.weight]
        lateness = SCALE if aim == "late" else gcd(left.step, *(job.due for job in counted))
        self.cost_step = gcd(*(job.weight for job in counted)) * lateness or 1

    def tick(self, time: Any) -> int:
        return (billionths(time) - self._first) // self.size

    def cost(self, job: Job, end: int) -> int:
        over = max(end * self.size - job.due, 0)
        return job.weight * (SCALE if over and self.aim == "late" else over)

    def cost_alone(self) -> int:
        return sum(map(self.cost, self.jobs, self.earliest))

    def stage(self, name: object) -> str:
        if not isinstance(name, str) or name not in self.machines:
            raise InputError(f"the proof names stage {name!r:.60}, which the instance does not have")
        return name

    def closed(self, stage: str) -> list[Span]:
        """When the whole stage is."""
        return self._inside(self._stops[stage, None])

    def machines_up(self, machines: Iterable[tuple[str, int]]) -> Capacity:
        changes: Counter[int] = Counter()
        owners = Counter(owner if owner in self._stops else (owner[0], None) for owner in machines)
        for (stage, machine), count in owners.items():
            changes[0] += count
            for start, end in self._inside(self._stops[stage, None] + self._stops[stage, machine]):
                changes[start] -= count
                changes[end] += count
        return Capacity(changes)

    def all_of(self, stages: Iterable[str]) -> list[tuple[str, int]]:
        return [(stage, machine + 1) for stage in stages for machine in range(self.machines[stage])]

    def crew(self, name: object) -> tuple[tuple[str, ...], Capacity]:
        """Its stages, and how many of it can be at work."""
        crew = next((crew for crew in self.instance.crews if crew.name == name), None)
        if crew is None:
            raise InputError(f"the proof names crew {name!r:.60}, which the instance does not have")
        free = Counter({0: crew.size})
        for item in self._left.attended(crew):
            for start, end in self._inside([(billionths(item.start), billionths(item.end))]):
                free[start] -= 1
                free[end] += 1
        return crew.stages, Capacity(free).lowest_with(self.machines_up(self.all_of(crew.stages)))

    def _jobs(self, left: WorkLeft) -> Iterable[Job]:
        instance = self.instance
        last = {item.job: item for item in sorted(instance.fixed, key=lambda item: item.end)}
        dates = instance.releases if self.aim == "flow" else instance.due_dates
        for number, name in enumerate(instance.job_names):
            if name not in left.times:
                continue
            ready, walks = (left.ready[name] - self._first) // self.size, {}
            for stage in left.times[name] if name in last and instance.travel else ():
                walk = billionths(looked_up(instance.travel, last[name].stage, stage))
                walks[stage] = max((billionths(last[name].end) + walk - self._first) // self.size - ready, 0)
            due = dates[number] if dates else None
            weight = exact(instance.weights[number]) if instance.weights else 1
            yield Job(
                number,
                ready,
                {stage: time // self.size for stage, time in left.times[name].items()},
                walks,
                0 if due is None else int(weight * WEIGHT_SCALE),
                billionths(due or 0) - self._first,
            )

    def _read_calendars(self) -> None:
        until = self._first + self.horizon * self.size
        stops: dict[tuple[str, int | None], list[Span]] = {(stage, None): [] for stage in self.machines}
        for stage, start, end, machine in self.instance.stops():
            span = billionths(start), until if end is None else billionths(end)
            stops.setdefault((stage, machine), []).append(span)
        closings = 0
        for stage, cycle in self.instance.cycles.items():
            closings += (
                self.machines[stage] * len(cycle.open) * ((until - self._first) // (cycle.length * SCALE))
            )
            if closings > MAX_CLOSINGS:
                raise InputError("the proof reaches too far into the future to be rechecked")
            periods = cycle.closed(Fraction(self._first, SCALE), Fraction(until, SCALE))
            stops[stage, None] += [(int(start * SCALE), int(end * SCALE)) for start, end in periods]
        self._stops = stops

    def _inside(self, spans: list[Span]) -> list[Span]:
        """The runs of ticks that these spans cover between them."""
        joined: list[list[int]] = []
        for start, end in sorted(spans):
            if joined and start <= joined[-1][1]:
                joined[-1][1] = max(joined[-1][1], end)
            else:
                joined.append([start, end])
        ticks = (
            (
                max((start - self._first - 1) // self.size + 1, 0),
                min((end - self._first) // self.size, self.horizon),
            )
            for start, end in joined
        )
        return [(start, end) for start, end in ticks if start < end]

    def _earliest_ends(self) -> list[int]:
        """A job must do all its work, while some machine is up, and walk to each stage but its first."""
        working = self.machines_up(self.all_of(self.machines)).lowest_with(Capacity(Counter({0: 1})))
        walking: dict[tuple[str, ...], int] = defaultdict(int)
        ends = []
        for job in self.jobs:
            stages, work = tuple(job.lengths), sum(job.lengths.values())
            if self.instance.travel and len(stages) > 1 and stages not in walking:
                nearest = [min(self.walk(a, b) for a in stages if a != b) for b in stages]
                walking[stages] = sum(sorted(nearest)[:-1])
            walks = walking[stages] + min(job.first_walks.values(), default=0)
            ends.append(max(job.ready + work + walks, working.reaching(working.area(job.ready) + work)))
        return ends


def _triangle(ticks: int) -> int:
    """The sum of the ticks before this one."""
    return ticks * (ticks - 1) // 2
