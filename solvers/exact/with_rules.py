"""CP-SAT on a shop with rules or summed aims: a better plan, a bound, or the proof that none exists."""

from collections.abc import Callable
from itertools import chain
from typing import TYPE_CHECKING

from mosp.models.formulations.symmetry import SYMMETRIES
from mosp.models.in_ticks.shop import Shop
from mosp.models.support import supports
from mosp.models.text import some_of
from mosp.solvers.delivery import lost_machines
from mosp.solvers.native.loading import CP_SAT, load_ortools, safe_workers
from mosp.solvers.native.threads import never
from mosp.solvers.portfolio.search import NO_PLAN, Search, Turn

from .cpsat_tuning import LARGEST_SAFE_SUM, formulation_for, rule_parameters

if TYPE_CHECKING:
    from mosp.models.formulations.rule_model import RuleModel

MOST_PAIRS = 600_000  # of operations with a changeover or travel between them; each takes about 2 kB
SECONDS_FOR_A_CONFLICT = 5.0


def pairs_with_gaps(shop: Shop) -> int:
    rules = shop.rules
    changeovers = sum(len(shop.by_stage[stage]) ** 2 * shop.machines[stage] for stage in rules.changeover)
    return changeovers + sum(len(operations) ** 2 for operations in shop.by_job) * bool(rules.travel)


def why_not_cpsat(search: Search) -> str | None:
    shop, latest = search.shop, latest_ends(search)
    sums = [
        search.grid.costs[aim].total(latest) for aim in search.aims[: search.rank + 1] if aim != "makespan"
    ]
    total = max([max(latest) + max(shop.load), *sums])
    if total > LARGEST_SAFE_SUM:
        return (
            "the times are too fine for CP-SAT to be trusted: "
            f"its sums reach {total:,}, and the limit is {LARGEST_SAFE_SUM:,}"
        )
    if (pairs := pairs_with_gaps(shop)) > MOST_PAIRS:
        return f"CP-SAT's model would have {pairs:,} changeovers and walks, and the limit is {MOST_PAIRS:,}"
    return None


def latest_ends(search: Search, cut_at_horizon: bool = True) -> list[int]:
    """When each job must end in a plan that is no worse than the best so far."""
    shop, deadlines = search.shop, search.shop.rules.deadline
    latest = [deadlines.get(job, NO_PLAN) for job in range(shop.jobs)]
    soonest = [release + sum(times) for release, times in zip(shop.releases, shop.times, strict=True)]
    for aim, value in zip(
        search.aims[: search.rank + 1], () if search.score[0] else search.score[1:], strict=False
    ):
        if aim == "makespan":
            latest = [min(end, value) for end in latest]
            continue
        cost = search.grid.costs[aim]
        spare = value - cost.total(soonest)
        for job, weight in enumerate(cost.weight):
            over = (spare + cost.of_job(job, soonest[job])) // weight if weight else NO_PLAN
            if over < (1 if aim == "late" else NO_PLAN):
                latest[job] = min(latest[job], (cost.due[job] + over) // cost.stretch)
    most = search.grid.horizon if cut_at_horizon else NO_PLAN
    return [min(end, most) if operations else 0 for end, operations in zip(latest, shop.by_job, strict=True)]


def solve_with_rules(search: Search, seconds: float, until: Callable[[], bool] = never) -> bool:
    """From the best plan, if that keeps every rule. False if CP-SAT did not run."""
    if not load_ortools(search, CP_SAT):
        return False
    from .cpsat_runner import run_cpsat

    plan, options, grid = search.plan if search.value < NO_PLAN else None, search.options, search.grid
    before = search.source, formulation_for(search), search.makespan, search.value, search.bound
    stated = stated_model(search, formulation_for(search))
    if any(search.over for _ in chain(stated.build(), stated.hint(plan) if plan and options.hint else ())):
        return False
    # Beyond an unproved horizon there may be better plans, of which the model knows nothing.
    is_whole = grid.horizon_is_proved or max(latest_ends(search, cut_at_horizon=False)) <= grid.horizon
    workers = safe_workers(search, options.workers)
    status, solver = run_cpsat(
        search,
        stated.model,
        seconds,
        workers=workers,
        until=until,
        on_solution=lambda values: search.offer(stated.plan(values)),
        on_bound=(lambda bound: search.prove_by_solver(bound, "CP-SAT")) if is_whole else None,
        **({} if "tuning" in options.without else rule_parameters(search, stated.formulation, workers)),
    )
    if status == "OPTIMAL" and is_whole:
        search.prove_by_solver(round(solver.objective_value), "CP-SAT")
    elif status == "INFEASIBLE" and search.value < NO_PLAN and (plan or is_whole):
        search.distrust("CP-SAT")
    elif status == "INFEASIBLE" and is_whole:
        search.prove_impossible(_cause(search))
    elif status == "MODEL_INVALID":
        search.note(f"CP-SAT refused the model: {stated.model.validate()}")
    if search.rank == 0:
        search.turns.append(Turn(*before, search.value, search.bound))
    return True


def stated_model(search: Search, formulation: str, breaks_symmetry: bool = True) -> "RuleModel":
    from mosp.models.formulations.rule_model import RuleModel, Target

    aims, latest, instance = search.aims[: search.rank + 1], latest_ends(search), search.grid.instance
    targets = []
    for rank, aim in enumerate(aims):
        cost = search.grid.costs.get(aim)
        most = search.score[1 + rank] if not search.score[0] else cost.total(latest) if cost else max(latest)
        targets.append(Target(cost, search.bounds[rank], max(most, search.bounds[rank])))
    valid = [
        name for name in SYMMETRIES if breaks_symmetry and all(supports(name, instance, aim) for aim in aims)
    ]
    return RuleModel(search.shop, formulation, targets, latest, valid)


def _cause(search: Search) -> str:
    jobs = _deadlines_in_conflict(search)
    if not jobs:
        return f"{lost_machines(search.grid)} (CP-SAT proved it by search)"
    names = some_of([search.grid.instance.job_names[job] for job in jobs])
    which = (
        f"the deadline of {names} cannot be met"
        if len(jobs) == 1
        else f"the deadlines of {names} cannot all be met"
    )
    return f"{which} (CP-SAT proved it by search)"


def _deadlines_in_conflict(search: Search) -> list[int]:
    """As few jobs as there is time to find whose deadlines leave no schedule; none if no deadline is why."""
    from mosp.models.formulations.rule_model import RuleModel

    from .cpsat_runner import run_cpsat

    shop, end = search.shop, search.seconds + SECONDS_FOR_A_CONFLICT
    conflict = sorted(shop.rules.deadline)
    if not conflict or not search.grid.horizon_is_proved:
        return conflict
    stated = RuleModel(shop, formulation_for(search), (), [search.grid.horizon] * shop.jobs, ())
    if any(search.over for _ in stated.build()):
        return conflict
    stated.make_deadlines_optional()
    for spared in [None, *conflict]:
        if search.over or search.seconds > end:
            break
        if spared is None or spared in conflict:
            others = {stated.deadline_kept[job].index: job for job in conflict if job != spared}
            stated.model.clear_assumptions()
            stated.model.add_assumptions(stated.deadline_kept[job] for job in others.values())
            status, solver = run_cpsat(search, stated.model, (end - search.seconds) / 2, workers=1)
            if status == "INFEASIBLE":
                conflict = sorted(
                    others[index] for index in solver.sufficient_assumptions_for_infeasibility()
                )
    return conflict
