"""For each part of the swarm, a function that imports its kernels and calls each once, to compile it."""

from typing import TYPE_CHECKING

from mosp.models.in_ticks.shop import Shop

if TYPE_CHECKING:
    from .flat_shop import Layout


def warm_swarm() -> None:
    import numpy as np

    from mosp.solvers.native.arrays import blank

    from .our_swarm import WEIGHTS, score
    from .particles import Particles

    particles = Particles(1, 1, WEIGHTS, np.random.default_rng(0))
    score(_one_operation(), particles.orders(), 0, np.zeros(1), blank(1))
    particles.move()


def warm_local_search() -> None:
    import numpy as np

    from mosp.solvers.native.arrays import blank

    from .annealing import Annealing
    from .lns import Rebuilding

    layout, random = _one_operation(), np.random.default_rng(0)
    Annealing(layout, blank(1), 0, 1, random).advance()
    Rebuilding(layout, 0, 1, random, blank(1)).afresh(1)


def warm_published() -> None:
    import numpy as np

    from mosp.solvers.native.arrays import blank

    from .decoders import non_delay
    from .flat_shop import timing_for
    from .paper_swarm import WEIGHTS
    from .particles import Particles

    layout = _one_operation()
    non_delay(layout, blank(1), timing_for(layout), blank(1))
    Particles(1, 1, WEIGHTS, np.random.default_rng(0)).move()


def _one_operation() -> "Layout":
    from .flat_shop import layout_of

    return layout_of(Shop.of_table([[1]], [0], [[()]]))
