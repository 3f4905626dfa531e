"""How soon one job can end with the shop to itself: its order, its travel, and the machines' stops."""

from collections.abc import Iterator
from functools import partial
from heapq import nlargest
from operator import add

from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.shop import Shop

from .capacity import Supply, calendars_at
from .fitting import Fitter
from .heads_and_tails import predecessor_masks, ready_time
from .witnesses import Bound, route_proof

JOBS_TRIED = 500  # those that end last if nothing but their own work holds them up
STEPS_IN_ALL, STEPS_OF_A_JOB = 100_000, 40_000


def route_bounds(grid: Grid) -> Iterator[Bound]:
    """A job makes its visits in some order, and in each order it does best to take every step at once."""
    shop, rules = grid.shop, grid.shop.rules
    if not shop.size or not (shop.has_downtime or (rules and rules.travel)):
        return
    plain_ends = list(map(add, shop.releases, shop.work))
    routes, ceilings = Routes(shop), []
    for job in nlargest(JOBS_TRIED, range(len(plain_ends)), key=plain_ends.__getitem__):
        if shop.by_job[job] and routes.fitter.steps < STEPS_IN_ALL // 2:
            ceilings.append((routes.some_end(job), job))
    end, last = max(plain_ends), None
    for ceiling, job in sorted(ceilings, key=lambda item: -item[0]):
        if ceiling <= end:
            break
        if (least := routes.least_end(job)) > end:
            end, last = least, job
        if routes.fitter.steps > STEPS_IN_ALL:
            break
    if last is not None:
        yield Bound(end, partial(route_proof, grid, last, end))


class Routes:
    def __init__(self, shop: Shop) -> None:
        self.shop, self.fitter = shop, Fitter(shop)
        self._travel = shop.rules.travel if shop.rules else ()

    def some_end(self, job: int) -> int:
        """By one allowed route, so `least_end` is no later."""
        own = self.shop.by_job[job]
        waiting = dict(enumerate(predecessor_masks(self.shop, own)))
        done, end, last = 0, 0, None
        while waiting:
            place = next(place for place, earlier in waiting.items() if not earlier & ~done)
            del waiting[place]
            done, end, last = done | 1 << place, self._next_end(last, end, own[place]), own[place]
        return end

    def least_end(self, job: int) -> int:
        """The job cannot end sooner. Exact, unless it has too many routes."""
        own, limit = self.shop.by_job[job], self.fitter.steps + STEPS_OF_A_JOB
        visits = list(enumerate(zip(own, predecessor_masks(self.shop, own), strict=True)))
        ends: dict[tuple[int, int | None], int] = {(0, None): 0}  # by the visits made, and the last of them
        for _ in own:
            further: dict[tuple[int, int | None], int] = {}
            for (done, last), end in ends.items():
                for place, (operation, earlier) in visits:
                    if not done >> place & 1 and not earlier & ~done:
                        state = done | 1 << place, operation if self._travel else own[0]
                        reached = self._next_end(last, end, operation)
                        further[state] = min(reached, further.get(state, reached))
                self.fitter.steps += len(visits)
                if self.fitter.steps > limit:
                    return self._rough_end(job)
            ends = further
        return min(ends.values())

    def _next_end(self, last: int | None, end: int, operation: int) -> int:
        """After the operation `last`, which ended at `end`."""
        shop, job, stage = self.shop, self.shop.job_of[operation], self.shop.stage_of[operation]
        if self._travel and last is not None:
            end += self._travel[shop.stage_of[last]][stage]
        elif self._travel and shop.rules and job in shop.rules.last_visit:
            came_from, left_at = shop.rules.last_visit[job]
            end = left_at + self._travel[came_from][stage]
        return self.fitter.earliest_end(operation, max(end, shop.releases[job]))

    def _rough_end(self, job: int) -> int:
        """Its work needs some machine up, and all its visits but the first must be reached from another."""
        shop, ready, work = self.shop, ready_time(self.shop, job), self.shop.work[job]
        stages = [shop.stage_of[operation] for operation in shop.by_job[job]]
        walks = [
            min((self._travel[first][then] for first in stages if first != then), default=0)
            for then in (stages if self._travel else ())
        ]
        calendars = calendars_at(shop, stages, ready, work)
        worked = Supply(calendars, [1] * len(calendars), 1).time_for(work, [ready], [0])
        return max(worked, ready + work + sum(walks) - max(walks, default=0))
