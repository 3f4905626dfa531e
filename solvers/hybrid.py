"""The hybrid method: bound, swarm, and only if a gap is left, CP-SAT and the swarm by turns."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from mosp.models.in_ticks.shop import Shop

from .construction.dispatch import dispatch
from .decomposition.shift_packing.engine import ShiftPacking
from .exact.branch_and_bound import can_be_exhausted, exhaust
from .exact.cpsat_tuning import is_usually_proved
from .exact_method import (
    count_if_it_pays,
    minimise,
    refuse_unfit_model,
    solve_named_model,
    solve_whole,
    too_large_for_cpsat,
)
from .first_plan import first_plan, first_plan_and_bounds
from .local_search.plain.crowding import needs_the_beam
from .local_search.plain.flight import Flight
from .local_search.plain.warm_up import warm_swarm
from .native.loading import is_loaded
from .native.threads import never
from .portfolio.search import Search
from .pso import published_swarm

# What `Options.without` can leave out.
TECHNIQUES = {
    "bounds": "all arithmetic lower bounds",
    "strong bounds": "the bounds over sets of stages and by packing",
    "exhaustion": "the exhaustive search of tiny shops",
    "swarm": "the swarm with its local search",
    "local search": "annealing and the beam, leaving the particles",
    "beam": "the beam, leaving annealing",
    "packing": "the packing of shifts, with its bound",
    "assignment": "the assignment of unlike machines, with its bound",
    "hint": "the best schedule as CP-SAT's hint",
    "tuning": "the pairs model and our choice of CP-SAT's strategies",
}
MOST_OPERATIONS_FOR_CPSAT = 2_000
LAST_ARRIVALS_OPERATIONS = (30, 60, 120)
CPSAT_FIRST_SECONDS, LEAST_SECONDS_MEANWHILE = 1.0, 4.0
PUBLISHED_SECONDS = 1.0  # as in the paper
LEAST_PATIENCE, MOST_PATIENCE = 0.004, 0.6


class Turns(NamedTuple):
    """How CP-SAT and the swarm share the time. CP-SAT forgets all between turns, so they grow fast."""

    patience: float  # the swarm's first turn ends after these seconds times operations squared with no gain
    first: float  # seconds of CP-SAT's first turn
    growth: float
    swarm_ratio: float  # the swarm's turn, over CP-SAT's before it


PROVING = Turns(patience=2e-6, first=1.5, growth=25, swarm_ratio=0.3)
SHARING = Turns(patience=3e-5, first=2.0, growth=3, swarm_ratio=0.5)
IMPROVING = Turns(patience=3e-5, first=0.3, growth=4, swarm_ratio=10.0)
BEAMING = Turns(patience=3e-5, first=0.2, growth=8, swarm_ratio=50.0)


def hybrid(search: Search) -> None:
    refuse_unfit_model(search)
    if search.options.plain:
        _plain(search)
    else:
        _by_turns(search)
    solve_named_model(search)


def _plain(search: Search) -> None:
    """The published swarm, then CP-SAT from its schedule, and nothing else."""
    _published_turn(search)
    if search.plan is None:
        first_plan(search)
    if not search.over and _fits_cpsat(search):
        with search.phase("cp-sat"):
            solve_whole(search, math.inf)


def _by_turns(search: Search) -> None:
    first_plan_and_bounds(search)
    if search.over:
        return
    count_if_it_pays(search)
    if _may_take_short_cuts(search):
        _before_any_kernel(search)
        if search.shop.size <= MOST_OPERATIONS_FOR_CPSAT and not too_large_for_cpsat(search):
            search.meanwhile = partial(_while_compiling, search)
    if search.over:
        return
    flight, packing = Flight(search), ShiftPacking(search)
    packing.take_turn()
    _first_swarm_turn(search, flight)
    if search.over:
        return
    if search.options.model != "flow" and _fits_cpsat(search):
        _bound_by_last_arrivals(search)
        if search.shop.size <= MOST_OPERATIONS_FOR_CPSAT or search.options.model != "auto":
            _take_turns(search, flight, packing)
    _swarm_turn(search, flight, never)


def _may_take_short_cuts(search: Search) -> bool:
    """Not where a swarm was asked for by its settings, and not where the same run must be repeatable."""
    options = search.options
    return not search.over and not options.paper and options.iterations is None and options.model == "auto"


def _before_any_kernel(search: Search) -> None:
    """A small shop is mostly closed in less time than numba takes to load."""
    shop = search.shop
    if "exhaustion" not in search.options.without and can_be_exhausted(shop):
        with search.phase("exhaust"):
            exhaust(search)
    if (
        not (search.over or is_loaded(warm_swarm))
        and is_usually_proved(shop)
        and not too_large_for_cpsat(search)
    ):
        with search.phase("cp-sat"):
            solve_whole(search, min(CPSAT_FIRST_SECONDS, search.seconds_left / 3))


def _while_compiling(search: Search, is_compiled: Callable[[], bool]) -> None:
    """Where CP-SAT has a good chance, it goes on rather than forget all that it has learnt."""
    least = search.seconds + LEAST_SECONDS_MEANWHILE * is_usually_proved(search.shop)
    solve_whole(search, math.inf, lambda: is_compiled() and search.seconds > least)


def _fits_cpsat(search: Search) -> bool:
    if reason := too_large_for_cpsat(search):
        search.note(f"{reason}; the search went on without it")
    return not reason


def _published_turn(search: Search) -> None:
    counted = search.options.repeatable
    with search.phase("pso"):
        published_swarm(search, math.inf if counted else min(PUBLISHED_SECONDS, search.seconds_left / 2))


def _first_swarm_turn(search: Search, flight: Flight) -> None:
    if search.options.paper:
        _published_turn(search)
        return
    if search.options.iterations is not None:
        _swarm_turn(search, flight, never)
        return
    patience = min(LEAST_PATIENCE + _turns_for(search.shop).patience * search.shop.size**2, MOST_PATIENCE)
    most = search.seconds_left / 4

    def stalled() -> bool:
        flown, idle = flight.seconds, search.seconds - search.improved_at
        return flown > most or min(flown, idle) > max(patience, flown / 2)

    _swarm_turn(search, flight, stalled)


def _swarm_turn(search: Search, flight: Flight, until: Callable[[], bool]) -> None:
    if not search.over and flight.can_go_on:
        with search.phase("pso"):
            flight.fly(until)


def _turns_for(shop: Shop) -> Turns:
    if is_usually_proved(shop):
        return PROVING
    if not needs_the_beam(shop.jobs, sum(shop.machines)):
        return IMPROVING
    # Stops leave the arithmetic bounds weak, and CP-SAT with much to prove.
    stops = any(start for stage in shop.calendars for calendar in stage for start, _ in calendar)
    return SHARING if stops else BEAMING


def _take_turns(search: Search, flight: Flight, packing: ShiftPacking) -> None:
    turns = _turns_for(search.shop)
    seconds = turns.first
    while not search.over:
        with search.phase("cp-sat"):
            ran = solve_whole(search, seconds if flight.can_go_on else math.inf)
        if not (ran and flight.can_go_on):
            return
        packing.take_turn()
        _swarm_turn(search, flight, _after(search, seconds * turns.swarm_ratio))
        seconds *= turns.growth


def _after(search: Search, seconds: float) -> Callable[[], bool]:
    end = search.seconds + seconds
    return lambda: search.seconds > end


def _bound_by_last_arrivals(search: Search) -> None:
    """The last jobs to arrive, by themselves, are a relaxation: often tight when the shop is not busy."""
    shop = search.shop
    latest_first = sorted(range(shop.jobs), key=lambda job: -shop.releases[job] - shop.work[job])
    for operations in LAST_ARRIVALS_OPERATIONS:
        jobs = latest_first[: max(2, operations * shop.jobs // shop.size)]
        if search.over or 2 * len(jobs) > shop.jobs:
            return
        part = Shop.of_table(
            [shop.times[job] for job in jobs], [shop.releases[job] for job in jobs], shop.calendars
        )
        plan = dispatch(part)
        if plan.makespan >= search.makespan:  # else it cannot close the gap
            with search.phase("cp-sat"):
                minimise(search, part, plan, min(1.0, search.seconds_left / 10), lambda _: None)
