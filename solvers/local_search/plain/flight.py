"""Our swarm as the methods use it: in turns, with each kernel loaded only when it is first needed."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from mosp.solvers.native.loading import load_kernels
from mosp.solvers.portfolio.search import Search

from .warm_up import warm_local_search, warm_swarm

if TYPE_CHECKING:
    from .our_swarm import Swarm


class Flight:
    """Our swarm, flown in turns."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._swarm: Swarm | None = None
        self._took_off = 0.0
        self._grounded = False
        self._may_polish = "local search" not in search.options.without

    @property
    def seconds(self) -> float:
        """Since the first move, which is after the kernels have loaded."""
        return self._search.seconds - self._took_off

    @property
    def can_go_on(self) -> bool:
        options = self._search.options
        spent = self._swarm is not None and self._swarm.moves == options.iterations
        return not (self._grounded or spent or options.paper or "swarm" in options.without)

    def fly(self, until: Callable[[], bool]) -> None:
        search = self._search
        if self._swarm is None:
            if not load_kernels(search, warm_swarm):
                self._grounded = True
                return
            from .our_swarm import Swarm

            self._swarm, self._took_off = Swarm(search), search.seconds
        before = search.makespan
        self._swarm.fly(until, self._load_local_search)
        if search.makespan < before or search.source == "dispatch":
            search.source = "swarm"

    def _load_local_search(self) -> bool:
        """Most easy shops close before the first local search, and never need it compiled."""
        search, began = self._search, self._search.seconds
        self._may_polish = self._may_polish and load_kernels(search, warm_local_search)
        self._took_off += search.seconds - began
        return self._may_polish
