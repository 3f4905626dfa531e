"""Raising the bound by the method of multipliers.

In each pass the jobs buy their cheapest routes, which gives a bound. They add these to the routes that
they remember and spread themselves over them until the prices settle, and the prices' anchors follow.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mosp.solvers.native.arrays import Floats, Ints, blank, ints

from . import network as columns
from .network import Market
from .pricing_subproblem import END, OWN_COST, PAYS, Purchases, buy
from .restricted_master import Mix, replace_routes, settle

MOST_PRICE = 2**32
STEPS_IN_A_CALL = 3_000_000  # a few milliseconds
ROUTES_KEPT, MOST_ENTRIES = 24, 6_000_000  # of one job; and the rows that all kept routes list
# A pool that is asked for twice what it has raises its price by this share of a usual job's cost of a tick.
FIRST_STIFFNESS, MOST_STIFFNESS = 0.3, 300.0
STIFFEN, SOFTEN, SOFTEST = 1.1, 0.97, 1 / 3  # in a pass; and in all, from the first
FEW_VISITS = 2
PASSES_TO_SPREAD = 10  # before jobs with no routes yet may move prices that were taken over
SWEEPS, SHIFTS_IN_A_TURN = 2, 6  # over the jobs, both before and after the anchors move; and of one job
ANCHOR_STRIDE = 0.6  # of the way to the prices


class Quote(NamedTuple):
    """Prices, and the bound that they give."""

    total: int
    worth: int  # of all the time of machines and crews
    prices: Ints
    pays: Ints  # by job, as is the next
    limits: Ints  # the last end that it tried


class Ascent:
    def __init__(self, market: Market) -> None:
        self.market, self.passes, self._anchored_until = market, 0, 0
        self.doubt = np.inf  # about how far the last pass was from the best that these buckets allow
        # Visits that are priced apart overlap freely at first, and the more of them, the wilder the prices.
        jobs = market.network.jobs.T
        apart = (jobs[columns.END_VISIT] - jobs[columns.FIRST_VISIT]) * (jobs[columns.OWN_ROW] >= 0)
        self._stiffness = FIRST_STIFFNESS / max(float(apart.mean()) / FEW_VISITS, 1)
        self._least_stiffness = self._stiffness * SOFTEST
        self._most_price = min(MOST_PRICE, 2**62 // (int(market.cells.sum()) + 1))  # sums stay in 64 bits
        self._bought = _room_to_buy(market)
        self._anchor = np.zeros(market.rows)
        shape = (len(market.network.jobs), ROUTES_KEPT)
        self._mix = self._empty_mix(np.zeros(shape), np.full(shape, np.inf))
        self._ends, self._visits = blank(*shape), blank(ROUTES_KEPT, *self._bought.visits.shape)

    def step(self, stop: Callable[[], bool]) -> Quote | None:
        """One pass over the jobs. None if `stop` cuts it short."""
        market, net, mix, bought = self.market, self.market.network, self._mix, self._bought
        settle(mix, 0)
        prices, limits, served = ints(np.clip(mix.level, 0, self._most_price)), self._limits(), 0
        market.add_up(prices, bought.paid)
        while served < len(net.jobs):
            if stop():
                return None
            served = buy(net, prices, limits, bought, served, STEPS_IN_A_CALL)
        worth = int((prices[: market.cells.size] * market.cells.ravel()).sum())
        pays = bought.jobs[:, PAYS].copy()
        self._adapt(sum(pays.tolist()), worth)
        self._remember()
        for sweep in range(2 * SWEEPS):
            if sweep == SWEEPS and self.passes >= self._anchored_until:
                self._move_anchors()
            if not stop():
                settle(mix, SHIFTS_IN_A_TURN)
        self.passes += 1
        pays = np.maximum(pays, market.costs(net.jobs[:, columns.EARLIEST]))
        return Quote(sum(pays.tolist()) - worth, worth, prices, pays, limits)

    def mean_ends(self) -> Floats:
        """Of each job, over its routes. One that would rather end past its last tick counts as doing so."""
        jobs, share = self.market.network.jobs, self._mix.share
        ends = np.where(self._ends < 0, jobs[:, [columns.LATEST]] + 1, self._ends)
        means: Floats = np.maximum((share * ends).sum(axis=1), jobs[:, columns.EARLIEST])
        return means

    def start_from(self, other: "Ascent") -> None:
        """Take over the prices of the same shop, priced in other ticks."""
        new, old = self.market, other.market
        ticks = np.arange(new.buckets) * new.bucket * new.easier.size // old.easier.size
        prices = other._anchor[: old.cells.size].reshape(old.cells.shape)
        factor = float(new.scale / old.scale * new.easier.size / old.easier.size)
        self._anchor[: new.cells.size] = (
            factor * prices[:, np.minimum(ticks // old.bucket, old.buckets - 1)].ravel()
        )
        self._mix, self._anchored_until = self._empty_mix(self._mix.share, self._mix.cost), PASSES_TO_SPREAD

    def can_refine(self) -> bool:
        return self.market.can_refine() and 2 * self._mix.rows.size <= MOST_ENTRIES

    def refine(self) -> None:
        """Halve the buckets, and keep the prices and the routes."""
        market, old = self.market, self._mix
        shared, own = np.split(self._anchor, [market.cells.size])
        shared = shared.reshape(market.cells.shape).repeat(2, axis=1)
        self.market = market = market.refined()
        self._anchor = np.concatenate([shared.ravel(), own])
        self._mix, self.doubt = self._empty_mix(old.share, old.cost), np.inf
        for route, visits in enumerate(self._visits):
            routes = np.where(np.isfinite(old.cost[:, route]), route, -1)
            replace_routes(market.network, self._mix, ints(routes), ints(self._ends[:, route]), visits)

    def _limits(self) -> Ints:
        """The last end worth looking at: the next costs more by itself than a route that the job knows."""
        jobs, offers = self.market.network.jobs.T, self._mix.total.min(axis=1)
        ready, earliest, slope = jobs[columns.READY], jobs[columns.EARLIEST], jobs[columns.SLOPE]
        limits = (offers + jobs[columns.CREDIT] - 0.5) / np.maximum(slope, 1)
        limits[offers > jobs[columns.MOST]] = np.inf
        limits[(offers <= 0) & (jobs[columns.OWN_ROW] < 0)] = 0
        # A job that knows of none looks further each time.
        further = earliest + (earliest - ready + 1) * 2.0 ** min(self.passes - 1, 30)
        limits = np.where(np.isinf(offers), further, limits)
        return ints(np.minimum(np.maximum(limits, earliest - 1), jobs[columns.LATEST]))

    def _remember(self) -> None:
        """Keep each job's purchase, in place of the route that it has the least use for."""
        net, mix, bought = self.market.network, self._mix, self._bought
        ends, costs = ints(bought.jobs[:, END]), bought.jobs[:, OWN_COST]
        routes = np.lexsort((-mix.total, mix.share))[:, 0]
        routes[(ends < 0) & (costs < net.jobs[:, columns.ESCAPE])] = -1  # it found nothing within its limit
        jobs = np.flatnonzero(routes >= 0)
        first = jobs[~mix.share[jobs].any(axis=1)]
        mix.share[first, routes[first]] = 1
        mix.cost[jobs, routes[jobs]], self._ends[jobs, routes[jobs]] = costs[jobs], ends[jobs]
        by_visit = routes.repeat(net.jobs[:, columns.END_VISIT] - net.jobs[:, columns.FIRST_VISIT])
        visits = np.flatnonzero(by_visit >= 0)
        self._visits[by_visit[visits], visits] = bought.visits[visits]
        replace_routes(net, mix, ints(routes), ends, bought.visits)

    def _adapt(self, least_paid: int, worth: int) -> None:
        """Stiffer prices move further in a pass, but the jobs take longer to find their routes at them."""
        mix, used = self._mix, self._mix.share > 0
        if not used.any(axis=1).all():
            return
        paid, cost = (float((mix.share[used] * figures[used]).sum()) for figures in (mix.total, mix.cost))
        unsettled, excess = abs(paid - least_paid), abs(paid - cost - worth)
        self.doubt = unsettled + excess
        factor = STIFFEN if unsettled < excess else SOFTEN
        if self._least_stiffness < self._stiffness * factor < MOST_STIFFNESS:
            self._stiffness *= factor
            mix.level[:] = self._anchor + factor * (mix.level - self._anchor)
            mix.stiffness[:] *= factor

    def _move_anchors(self) -> None:
        move = ANCHOR_STRIDE * (np.clip(self._mix.level, 0, self._most_price) - self._anchor)
        self._anchor += move
        self._mix.level[:] += move

    def _empty_mix(self, share: Floats, cost: Floats) -> Mix:
        market, net = self.market, self.market.network
        usual = max(float(net.jobs[:, columns.SLOPE].mean()), 1.0)
        if market.easier.aim == "late":  # the slope is then the whole weight
            usual /= market.mean_length * len(net.visits) / len(net.jobs)
        stiffness = np.full(market.rows, self._stiffness * usual / market.own_bucket)
        fullest = np.maximum(market.cells.max(axis=1), market.bucket)
        stiffness[: market.cells.size] = (self._stiffness * usual / fullest).repeat(market.buckets)
        level = self._anchor.copy()
        level[: market.cells.size] -= stiffness[: market.cells.size] * market.cells.ravel()
        lists = (*share.shape, min(_most_rows_of_a_route(market), MOST_ENTRIES // share.size))
        rows, ticks, scratch = blank(*lists), np.zeros(lists), np.zeros(market.rows)
        return Mix(share, cost, cost.copy(), blank(*share.shape), rows, ticks, level, stiffness, scratch)


def _most_rows_of_a_route(market: Market) -> int:
    net, jobs = market.network, market.network.jobs.T
    pools, lengths = net.choices.T
    buckets = lengths // net.bucket + 2 + net.pools[pools, columns.PAUSES] * (2 + lengths // net.bucket)
    rows = buckets * (1 + (net.pools[pools, columns.CREW_ROW] >= 0))
    by_visit = np.maximum.reduceat(rows, net.visits[:, columns.FIRST_CHOICE])
    own = (jobs[columns.OWN_ROW] >= 0) * ((jobs[columns.LATEST] - jobs[columns.READY]) // net.own_bucket + 1)
    return int((np.add.reduceat(by_visit, jobs[columns.FIRST_VISIT]) + np.maximum(own, 0)).max())


def _room_to_buy(market: Market) -> Purchases:
    net, jobs = market.network, market.network.jobs.T
    first, last = net.visits[jobs[columns.FIRST_VISIT]], net.visits[jobs[columns.END_VISIT] - 1]
    choices = (last[:, columns.END_CHOICE] - first[:, columns.FIRST_CHOICE]).max()
    nodes, span = net.moves[:, 0].max() + 1, max((jobs[columns.LATEST] - jobs[columns.READY]).max(), 0) + 1
    return Purchases(
        blank(len(net.jobs), 3),
        blank(len(net.visits), 3),
        blank(len(net.pools), market.easier.horizon + 1),
        blank(span),
        blank(choices, span),
        blank(choices, span),
        blank(nodes, span),
        blank(nodes),
    )
