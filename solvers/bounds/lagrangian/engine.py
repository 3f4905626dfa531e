"""The price bound as a step of a search. Importing this loads neither numpy nor numba."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from mosp.models.instance import Instance
from mosp.solvers.native.loading import load_kernels
from mosp.solvers.portfolio.options import Options
from mosp.solvers.portfolio.search import Search

from .sizing import sizing_of

if TYPE_CHECKING:
    from .dual_ascent import Campaign


class JobPrices:
    """Raises the bound on the aim that `search` pursues now. Best made once there is a plan to size it by."""

    def __init__(self, search: Search) -> None:
        self._search, self._rank = search, search.rank
        cost = search.grid.costs.get(search.aim)
        self._sizing = sizing_of(search) if cost and any(cost.weight) else None
        self._campaign: Campaign | None = None

    @property
    def is_worth_running(self) -> bool:
        """False for a shop that is too large, and once the prices have converged."""
        return self._sizing is not None and not (self._campaign and self._campaign.has_converged)

    def load(self) -> bool:
        """Load the kernels. False if there is nothing to run them for, or they cannot be had."""
        return self.is_worth_running and not self._search.over and load_kernels(self._search, warm_prices)

    def run(self, until: Callable[[], bool] = lambda: False) -> None:
        """Go on from where the last call stopped, until `until()`, the search's end or convergence."""
        search = self._search

        def stop() -> bool:
            return search.over or search.rank != self._rank or until()

        if self._sizing and not stop() and self.load():
            from .dual_ascent import Campaign

            self._campaign = self._campaign or Campaign(search, self._sizing)
            self._campaign.run(stop)


def warm_prices() -> None:
    """For `load_kernels`."""
    from .dual_ascent import Campaign

    search = Search(Instance([[1]], [0], [1], objective="flow"), Options(time_limit=1, workers=1))
    sizing = sizing_of(search)
    assert sizing
    Campaign(search, sizing).ascent.step(lambda: False)
