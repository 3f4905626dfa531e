"""The general swarm as the methods use it: a chain on each worker, flown in turns."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from mosp.models.instance import Instance
from mosp.solvers.native.loading import load_kernels
from mosp.solvers.native.threads import run_together
from mosp.solvers.portfolio.options import Options
from mosp.solvers.portfolio.search import Search

if TYPE_CHECKING:
    from .chain import Chain

MOST_CHAINS = 16


class GeneralFlight:
    """With `iterations` there is one chain, so that the run is the same on any number of workers."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._chains: list[Chain] = []
        self._grounded = "swarm" in search.options.without

    @property
    def can_go_on(self) -> bool:
        return not self._grounded and not (self._chains and self._chains[0].is_spent)

    def take_off(self) -> bool:
        """Load the kernels. False if there can be no flight."""
        search, options = self._search, self._search.options
        if not self._chains and self.can_go_on and not search.over:
            if load_kernels(search, warm_general):
                import numpy as np

                from .arena import Arena
                from .chain import Chain

                count = 1 if options.iterations is not None else min(options.workers, MOST_CHAINS)
                arena, randoms = Arena(search), np.random.default_rng(options.seed).spawn(count)
                self._chains = [Chain(arena, random) for random in randoms]
            else:
                self._grounded = True
        return bool(self._chains) and self.can_go_on and not search.over

    def fly(self, until: Callable[[], bool], errand: Callable[[], object] | None) -> None:
        """One worker first runs the errand, and then joins in."""
        search, before = self._search, self._search.score

        def work(index: int) -> None:
            if errand and index == 0:
                errand()
            self._chains[index].run(lambda: search.over or until())

        run_together(search, [partial(work, index) for index in range(len(self._chains))])
        if search.score < before or search.source == "dispatch":
            search.source = "swarm"


def warm_general() -> None:
    import numpy as np

    from .arena import Arena
    from .local_search import LocalSearch
    from .particles import RecipeSwarm

    arena, random = Arena(Search(Instance([[1]]), Options(time_limit=0, workers=1))), np.random.default_rng(0)
    rank, timing, _ = next(RecipeSwarm(arena, random).fly_once())
    list(LocalSearch(arena, random).improve(arena.timing_of(arena.plan_of(timing)), rank, 1, 1, 1, 1.0))
