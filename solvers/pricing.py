"""What the linear programme gives: prices that rule a deadline out, and plans by rounding."""

from collections.abc import Callable, Generator, Iterator
from random import Random

import numpy as np

from ..models.kinds import Census
from ..models.result import Proof
from ..models.times import show
from .relaxation import TOLERANCE, Relaxation
from .routes import Floats
from .search import Search
from .splitting import plan_of, split_pools

DIVES = 8
SPLITS = 5


class Pricing:
    def __init__(self, search: Search, census: Census, random: Random) -> None:
        self._search, self._census, self._random = search, census, random
        self._relaxation: Relaxation | None = None

    def interrupt(self) -> None:
        if relaxation := self._relaxation:
            relaxation.interrupt()

    def run(self, lowest: Callable[[], int], fits: Callable[[int], bool]) -> Iterator[None]:
        """Find the first deadline that fractions of jobs can meet, and try to meet it with whole jobs."""
        search, leap, open_from = self._search, 0, self._search.grid.horizon + 1
        met: Relaxation | None = None
        while lowest() < (top := min(open_from, search.makespan)):
            deadline = min(lowest() + leap, (lowest() + top - 1) // 2)
            if not fits(deadline):
                open_from = deadline
                continue
            generator = np.random.default_rng(self._random.getrandbits(32))
            relaxation = self._relaxation = Relaxation(self._census, deadline, generator)
            if (yield from relaxation.solve()):
                met = relaxation
            if relaxation.prices is None:
                open_from = deadline
            else:
                search.prove(deadline + 1, self._proof(relaxation.prices))
                leap = 2 * leap + 1
            yield
        self._relaxation = met
        for _ in range(DIVES):
            if met and search.bound <= met.deadline < search.makespan and (yield from self._dive(met)):
                self._offer(met)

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

    def _offer(self, relaxation: Relaxation) -> None:
        shop = self._census.shop
        starts = [[0] * len(shop.machines) for _ in shop.times]
        for job, route in relaxation.taken:
            stages = [iter(pool) for pool in self._census.pools]
            for pool, start in route:
                starts[job][next(stages[pool])] = start
        for _ in range(SPLITS):
            split_pools(self._census, starts, self._random)
            if plan := plan_of(shop, starts):
                self._search.offer(plan)
                return

    def _proof(self, prices: Floats) -> Proof:
        grid = self._search.grid
        reason = (
            f"at the listed prices for machine time, the jobs' cheapest ways to end before "
            f"{show(grid.time(prices.shape[1] + 1))} cost more than all the machines' time is worth"
        )
        tariffs = [
            {"stages": [grid.instance.stage_names[stage] for stage in pool], "by_tick": row}
            for pool, row in zip(self._census.pools, prices.astype(np.int64).tolist(), strict=True)
            if any(row)
        ]
        return {"kind": "prices", "reason": reason, "prices": tariffs}
