"""The Lagrangian bound as a step of a search. Importing this loads neither numpy nor numba."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from mosp.models.instance import Instance
from mosp.solvers.native.loading import load_kernels
from mosp.solvers.portfolio.options import Options
from mosp.solvers.portfolio.search import Search

from .discretisation import discretise

if TYPE_CHECKING:
    from .dual_ascent import DualAscent


class LagrangianBound:
    """Raises the bound on the present objective. A plan, if `search` has one, sets the horizon."""

    def __init__(self, search: Search) -> None:
        self._search, self._rank = search, search.rank
        cost = search.grid.costs.get(search.aim)
        self._discretisation = discretise(search) if cost and any(cost.weight) else None
        self._ascent: DualAscent | None = None

    @property
    def is_worth_running(self) -> bool:
        """False for a shop that is too large, and once the prices have converged."""
        return self._discretisation is not None and not (self._ascent and self._ascent.has_converged)

    def load(self) -> bool:
        """Load the kernels. False if there is nothing to run them for, or they cannot be had."""
        return self.is_worth_running and not self._search.over and load_kernels(self._search, warm_lagrangian)

    def run(self, until: Callable[[], bool] = lambda: False) -> None:
        """Go on from where the last call stopped, until `until()`, the search's end or convergence."""
        search = self._search

        def stop() -> bool:
            return search.over or search.rank != self._rank or until()

        if self._discretisation and not stop() and self.load():
            from .dual_ascent import DualAscent

            self._ascent = self._ascent or DualAscent(search, self._discretisation)
            self._ascent.run(stop)


def warm_lagrangian() -> None:
    """Compile or load the kernels, by running them on a tiny shop."""
    from .dual_ascent import DualAscent

    search = Search(Instance([[1]], [0], [1], objective="flow"), Options(time_limit=1, workers=1))
    discretisation = discretise(search)
    assert discretisation
    DualAscent(search, discretisation).multipliers.step(lambda: False)
