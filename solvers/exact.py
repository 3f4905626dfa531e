"""The exact method: bounds, a dispatch schedule for the horizon, then CP-SAT."""

import math
from collections.abc import Callable
from typing import Any

from ..models.colouring import is_pool
from ..models.errors import InputError
from ..models.shop import Shop
from .search import Search
from .start import first_plan_and_bounds

# CP-SAT 9.15 can call a wrong answer optimal once sums of coefficients pass 2^31 (or-tools issue 5293).
LARGEST_SAFE_SUM = 2**31 - 1
MOST_OPERATIONS_FOR_PAIRS = 130


def exact(search: Search) -> None:
    refuse_unfit_model(search)
    first_plan_and_bounds(search)
    if search.over:
        return
    if reason := too_large_for_cpsat(search):
        raise InputError(f"{reason}; use a coarser time unit, or hybrid, which goes on without it")
    with search.phase("cp-sat"):
        solve_whole(search, math.inf, search.options.workers)


def refuse_unfit_model(search: Search) -> None:
    """A formulation that was asked for by name must be exact for this shop."""
    model, names = search.options.model, search.grid.instance.stage_names
    for name, calendars in zip(names, search.shop.calendars, strict=True):
        if model in ("cumulative", "pairs") and not is_pool(calendars):
            raise InputError(
                f"the {model} model cannot state stage {name}, whose machines differ in their downtime; "
                "use the intervals model, or auto"
            )


def too_large_for_cpsat(search: Search) -> str | None:
    total = search.makespan + max(map(sum, zip(*search.shop.times, strict=True)))
    if total <= LARGEST_SAFE_SUM:
        return None
    return (
        f"the times are too fine for CP-SAT to be trusted: the horizon plus the busiest stage's work is "
        f"{total:,} steps of {search.grid.duration(1)}, and the limit is {LARGEST_SAFE_SUM:,}"
    )


def choose_formulation(shop: Shop) -> str:
    return "pairs" if shop.size <= MOST_OPERATIONS_FOR_PAIRS else "cumulative"


def solve_whole(
    search: Search, seconds: float, workers: int, until: Callable[[], bool] | None = None
) -> None:
    """CP-SAT on the whole shop, with the best plan so far as its hint and upper bound."""
    from ..models.cp import ShopModel
    from .cpsat import run_cpsat

    options, plan = search.options, search.plan
    assert plan is not None
    formulation = choose_formulation(search.shop) if options.model == "auto" else options.model
    stated = ShopModel(search.shop, formulation, search.bound, plan.makespan)
    if any(search.over for _ in stated.build()):
        return
    if "hint" not in options.without:
        stated.hint(plan)
    status, solver = run_cpsat(
        search,
        stated.model,
        seconds,
        workers=workers,
        on_solution=lambda values: search.offer(stated.plan(values)),
        on_bound=lambda bound: search.prove_by_solver(bound, "CP-SAT"),
        until=until,
        **({} if "tuning" in options.without else tuned_parameters(workers)),
    )
    if status == "OPTIMAL":
        search.prove_by_solver(round(solver.objective_value), "CP-SAT")
    elif status == "INFEASIBLE":  # the plan in hand is a solution, so this only discredits the solver
        search.prove_by_solver(plan.makespan + 1, "CP-SAT")
    elif status == "MODEL_INVALID":
        search.note(f"CP-SAT refused the model: {stated.model.validate()}")


def tuned_parameters(workers: int) -> dict[str, Any]:
    if workers == 1:
        return {"linearization_level": 0}
    return {"subsolvers": ["no_lp", "quick_restart_no_lp"], "num_full_subsolvers": 2}
