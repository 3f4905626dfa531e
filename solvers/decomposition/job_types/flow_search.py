"""CP-SAT on the flow of whole jobs, for the deadlines that prices cannot rule out and no plan has met."""

import math
from collections.abc import Callable, Iterator, Sequence
from random import Random

from mosp.models.in_ticks.census import Census
from mosp.solvers.native.loading import CP_SAT, load_ortools
from mosp.solvers.native.threads import never
from mosp.solvers.portfolio.search import Search

from .pool_splitting import plan_of_routes

MOST_MOVES = 20_000
MOST_TERMS = 500_000  # in the capacity constraints
FIRST_SECONDS = 0.5


def branch(
    search: Search, census: Census, random: Random, tries: int, stopped: Callable[[], bool]
) -> Iterator[None]:
    """Decide one deadline after another, from the bound up. Each of `tries` gets twice the time."""
    seconds = FIRST_SECONDS
    while tries:
        deadline = max(search.bound, census.longest)
        small = [form for form in (census.unpooled(), census) if _fits(form, deadline)]
        if not small or not load_ortools(search, CP_SAT):
            return
        yield from _decide(search, small[0], deadline, random, seconds, stopped)
        if search.bound <= deadline:
            tries, seconds = tries - 1, 2 * seconds
        yield


def confirm(search: Search) -> None:
    """Have the flow model meet the makespan that is already in hand."""
    census = Census(search.shop)
    if not _fits(census, search.makespan):
        search.note("the flow model was not solved: it would be too large, and a bound meets the schedule")
    elif load_ortools(search, CP_SAT):
        for _ in _decide(search, census, search.makespan, Random(search.options.seed), math.inf, never):
            if search.over:
                return


def _decide(
    search: Search, census: Census, deadline: int, random: Random, seconds: float, stopped: Callable[[], bool]
) -> Iterator[None]:
    from mosp.models.formulations.job_flow import FlowModel
    from mosp.solvers.exact.cpsat_runner import run_cpsat

    flow = FlowModel(census, deadline)
    yield from flow.build()
    solutions: list[Sequence[int]] = []
    status, _ = run_cpsat(
        search,
        flow.model,
        seconds,
        workers=1,
        on_solution=solutions.append,
        until=stopped,
        linearization_level=2,
        random_seed=random.getrandbits(31),
    )
    if status == "INFEASIBLE":
        search.prove_by_solver(deadline + 1, "CP-SAT")
    elif solutions and (plan := plan_of_routes(census, flow.routes(solutions[0]), random)):
        search.offer(plan)


def _fits(census: Census, deadline: int) -> bool:
    terms = deadline * sum(kind.length for kind in census.kinds)
    return census.moves(deadline) <= MOST_MOVES and terms <= MOST_TERMS
