"""The pricing subproblem of one job type: its cheapest route by a deadline, as a shortest path."""

import numpy as np

from mosp.models.in_ticks.job_types import JobType, Route
from mosp.solvers.native.arrays import Floats, Ints


class PricingSubproblem:
    """A job's node is (visits made to each pool, time not spent working), which fixes the tick.

    States are the visit counts in mixed radix; one more state, of infinite cost, ends impossible moves.
    """

    def __init__(self, job_type: JobType, pools: list[list[int]], deadline: int) -> None:
        self.first_release = min(job_type.batches)
        self._pools = np.array([index for index, pool in enumerate(pools) if job_type.times[pool[0]]])
        self._times = np.array([job_type.times[pools[index][0]] for index in self._pools])
        visits = np.array([len(pools[index]) for index in self._pools])
        strides = np.cumprod([1, *(visits + 1)])
        states = np.arange(strides[-1])[:, None]
        made = states // strides[:-1] % (visits + 1)
        self._next = np.where(made < visits, states + strides[:-1], len(states))
        self._idle = np.arange(job_type.slack(deadline) + 1)
        self._earliest = self.first_release + made @ self._times
        depth = made.sum(axis=1)
        self._layers = [np.flatnonzero(depth == level) for level in range(visits.sum())]
        self._to_go = np.zeros((len(states) + 1, len(self._idle)))
        self._to_go[-1] = np.inf
        self._ends = np.minimum(np.arange(deadline)[None, :] + self._times[:, None], deadline)

    def set_prices(self, prices: Floats) -> None:
        """Find the cheapest way on from every node. `prices[pool, tick]` is paid for each tick of a visit."""
        paid = np.zeros((len(self._pools), prices.shape[1] + 1))
        np.cumsum(prices[self._pools], axis=1, out=paid[:, 1:])
        visit = np.take_along_axis(paid, self._ends, axis=1) - paid[:, :-1]
        windows = np.lib.stride_tricks.sliding_window_view(visit, len(self._idle), axis=1)
        self._visit = windows.transpose(1, 0, 2)  # by earliest tick, pool and idle time
        for layer in reversed(self._layers):
            start_now = self._moves(layer).min(axis=1)
            self._to_go[layer] = np.minimum.accumulate(start_now[:, ::-1], axis=1)[:, ::-1]

    def cheapest(self, release: int) -> float:
        return float(self._to_go[0, release - self.first_release])

    def draw(self, releases: list[int], noise: float, random: np.random.Generator) -> list[Route]:
        """A route from each release, whose every step is within `noise` of the cheapest."""
        state = np.zeros(len(releases), dtype=np.int64)
        idle = np.array(releases) - self.first_release
        steps = []
        for left in range(len(self._layers), 0, -1):
            waits = (self._idle - idle[:, None])[:, None, :]
            moves = self._moves(state)
            # Among equals, long waits are rare, or the slack would all be spent on the first steps.
            moves += noise * random.random(moves.shape) ** np.where(waits > 0, 1 / left, 1)
            pool, idle = np.divmod(
                np.where(waits < 0, np.inf, moves).reshape(len(releases), -1).argmin(axis=1), len(self._idle)
            )
            steps.append(
                zip(self._pools[pool].tolist(), (self._earliest[state] + idle).tolist(), strict=True)
            )
            state = self._next[state, pool]
        return list(zip(*steps, strict=True))

    def _moves(self, states: Ints) -> Floats:
        """The cost to the end by state, next pool, and idle time when that visit starts."""
        moves: Floats = self._visit[self._earliest[states]] + self._to_go[self._next[states]]
        return moves
