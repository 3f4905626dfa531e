"""The relaxed shop that the bounds on summed aims are about: no changeovers, and perhaps longer ticks.

Round each start and each length down to a long tick, and count a machine as blocked only in ticks that
are blocked throughout. A schedule then stays feasible, and no job ends later.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import accumulate, groupby
from math import ceil

from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.shop import Calendar, Window
from mosp.models.result import Proof
from mosp.models.times import show

MOST_WINDOWS = 40_000  # of blocked time, in all; past them every machine counts as free


class Supply:
    """How many machines or people there are in each tick. A cell is one of them for one tick."""

    def __init__(self, count_from: Mapping[int, int]) -> None:
        self.ticks, self.counts = list(count_from), list(count_from.values())
        self._cells, self._sums = [0], [0]
        for tick, until, count in zip(self.ticks, self.ticks[1:], self.counts, strict=False):
            self._cells.append(self._cells[-1] + count * (until - tick))
            self._sums.append(self._sums[-1] + count * (until - tick) * (until + tick - 1) // 2)

    def count_at(self, tick: int) -> int:
        return self.counts[bisect_right(self.ticks, tick) - 1]

    def cells_before(self, tick: int) -> int:
        run = bisect_right(self.ticks, tick) - 1
        return self._cells[run] + self.counts[run] * (tick - self.ticks[run])

    def end_of(self, cells: int) -> int:
        """The first tick that has this many cells before it."""
        run = bisect_left(self._cells, cells) - 1
        return self.ticks[run] - (self._cells[run] - cells) // self.counts[run] if cells else 0

    def sum_of_ticks(self, cells: int) -> int:
        """Of the first so many cells."""
        run = bisect_right(self._cells, cells) - 1
        tick, count = self.ticks[run], self.counts[run]
        whole, rest = divmod(cells - self._cells[run], count)
        return self._sums[run] + count * whole * (2 * tick + whole - 1) // 2 + rest * (tick + whole)


class RelaxedShop:
    """Its tick 0 is the first release, and its tick is `size` of the grid's. Calendars end at `horizon`."""

    def __init__(self, grid: Grid, aim: str, size: int = 1, until: int | None = None) -> None:
        self.grid, self.aim, self.size = grid, aim, size
        self.shop = shop = grid.shop
        self.rules = shop.rules
        self.cost = grid.costs[aim]
        self.jobs = [job for job, own in enumerate(shop.by_job) if own]
        self.first = min((shop.releases[job] for job in self.jobs), default=0)
        self.ready = [(release - self.first) // size for release in shop.releases]
        self.times = shop.times if size == 1 else [[time // size for time in row] for row in shop.times]
        self.travel = [[time // size for time in row] for row in shop.rules.travel] if shop.rules else []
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
        if not (self.rules and self.travel and job in self.rules.last_visit):
            return 0
        last, end = self.rules.last_visit[job]
        return max(self.tick(end + self.rules.travel[last][stage]) - self.ready[job], 0)

    def windows(self, calendar: Calendar) -> Iterable[Window]:
        """The ticks that it blocks throughout."""
        for start, end in calendar:
            first, last = max(-((self.first - start) // self.size), 0), min(self.tick(end), self.horizon)
            if first >= self.horizon:
                return
            if first < last:
                yield first, last

    def machines(self, calendars: Iterable[Calendar]) -> Supply:
        changes: Counter[int] = Counter()
        for calendar, alike in groupby(calendars):
            count = len(list(alike))
            changes[0] += count
            for start, end in self.windows(calendar):
                changes[start] -= count
                changes[end] += count
        ticks = sorted(changes)
        return Supply(dict(zip(ticks, accumulate(map(changes.__getitem__, ticks)), strict=True)))

    def crew_stages(self, crew: int) -> list[int]:
        return [stage for stage, own in self.rules.crew_of.items() if own == crew] if self.rules else []

    def people(self, crew: int) -> Supply:
        """Those of the crew who are free, and have a machine to work at."""
        assert self.rules
        machines = self.machines(
            calendar for stage in self.crew_stages(crew) for calendar in self.shop.calendars[stage]
        )
        free = self.machines(((0, first_free),) for first_free in self.rules.crews[crew])
        ticks = sorted({*machines.ticks, *free.ticks})
        return Supply({tick: min(machines.count_at(tick), free.count_at(tick)) for tick in ticks})

    @cached_property
    def earliest_ends(self) -> list[int]:
        """By job, if it had the shop to itself. It works only while some machine does."""
        shop, ends = self.shop, [0] * len(self.times)
        machines = self.machines(calendar for stage in shop.calendars for calendar in stage)
        opened = Supply(
            {tick: min(count, 1) for tick, count in zip(machines.ticks, machines.counts, strict=True)}
        )
        ever_closes, least_travel = 0 in opened.counts, cache(self._least_travel)
        for job in self.jobs:
            work, own = sum(self.times[job]), shop.by_job[job]
            ends[job] = self.ready[job] + work
            if self.travel:
                stages = tuple(shop.stage_of[own[0] : own[-1] + 1])
                ends[job] += least_travel(stages)
                if self.rules and job in self.rules.last_visit:
                    ends[job] += min(self.first_walk(job, stage) for stage in stages)
            if ever_closes:
                ends[job] = max(ends[job], opened.end_of(opened.cells_before(self.ready[job]) + work))
        return ends

    def _least_travel(self, stages: Sequence[int]) -> int:
        """Every stage but the first is reached from another."""
        walks = [
            min((self.travel[other][stage] for other in stages if other != stage), default=0)
            for stage in stages
        ]
        return sum(walks) - max(walks)

    def proof(self, kind: str, total: Fraction | int, why: str, witness: Proof) -> tuple[int, Proof]:
        """The bound for `Search.prove`, and its proof."""
        bound = max(ceil(total), 0)
        value = self.grid.value(self.aim, bound)
        what = {"flow": "the flow time", "tardiness": "the tardiness", "late": "the number of late "}[
            self.aim
        ]
        what += self.grid.instance.source.job.many * (self.aim == "late")
        weighted = ", by weight," * bool(self.grid.instance.weights)
        return bound, {
            "kind": kind,
            "bound": value,
            "reason": f"{why}, so {what}{weighted} cannot be less than {show(value)}",
            "tick": self.grid.duration(self.size),
            "horizon": self.horizon,
            **witness,
        }
