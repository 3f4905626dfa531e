"""CP-SAT on the aggregated flow model, for deadlines that the LP cannot refute and no plan has met."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from random import Random

from mosp.models.in_ticks.job_types import AggregatedShop
from mosp.solvers.native.loading import CP_SAT, load_ortools
from mosp.solvers.portfolio.search import Search

from .disaggregation import plan_of_routes

MOST_ARCS = 20_000
MOST_TERMS = 500_000  # in the capacity constraints
FIRST_SECONDS = 0.5


def decide_deadlines(
    search: Search, aggregated: AggregatedShop, random: Random, tries: int, stopped: Callable[[], bool]
) -> Iterator[None]:
    """Decide one deadline after another, from the bound up. Each of `tries` gets twice the time."""
    seconds = FIRST_SECONDS
    while tries:
        deadline = max(search.bound, aggregated.longest)
        small = [form for form in (aggregated.unpooled(), aggregated) if _fits(form, deadline)]
        if not small or not load_ortools(search, CP_SAT):
            return
        yield from _decide(search, small[0], deadline, random, seconds, stopped)
        if search.bound <= deadline:
            tries, seconds = tries - 1, 2 * seconds
        yield


def meet_makespan(search: Search) -> None:
    """Have the flow model meet the makespan that is already in hand."""
    aggregated = AggregatedShop(search.shop)
    if not _fits(aggregated, search.makespan):
        search.note("the flow model was not solved: it would be too large, and a bound meets the schedule")
    elif load_ortools(search, CP_SAT):
        for _ in _decide(search, aggregated, search.makespan, Random(search.options.seed), math.inf, bool):
            if search.over:
                return


def _decide(
    search: Search,
    aggregated: AggregatedShop,
    deadline: int,
    random: Random,
    seconds: float,
    stopped: Callable[[], bool],
) -> Iterator[None]:
    from mosp.models.formulations.job_flow import FlowModel
    from mosp.solvers.exact.cpsat_runner import run_cpsat

    flow = FlowModel(aggregated, deadline)
    yield from flow.build()
    solutions: list[Sequence[int]] = []
    solve = partial(
        run_cpsat,
        search,
        flow.model,
        on_solution=solutions.append,
        until=stopped,
        num_workers=1,
        linearization_level=2,
    )
    if solve(seconds, random_seed=random.getrandbits(31)) == "INFEASIBLE":
        second = solve(seconds, random_seed=random.getrandbits(31), cp_model_presolve=False)
        # Past the horizon this would say that no schedule exists, which always takes two runs.
        if second == "INFEASIBLE" or not (solutions or deadline >= search.grid.horizon):
            search.prove_by_solver(deadline + 1, "CP-SAT", (), confirmed=second == "INFEASIBLE")
    if solutions and (plan := plan_of_routes(aggregated, flow.routes(solutions[0]), random)):
        search.offer(plan)


def _fits(aggregated: AggregatedShop, deadline: int) -> bool:
    terms = deadline * sum(job_type.length for job_type in aggregated.job_types)
    return aggregated.arcs(deadline) <= MOST_ARCS and terms <= MOST_TERMS
