"""The relaxation that all min-sum bounds start from: no changeovers, and perhaps coarser ticks.

Round each start and each length down to a coarse tick, and count a machine as blocked only in ticks that
are blocked throughout. A schedule then stays feasible, and no job ends later.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, cached_property, partial
from itertools import chain
from math import ceil

from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.shop import Calendar, Window
from mosp.models.result import Proof
from mosp.models.times import show
from mosp.solvers.bounds.capacity import Capacity
from mosp.solvers.bounds.heads_and_tails import least_travel, transitive_closure

MOST_WINDOWS = 40_000  # of blocked time, in all; past them every machine counts as free


class RelaxedShop:
    """The relaxed shop, in ticks of `size` grid ticks from the first release. Calendars end at `horizon`."""

    def __init__(self, grid: Grid, aim: str, size: int = 1, until: int | None = None) -> None:
        self.grid, self.aim, self.size = grid, aim, size
        self.shop = shop = grid.shop
        self.rules = shop.rules
        self.cost = grid.costs[aim]
        self.jobs = [job for job, own in enumerate(shop.by_job) if own]
        self.first = min((shop.releases[job] for job in self.jobs), default=0)
        self.ready = [(release - self.first) // size for release in shop.releases]
        self.length = [length // size for length in shop.length]
        self.travel = [[time // size for time in row] for row in shop.rules.travel]
        self.transitive_closure = cache(transitive_closure)
        calendars = [calendar for stage in shop.calendars for calendar in stage if calendar]
        each = MOST_WINDOWS // max(len(calendars), 1)
        cut_offs = [calendar[each][0] for calendar in calendars if len(calendar) > each]
        stages = dict(zip(grid.instance.stage_names, shop.machines, strict=True))
        cycles = grid.instance.cycles.items()
        if closings := sum(Fraction(stages[name] * len(cycle.open), cycle.length) for name, cycle in cycles):
            cut_offs.append(int(MOST_WINDOWS / closings * grid.scale / grid.step))
        self.horizon = max(self.tick(min(grid.horizon, until or grid.horizon, *cut_offs)), 0)

    def tick(self, of_the_grid: int) -> int:
        return (of_the_grid - self.first) // self.size

    def job_cost(self, job: int, end: int) -> int:
        return self.cost.of_job(job, self.first + end * self.size)

    def last_on_time(self, job: int) -> int:
        return self.tick(self.cost.due[job] // self.cost.stretch)

    def first_walk(self, job: int, stage: int) -> int:
        """How long after it is ready the job can be at `stage`, coming from its fixed work."""
        if not (self.travel and job in self.rules.last_visit):
            return 0
        last, end = self.rules.last_visit[job]
        return max(self.tick(end + self.rules.travel[last][stage]) - self.ready[job], 0)

    def windows(self, calendar: Calendar) -> Iterable[Window]:
        """The runs of ticks that the calendar blocks throughout."""
        for start, end in calendar:
            first, last = max(-((self.first - start) // self.size), 0), min(self.tick(end), self.horizon)
            if first >= self.horizon:
                return
            if first < last:
                yield first, last

    def machines(self, calendars: Sequence[Calendar]) -> Capacity:
        return Capacity.of(calendars, windows=self.windows)

    def people(self, crew: int) -> Capacity:
        """The members of the crew who are free, and have a machine to work at."""
        stages = self.rules.crew_stages(crew)
        machines = self.machines([calendar for stage in stages for calendar in self.shop.calendars[stage]])
        free = self.machines([((0, first_free),) for first_free in self.rules.crews[crew]])
        ticks = sorted({*machines.ticks, *free.ticks})
        return Capacity(ticks, [min(machines.count_at(tick), free.count_at(tick)) for tick in ticks])

    @cached_property
    def earliest_ends(self) -> list[int]:
        """Each job's end if it had the shop to itself. It works only while some machine is up."""
        shop, ends = self.shop, [0] * self.shop.jobs
        any_up = self.machines(list(chain(*shop.calendars))).band(0, 1)
        ever_closes, travel_of = 0 in any_up.counts, cache(partial(least_travel, travel=self.travel))
        for job in self.jobs:
            own = slice(shop.by_job[job][0], shop.by_job[job][-1] + 1)
            work = sum(self.length[own])
            ends[job] = self.ready[job] + work
            if self.travel:
                stages = tuple(shop.stage_of[own])
                ends[job] += travel_of(stages) + min(self.first_walk(job, stage) for stage in stages)
            if ever_closes:
                ends[job] = max(ends[job], any_up.end_of(work, self.ready[job]))
        return ends

    def proof(self, kind: str, total: Fraction | int, why: str, witness: Proof) -> tuple[int, Proof]:
        """The bound for `Search.prove`, and its proof."""
        bound = max(ceil(total), 0)
        value = self.grid.value(self.aim, bound)
        late = f"the number of late {self.grid.instance.source.job.many}"
        what = {"flow": "the flow time", "tardiness": "the tardiness", "late": late}[self.aim]
        weighted = ", by weight," * bool(self.grid.instance.weights)
        return bound, {
            "kind": kind,
            "bound": value,
            "reason": f"{why}, so {what}{weighted} cannot be less than {show(value)}",
            "tick": self.grid.duration(self.size),
            "horizon": self.horizon,
            **witness,
        }
