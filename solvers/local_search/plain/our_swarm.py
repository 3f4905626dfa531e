"""Our swarm: the paper's particles, decoded by insertion, with local search on the best of them."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from mosp.solvers.native.arrays import Floats, Ints, blank
from mosp.solvers.native.kernels import lean_kernel
from mosp.solvers.native.threads import never, run_together
from mosp.solvers.portfolio.search import Search

from .decoders import insert, overshoot
from .ending import Ending
from .flat_shop import NEVER, Layout, Timing, layout_of, makespan_of, plan_of, timing_for, timing_of
from .particles import Particles, Weights, keys_for, rank_order

# Clerc and Kennedy's constriction values: the paper's own never let the swarm settle.
WEIGHTS = Weights(inertia=0.73, cognitive=1.5, social=1.5)
# In a larger shop only the ending is searched: a dispatch rule loses nothing in the middle.
MOST_OPERATIONS = 1_500
MOST_KEYS = 300
MOVES_BETWEEN_POLISHES = 8
# Local search gets this share of all the effort spent before it, within these limits.
EFFORT_GROWTH, LEAST_EFFORT, MOST_EFFORT = 0.5, 40_000, 150_000_000
EFFORT_A_SECOND = 40_000_000  # on a slow machine, so that the last local search has time to finish
# So that a repeatable run does the same work on any number of workers, and its time is linear.
REPEATABLE_CHAINS, MOST_REPEATABLE_EFFORT = 4, 1_000_000
# Starting threads costs more than this much decoding.
EFFORT_WORTH_THREADS = 100_000
INSERTION_EFFORT = 10


class Swarm:
    """Begins from the best plan of `search`, offers it every better one, and takes up any that it gains."""

    def __init__(self, search: Search) -> None:
        assert search.plan is not None
        self._search, options = search, search.options
        self._random = np.random.default_rng(options.seed)
        self._whole = layout_of(search.shop)
        self._best, self._makespan = timing_of(self._whole, search.plan), search.makespan
        self._halt = blank(1)
        self._repeatable = options.iterations is not None
        self.moves = self._spent = 0
        self._ending = Ending(self._whole, self._best, MOST_KEYS)
        layout = self._ending.layout
        self._particles = Particles(
            options.particles, len(layout.length), WEIGHTS.unless_set(options), self._random
        )
        self._seed_particles(layout)

    def fly(self, until: Callable[[], bool], may_polish: Callable[[], bool]) -> None:
        """Move the swarm until the search is over, its iterations are spent, or `until()` is true."""
        search, workers = self._search, self._search.options.workers
        while not (search.over or until() or self.moves == search.options.iterations):
            if self.moves:
                self._particles.move()
            self._evaluate(workers)
            self.moves += 1
            if self.moves % MOVES_BETWEEN_POLISHES == 0 and not search.over and may_polish():
                self._polish(workers, until)

    def _seed_particles(self, layout: Layout) -> None:
        """One particle is the plan in hand. Half of the rest lean to the busiest stages and early jobs."""
        position = self._particles.position
        load = np.bincount(layout.stage, layout.length, len(layout.first_machine) - 1) / np.diff(
            layout.first_machine
        )
        lean = layout.job_head[layout.job] / self._makespan - load[layout.stage] / load.max()
        position[: len(position) // 2] += 20 * lean
        position[-1] = keys_for(np.arange(len(lean)))

    def _evaluate(self, workers: int) -> None:
        layout, orders = self._ending.layout, self._particles.orders()
        fitness, makespans = np.full(len(orders), np.inf), np.full(len(orders), NEVER)
        effort = orders.size * INSERTION_EFFORT
        share = -(-len(orders) // workers) if effort >= EFFORT_WORTH_THREADS else len(orders)
        cuts = [slice(first, first + share) for first in range(0, len(orders), share)]
        bound = self._search.bound
        self._run(
            [partial(score, layout, orders[cut], bound, fitness[cut], makespans[cut]) for cut in cuts], effort
        )
        self._particles.remember(fitness)
        winner = makespans.argmin()
        if max(makespans[winner], self._ending.earlier_end) < self._makespan:
            self._keep(self._ending.joined(_inserted(layout, orders[winner])))

    def _polish(self, workers: int, until: Callable[[], bool]) -> None:
        """Local search: one chain from the best plan, the others mostly too, or from a particle's best."""
        search, particles = self._search, self._particles
        if search.plan and search.makespan < self._makespan:
            self._best, self._makespan = timing_of(self._whole, search.plan), search.makespan
        most = (
            MOST_REPEATABLE_EFFORT
            if self._repeatable
            else min(MOST_EFFORT, search.seconds_left * EFFORT_A_SECOND)
        )
        effort = int(max(min(self._spent * EFFORT_GROWTH, most), LEAST_EFFORT))
        self._spent += effort
        chains = REPEATABLE_CHAINS if self._repeatable else workers if effort >= EFFORT_WORTH_THREADS else 1
        found = [self._best] * chains
        for chain in range(chains):
            if self._random.random() < 0.2 and self._ending.earlier_end == 0:
                keys = particles.best_position[self._random.integers(len(particles.position))]
                found[chain] = self._ending.joined(_inserted(self._ending.layout, rank_order(keys)))
        randoms = self._random.spawn(chains)

        def work(worker: int) -> None:
            for chain in range(worker, chains, workers):
                found[chain] = self._chain(found[chain], effort, randoms[chain], until)

        self._run([partial(work, worker) for worker in range(min(workers, chains))], effort, until)
        for timing in found:
            self._keep(timing)
        if self._ending.earlier_end == 0:  # the particles span the whole shop, so one can carry the plan
            particles.position[-1] = keys_for(rank_order(self._ending.part_of(self._best.start)))
            particles.velocity[-1] = 0

    def _chain(
        self, timing: Timing, effort: int, random: np.random.Generator, until: Callable[[], bool]
    ) -> Timing:
        from .local_search import improve

        search, ending = self._search, Ending(self._whole, timing, MOST_OPERATIONS)
        without = search.options.without
        for better in improve(
            ending.layout, ending.timing(), search.bound, effort, random, self._halt, without
        ):
            if better is not None:
                timing = ending.joined(better)
                if not self._repeatable and makespan_of(self._whole, timing) < search.makespan:
                    search.offer(plan_of(self._whole, timing))
            if search.over or until():
                break
        return timing

    def _keep(self, timing: Timing) -> None:
        makespan = makespan_of(self._whole, timing)
        if makespan <= self._makespan:
            self._best, self._makespan = timing, makespan
        if makespan < self._search.makespan:
            self._search.offer(plan_of(self._whole, timing))

    def _run(
        self, tasks: Sequence[Callable[[], object]], effort: int, until: Callable[[], bool] = never
    ) -> None:
        self._halt[0] = 0
        if effort < EFFORT_WORTH_THREADS:
            for task in tasks:
                task()
        else:
            run_together(self._search, tasks, partial(self._halt.fill, 1), until)


def _links(layout: Layout) -> Ints:
    return blank(2, len(layout.length) + len(layout.job_head) + len(layout.machine_head))


def _inserted(layout: Layout, order: Ints) -> Timing:
    timing = timing_for(layout)
    insert(layout, order, timing, _links(layout))
    return timing


def score(layout: Layout, orders: Ints, bound: int, fitness: Floats, makespans: Ints) -> None:
    score_orders(layout, orders, timing_for(layout), _links(layout), bound, fitness, makespans)


@lean_kernel
def score_orders(
    layout: Layout, orders: Ints, timing: Timing, links: Ints, bound: int, fitness: Floats, makespans: Ints
) -> None:
    """Decode each order in turn, stopping at one that meets the bound."""
    for particle in range(len(orders)):
        makespans[particle] = insert(layout, orders[particle], timing, links)
        fitness[particle] = overshoot(layout, timing, bound)
        if makespans[particle] <= bound:
            break
