"""The swarm of Wang and Chou (2015), section 3, with nothing added: no bound, no seeding, one thread."""

from functools import partial

import numpy as np

from mosp.models.errors import InputError
from mosp.solvers.native.arrays import blank
from mosp.solvers.native.threads import run_together
from mosp.solvers.portfolio.search import Search

from .decoders import non_delay
from .flat_shop import layout_of, plan_of, timing_for
from .particles import Particles, Weights, rank_order

WEIGHTS = Weights(inertia=1.0, cognitive=2.0, social=2.0)
MOST_KEYS = 5_000_000  # in all particles; one move of more would overrun the time limit


def fly_published(search: Search, seconds: float) -> None:
    options, layout = search.options, layout_of(search.shop)
    if options.particles * search.shop.size > MOST_KEYS:
        raise InputError(
            f"the published swarm would hold {options.particles * search.shop.size:,} keys, "
            f"past its limit of {MOST_KEYS:,}; use fewer particles, or our swarm"
        )
    deadline, halt, timing = search.seconds + seconds, blank(1), timing_for(layout)

    def fly() -> None:
        random = np.random.default_rng(options.seed)
        particles = Particles(options.particles, search.shop.size, WEIGHTS.unless_set(options), random)
        moves = 0
        while True:
            makespans = np.empty(options.particles)
            for particle, keys in enumerate(particles.position):
                makespans[particle] = makespan = non_delay(layout, rank_order(keys), timing, halt)
                if halt[0]:
                    return
                if makespan < search.makespan:
                    search.offer(plan_of(layout, timing))
            if moves == options.iterations:
                return
            particles.remember(makespans)
            particles.move()
            moves += 1

    run_together(search, [fly], partial(halt.fill, 1), lambda: search.seconds >= deadline)
