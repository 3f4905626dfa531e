"""Column generation on the aggregated flow model: dual solutions refute deadlines, and dives give plans."""

from collections.abc import Generator, Iterator
from itertools import chain
from random import Random

import numpy as np

from mosp.models.in_ticks.job_types import FEW_ARCS, AggregatedShop
from mosp.solvers.portfolio.search import Search

from .certificate import prices_proof
from .disaggregation import plan_of_routes
from .restricted_master import TOLERANCE, RestrictedMaster

MOST_ARCS = 1_500_000  # in the network of routes
MOST_ROWS = 4_000  # pools x ticks
POOLS_ALONE = 3  # the busiest are first priced one at a time, which is quick and often enough
PART_SHARE = 0.1  # of MOST_ARCS, for the busiest pools together when the whole shop is too large
DIVES = 8


def _fits(aggregated: AggregatedShop, deadline: int, share: float = 1) -> bool:
    return aggregated.arcs(deadline) <= share * MOST_ARCS and len(aggregated.pools) * deadline <= MOST_ROWS


class ColumnGeneration:
    """The LP's part in one search."""

    def __init__(self, search: Search, aggregated: AggregatedShop, random: Random) -> None:
        self._search, self._aggregated, self._random = search, aggregated, random
        self._master: RestrictedMaster | None = None

    def interrupt(self) -> None:
        if master := self._master:
            master.interrupt()

    def run(self) -> Iterator[None]:
        """Raise the bound to the LP's, then dive for an integer solution that meets it."""
        search, aggregated = self._search, self._aggregated
        if aggregated.unpooled().arcs(search.bound) <= FEW_ARCS:
            aggregated = aggregated.unpooled()  # then no rounding is lost to a pool that will not share out
        busiest = sorted(aggregated.pools, key=aggregated.load, reverse=True)
        if len(busiest) > 1 and aggregated.arcs(search.bound) > FEW_ARCS:
            for pool in busiest[:POOLS_ALONE]:
                yield from self._raise_bound(aggregated.only(pool))
        if not _fits(aggregated, max(search.bound, aggregated.longest)):
            largest = None
            for count in range(2, len(busiest)):
                part = aggregated.only(list(chain(*busiest[:count])))
                if not _fits(part, search.bound, PART_SHARE):
                    break
                largest = part
                yield
            if largest:
                yield from self._raise_bound(largest)
            return
        met = self._master = yield from self._raise_bound(aggregated)
        for _ in range(DIVES):
            if not met or not search.bound <= met.deadline < search.makespan:
                return
            if (yield from self._dive(met)) and (plan := plan_of_routes(aggregated, met.taken, self._random)):
                search.offer(plan)

    def _raise_bound(self, aggregated: AggregatedShop) -> Generator[None, None, RestrictedMaster | None]:
        """Refute deadlines in growing steps. Returns the master of the first whose LP is feasible."""
        search, met = self._search, None
        first, open_from = search.bound, search.grid.horizon + 1
        while (low := max(search.bound, aggregated.longest)) < (high := min(open_from, search.makespan)):
            deadline = min(low + (low - first) // 3, (low + high - 1) // 2)
            if not _fits(aggregated, deadline):
                open_from = deadline
                continue
            generator = np.random.default_rng(self._random.getrandbits(32))
            master = self._master = RestrictedMaster(aggregated, deadline, generator)
            if (yield from master.solve()):
                met = master
            if master.prices is None:
                open_from = deadline
            else:
                search.prove(deadline + 1, prices_proof(search.grid, aggregated.pools, master.prices))
            yield
        return met

    def _dive(self, master: RestrictedMaster) -> Generator[None, None, bool]:
        """Take the routes that whole jobs use, or else a much used one, and solve again for the rest."""
        master.reset()
        while master.jobs_left:
            if not (yield from master.solve()):
                return False
            used = master.used()
            whole = [column for column, jobs in used.items() for _ in range(int(jobs + TOLERANCE))]
            likeliest = max(used, key=lambda column: used[column] * self._random.uniform(0.7, 1))
            if not all(map(master.take, whole or [likeliest])):
                return False
            yield
        return True
