"""The swarm as a method, and the loading of its kernels, each only when it is first needed."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from ..models.shop import Shop
from .bounds import prove_bounds
from .compiled import load_kernels
from .search import Search
from .start import first_plan_and_bounds
from .threads import never

if TYPE_CHECKING:
    from .layout import Layout
    from .swarm import Swarm


def pso(search: Search) -> None:
    if search.options.paper:
        with search.phase("pso"):
            published_swarm(search, math.inf)
        with search.phase("bound"):  # only now, so that it cannot end the published swarm's second early
            prove_bounds(search)
        return
    first_plan_and_bounds(search)
    if not search.over:
        with search.phase("pso"):
            Flight(search).fly(never)


def published_swarm(search: Search, seconds: float) -> None:
    with search.off_the_clock("pso"):  # the paper's second is all search
        loaded = search.shop.size and load_kernels(search, warm_published)
    if loaded:
        from .published import fly_published

        fly_published(search, seconds)
    if search.plan is None and search.shop.size:
        search.note(
            "the published swarm decoded no particle in the time given; this is a dispatch rule's schedule"
        )


class Flight:
    """Our swarm, flown in turns."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._swarm: Swarm | None = None
        self._took_off = 0.0

    @property
    def seconds(self) -> float:
        """Since the first move, which is after the kernels have loaded."""
        return self._search.seconds - self._took_off

    @property
    def can_go_on(self) -> bool:
        options = self._search.options
        spent = self._swarm is not None and self._swarm.moves == options.iterations
        return not (spent or options.paper or "swarm" in options.without)

    def fly(self, until: Callable[[], bool]) -> None:
        search = self._search
        if self._swarm is None:
            if not load_kernels(search, warm_swarm):
                return
            from .swarm import Swarm

            self._swarm, self._took_off = Swarm(search), search.seconds
        self._swarm.fly(until, self._load_local_search)

    def _load_local_search(self) -> bool:
        """Most easy shops close before the first local search, and never need it compiled."""
        search, began = self._search, self._search.seconds
        loaded = "local search" not in search.options.without and load_kernels(search, warm_local_search)
        self._took_off += search.seconds - began
        return loaded


def warm_swarm() -> None:
    import numpy as np

    from .layout import blank
    from .particles import Particles
    from .swarm import WEIGHTS, score

    particles = Particles(1, 1, WEIGHTS, np.random.default_rng(0))
    score(_one_operation(), particles.orders(), 0, np.zeros(1), blank(1))
    particles.move()


def warm_local_search() -> None:
    import numpy as np

    from .annealing import Annealing
    from .layout import blank
    from .rebuilding import Rebuilding

    layout, random = _one_operation(), np.random.default_rng(0)
    Annealing(layout, blank(1), 0, 1, random).advance()
    list(Rebuilding(layout, 0, random, blank(1)).walk(blank(1), 1, afresh=True))


def warm_published() -> None:
    import numpy as np

    from .decoders import non_delay
    from .layout import blank, timing_for
    from .particles import Particles
    from .published import WEIGHTS

    layout = _one_operation()
    non_delay(layout, blank(1), timing_for(layout), blank(1))
    Particles(1, 1, WEIGHTS, np.random.default_rng(0)).move()


def _one_operation() -> "Layout":
    from .layout import layout_of

    return layout_of(Shop([[1]], [0], [[()]]))
