"""Surrogate multipliers for a stage's unrelated machines. Any give a true bound; these give a high one."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import exp, inf
from operator import mul

GREATEST_WEIGHT = 10_000
SAMPLED_TIMES = 1_000  # operations times machines, that the weights are tuned on
ROUNDS, FIRST_STEP, STEP_DECAY = 50, 0.2, 0.9
GROUPS_TRIED = 3

Row = Sequence[int]  # an operation's length on each machine, 0 if it cannot


def weightings(rows: Sequence[Row]) -> Iterator[list[int]]:
    """Weights that balance the machines, then those that single out machines which alone can do some work."""
    machines = len(rows[0])
    yield _balancing(rows[:: 1 + len(rows) * machines // SAMPLED_TIMES])
    confined: Counter[tuple[bool, ...]] = Counter()
    for row in rows:
        if not all(row):
            confined[tuple(map(bool, row))] += min(filter(None, row))
    for group in sorted(confined, key=lambda group: -confined[group] / sum(group))[:GROUPS_TRIED]:
        yield list(map(int, group))


def least_weighted(rows: Sequence[Row], weights: Sequence[int]) -> list[int]:
    """What each operation counts on the machine where that is least."""
    never = max(weights) * max(map(max, rows))
    counted = [
        [weight * length if length else never for length in column]
        for weight, column in zip(weights, zip(*rows, strict=True), strict=True)
    ]
    return list(map(min, zip(*counted, strict=True)))


def _balancing(rows: Sequence[Row]) -> list[int]:
    """Multiplicative weights: each operation goes where it counts least, and busy machines gain weight."""
    lengths = [[length or inf for length in row] for row in rows]
    fastest = list(map(min, lengths))
    weights = []
    for column in zip(*rows, strict=True):
        at_best = sum(least for least, length in zip(fastest, column, strict=True) if length)
        weights.append(at_best / sum(column) if at_best else 1 / GREATEST_WEIGHT)
    best, step = (0.0, weights), FIRST_STEP
    for _ in range(ROUNDS):
        loads = [0.0] * len(weights)
        for row in lengths:
            counted = list(map(mul, weights, row))
            machine = counted.index(min(counted))
            loads[machine] += row[machine]
        mean = sum(map(mul, weights, loads)) / sum(weights)
        best = max(best, (mean, weights))
        weights = [w * exp(step * min(load / mean - 1, 1)) for w, load in zip(weights, loads, strict=True)]
        step *= STEP_DECAY
    greatest = max(best[1])
    return [round(GREATEST_WEIGHT * weight / greatest) for weight in best[1]]
