"""The relaxed shop of a min-sum proof, on the ticks that it names. Tick 0 is the first release.

Move each start back to a tick, and round each length and walk down. Count a tick as blocked only if all
of it is, and none from the proof's horizon on. Any schedule stays feasible and no job ends later, so a
bound that holds here holds for the instance, whatever the tick.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise
from math import gcd
from typing import Any, NamedTuple

from mosp.models.errors import InputError
from mosp.models.hours import joined
from mosp.models.limits import MAX_WEIGHT_DECIMALS
from mosp.models.problem import Problem
from mosp.models.result import Proof
from mosp.models.times import as_time, exact

from .heads_and_tails import Visits, least_travel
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
        self.left = left = WorkLeft(instance)
        self.instance, self.aim, self._first = instance, aim, left.first
        self.machines = left.machines
        self.size = billionths(as_time(proof.get("tick"), "the proof's tick"))
        if not self.size:
            raise InputError("the proof's tick must be above 0")
        self.horizon = whole(proof.get("horizon"), "horizon")
        self.visits = Visits(left)
        self.jobs = list(self._jobs(left))
        self._stops = self._read_stops()
        self.earliest = self._earliest_ends()
        # Some best schedule has every end a whole number of steps after the first release.
        counted = [job for job in self.jobs if job.weight]
        lateness = SCALE if aim == "late" else gcd(left.step, *(job.due for job in counted))
        self.cost_step = gcd(*(job.weight for job in counted)) * lateness or 1

    def walk(self, first: str, then: str) -> int:
        return self.visits.walk(first, then) // self.size

    def tick(self, time: Any) -> int:
        return (billionths(time) - self._first) // self.size

    def cost(self, job: Job, end: int) -> int:
        over = max(end * self.size - job.due, 0)
        return job.weight * (SCALE if over and self.aim == "late" else over)

    def cost_alone(self) -> int:
        return sum(map(self.cost, self.jobs, self.earliest))

    def closed(self, stage: str) -> list[Span]:
        """The runs of ticks in which the whole stage is closed."""
        return self._inside(self._stops[stage].get(None, ()))

    def machines_up(self, machines: Iterable[tuple[str, int]]) -> Capacity:
        changes: Counter[int] = Counter()
        owners = Counter(
            (stage, machine if machine in self._stops[stage] else None) for stage, machine in machines
        )
        for (stage, machine), count in owners.items():
            changes[0] += count
            stops = self._stops[stage]
            for start, end in self._inside([*stops.get(None, ()), *stops.get(machine, ())]):
                changes[start] -= count
                changes[end] += count
        return Capacity(changes)

    def all_of(self, stages: Iterable[str]) -> list[tuple[str, int]]:
        return [(stage, machine + 1) for stage in stages for machine in range(self.machines[stage])]

    def crew(self, name: object) -> tuple[tuple[str, ...], Capacity]:
        """The crew's stages, and how many of its people can be at work."""
        crew = self.left.crew(name)
        free = Counter({0: crew.size})
        for item in self.left.attended(crew):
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
                walk = self.visits.walk(last[name].stage, stage)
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

    def _read_stops(self) -> dict[str, dict[int | None, tuple[Span, ...]]]:
        span = self.horizon * self.size
        closings = sum(
            self.machines[stage] * len(cycle.open) * (span // (cycle.length * SCALE))
            for stage, cycle in self.instance.cycles.items()
        )
        if closings > MAX_CLOSINGS:
            raise InputError("the proof reaches too far into the future to be rechecked")
        return {stage: self.left.stops(stage, self._first + span) for stage in self.machines}

    def _inside(self, spans: Sequence[Span]) -> list[Span]:
        """The runs of ticks that these spans cover between them."""
        first, size = self._first, self.size
        ticks = (
            (max((start - first - 1) // size + 1, 0), min((end - first) // size, self.horizon))
            for start, end in joined(spans)
        )
        return [(start, end) for start, end in ticks if start < end]

    def _earliest_ends(self) -> list[int]:
        """A job must do all its work, while some machine is up, and walk to each stage but its first."""
        working = self.machines_up(self.all_of(self.machines)).lowest_with(Capacity(Counter({0: 1})))
        travel_of, ends = cache(partial(least_travel, walk=self.walk)), []
        for job in self.jobs:
            work, walks = sum(job.lengths.values()), min(job.first_walks.values(), default=0)
            if self.instance.travel:
                walks += travel_of(tuple(job.lengths))
            ends.append(max(job.ready + work + walks, working.reaching(working.area(job.ready) + work)))
        return ends


def _triangle(ticks: int) -> int:
    """The sum of the ticks before this one."""
    return ticks * (ticks - 1) // 2
