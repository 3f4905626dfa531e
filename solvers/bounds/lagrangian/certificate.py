"""Prices as a proof that `verify` can recheck in a few seconds, and in words."""

from bisect import bisect_left
from collections import Counter

import numpy as np

from mosp.models.result import Proof
from mosp.solvers.native.arrays import Ints, ints

from . import network as columns
from .ascent import Quote
from .network import Market

# Both are below the recheck's own limits. Its steps are counted here as it counts them.
MOST_STEPS, MOST_HELD = 40_000_000, 3_000_000
STEPS_FOR_A_LIST = 30
TIGHT_SHARE = 0.8  # of a stage's worth lies in the time that is called tight


class Certifier:
    def __init__(self, market: Market) -> None:
        self._market, net = market, market.network
        jobs = net.jobs.T
        choices = net.visits[:, columns.END_CHOICE] - net.visits[:, columns.FIRST_CHOICE]
        self._nodes = net.moves[jobs[columns.END_MOVE] - 1, 0]
        self._choices = np.add.reduceat(choices, jobs[columns.FIRST_VISIT])
        self._work = np.add.reduceat(net.visits[:, columns.SHORTEST], jobs[columns.FIRST_VISIT])
        spans = jobs[[columns.FIRST_VISIT, columns.FIRST_MOVE, columns.END_MOVE]].T.tolist()
        tries = ints([choices[visit + net.moves[first:end, 2]].sum() for visit, first, end in spans])
        self._lists = tries + 2 * self._nodes
        visits = jobs[columns.END_VISIT] - jobs[columns.FIRST_VISIT]
        machines = sum(market.easier.shop.machines) + STEPS_FOR_A_LIST * len(market.pools)
        rules = market.easier.rules
        self._overheads = self._nodes * visits + machines * bool(rules and rules.on_machines)

    def bound_and_proof(self, market: Market, quote: Quote) -> tuple[int, Proof]:
        """`market` is the one that was quoted for, with its buckets."""
        easier, jobs = market.easier, market.network.jobs.T
        # An end that costs more by itself than the job pays need not be tried again.
        needed = (quote.pays - 1 + jobs[columns.CREDIT]) // np.maximum(jobs[columns.SLOPE], 1)
        limits = np.where(quote.pays > jobs[columns.MOST], quote.limits, np.minimum(needed, quote.limits))
        limits = self._affordable(np.where(quote.pays <= market.costs(jobs[columns.EARLIEST]), -1, limits))
        pays = np.where(limits < quote.limits, np.minimum(quote.pays, market.costs(limits + 1)), quote.pays)
        total = sum(np.maximum(pays, market.costs(jobs[columns.EARLIEST])).tolist()) - quote.worth
        unit = easier.cost.unit / market.scale
        witness = {
            "unit": [unit.numerator, unit.denominator],
            "bucket": market.bucket,
            "prices": [
                owner | {"by_bucket": _trimmed(row)}
                for owner, row in zip(_owners(market), _shop_prices(market, quote), strict=True)
            ],
            "ends_tried_to": limits.tolist(),
        }
        names = easier.grid.instance.job_names
        apart = zip(easier.jobs, jobs[columns.OWN_ROW], limits - jobs[columns.READY], strict=True)
        if own := {
            names[job]: _trimmed(quote.prices[row : row + max(ticks, 0) // market.own_bucket + 1])
            for job, row, ticks in apart
            if row >= 0
        }:
            witness |= {"own_bucket": market.own_bucket, "own_prices": own}
        return easier.proof("job prices", total / market.scale, _where_it_is_tight(market, quote), witness)

    def _affordable(self, limits: Ints) -> Ints:
        """The same limits, with the longest searches cut short until the recheck can afford them all."""
        jobs = self._market.network.jobs.T
        ready, earliest = jobs[columns.READY], jobs[columns.EARLIEST]
        held = MOST_HELD // np.maximum(self._nodes, self._choices) - STEPS_FOR_A_LIST
        limits = np.maximum(np.minimum(limits, ready + held), -1)

        def is_too_much(delay: int) -> bool:
            ends = np.minimum(limits, earliest + delay)
            spans = ends - ready + 1 + STEPS_FOR_A_LIST
            steps = self._lists * (spans - self._work) + (2 * self._choices + 4) * spans + self._overheads
            return bool(steps[ends >= earliest].sum() > MOST_STEPS)

        longest = bisect_left(range(self._market.easier.horizon + 1), True, key=is_too_much) - 1
        return ints(np.minimum(limits, earliest + longest))


def _shop_prices(market: Market, quote: Quote) -> Ints:
    cells = market.cells
    return quote.prices[: cells.size].reshape(cells.shape)


def _owners(market: Market) -> list[Proof]:
    instance = market.easier.grid.instance
    return [
        *(
            {"stage": instance.stage_names[stage], "machines": [machine + 1 for machine in machines]}
            for stage, machines in market.pools
        ),
        *({"crew": crew.name} for crew in instance.working_crews),
    ]


def _where_it_is_tight(market: Market, quote: Quote) -> str:
    easier = market.easier
    instance, worths = easier.grid.instance, _shop_prices(market, quote) * market.cells.astype(float)
    jobs = instance.source.job
    if not worths.any():
        return f"no {jobs.one} ends sooner than by its quickest route through an empty shop"
    names = [
        f"crew {item['crew']}" if "crew" in item else f"stage {item['stage']}" for item in _owners(market)
    ]
    totals: Counter[str] = Counter()
    for name, worth in zip(names, worths.sum(axis=1).tolist(), strict=True):
        totals[name] += int(worth)
    tightest = totals.most_common(1)[0][0]
    so_far = worths[[name == tightest for name in names]].sum(axis=0).cumsum()
    first, last = np.searchsorted(so_far / so_far[-1], [(1 - TIGHT_SHARE) / 2, (1 + TIGHT_SHARE) / 2])
    since, until = (
        instance.when(easier.grid.time(easier.first + int(bucket) * market.bucket * easier.size))
        for bucket in (first, last + 1)
    )
    return f"{jobs.many} must wait for each other, above all for {tightest} from {since} to {until}"


def _trimmed(prices: Ints) -> list[int]:
    listed: list[int] = np.trim_zeros(prices, "b").tolist()
    return listed
