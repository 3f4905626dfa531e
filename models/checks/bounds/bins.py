"""The `bins` proof: a stage's operations are worth more, at the proof's prices, than its machines can hold.

An operation runs in one piece, so within one stretch in which a machine is up. The most that a stretch
can hold is a knapsack. If those add up to less than all the prices, some operation has no place by `end`.
"""

from collections import Counter
from collections.abc import Iterator
from math import gcd

from mosp.models.errors import InputError
from mosp.models.result import Proof

from .loads import heads_and_tails_at
from .work_left import WorkLeft, billionths

MAX_PRICE = 10**9
MOST_STEPS = 50_000_000

Item = tuple[int, int, int]  # the room from when it is ready to the end of the stretch, its length, its price


def cannot_be_packed(left: WorkLeft, proof: Proof, end: int) -> bool:
    instance, stage, prices = left.instance, left.stage(proof.get("stage")), proof.get("prices")
    if not isinstance(prices, dict) or not all(
        type(price) is int and 0 <= price <= MAX_PRICE for price in prices.values()
    ):
        raise InputError("the proof's prices must be a whole number from 0 for each job")
    heads_tails = heads_and_tails_at(left, {stage})
    if not prices or not prices.keys() <= heads_tails.keys():
        raise InputError(f"the proof's prices are not for jobs that have work to do at {stage}")
    until, column = end - min(tail for _, tail in heads_tails.values()), instance.stage_names.index(stage)
    closings = left.stops(stage, until).get(None, ()) if stage in instance.pause else ()
    if any(start < until and opens > left.first for start, opens in closings):
        raise InputError(f"work at {stage} may pause, so it need not fit one stretch")
    cells = {
        job: row[column] for job, row in zip(instance.job_names, instance.times, strict=True) if job in prices
    }
    # Nor can it be on a machine so slow that its job, with all its other work, would end too late.
    longest = {
        job: end - left.ready[job] - sum(left.times[job].values()) + left.times[job][stage] for job in prices
    }
    stretches: Counter[tuple[Item, ...]] = Counter()
    steps = 0
    for machine, opens, closes in _stretches(left, stage, until):
        times = {job: cell[machine - 1] if isinstance(cell, tuple) else cell for job, cell in cells.items()}
        items = [
            (closes - max(opens, heads_tails[job][0]), billionths(time), prices[job])
            for job, time in times.items()
            if time and billionths(time) <= longest[job]
        ]
        stretches[tuple(sorted(item for item in items if item[1] <= item[0]))] += 1
        steps = _counted(steps + len(items))
    held = 0
    for fitting, count in stretches.items():
        if fitting:
            unit = gcd(*(length for _, length, _ in fitting))
            steps = _counted(steps + len(fitting) * (fitting[-1][0] // unit))
            held += count * _most_held(fitting, unit)
    return held < sum(prices.values())


def _stretches(left: WorkLeft, stage: str, until: int) -> Iterator[tuple[int, int, int]]:
    stops = left.stops(stage, until)
    for machine in range(1, left.machines[stage] + 1):
        opens = left.first
        for start, end in sorted([*stops.get(machine, ()), *stops.get(None, ()), (until, until)]):
            if opens < min(start, until):
                yield machine, opens, min(start, until)
            opens = max(opens, end)


def _most_held(items: tuple[Item, ...], unit: int) -> int:
    """The knapsack, over items by rising room. An item and all before it must together fit its room."""
    best = [0]  # by the units of time that they may take
    for room, length, price in items:
        best += best[-1:] * (room // unit + 1 - len(best))
        best[length // unit :] = map(max, best[length // unit :], [worth + price for worth in best])
    return best[-1]


def _counted(steps: int) -> int:
    if steps > MOST_STEPS:
        raise InputError("the proof is too large to be rechecked")
    return steps
