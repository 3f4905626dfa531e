"""Simulated annealing on the assignment to a stage's unrelated machines, to minimise the greatest load.

All work costs its machine's weight, and far more above the best load so far. The weight of a machine that
stays fuller than the rest grows, until it pays to take a whole operation off it.
"""

import math

from mosp.solvers.native.arrays import Floats, Ints
from mosp.solvers.native.chance import draw, fraction
from mosp.solvers.native.kernels import inner, lean_kernel

MOVE_SHARE, RING_SHARE = 0.1, 0.3  # a ring passes three operations round; the other tries swap two
OVERLOAD_COUNTS = 8
STEPS_AT_ONE_WEIGHT, WEIGHT_STEP, TEMPERATURES_IN_A_STEP = 256, 0.03, 4
NO_OPERATION = -1


@lean_kernel
def balance(
    lengths: Ints,
    weights: Floats,
    machines: Ints,
    loads: Ints,
    record: int,
    floor: int,
    steps: int,
    temperature: float,
    seed: Ints,
) -> int:
    """Returns the least greatest load seen, or `record`. It stops at `floor`.

    `lengths` are by operation and machine, 0 if it cannot. The rows of `machines` are the walk and the
    one that holds the record; `loads` are the walk's.
    """
    walk = machines[0]
    for step in range(steps):
        if record <= floor:
            break
        if step % STEPS_AT_ONE_WEIGHT == 0:
            _reweigh(weights, loads, temperature)
        # The first takes the second's machine, the second the last's, and the last the first's.
        kind, first, second = fraction(seed), draw(seed, len(walk)), draw(seed, len(walk))
        last = draw(seed, len(walk)) if kind < RING_SHARE else second
        here, there, beyond = walk[first], walk[second], walk[last]
        if kind > 1 - MOVE_SHARE:
            there = beyond = draw(seed, len(loads))
            second = last = NO_OPERATION
        if here in (there, beyond) or (there == beyond and second != last) or lengths[first, there] == 0:
            continue
        if last != NO_OPERATION and (lengths[second, beyond] == 0 or lengths[last, here] == 0):
            continue
        load_here = loads[here] - lengths[first, here] + _length(lengths, last, here)
        load_there = loads[there] + lengths[first, there] - _length(lengths, second, there)
        load_beyond = load_there
        rise = weights[here] * _rise(loads[here], load_here, record - 1)
        rise += weights[there] * _rise(loads[there], load_there, record - 1)
        if beyond != there:
            load_beyond = loads[beyond] + lengths[second, beyond] - lengths[last, beyond]
            rise += weights[beyond] * _rise(loads[beyond], load_beyond, record - 1)
        if rise <= 0 or (rise < 10 * temperature and rise < -temperature * math.log(1 - fraction(seed))):
            loads[here], loads[there], loads[beyond], walk[first] = load_here, load_there, load_beyond, there
            if last != NO_OPERATION:
                walk[second] = beyond
                walk[last] = here
            if load_here < record and _greatest(loads) < record:
                record = _greatest(loads)
                for operation in range(len(walk)):
                    machines[1, operation] = walk[operation]
    return record


@inner
def _length(lengths: Ints, operation: int, machine: int) -> int:
    return 0 if operation == NO_OPERATION else int(lengths[operation, machine])


@inner
def _rise(before: int, after: int, target: int) -> int:
    overload = (after if after > target else target) - (before if before > target else target)
    return after - before + OVERLOAD_COUNTS * overload


@inner
def _reweigh(weights: Floats, loads: Ints, temperature: float) -> None:
    """Move weight toward the fuller machines. The mean weight stays about 1."""
    total = weighted = 0.0
    for machine in range(len(loads)):
        total, weighted = total + weights[machine], weighted + weights[machine] * loads[machine]
    for machine in range(len(loads)):
        excess = (loads[machine] - weighted / total) / (TEMPERATURES_IN_A_STEP * temperature)
        excess = 1.0 if excess > 1 else -1.0 if excess < -1 else excess
        weights[machine] = weights[machine] * (1 + WEIGHT_STEP * excess) * len(loads) / total + 1e-6


@inner
def _greatest(loads: Ints) -> int:
    greatest = 0
    for load in loads:
        greatest = load if load > greatest else greatest
    return greatest
