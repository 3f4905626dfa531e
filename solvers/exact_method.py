"""The exact method: bounds, a dispatch schedule for the horizon, then CP-SAT."""

import math
from collections.abc import Callable
from itertools import chain

from mosp.models.errors import InputError
from mosp.models.in_ticks.colouring import is_pool
from mosp.models.in_ticks.shop import Plan, Shop

from .decomposition.job_types import engine as counting
from .decomposition.job_types.flow_search import confirm
from .exact.cpsat_tuning import LARGEST_SAFE_SUM, formulation_for, tuned_parameters
from .first_plan import first_plan, first_plan_and_bounds
from .native.loading import CP_SAT, load_ortools, safe_workers
from .native.threads import never
from .portfolio.search import Search, Turn

COUNTING_SHARE = 0.8


def exact(search: Search) -> None:
    refuse_unfit_model(search)
    if search.options.plain:
        first_plan(search)
    else:
        first_plan_and_bounds(search)
        count_if_it_pays(search)
    if not search.over and search.options.model != "flow":
        if reason := too_large_for_cpsat(search):
            raise InputError(f"{reason}; use a coarser time unit, or hybrid, which goes on without it")
        with search.phase("cp-sat"):
            solve_whole(search, math.inf)
    solve_named_model(search)


def solve_named_model(search: Search) -> None:
    """A model that was asked for by name is built and solved, even if something quicker closed the gap."""
    model = search.options.model
    if model == "auto" or search.turns or search.has_run("flow") or not search.shop.size:
        return
    with search.even_if_closed():
        if search.over or search.makespan > search.grid.horizon:
            return
        if reason := too_large_for_cpsat(search):
            search.note(f"the {model} model was not solved: {reason}")
        elif model == "flow":
            with search.phase("flow"):
                confirm(search)
        else:
            with search.phase("cp-sat"):
                solve_whole(search, math.inf)


def refuse_unfit_model(search: Search) -> None:
    """A formulation that was asked for by name must be exact for this shop."""
    model, names = search.options.model, search.grid.instance.stage_names
    if model == "flow" and (reason := counting.refusal(search.shop)):
        raise InputError(f"{reason}; use the auto model")
    for stage, name in enumerate(names if model in ("cumulative", "pairs") else ()):
        if search.shop.by_stage[stage] and not is_pool(search.shop.calendars[stage]):
            raise InputError(
                f"the {model} model cannot state stage {name}, whose machines differ in their downtime; "
                "use the intervals model, or auto"
            )


def count_if_it_pays(search: Search) -> None:
    """The flow model, for many jobs of a few kinds. Unless asked for, it leaves some time for the rest."""
    model = search.options.model
    if not search.over and (model == "flow" or (model == "auto" and counting.pays(search.shop))):
        with search.phase("flow"):
            counting.solve_by_job_types(
                search, search.seconds_left * (1 if model == "flow" else COUNTING_SHARE)
            )


def too_large_for_cpsat(search: Search) -> str | None:
    total = search.makespan + max(search.shop.load)
    if total <= LARGEST_SAFE_SUM:
        return None
    return (
        f"the times are too fine for CP-SAT to be trusted: the horizon plus the busiest stage's work is "
        f"{total:,} steps of {search.grid.duration(1)}, and the limit is {LARGEST_SAFE_SUM:,}"
    )


def solve_whole(search: Search, seconds: float, until: Callable[[], bool] = never) -> bool:
    """CP-SAT on the whole shop, with the best plan as its hint and upper bound. False if it did not run."""
    assert search.plan is not None
    before = search.source, formulation_for(search), search.makespan, search.value, search.bound
    ran = minimise(search, search.shop, search.plan, seconds, search.offer, until)
    if ran and search.rank == 0:
        search.turns.append(Turn(*before, search.value, search.bound))
    return ran


def minimise(
    search: Search,
    shop: Shop,
    plan: Plan,
    seconds: float,
    found: Callable[[Plan], object],
    until: Callable[[], bool] = never,
) -> bool:
    """CP-SAT on `shop`, from `plan`. Its bounds go to `search`, so it is the whole shop or a relaxation."""
    if not load_ortools(search, CP_SAT):
        return False
    from mosp.models.formulations.constraint_model import ShopModel

    from .exact.cpsat_runner import run_cpsat

    options = search.options
    tuned, formulation = "tuning" not in options.without, formulation_for(search, shop)
    stated = ShopModel(shop, formulation, search.bound, max(plan.makespan, search.bound))
    if any(search.over for _ in chain(stated.build(), stated.hint(plan) if options.hint else ())):
        return False
    status, solver = run_cpsat(
        search,
        stated.model,
        seconds,
        on_solution=lambda values: found(stated.plan(values)),
        on_bound=lambda bound: search.prove_by_solver(bound, "CP-SAT"),
        until=until,
        **(tuned_parameters(shop, formulation, safe_workers(search, options.workers)) if tuned else {}),
    )
    if status == "OPTIMAL":
        search.prove_by_solver(round(solver.objective_value), "CP-SAT")
    elif status == "INFEASIBLE":  # `plan` is a solution
        search.distrust("CP-SAT")
    elif status == "MODEL_INVALID":
        search.note(f"CP-SAT refused the model: {stated.model.validate()}")
    return True
