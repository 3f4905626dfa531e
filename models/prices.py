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

from .errors import InputError
from .grid import Grid
from .instance import Instance
from .result import Proof
from .times import as_time, show

MAX_PRICE = 10**12
MAX_STEPS = 20_000_000  # far above any proof that mosp writes, so that a wrong one cannot take hours

Prices = tuple[int, ...]
Visits = Counter[tuple[int, Prices]]  # how many of a job's stages have this time and these prices


def recheck_prices(instance: Instance, proof: Proof) -> str | None:
    """Why `proof` does not show its "bound" for `instance`; None if it does."""
    try:
        _confirm(instance, proof)
    except InputError as error:
        return str(error)
    return None


def _confirm(instance: Instance, proof: Proof) -> None:
    bound = as_time(proof.get("bound"), "the proof's bound")
    prices = _read_prices(instance, proof.get("prices"))
    grid, deadline = Grid(instance), len(next(iter(prices.values())))
    shop = grid.shop
    if not shop.size or bound > max(grid.time(deadline + 1), instance.fixed.makespan):
        raise InputError(f"the prices do not cover the time before {show(bound)}")
    jobs: dict[tuple[int, ...], list[int]] = {}
    for row, release in zip(shop.times, shop.releases, strict=True):
        if any(times := tuple(row[stage] for stage in prices)):
            jobs.setdefault(times, []).append(release)
    if any(max(releases) + sum(times) > deadline for times, releases in jobs.items()):
        return  # that job has no route at all
    owed, steps = 0, 0
    for times, releases in jobs.items():
        visits = Counter(visit for visit in zip(times, prices.values(), strict=True) if visit[0])
        latest_start = deadline - sum(times)
        width = latest_start - min(releases) + 1
        steps += len(visits) * (deadline + width * prod(count + 1 for count in visits.values()))
        if steps > MAX_STEPS:
            raise InputError("the prices leave too many routes to recheck")
        cheapest = _cheapest_routes(visits, min(releases), width)
        owed += sum(cheapest[release - min(releases)] for release in releases)
    worth = 0
    for stage, by_tick in prices.items():
        before, calendars = [0, *accumulate(by_tick)], shop.calendars[stage]
        worth += len(calendars) * before[-1]
        for calendar in calendars:
            worth -= sum(before[min(end, deadline)] - before[min(start, deadline)] for start, end in calendar)
    if owed <= worth:
        raise InputError(
            f"the prices do not show that nothing ends before {show(bound)}: "
            f"the jobs' cheapest routes cost {owed}, and the machines are worth {worth}"
        )


def _read_prices(instance: Instance, tariffs: object) -> dict[int, Prices]:
    """The prices, tick by tick, of each stage that the proof names."""
    if not isinstance(tariffs, list) or not tariffs:
        raise InputError("the proof has no list of prices")
    prices: dict[str, Prices] = {}
    for tariff in tariffs:
        stages, row = (tariff.get("stages"), tariff.get("by_tick")) if isinstance(tariff, dict) else (0, 0)
        if not isinstance(stages, list) or not stages or not isinstance(row, list):
            raise InputError('each of the proof\'s prices needs the lists "stages" and "by_tick"')
        if not all(type(price) is int and 0 <= price <= MAX_PRICE for price in row):
            raise InputError(f"the proof's prices must be whole numbers from 0 to {MAX_PRICE}")
        for stage in stages:
            if not isinstance(stage, str) or stage not in instance.stage_names:
                raise InputError(f"the proof names stage {stage!r:.60}, which the instance does not have")
            if stage in prices:
                raise InputError(f"the proof prices stage {stage} twice")
            prices[stage] = tuple(row)
    if len(set(map(len, prices.values()))) > 1:
        raise InputError("the proof's prices do not cover the same ticks at every stage")
    return {instance.stage_names.index(stage): row for stage, row in prices.items()}


def _cheapest_routes(visits: Visits, first: int, width: int) -> list[int]:
    """The least that a job pays if it may start at tick `first`, `first + 1`, and so on.

    `rest[state][delay]` is the least to pay from there on. A state counts, in mixed radix, the visits
    made of each sort; the job is then free at `first` + the time of those visits + `delay`.
    """
    sorts, states = [], 1
    for (time, row), count in visits.items():
        before = [0, *accumulate(row)]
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
