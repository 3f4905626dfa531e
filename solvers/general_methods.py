"""`hybrid`, `exact` and `pso` for the rules and aims that the plain shop's engines do not have."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from mosp.models.errors import InputError

from .bounds.lagrangian.engine import LagrangianBound
from .decomposition.assignment.engine import AssignThenSequence
from .decomposition.shift_packing.engine import ShiftPacking
from .exact.cpsat_tuning import has_few_pairs
from .exact.with_rules import solve_with_rules, why_not_cpsat
from .first_plan import first_plan, first_plan_and_bounds
from .local_search.general.flight import GeneralFlight
from .portfolio.search import NO_PLAN, Search


class Turns(NamedTuple):
    """Seconds of the first turn of each. CP-SAT forgets all between turns, so they grow fast."""

    swarm: float
    cpsat: float
    growth: float


TINY = 30  # operations, which CP-SAT often settles before the kernels could load
PROVING = Turns(swarm=0.15, cpsat=2.0, growth=8)
SHARING = Turns(swarm=1.5, cpsat=1.5, growth=3)
IMPROVING = Turns(swarm=8.0, cpsat=1.0, growth=4)
MOST_OPERATIONS_SHARED, MOST_OPERATIONS_FOR_CPSAT = 64, 400
MOST_OPERATIONS_MEANWHILE = 300  # for CP-SAT to be worth the time that it takes from the compiler
FIRST_TURNS_SHARE = 0.7  # at most, so that CP-SAT has its turn within a short limit too
PLAIN_SWARM_SECONDS = 1.0
# The most of a turn that prices get: beside other workers, or with the search waiting for them.
PRICES_SHARE_BESIDE, PRICES_SHARE_ALONE = 0.8, 0.3


def general_hybrid(search: Search) -> None:
    options = search.options
    (first_plan if options.plain else first_plan_and_bounds)(search)
    flight = GeneralFlight(search)
    if options.iterations is not None:
        _swarm_turn(search, flight, math.inf)
        _prices_turn(search)
    elif options.plain:
        _swarm_turn(search, flight, min(PLAIN_SWARM_SECONDS, search.seconds_left / 2))
    else:
        _take_turns(search, flight)
    _cpsat_turn(search, math.inf)
    _solve_named_model(search)


def general_exact(search: Search) -> None:
    (first_plan if search.options.plain else first_plan_and_bounds)(search)
    if not search.over and (reason := why_not_cpsat(search)) and search.rank == 0:
        raise InputError(f"{reason}; use hybrid, which goes on without it")
    if search.shop.size > TINY:
        _prices_turn(search)
    _cpsat_turn(search, math.inf)
    _solve_named_model(search)


def general_pso(search: Search) -> None:
    first_plan_and_bounds(search)
    _swarm_turn(search, GeneralFlight(search), math.inf)


def _take_turns(search: Search, flight: GeneralFlight) -> None:
    """Until the search is over, or the swarm cannot fly."""
    if search.shop.size <= TINY:
        _cpsat_turn(search, 1.0)
    if not search.over and search.shop.size <= MOST_OPERATIONS_MEANWHILE and not why_not_cpsat(search):
        search.meanwhile = partial(solve_with_rules, search, math.inf)
    unlike = AssignThenSequence(search)
    unlike.take_turn()
    turns, scale, prices = _turns_for(search), 1.0, _prices_for(search)
    packing = ShiftPacking(search)
    if "order" not in search.grid.instance.rules:  # else the flow through the stages has to be right first
        packing.take_turn()
    if search.has_run("assign"):
        turns = SHARING  # each of the three closes some such shops
    turns = turns._replace(swarm=min(turns.swarm, FIRST_TURNS_SHARE * search.seconds_left))
    while not search.over and flight.can_go_on:
        _swarm_turn(search, flight, turns.swarm * scale, prices)
        is_asked_for = search.options.model != "auto" or search.value == NO_PLAN  # only it can say "none"
        if flight.can_go_on and (is_asked_for or search.shop.size <= MOST_OPERATIONS_FOR_CPSAT):
            _cpsat_turn(search, turns.cpsat * scale)
        unlike.take_turn()
        packing.take_turn()
        scale *= turns.growth


def _turns_for(search: Search) -> Turns:
    shop, rules = search.shop, search.shop.rules
    sequences_only = max(shop.machines) == 1 and not (rules and (rules.changeover or rules.travel))
    if search.aim == "makespan" and sequences_only and has_few_pairs(shop):
        return PROVING
    return SHARING if shop.size <= MOST_OPERATIONS_SHARED else IMPROVING


def _prices_for(search: Search) -> LagrangianBound | None:
    """When they hand over their bound and their advice depends on the clock."""
    options = search.options
    if search.over or options.plain or options.repeatable or "bounds" in options.without:
        return None
    return LagrangianBound(search)


def _prices_turn(search: Search) -> None:
    if (prices := _prices_for(search)) and prices.is_worth_running:
        with search.phase("prices"):
            prices.run(_after(search, PRICES_SHARE_ALONE * search.seconds_left))


def _swarm_turn(
    search: Search, flight: GeneralFlight, seconds: float, prices: LagrangianBound | None = None
) -> None:
    if search.over or not flight.can_go_on:
        return
    with search.phase("pso"):
        if not flight.take_off():
            return
        errand = None
        if prices and prices.load():
            share = PRICES_SHARE_BESIDE if search.options.workers > 1 else PRICES_SHARE_ALONE
            errand = partial(prices.run, _after(search, share * min(seconds, search.seconds_left)))
        flight.fly(_after(search, seconds), errand)


def _cpsat_turn(search: Search, seconds: float) -> None:
    if search.over:
        return
    if reason := why_not_cpsat(search):
        search.note(f"{reason}; the search went on without it")
        return
    with search.phase("cp-sat"):
        solve_with_rules(search, seconds)


def _solve_named_model(search: Search) -> None:
    """A model that was asked for by name is built and solved, even if something quicker closed the gap."""
    has_a_plan = search.value < NO_PLAN and search.shop.size
    if search.options.model != "auto" and has_a_plan and not search.has_run("cp-sat"):
        with search.even_if_closed():
            _cpsat_turn(search, math.inf)


def _after(search: Search, seconds: float) -> Callable[[], bool]:
    end = search.seconds + seconds
    return lambda: search.seconds > end
