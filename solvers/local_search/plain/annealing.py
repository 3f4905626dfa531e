"""Simulated annealing on the order of operations. It packs the machines evenly against the deadline."""

import math

import numpy as np

from mosp.solvers.native.arrays import Floats, Ints
from mosp.solvers.native.kernels import inner, lean_kernel

from .decoders import append, overshoot
from .flat_shop import Layout, Timing, timing_for

# The first and last temperature, as shares of the mean operation's length.
USUAL_HEATS = (0.08, 0.008)
OPERATIONS_BETWEEN_PAUSES = 400_000  # a few milliseconds


class Annealing:
    """One cooling run of `steps` moves, taken a few milliseconds at a time."""

    def __init__(
        self,
        layout: Layout,
        order: Ints,
        target: int,
        steps: int,
        random: np.random.Generator,
        heats: tuple[float, float] = USUAL_HEATS,
    ) -> None:
        self._layout, self._target, self._steps, self._random = layout, target, steps, random
        self._hot, self._cold = heats
        self._orders = np.array([order, order, order])
        self._timing, self._taken = timing_for(layout), 0
        self.makespan = append(layout, order, self._timing)

    @property
    def finished(self) -> bool:
        return self._taken >= self._steps or self.makespan <= self._target

    @property
    def best_order(self) -> Ints:
        best: Ints = self._orders[2]
        return best

    def advance(self) -> None:
        layout = self._layout
        width = 1 + len(layout.machine_head) // (4 * len(layout.first_machine))  # machines tried, in fours
        count = 1 + min(self._steps // 20, OPERATIONS_BETWEEN_PAUSES // (len(layout.length) * width))
        heat = (
            float(layout.length.mean()) * self._hot * (self._cold / self._hot) ** (self._taken / self._steps)
        )
        draws = self._random.random((count, 5))
        self.makespan = anneal(layout, self._orders, self._timing, draws, heat, self._target, self.makespan)
        self._taken += count

    def best(self) -> Timing:
        append(self._layout, self.best_order, self._timing)
        return self._timing


@lean_kernel
def anneal(
    layout: Layout, orders: Ints, timing: Timing, draws: Floats, heat: float, target: int, record: int
) -> int:
    """Try one move for each row of `draws`. Returns the least makespan seen, or `record`.

    The rows of `orders` are the current order, the one on trial, and the one that holds the record.
    """
    current, trial, best = orders[0], orders[1], orders[2]
    append(layout, current, timing)
    cost = overshoot(layout, timing, target)
    for step in range(len(draws)):
        for position in range(len(current)):
            trial[position] = current[position]
        if not _change(layout, trial, draws[step]):
            continue
        makespan = append(layout, trial, timing)
        new_cost = overshoot(layout, timing, target)
        if makespan < record or new_cost <= cost - heat * math.log(1.0 - draws[step, 4]):
            cost = new_cost
            _sort_by_start(trial, timing.start, current)
            if makespan <= record:  # ties too, so that the next run begins somewhere new
                record = makespan
                for position in range(len(trial)):
                    best[position] = trial[position]
                if record <= target:
                    break
    return record


@inner
def _change(layout: Layout, order: Ints, draws: Floats) -> bool:
    """Shift an operation a little, or swap it with or move it past a near one of its job or stage."""
    here, kind = int(draws[0] * len(order)), int(draws[1] * 4)
    direction = 1 if draws[2] < 0.5 else -1
    operation, there = order[here], here
    stage = layout.stage[operation]
    machines = layout.first_machine[stage + 1] - layout.first_machine[stage]
    reach = len(layout.machine_head) if kind == 0 else 1 if kind == 1 else machines
    to_pass, position = 1 + int(draws[3] * 2 * reach), here + direction
    while to_pass and 0 <= position < len(order):
        other = order[position]
        if kind == 0 or (
            layout.job[other] == layout.job[operation] if kind == 1 else layout.stage[other] == stage
        ):
            there, to_pass = position, to_pass - 1
        position += direction
    if kind == 1 or kind == 2:
        order[here] = order[there]
    else:
        position = here
        while position != there:
            order[position] = order[position + direction]
            position += direction
    order[there] = operation
    return there != here


@inner
def _sort_by_start(order: Ints, start: Ints, into: Ints) -> None:
    """Insertion sort: the order is nearly sorted. Sorted, neighbours in it are neighbours in time."""
    for position in range(len(order)):
        operation, slot = order[position], position
        while slot and start[into[slot - 1]] > start[operation]:
            into[slot] = into[slot - 1]
            slot -= 1
        into[slot] = operation
