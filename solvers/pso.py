"""The swarm as a method, and the loading of its kernels, each only when it is first needed."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from ..models.shop import Shop
from .bounds import prove_bounds
from .compiled import load_kernels
from .search import Search
from .start import first_plan_and_bounds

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
            launch_swarm(search, search.options.workers)


def published_swarm(search: Search, seconds: float) -> None:
    if search.shop.size and load_kernels(search, warm_published):
        from .published import fly_published

        fly_published(search, seconds)
    if search.plan is None and search.shop.size:
        search.note(
            "the published swarm decoded no particle in the time given; this is a dispatch rule's schedule"
        )


def launch_swarm(search: Search, workers: int, until: Callable[[], bool] = bool) -> "Swarm | None":
    """Fly our swarm until `until()` is true. Returns it if it can fly on."""
    if not load_kernels(search, warm_swarm):
        return None
    from .swarm import MOVES_BETWEEN_POLISHES, Swarm

    swarm = Swarm(search)
    # Most easy shops close before the first local search, and never need it compiled.
    swarm.fly(workers, lambda: swarm.moves == MOVES_BETWEEN_POLISHES - 1 or until())
    if search.over or not load_kernels(search, warm_local_search):
        return None
    swarm.fly(workers, until)
    return swarm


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
