"""The swarm of Wang and Chou (2015), section 3, with nothing added: no bound, no seeding, one thread."""

from collections.abc import Callable
from functools import partial
from itertools import count

import numpy as np

from mosp.models.errors import InputError
from mosp.solvers.construction.compiled import clear_of
from mosp.solvers.construction.tables import NEVER, NONE, State, Tables, Timing
from mosp.solvers.native.arrays import Floats, Ints
from mosp.solvers.native.kernels import inner, lean_kernel
from mosp.solvers.native.threads import run_together
from mosp.solvers.portfolio.search import Search

from .particles import Particles, Weights, rank_order
from .shop_arrays import ShopArrays, as_arrays

WEIGHTS = Weights(inertia=1.0, cognitive=2.0, social=2.0)
MOST_KEYS = 5_000_000  # in all particles; one move of more would overrun the time limit


def run_published(search: Search, is_over: Callable[[], bool]) -> None:
    options, size = search.options, search.shop.size
    if options.particles * size > MOST_KEYS:
        raise InputError(
            f"the published swarm would hold {options.particles * size:,} keys, "
            f"past its limit of {MOST_KEYS:,}; use fewer particles, or our swarm"
        )
    arrays = ShopArrays(search)
    particles = Particles(
        options.particles, size, WEIGHTS.unless_set(options), np.random.default_rng(options.seed)
    )
    state, timing, best = as_arrays(arrays.opening), as_arrays(arrays.blank), as_arrays(arrays.blank)

    def work() -> None:
        for moves in count():
            orders, makespans = rank_order(particles.position), np.full(options.particles, np.inf)
            decode_all(arrays.tables, arrays.opening, state, orders, timing, best, makespans, arrays.halt)
            if makespans.min() < search.makespan:
                search.offer(arrays.plan_of(best))
            if arrays.halt[0] or moves == options.iterations:
                return
            particles.remember(makespans)
            particles.move()

    run_together(search, [work], partial(arrays.halt.fill, 1), is_over)


@lean_kernel
def decode_all(
    tables: Tables,
    opening: State,
    state: State,
    orders: Ints,
    timing: Timing,
    best: Timing,
    makespans: Floats,
    halt: Ints,
) -> None:
    """Set the makespan of each order, until `halt[0]` is set. `best` gets the first of the shortest plans."""
    record = NEVER
    for particle in range(len(orders)):
        for job in range(len(state.job_end)):
            state.job_end[job] = tables.release[job]
        for machine in range(len(state.machine_end)):
            state.machine_end[machine] = opening.machine_end[machine]
        makespan = _non_delay(tables, state, orders[particle], timing, halt)
        if makespan == NEVER:
            return
        makespans[particle] = makespan
        if makespan < record:
            record = makespan
            for item in range(len(tables.length)):
                best.start[item], best.machine[item] = timing.start[item], timing.machine[item]
                best.end[item] = timing.start[item] + tables.length[item]


@inner
def _non_delay(tables: Tables, state: State, order: Ints, timing: Timing, halt: Ints) -> int:
    """Always start the operation that can start soonest; of several, the first in `order`."""
    for operation in order:
        timing.start[operation] = NONE
    makespan = now = done = 0
    while done < len(order):
        soonest, machine, chosen = NEVER, 0, 0
        for position in range(done, len(order)):
            operation = order[position]
            if timing.start[operation] == NONE and state.job_end[tables.job[operation]] < soonest:
                start, on = _earliest_start(tables, state, operation)
                if start < soonest:
                    soonest, machine, chosen = start, on, operation
                    if start == now:  # starts never go back, so none is sooner
                        break
        now, end = soonest, soonest + tables.length[chosen]
        timing.start[chosen], timing.machine[chosen] = now, machine
        state.job_end[tables.job[chosen]] = state.machine_end[machine] = end
        makespan = end if end > makespan else makespan
        while done < len(order) and timing.start[order[done]] != NONE:
            done += 1
        if halt[0]:
            return NEVER
    return makespan


@inner
def _earliest_start(tables: Tables, state: State, operation: int) -> tuple[int, int]:
    """With the machine that it then leaves idle the least. The full decoder would take longer to compile."""
    stage, ready = tables.stage[operation], state.job_end[tables.job[operation]]
    soonest, chosen, chosen_free = NEVER, 0, 0
    for machine in range(tables.first_machine[stage], tables.first_machine[stage + 1]):
        free = state.machine_end[machine]
        start = clear_of(
            tables, tables.blocked[machine], ready if ready > free else free, tables.length[operation]
        )
        if (start < soonest) | ((start == soonest) & (free > chosen_free)):
            soonest, chosen, chosen_free = start, machine, free
    return soonest, chosen
