"""The job-based bound: how soon one job can end, given its precedences, its travel and the calendars."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from heapq import nlargest
from operator import add

from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.shop import Shop
from mosp.solvers.construction.decoder import on_calendar
from mosp.solvers.construction.tables import tables_of
from mosp.solvers.portfolio.engine import Bound

from .capacity import Capacity, calendars_at
from .heads_and_tails import least_travel, predecessor_masks, ready_time
from .witnesses import route_proof

JOBS_TRIED = 500  # those that end last if nothing but their own work holds them up
STEPS_IN_ALL, STEPS_OF_A_JOB = 100_000, 40_000


def route_bounds(grid: Grid) -> Iterator[Bound]:
    """A job makes its visits in some order, and in each order it does best to take every step at once."""
    shop = grid.shop
    if not shop.size or not (shop.has_downtime or shop.rules.travel):
        return
    plain_ends = list(map(add, shop.releases, shop.work))
    alone, ceilings = SingleJob(shop), []
    for job in nlargest(JOBS_TRIED, range(len(plain_ends)), key=plain_ends.__getitem__):
        if shop.by_job[job] and alone.steps < STEPS_IN_ALL // 2:
            ceilings.append((alone.some_end(job), job))
    end, last = max(plain_ends), None
    for ceiling, job in sorted(ceilings, key=lambda item: -item[0]):
        if ceiling <= end:
            break
        if (least := alone.least_end(job)) > end:
            end, last = least, job
        if alone.steps > STEPS_IN_ALL:
            break
    if last is not None:
        yield Bound(end, partial(route_proof, grid, last, end))


class SingleJob:
    """The relaxation in which a job is alone in the shop. `steps` counts effort, for callers to ration."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self.steps, self._travel, self._tables = shop, 0, shop.rules.travel, tables_of(shop)
        # Identical machines that share a calendar need only one of them tried.
        self._distinct = [
            {id(calendar): machine for machine, calendar in enumerate(calendars)}.values()
            for calendars in shop.calendars
        ]

    def earliest_end(self, operation: int, ready: int) -> int:
        """The operation's end on whichever machine is best."""
        shop, tables, stage, ends = self.shop, self._tables, self.shop.stage_of[operation], []
        is_unrelated = operation in shop.rules.on_machines
        for machine in range(shop.machines[stage]) if is_unrelated else self._distinct[stage]:
            if length := shop.length_on(operation, machine):
                _, end = on_calendar(tables, stage, tables.first_machine[stage] + machine, ready, 0, length)
                calendar = shop.calendars[stage][machine]
                self.steps += 1 + bisect_left(calendar, (end, 0)) - bisect_left(calendar, (ready, 0))
                ends.append(end)
        return min(ends)

    def some_end(self, job: int) -> int:
        """The job's end by one allowed route: an upper bound on `least_end`."""
        own = self.shop.by_job[job]
        waiting = dict(enumerate(predecessor_masks(self.shop, job)))
        done, end, last = 0, 0, None
        while waiting:
            place = next(place for place, earlier in waiting.items() if not earlier & ~done)
            del waiting[place]
            done, end, last = done | 1 << place, self._next_end(last, end, own[place]), own[place]
        return end

    def least_end(self, job: int) -> int:
        """The job's earliest end, by a recursion over sets of visits; a bound on it if there are too many."""
        own, limit = self.shop.by_job[job], self.steps + STEPS_OF_A_JOB
        visits = list(enumerate(zip(own, predecessor_masks(self.shop, job), strict=True)))
        ends: dict[tuple[int, int | None], int] = {(0, None): 0}  # by the visits made, and the last of them
        for _ in own:
            further: dict[tuple[int, int | None], int] = {}
            for (done, last), end in ends.items():
                for place, (operation, earlier) in visits:
                    if not done >> place & 1 and not earlier & ~done:
                        state = done | 1 << place, operation if self._travel else own[0]
                        reached = self._next_end(last, end, operation)
                        further[state] = min(reached, further.get(state, reached))
                self.steps += len(visits)
                if self.steps > limit:
                    return self._rough_end(job)
            ends = further
        return min(ends.values())

    def _next_end(self, last: int | None, end: int, operation: int) -> int:
        """The earliest end of `operation` after `last`, which ended at `end`."""
        shop, job, stage = self.shop, self.shop.job_of[operation], self.shop.stage_of[operation]
        if self._travel and last is not None:
            end += self._travel[shop.stage_of[last]][stage]
        elif self._travel and job in shop.rules.last_visit:
            came_from, left_at = shop.rules.last_visit[job]
            end = left_at + self._travel[came_from][stage]
        return self.earliest_end(operation, max(end, shop.releases[job]))

    def _rough_end(self, job: int) -> int:
        """A quick lower bound: the job works only while some machine is up, and must also travel."""
        shop, ready, work = self.shop, ready_time(self.shop, job), self.shop.work[job]
        stages = [shop.stage_of[operation] for operation in shop.by_job[job]]
        any_up = Capacity.of(calendars_at(shop, stages, ready, work)).band(0, 1)
        return max(any_up.end_of(work, ready), ready + work + least_travel(stages, self._travel))
