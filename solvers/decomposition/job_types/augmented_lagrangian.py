"""A primal heuristic for one deadline: jobs may overload machines, and multipliers rise until none do."""

from collections.abc import Generator
from math import prod
from random import Random
from typing import NamedTuple

import numpy as np

from mosp.models.in_ticks.job_types import AggregatedShop, machines_up
from mosp.models.in_ticks.shop import Plan, Shop
from mosp.solvers.native.arrays import Ints

from .disaggregation import disaggregate, plan_of
from .rerouting import UNIT, reroute

CELLS_A_CALL = 5_000_000  # keeps a kernel call to some tens of milliseconds
MOST_CELLS_A_STEP = 200_000
GROUPINGS = 64
MISALIGNMENT_PENALTY = 100 * UNIT
ALIGNED_SHARE = 0.75  # of attempts
THOROUGH_SHARE, CHEAP_CELLS = 0.6, 6_000  # of attempts; less in proportion if a step needs more cells


class StepSizes(NamedTuple):
    """The multipliers' step on an overloaded tick, in UNITs. It decays from `first` to `last`."""

    first: float
    last: float
    fall: float  # of an underused tick's price, relative to the rise


THOROUGH, QUICK = StepSizes(0.2, 0.02, 0.2), StepSizes(0.06, 0.005, 0.5)


def warm() -> None:
    for _ in AugmentedLagrangian(AggregatedShop(Shop.of_table([[1]], [0], [[()]])), 1, Random(0)).run(1):
        pass


class AugmentedLagrangian:
    """One attempt at one deadline, which every job must be able to meet alone."""

    def __init__(self, aggregated: AggregatedShop, deadline: int, random: Random) -> None:
        shop = aggregated.shop
        self._aggregated, self._deadline, self._random = aggregated, deadline, random
        self._times = np.array(shop.times, dtype=np.int64)
        self._releases = np.array(shop.releases, dtype=np.int64)
        stages = len(shop.machines)
        self._up = np.array([machines_up(shop, stage, deadline) for stage in range(stages)], dtype=np.int64)
        self._price = np.zeros_like(self._up)
        self._start_penalty = self._misaligned_starts() * (
            MISALIGNMENT_PENALTY if random.random() < ALIGNED_SHARE else 0
        )
        # Until a job is placed, its starts only give the order of its chains.
        self._starts = np.random.default_rng(random.getrandbits(32)).integers(
            deadline, size=self._times.shape
        )
        self._seed = np.array([random.getrandbits(62)], dtype=np.int64)
        width = (
            deadline + 1 - min(job_type.length + min(job_type.batches) for job_type in aggregated.job_types)
        )
        groupings, self._step_sizes = self._choose_neighbourhood(width)
        self._groupings = np.array(groupings, dtype=np.int64)
        states = max(prod(chains.count(chain) + 1 for chain in set(chains)) for chains in groupings)
        cells = max(states * width, deadline + 1)
        shapes = (stages, deadline + 1), (stages, stages), stages, (2, stages), cells
        self._scratch = tuple(np.zeros(shape, dtype=np.int64) for shape in shapes)
        self._steps_a_call = max(1, CELLS_A_CALL // (4 * (cells + 8 * states + self._up.size)))

    def run(self, steps: int) -> Generator[None, None, Plan | None]:
        """A plan, if some `steps` reroutings find one. Yields between kernel calls.

        It is far easier to fit the jobs into whole pools first, and to share out each pool's visits after.
        """
        shop, jobs = self._aggregated.shop, len(self._times)
        own_row = np.arange(len(shop.machines), dtype=np.int64)
        pool_row, pooled = own_row.copy(), self._up.copy()
        for pool in self._aggregated.pools:
            pool_row[pool] = pool[0]
            pooled[pool[0]] *= len(pool)
        if not (yield from self._remove_overload(pool_row, pooled, range(jobs + steps))):
            return None
        starts = self._starts.tolist()
        if plan := disaggregate(self._aggregated, starts, self._random):
            return plan
        self._starts, self._price = np.array(starts, dtype=np.int64), self._price[pool_row]
        changes = np.zeros((len(own_row), self._deadline + 1), dtype=np.int64)
        np.add.at(changes, (own_row, self._starts), 1)
        np.add.at(changes, (own_row, self._starts + self._times), -1)
        spare = self._up - changes.cumsum(axis=1)[:, :-1]
        if not (yield from self._remove_overload(own_row, spare, range(jobs, jobs + steps))):
            return None
        return plan_of(shop, self._starts.tolist())

    def _remove_overload(self, row_of: Ints, spare: Ints, steps: range) -> Generator[None, None, bool]:
        sizes, overload = self._step_sizes, int(np.maximum(-spare, 0).sum())
        at_once = min(self._steps_a_call, len(steps) // 16 + 1)
        for first in steps[::at_once]:
            last = min(first + at_once, steps.stop)
            rise = UNIT * sizes.first * (sizes.last / sizes.first) ** ((first - steps.start) / len(steps))
            overload = reroute(
                *(self._times, self._releases, self._starts, row_of, spare, self._price, self._start_penalty),
                *(self._groupings, self._scratch, self._seed),
                (round(rise), round(rise * sizes.fall)),
                (first, last),
                overload,
            )
            if overload == 0 and last >= len(self._times):
                return True
            yield
        return False

    def _choose_neighbourhood(self, width: int) -> tuple[list[list[int]], StepSizes]:
        """Ways to put the stages in chains, and the step sizes that suit them.

        With a chain for each pool, a step finds the best of all routes. A few random chains are quicker.
        """
        stages, pools, random = len(self._up), self._aggregated.pools, self._random
        cells = prod(len(pool) + 1 for pool in pools) * width
        if cells <= MOST_CELLS_A_STEP and random.random() < THOROUGH_SHARE * min(1, CHEAP_CELLS / cells):
            chain_of = {stage: chain for chain, pool in enumerate(pools) for stage in pool}
            return [[chain_of.get(stage, 0) for stage in range(stages)]], THOROUGH
        count = random.choice((2, 3)) if (stages / 3 + 1) ** 3 * width <= MOST_CELLS_A_STEP else 2
        return [random.choices(range(min(count, stages)), k=stages) for _ in range(GROUPINGS)], QUICK

    def _misaligned_starts(self) -> Ints:
        """1 for each start that costs its machine a whole visit, at stages with few visits to spare."""
        misaligned = np.zeros_like(self._up)
        for stage, machines in enumerate(self._aggregated.shop.machines):
            visitors = np.flatnonzero(self._times[:, stage])
            lengths = set(self._times[visitors, stage].tolist())
            if len(lengths) == 1:
                length, first = lengths.pop(), self._releases[visitors].min()
                rounds, play = divmod(self._deadline - first, length)
                if (rounds - 1) * machines < len(visitors):
                    misaligned[stage] = (np.arange(self._deadline) - first) % length > play
        return misaligned
