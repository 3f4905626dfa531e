"""Rechecking a proof of kind "prices" in whole numbers. Shares no code with the solvers.

The proof puts a price on a machine of each stage in each tick before some deadline. In a schedule
that meets the deadline, the jobs together pay no more than all the machines' ticks are worth, and
each pays at least what its cheapest route would cost if it had the shop to itself. So if those
cheapest routes cost more than the machines are worth, no schedule meets the deadline.
Stages without prices are left out of the routes, which only makes the deadline easier.
"""

from collections import Counter
from itertools import accumulate
from math import prod

from mosp.models.errors import InputError
from mosp.models.problem import Problem
from mosp.models.result import Proof
from mosp.models.times import as_time, show

from .work_left import WorkLeft, billionths

MAX_PRICE = 10**12
MAX_STEPS = 20_000_000  # far above any proof that mosp writes, so that a wrong one cannot take hours

Prices = tuple[int, ...]
Visits = tuple[tuple[tuple[int, int], int], ...]  # how many of a job's stages have this time and these prices


def recheck_prices(instance: Problem, proof: Proof) -> str | None:
    """Why `proof` does not show its "bound" for `instance`; None if it does."""
    try:
        _confirm(instance, proof)
    except InputError as error:
        return str(error)
    return None


def _confirm(instance: Problem, proof: Proof) -> None:
    bound, left = as_time(proof.get("bound"), "the proof's bound"), WorkLeft(instance)
    price_rows, row_of = _read_prices(left, proof.get("prices"))
    deadline = len(price_rows[0])
    covered = max(left.first + (deadline + 1) * left.step, billionths(instance.fixed.makespan))
    if not left.times or billionths(bound) > covered:
        raise InputError(f"the prices do not cover the time before {show(bound)}")
    jobs: dict[Visits, list[int]] = {}
    for job, row in left.times.items():
        priced = Counter((time // left.step, row_of[stage]) for stage, time in row.items() if stage in row_of)
        if priced:
            jobs.setdefault(tuple(sorted(priced.items())), []).append(_tick(left, left.ready[job]))
    if any(max(releases) + _length(visits) > deadline for visits, releases in jobs.items()):
        return  # that job has no route at all
    paid_before = [[0, *accumulate(row)] for row in price_rows]
    owed, steps = 0, 0
    for visits, releases in jobs.items():
        first = min(releases)
        width = deadline - _length(visits) - first + 1
        steps += len(visits) * (deadline + width * prod(count + 1 for _, count in visits))
        if steps > MAX_STEPS:
            raise InputError("the prices leave too many routes to recheck")
        cheapest = _cheapest_routes(visits, paid_before, first, width)
        owed += sum(cheapest[release - first] for release in releases)
    worth = sum(_worth(left, stage, paid_before[price_row]) for stage, price_row in row_of.items())
    if owed <= worth:
        raise InputError(
            f"the prices do not show that nothing ends before {show(bound)}: "
            f"the jobs' cheapest routes cost {owed}, and the machines are worth {worth}"
        )


def _tick(left: WorkLeft, moment: int) -> int:
    return max(moment - left.first, 0) // left.step


def _length(visits: Visits) -> int:
    return sum(time * count for (time, _), count in visits)


def _worth(left: WorkLeft, stage: str, paid_before: list[int]) -> int:
    """The price of every tick of every machine of the stage, less those in which it is down."""
    deadline, total = len(paid_before) - 1, paid_before[-1]
    lost = sum(
        change * (total - paid_before[min(_tick(left, moment), deadline)])
        for moment, change in left.down(stage, left.first + deadline * left.step).items()
    )
    return left.machines[stage] * total - lost


def _read_prices(left: WorkLeft, listed: object) -> tuple[list[Prices], dict[str, int]]:
    """The proof's distinct rows of prices by tick, and which of them each named stage has."""
    if not isinstance(listed, list) or not listed:
        raise InputError("the proof has no list of prices")
    price_rows: dict[Prices, int] = {}
    row_of: dict[str, int] = {}
    for entry in listed:
        stages, row = (entry.get("stages"), entry.get("by_tick")) if isinstance(entry, dict) else (0, 0)
        if not isinstance(stages, list) or not stages or not isinstance(row, list):
            raise InputError('each of the proof\'s prices needs the lists "stages" and "by_tick"')
        if not all(type(price) is int and 0 <= price <= MAX_PRICE for price in row):
            raise InputError(f"the proof's prices must be whole numbers from 0 to {MAX_PRICE}")
        price_row = price_rows.setdefault(tuple(row), len(price_rows))
        for stage in map(left.stage, stages):
            if stage in row_of:
                raise InputError(f"the proof prices stage {stage} twice")
            row_of[stage] = price_row
    if len(set(map(len, price_rows))) > 1:
        raise InputError("the proof's prices do not cover the same ticks at every stage")
    return list(price_rows), row_of


def _cheapest_routes(visits: Visits, paid_before: list[list[int]], first: int, width: int) -> list[int]:
    """The least that a job pays if it may start at tick `first`, `first + 1`, and so on.

    `rest[state][delay]` is the least to pay from there on. A state counts, in mixed radix, the visits
    made of each sort; the job is then free at `first` + the time of those visits + `delay`.
    """
    sorts, states = [], 1
    for (time, price_row), count in visits:
        before = paid_before[price_row]
        cost_by_start = [late - early for early, late in zip(before, before[time:], strict=False)]
        sorts.append((time, count, states, cost_by_start))
        states *= count + 1
    rest = [[0] * width] * states
    for state in reversed(range(states - 1)):
        tick = first + sum(state // stride % (count + 1) * time for time, count, stride, _ in sorts)
        choices = [
            map(int.__add__, cost_by_start[tick : tick + width], rest[state + stride])
            for _, count, stride, cost_by_start in sorts
            if state // stride % (count + 1) < count
        ]
        start_now = list(map(min, zip(*choices, strict=True)))
        rest[state] = list(accumulate(reversed(start_now), min))[::-1]
    return rest[0]
