"""What the linear programme gives: prices that rule a deadline out, and plans by rounding."""

from collections.abc import Generator, Iterator
from itertools import chain
from random import Random

import numpy as np

from mosp.models.in_ticks.census import FEW_MOVES, Census
from mosp.models.result import Proof
from mosp.solvers.native.arrays import Floats
from mosp.solvers.portfolio.search import Search

from .linear_programme import TOLERANCE, Relaxation
from .pool_splitting import plan_of_routes
from .tightness import tightness

MOST_MOVES = 1_500_000  # in the network of routes
MOST_ROWS = 4_000  # pools x ticks
POOLS_ALONE = 3  # the busiest are first priced one at a time, which is quick and often enough
PART_SHARE = 0.1  # of MOST_MOVES, for the busiest pools together when the whole shop is too large
DIVES = 8


def _fits(census: Census, deadline: int, share: float = 1) -> bool:
    return census.moves(deadline) <= share * MOST_MOVES and len(census.pools) * deadline <= MOST_ROWS


class Pricing:
    """The linear programme's part in one search."""

    def __init__(self, search: Search, census: Census, random: Random) -> None:
        self._search, self._census, self._random = search, census, random
        self._relaxation: Relaxation | None = None

    def interrupt(self) -> None:
        if relaxation := self._relaxation:
            relaxation.interrupt()

    def run(self) -> Iterator[None]:
        """Raise the bound as far as prices go, then try to meet it with whole jobs."""
        search, census = self._search, self._census
        if census.unpooled().moves(search.bound) <= FEW_MOVES:
            census = census.unpooled()  # then no rounding is lost to a pool that will not share out
        busiest = sorted(census.pools, key=census.load, reverse=True)
        if len(busiest) > 1 and census.moves(search.bound) > FEW_MOVES:
            for pool in busiest[:POOLS_ALONE]:
                yield from self._climb(census.only(pool))
        if not _fits(census, max(search.bound, census.longest)):
            largest = None
            for count in range(2, len(busiest)):
                part = census.only(list(chain(*busiest[:count])))
                if not _fits(part, search.bound, PART_SHARE):
                    break
                largest = part
                yield
            if largest:
                yield from self._climb(largest)
            return
        met = self._relaxation = yield from self._climb(census)
        for _ in range(DIVES):
            if not met or not search.bound <= met.deadline < search.makespan:
                return
            if (yield from self._dive(met)) and (plan := plan_of_routes(census, met.taken, self._random)):
                search.offer(plan)

    def _climb(self, census: Census) -> Generator[None, None, Relaxation | None]:
        """Rule out deadlines in growing leaps. Returns the first that fractions of jobs can meet."""
        search, met = self._search, None
        first, open_from = search.bound, search.grid.horizon + 1
        while (low := max(search.bound, census.longest)) < (high := min(open_from, search.makespan)):
            deadline = min(low + (low - first) // 3, (low + high - 1) // 2)
            if not _fits(census, deadline):
                open_from = deadline
                continue
            generator = np.random.default_rng(self._random.getrandbits(32))
            relaxation = self._relaxation = Relaxation(census, deadline, generator)
            if (yield from relaxation.solve()):
                met = relaxation
            if relaxation.prices is None:
                open_from = deadline
            else:
                search.prove(deadline + 1, self._proof(census, relaxation.prices))
            yield
        return met

    def _dive(self, relaxation: Relaxation) -> Generator[None, None, bool]:
        """Take the routes that whole jobs use, or else a much used one, and solve again for the rest."""
        relaxation.reset()
        while relaxation.jobs_left:
            if not (yield from relaxation.solve()):
                return False
            used = relaxation.used()
            whole = [column for column, jobs in used.items() for _ in range(int(jobs + TOLERANCE))]
            likeliest = max(used, key=lambda column: used[column] * self._random.uniform(0.7, 1))
            if not all(map(relaxation.take, whole or [likeliest])):
                return False
            yield
        return True

    def _proof(self, census: Census, prices: Floats) -> Proof:
        grid = self._search.grid
        tariffs = [
            {"stages": [grid.instance.stage_names[stage] for stage in pool], "by_tick": row}
            for pool, row in zip(census.pools, prices.astype(np.int64).tolist(), strict=True)
        ]
        return {"kind": "prices", "reason": tightness(grid, census.pools, prices), "prices": tariffs}
