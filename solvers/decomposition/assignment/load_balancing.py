"""The assignment step for unrelated machines: each stage's operations are shared out to balance its load."""

from collections.abc import Callable

import numpy as np

from mosp.models.in_ticks.colouring import ready_time
from mosp.models.in_ticks.shop import Shop
from mosp.solvers.bounds.machine_weights import weightings
from mosp.solvers.native.arrays import Ints, ints

from .annealing import balance

TEMPERATURES = (0.1, 0.3)  # as shares of how much the lengths on one machine differ
STEPS_BETWEEN_PAUSES = 500_000  # about ten milliseconds


class Assignment:
    """A machine for each operation. `ends` has when each stage would end if no job kept it waiting."""

    def __init__(self, shop: Shop, random: np.random.Generator, give_up: Callable[[], bool]) -> None:
        self._shop, self._random, self._give_up = shop, random, give_up
        self._lengths = [
            ints(
                [[shop.length_on(item, machine) for machine in range(count)] for item in operations]
            ).reshape(-1, count)
            for operations, count in zip(shop.by_stage, shop.machines, strict=True)
        ]
        self._weights = [
            np.maximum(next(weightings(rows.tolist())), 1.0) if len(rows) else np.ones(1)
            for rows in self._lengths
        ]
        self._jobs = [ints([shop.job_of[item] for item in operations]) for operations in shop.by_stage]
        self._job_ends = ints(shop.releases) + ints(shop.work)
        self._machines = [np.where(rows, rows, np.inf).argmin(1) for rows in self._lengths]
        self.ends = [
            int(self._loads(stage).max()) if len(rows) else 0 for stage, rows in enumerate(self._lengths)
        ]

    def balance(self, stage: int, floor: int, steps: int, bound: int, slack_share: float) -> None:
        """Lower the stage's end, at most to `floor`. A job may lose `slack_share` of its slack to `bound`."""
        rows, jobs, random = self._lengths[stage], self._jobs[stage], self._random
        if rows.shape[1] == 1 or not len(rows):
            return
        taken, walk = self._taken(stage), ints([self._machines[stage]] * 2)
        slack = np.maximum(bound - self._job_ends[jobs], 0) * slack_share
        allowed, loads = np.where(rows <= (taken + slack)[:, None], rows, 0), self._loads(stage)
        weights = self._weights[stage] / self._weights[stage].mean()
        spread = float(np.ma.masked_equal(rows, 0).std(0).mean()) + 1
        for done in range(0, steps, STEPS_BETWEEN_PAUSES):
            temperature, seed = spread * random.uniform(*TEMPERATURES), random.integers(2**62, size=1)
            count = min(steps - done, STEPS_BETWEEN_PAUSES)
            self.ends[stage] = balance(
                allowed, weights, walk, loads, self.ends[stage], floor, count, temperature, seed
            )
            if self.ends[stage] <= floor or self._give_up():
                break
        self._machines[stage] = walk[1]
        self._job_ends[jobs] += self._taken(stage) - taken

    def machines(self) -> list[int]:
        """The machine of each operation."""
        chosen = np.zeros(self._shop.size, dtype=np.int64)
        for operations, machines in zip(self._shop.by_stage, self._machines, strict=True):
            chosen[operations] = machines
        return list(map(int, chosen))

    def _taken(self, stage: int) -> Ints:
        rows = self._lengths[stage]
        return ints(rows[np.arange(len(rows)), self._machines[stage]])

    def _loads(self, stage: int) -> Ints:
        first = min(self._shop.releases[job] for job in self._jobs[stage])
        loads = ints([max(first, ready_time(calendar)) for calendar in self._shop.calendars[stage]])
        np.add.at(loads, self._machines[stage], self._taken(stage))
        return loads
