"""A result laid out for drawing: a lane for each machine, and the load of each stage."""

from collections import defaultdict
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from mosp.models.instance import Instance
from mosp.models.result import Result
from mosp.models.schedule import Operation
from mosp.models.times import Time

from .chart.folding import Axis, folded_axis
from .chart.short_names import short_names
from .lateness import Late, lateness
from .machine_time import MachineTime, Period, complement, joined
from .moments import Moments

# Light enough for black text. Jobs take them in turn; so do stages, where bars are too thin to tell apart.
COLOURS = (
    *("#7fb2e0", "#f7b267", "#86cb92", "#ef8f8f", "#b9a2dd", "#f2dc6d", "#6fcfcb", "#f0a8d0"),
    *("#c9a888", "#bcd86a", "#b4d7f5", "#fbd5ae", "#bfe8cb", "#f9c6c2", "#dccbf2", "#8f9fe8"),
)
FIXED_COLOUR, CHANGEOVER_COLOUR, CLOSED_COLOUR = "#c9ced6", "#4a5361", "#e2e5ea"
# A stage with more machines than this gets no lanes for those that do nothing.
MOST_IDLE_LANES = 12


class Lane(NamedTuple):
    stage: str
    machine: int
    name: str  # the machine's own, or else its number
    operations: list[Operation]  # in start order
    down: tuple[Period, ...]  # in order, and cut to the schedule's span
    closed: tuple[Period, ...]  # outside the stage's hours, likewise


class Load(NamedTuple):
    """A stage's lanes and utilisation, from the first release to the makespan."""

    stage: str
    machines: int
    lanes: list[Lane]
    utilisation: float  # the share of work in the machine time that downtime and closed hours leave
    changing: float  # the share of changeovers in it

    @property
    def occupied(self) -> float:
        return self.utilisation + self.changing


class Timeline:
    """A result arranged by lane and by job, for all charts and hand-outs. It spans `start` to `end`."""

    def __init__(self, instance: Instance, result: Result) -> None:
        self.instance, self.result = instance, result
        releases = dict(zip(instance.job_names, instance.releases, strict=True))
        self.releases = {item.job: releases[item.job] for item in result.schedule}
        self._facts = set(result.actual)
        self.opening = min([*self.releases.values(), *(item.start for item in result.actual)], default=0)
        self.start = self.opening if not 0 < self.opening <= result.makespan / 5 else 0
        self.end = result.makespan or 1
        self.moments = Moments(instance.clock, result.makespan)
        self.is_one_day = self.moments.day_number(self.opening) == self.moments.day_number(result.makespan)
        self.job_number = {job: number for number, job in enumerate(instance.job_names)}
        self._work: dict[str, dict[int, list[Operation]]] = defaultdict(lambda: defaultdict(list))
        self.routes: dict[str, list[Operation]] = {job: [] for job in instance.job_names}
        for item in sorted(result.schedule, key=attrgetter("start")):
            self._work[item.stage][item.machine].append(item)
            self.routes[item.job].append(item)
        self._stops: dict[tuple[str, int | None], list[Period]] = defaultdict(list)
        for stop in instance.downtime:
            end = self.end if stop.end is None else min(stop.end, self.end)
            self._stops[stop.stage, stop.machine].append((max(stop.start, self.start), end))
        self.machine_time = MachineTime(instance, self.start, self.end)
        self.loads = list(map(self._load, instance.stage_names, instance.machines))
        self.lanes = [lane for load in self.loads for lane in load.lanes]

    @property
    def bottleneck(self) -> str:
        """The stage that the bound comes from; if there is none, the busiest."""
        named = [load for load in self.loads if load.stage == self.result.proof.get("stage")]
        return max(named or self.loads, key=attrgetter("occupied")).stage

    @property
    def bound(self) -> Time | None:
        """The lower bound as a moment on the axis, or None if the objective is not the makespan."""
        return self.result.lower_bound if self.result.objective == "makespan" else None

    @cached_property
    def late(self) -> list[Late]:
        return lateness(self.instance, self.result.schedule)

    @cached_property
    def late_jobs(self) -> set[str]:
        return {late.job for late in self.late}

    @cached_property
    def due_marks(self) -> dict[Time, bool]:
        """The due dates on the axis, and whether any job misses each."""
        dues = zip(self.instance.job_names, self.instance.due_dates, strict=False)
        marks = {due: False for job, due in dues if due is not None and job in self.releases}
        marks |= {late.due: True for late in self.late}
        return {due: is_missed for due, is_missed in marks.items() if self.start <= due <= self.end}

    @cached_property
    def short_names(self) -> dict[str, str]:
        return short_names(self.instance.job_names)

    @cached_property
    def axis(self) -> Axis:
        stops = {(id(lane.closed), id(lane.down)): lane for lane in self.lanes}  # most lanes share theirs
        shut = (joined([*lane.closed, *lane.down]) for lane in stops.values())
        work = (part for item in self.result.schedule for part in self.machine_time.working(item))
        return folded_axis(self.start, self.end, shut, work)

    def is_fixed(self, operation: Operation) -> bool:
        return operation.start < self.result.now or operation in self._facts

    def is_done(self, operation: Operation) -> bool:
        return self.is_fixed(operation) and operation.end <= self.result.now

    def colour(self, operation: Operation) -> str:
        return FIXED_COLOUR if self.is_fixed(operation) else colour_of(self.job_number[operation.job])

    def typical_share(self) -> float:
        """The median operation's length, as a share of the axis."""
        if self.axis.folds:
            place = self.axis.place
            lengths = sorted(place(item.end) - place(item.start) for item in self.result.schedule)
        else:
            lengths = sorted(item.end - item.start for item in self.result.schedule)
        return lengths[len(lengths) // 2] / self.axis.length if lengths else 1.0

    def _load(self, stage: str, machines: int) -> Load:
        work, for_all = self._work[stage], joined(self._stops[stage, None])
        implied, lanes, available = self.machine_time, [], 0.0
        implied.add_stage(stage, list(work.values()), for_all)
        usual, closed = self._time_up(stage, for_all), implied.closed.get(stage, ())
        for machine in range(1, machines + 1):
            own = self._stops.get((stage, machine))
            down = joined([*for_all, *own]) if own else for_all
            available += self._time_up(stage, down) if own else usual
            if machines <= MOST_IDLE_LANES or machine in work or own or machine == 1:
                name = self.instance.machine_name(stage, machine)
                lanes.append(Lane(stage, machine, name, work.get(machine, []), down, closed))
        done = [item for lane in lanes for item in lane.operations]
        paused, changing = (
            sum(lengths.get(item, 0) for item in done) if lengths else 0
            for lengths in (implied.paused, implied.changeover)
        )
        busy = sum(item.end - item.start for item in done) - paused
        if not busy:
            return Load(stage, machines, lanes, 0.0, 0.0)
        return Load(stage, machines, lanes, min(busy / available, 1.0), changing / available)

    def _time_up(self, stage: str, down: tuple[Period, ...]) -> float:
        since = self.opening
        spells = complement(((max(start, since), max(end, since)) for start, end in down), since, self.end)
        return sum(self.machine_time.time_open(stage, start, end) for start, end in spells)


def colour_of(number: int) -> str:
    return COLOURS[number % len(COLOURS)]
