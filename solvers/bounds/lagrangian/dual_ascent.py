"""Running the ascent for a search: when to refine the prices, when to stop, and what to hand over."""

from collections.abc import Callable

from mosp.solvers.bounds.summed.easier_shop import EasierShop
from mosp.solvers.portfolio.search import Search

from .ascent import Ascent, Quote
from .certificate import Certifier
from .network import EARLIEST, Market
from .sizing import Sizing, sizing_of

# Prices have settled once the ascent's doubt has stayed below a share of the bound for some passes.
ROUGHLY, FINELY, CALM_PASSES = 5e-3, 2e-4, 10
NEGLIGIBLE = 0.02  # of the least difference between two values
MOST_IDLE_PASSES = 200  # in which the bound has not risen by the finer share
SECONDS_BETWEEN_PROOFS, SHARE_BETWEEN_PROOFS = 0.25, 0.05  # or that share of the time so far
BEARABLE_LOSS = 0.01  # of a bound, from cutting its proof down to what can be rechecked
ROOM_TO_GROW = 1.5


class Campaign:
    def __init__(self, search: Search, sizing: Sizing) -> None:
        self.search, self.has_converged = search, False
        self._rank, self._proof_due, self._delay = search.rank, 0.0, 0.0
        # Prices pass this only if no schedule meets the deadlines.
        self._ceiling = search.grid.costs[search.aim].total([search.grid.horizon] * search.shop.jobs)
        self._begin(sizing)

    def _begin(self, sizing: Sizing) -> None:
        easier = EasierShop(self.search.grid, self.search.aim, sizing.tick, sizing.until)
        self.ascent = Ascent(Market(easier, sizing))
        self._certifier = Certifier(self.ascent.market)
        self._unproved: tuple[Market, Quote] | None = None
        self._best = self._calm = 0
        self._mark = self._marked_at = 0  # the total after its last real rise, and the pass of that

    def run(self, stop: Callable[[], bool]) -> None:
        while not self.has_converged and (quote := self.ascent.step(stop)):
            market = self.ascent.market
            if quote.total > self._ceiling * market.scale:
                self.has_converged = True
                break
            if quote.total > self._mark * (1 + FINELY):
                self._mark, self._marked_at = quote.total, self.ascent.passes
            if quote.total > self._best:
                self._best, self._unproved = quote.total, (market, quote)
            closes = self._unproved and self._best > (self.search.value - 1) * market.scale
            if (closes or self.search.seconds >= self._proof_due) and self._hand_over() > BEARABLE_LOSS:
                self._coarsen(quote)
            else:
                self._refine_if_settled()
        self._hand_over()

    def _refine_if_settled(self) -> None:
        ascent = self.ascent
        share = ROUGHLY if ascent.can_refine() else FINELY
        is_calm = ascent.doubt <= share * self._best + NEGLIGIBLE * ascent.market.scale
        self._calm = self._calm + 1 if is_calm else 0
        if self._calm >= CALM_PASSES or ascent.passes >= self._marked_at + MOST_IDLE_PASSES:
            self._calm, self._marked_at = 0, ascent.passes
            if ascent.can_refine():
                ascent.refine()
            else:
                self.has_converged = True

    def _coarsen(self, quote: Quote) -> None:
        """Jobs look further ahead than the shop was sized for, so size it again."""
        old = self.ascent
        delay = float((quote.limits - old.market.network.jobs[:, EARLIEST]).mean()) * old.market.easier.size
        self._delay = ROOM_TO_GROW * max(delay, self._delay, 1)
        if self._delay < ROOM_TO_GROW**2 * self.search.grid.horizon and (
            sizing := sizing_of(self.search, self._delay)
        ):
            self._begin(sizing)
            self.ascent.start_from(old)
        else:
            self.has_converged = True

    def _hand_over(self) -> float:
        """Give the search the jobs' ends and the best bound. Returns the share that its proof lost."""
        search, market, loss = self.search, self.ascent.market, 0.0
        if search.rank != self._rank or not self.ascent.passes:
            return loss
        easier, keys = market.easier, [0.0] * search.shop.jobs
        for job, end in zip(easier.jobs, self.ascent.mean_ends().tolist(), strict=True):
            keys[job] = easier.first + end * easier.size
        search.job_keys = keys
        if self._unproved:
            bound, proof = self._certifier.bound_and_proof(*self._unproved)
            if bound > search.bound:
                search.prove(bound, proof)
            loss = 1 - float(bound * market.scale / self._best)
        self._unproved = None
        self._proof_due = search.seconds + max(SECONDS_BETWEEN_PROOFS, SHARE_BETWEEN_PROOFS * search.seconds)
        return loss
