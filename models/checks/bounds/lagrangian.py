"""Rechecking a Lagrangian bound, of kind "job prices", in integers. Shares no code with the solvers.

Charge each job the cost of its end, and the price of each tick that it takes of a machine or a crew. In
any schedule the jobs' prices come to no more than all those ticks are worth, and each job is charged at
least what its cheapest route would be. So the value is at least those cheapest charges, less that worth.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate
from operator import add, mul, sub
from typing import Any, NamedTuple

from mosp.models.errors import InputError
from mosp.models.result import Proof

from .relaxation import COST_SCALE, Capacity, Job, RelaxedShop, unit_of, whole, wholes
from .work_left import billionths

# Each is above any proof that mosp writes, so that a wrong one cannot take hours or fill the memory.
MAX_STEPS, MAX_HELD = 50_000_000, 4_000_000
STEPS_FOR_A_LIST = 30
MAX_PRICE = 10**12
NO_WAY = 10**30  # a route that costs this much counts as costing just this, which can only lower the bound


class Pool(NamedTuple):
    """Some machines of a stage. Each list has an entry for each tick up to the horizon."""

    machines: list[int]
    charge: list[int]  # for all the ticks before it, with the crew
    down: list[int]  # how many of those have none of the machines up, and are no pause
    worked: list[int] | None  # how many of those are no pause; None if none is
    work_ticks: list[int]


class Option(NamedTuple):
    """One way to make a visit. The lists are by its end, counted from when the job is ready."""

    length: int
    fees: list[int]
    starts: list[int] | None  # where that is not the end less the length


def price_bound(shop: RelaxedShop, proof: Proof) -> Fraction:
    return _DualValue(shop, proof).bound()


class _DualValue:
    def __init__(self, shop: RelaxedShop, proof: Proof) -> None:
        self.shop, self.proof, self.steps, self.worth = shop, proof, 0, 0
        self.unit = unit_of(proof) * COST_SCALE
        self.pools: dict[str, list[Pool]] = {stage: [] for stage in shop.machines}
        self._read_pools()

    def bound(self) -> Fraction:
        shop, proof = self.shop, self.proof
        limits = wholes(proof.get("ends_tried_to"), "ends_tried_to", len(shop.jobs), least=-1)
        own_prices = proof.get("own_prices", {})
        if not isinstance(own_prices, dict) or max(limits, default=0) > shop.horizon:
            raise InputError("the proof's own_prices must be by job, and its ends within its horizon")
        total = 0
        for job, earliest, until in zip(shop.jobs, shop.earliest, limits, strict=True):
            name = shop.instance.job_names[job.number]
            total += self._least_charge(job, earliest, until, own_prices.get(name))
        return (total - self.worth) * self.unit

    def _spend(self, lists: int, length: int) -> None:
        self.steps += lists * (length + STEPS_FOR_A_LIST)
        if self.steps > MAX_STEPS or length > MAX_HELD:
            raise InputError("the prices leave too many routes to recheck")

    def _by_tick(self, listed: object, bucket_key: str, ticks: int) -> list[int]:
        """Each price holds for a bucket of ticks, and those past the list are 0."""
        prices, bucket = wholes(listed, "prices"), whole(self.proof.get(bucket_key), bucket_key, least=1)
        if max(prices, default=0) > MAX_PRICE:
            raise InputError(f"the proof's prices must be whole numbers from 0 to {MAX_PRICE}")
        priced = min(len(prices) * bucket, ticks)
        return [prices[tick // bucket] for tick in range(priced)] + [0] * (ticks - priced)

    def _priced(self, entry: dict[str, Any], capacity: Capacity) -> tuple[list[int], list[int]]:
        """The price and the capacity in each tick, whose worth is now counted."""
        prices = self._by_tick(entry.get("by_bucket"), "bucket", self.shop.horizon)
        heights = list(map(capacity.at, range(self.shop.horizon)))
        self.worth += sum(map(mul, prices, heights))
        return prices, heights

    def _read_pools(self) -> None:
        shop, entries = self.shop, self.proof.get("prices")
        if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
            raise InputError("the proof has no list of prices")
        if max(len(entries), 1) * (shop.horizon + STEPS_FOR_A_LIST) > MAX_HELD // 2:
            raise InputError("the proof prices too many ticks to recheck")
        crew_prices: dict[str, list[int]] = {}
        for entry in (entry for entry in entries if "crew" in entry):
            stages, capacity = shop.crew(entry["crew"])
            if crew_prices.keys() & stages:
                raise InputError(f"the proof prices crew {entry['crew']} twice")
            crew_prices |= dict.fromkeys(stages, self._priced(entry, capacity)[0])
        unpriced = set(shop.all_of(shop.machines))
        for entry in (entry for entry in entries if "crew" not in entry):
            stage, machines = shop.left.stage(entry.get("stage")), wholes(entry.get("machines"), "machines")
            owners = {(stage, machine) for machine in machines}
            if not owners or not owners <= unpriced:
                raise InputError(f"the proof prices a machine of {stage} twice, or one that it does not have")
            unpriced -= owners
            prices, heights = self._priced(entry, shop.machines_up(owners))
            if stage in crew_prices:
                prices = list(map(add, prices, crew_prices[stage]))
            works = [1] * shop.horizon
            for start, end in shop.closed(stage) if stage in shop.instance.pause else ():
                works[start:end] = [0] * (end - start)
            pauses = 0 in works
            pool = Pool(
                sorted(machine for _, machine in owners),
                [0, *accumulate(map(mul, prices, works))],
                [0, *accumulate(work * (not height) for work, height in zip(works, heights, strict=True))],
                [0, *accumulate(works)] if pauses else None,
                [tick for tick, work in enumerate(works) if work] if pauses else [],
            )
            self.pools[stage].append(pool)
        if unpriced:
            raise InputError("the proof has no prices for machine {1} of {0}".format(*min(unpriced)))

    def _least_charge(self, job: Job, earliest: int, until: int, own_prices: object) -> int:
        """Ends up to `until` are tried. A later one is charged its cost, as if its route were free."""
        shop, (numerator, denominator) = self.shop, self.unit.as_integer_ratio()

        def cost(end: int) -> int:
            return shop.cost(job, end) * denominator // numerator

        deadline = shop.instance.deadlines[job.number] if shop.instance.deadlines else None
        may_be_later = deadline is None or until < shop.tick(deadline)
        later = cost(until + 1) if may_be_later else NO_WAY
        if until < earliest:
            return max(later, cost(earliest))
        span = until - job.ready + 1
        self._spend(4, span)
        if own_prices is None:
            fees = self._by_route_graph(job, span)
        else:
            fees = self._by_independent_visits(
                job, [0, *accumulate(self._by_tick(own_prices, "own_bucket", span - 1))]
            )
        tried = min(map(add, fees[earliest - until - 1 :], map(cost, range(earliest, until + 1))))
        return max(min(tried, later), cost(earliest))

    def _options(self, job: Job, stage: str, span: int, own: list[int] | None) -> Iterator[Option]:
        instance, ready = self.shop.instance, job.ready
        times = instance.times[job.number][instance.stage_names.index(stage)]
        for pool in self.pools[stage]:
            length = job.lengths[stage]
            if isinstance(times, tuple):
                self._spend(1, len(pool.machines))
                able = [time for machine in pool.machines if (time := times[machine - 1])]
                if not able:
                    continue
                length = billionths(min(able)) // self.shop.size
            self._spend(2, span)
            charge, down = pool.charge[ready : ready + span], pool.down[ready : ready + span]
            charge = list(map(add, charge, own)) if own else charge
            if pool.worked and length:
                starts = [
                    pool.work_ticks[worked - length] - ready if worked >= length else -1
                    for worked in pool.worked[ready : ready + span]
                ]
                fees = [
                    charge[end] - charge[start] if start >= 0 and down[start] == down[end] else NO_WAY
                    for end, start in enumerate(starts)
                ]
                yield Option(length, fees, starts)
                continue
            fees = list(map(sub, charge[length:], charge))
            if down[0] != down[-1]:
                fees = [
                    NO_WAY if a != b else fee for fee, a, b in zip(fees, down, down[length:], strict=False)
                ]
            yield Option(length, [NO_WAY] * min(length, span) + fees, None)

    def _by_independent_visits(self, job: Job, own: list[int]) -> list[int]:
        """The least fees by end, if visits may overlap but pay for the job's own time, which is refunded.

        A true route takes no tick of it twice, so it loses nothing by this.
        """
        totals = [-paid for paid in own]
        for stage in job.lengths:
            cheapest = [NO_WAY] * len(own)
            for option in self._options(job, stage, len(own), own):
                self._spend(1, len(own))
                cheapest = [a if a < b else b for a, b in zip(cheapest, option.fees, strict=True)]
            self._spend(2, len(own))
            totals = list(map(add, totals, _lowest_so_far(cheapest)))
        return totals

    def _by_route_graph(self, job: Job, span: int) -> list[int]:
        """The least fees by end, for the ends that leave time for all the work.

        A state is the stages visited and, with travel, the last of them. Its list has the least paid by
        each delay: the time since the job was ready, beyond the work done.
        """
        shop, width = self.shop, span - sum(job.lengths.values())
        options = {}
        for stage in job.lengths:
            options[stage] = list(self._options(job, stage, span, None))
            if sum(map(len, options.values())) * span > MAX_HELD:
                raise InputError("the prices leave too many routes to recheck")
        bits = {stage: 1 << place for place, stage in enumerate(job.lengths)}
        needed = dict.fromkeys(bits, 0)
        for first, then in shop.instance.precedences(job.number):
            if then in needed:
                needed[then] |= bits.get(first, 0)
        states: dict[tuple[int, int, str | None], list[int]] = {(0, 0, None): [0] * width}
        for to_go in reversed(range(len(bits))):
            following: dict[tuple[int, int, str | None], list[int]] = {}
            for (visited, done, last), paid in states.items():
                self._spend(2, width)
                self.steps += len(bits)
                paid = _lowest_so_far(paid)
                for stage, bit in bits.items():
                    if visited & bit or needed[stage] & ~visited:
                        continue
                    walk = shop.walk(last, stage) if last is not None else job.first_walks.get(stage, 0)
                    after = done + job.lengths[stage]
                    state = (visited | bit, after, stage if shop.instance.travel and to_go else None)
                    if state not in following:
                        following[state] = [NO_WAY] * width
                    for option in options[stage]:
                        self._spend(1, width)
                        _improve(following[state], after, paid, done + walk, option)
                if len(following) * (width + STEPS_FOR_A_LIST) > MAX_HELD:
                    raise InputError("the prices leave too many routes to recheck")
            states = following
        (paid,) = states.values()
        return _lowest_so_far(paid)


def _improve(best: list[int], best_from: int, paid: list[int], paid_from: int, option: Option) -> None:
    """`best` is by the visit's end and `paid` by its start, each counted from its own tick."""
    if option.starts is None:
        skipped = paid_from + option.length - best_from
        fees = option.fees[best_from + skipped : best_from + len(best)]
    else:
        skipped, fees = 0, option.fees[best_from : best_from + len(best)]
        starts = option.starts[best_from : best_from + len(best)]
        paid = [paid[start - paid_from] if start >= paid_from else NO_WAY for start in starts]
    best[skipped:] = [
        new if (new := before + fee) < old else old
        for before, fee, old in zip(paid, fees, best[skipped:], strict=False)
    ]


def _lowest_so_far(values: list[int]) -> list[int]:
    lowest = NO_WAY
    return [lowest := value if value < lowest else lowest for value in values]
