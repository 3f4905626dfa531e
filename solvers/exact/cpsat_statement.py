"""What CP-SAT is given for a search: the formulation, the limits on each objective, and its parameters."""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

from mosp.models.in_ticks.colouring import is_pool
from mosp.models.in_ticks.shop import Plan
from mosp.solvers.native.loading import CP_SAT, load_ortools, safe_workers
from mosp.solvers.native.resources import memory_left
from mosp.solvers.portfolio.engine import MIN_SUM, PLAIN_SHOP
from mosp.solvers.portfolio.incumbent import NO_PLAN
from mosp.solvers.portfolio.parameters import has_few_pairs, is_usually_proved
from mosp.solvers.portfolio.search import Search

if TYPE_CHECKING:
    from mosp.models.formulations.rule_model import RuleModel

# What `RuleModel` states: with a stage as one resource, and with optional intervals for its machines.
POOLED = PLAIN_SHOP | MIN_SUM | {"order", "travel", "crew", "pause", "deadline"}
STATED = POOLED | {"unlike machines", "changeover"}
# CP-SAT 9.15 can call a wrong answer optimal once sums of coefficients pass 2^31 (or-tools issue 5293).
LARGEST_SAFE_SUM = 2**31 - 1
MOST_TERMS, BYTES_A_TERM, HOLES_A_TERM = 600_000, 4_000, 50  # a term is a variable with its constraints
# Subsolvers with no linear relaxation, the most useful first.
FOR_A_PROOF, FOR_BETTER_PLANS = ("no_lp", "quick_restart_no_lp"), ("quick_restart_no_lp", "no_lp")
MORE_SUBSOLVERS = ("objective_lb_search_no_lp", "objective_shaving_no_lp", "probing_no_lp", "pseudo_costs")
LEAST_WORKERS_FOR_A_SHARED_TREE = 16
Limits = Sequence[int]  # the most that each objective may be, up to the present one; NO_PLAN for no limit


def formulation_for(search: Search) -> str:
    """Whatever it is, a stage that it cannot state gets optional intervals."""
    options = search.options
    if options.model not in ("auto", "flow"):
        return options.model
    if options.plain:
        return "intervals"
    return "pairs" if "tuning" not in options.without and has_few_pairs(search.shop) else "cumulative"


def limits_of(search: Search) -> Limits:
    """Those of the plans that are no worse than the best so far."""
    return search.incumbent.values[: search.rank + 1]


def latest_ends(search: Search, limits: Limits, deadlines: Collection[int] | None = None) -> list[int]:
    """When each job must end, by `limits` and by its deadline, if that is among the `deadlines` to keep."""
    shop, due = search.shop, search.shop.rules.deadline
    latest = [NO_PLAN if operations else 0 for operations in shop.by_job]
    for job in due if deadlines is None else deadlines:
        latest[job] = due[job]
    soonest = list(map(int.__add__, shop.releases, shop.work))
    for aim, limit in zip(search.aims, limits, strict=False):
        if aim == "makespan":
            latest = [min(end, limit) for end in latest]
        elif limit < NO_PLAN:
            cost = search.grid.costs[aim]
            spare = limit - cost.total(soonest)
            for job, weight in enumerate(cost.weight):
                over = (spare + cost.of_job(job, soonest[job])) // weight if weight else NO_PLAN
                if over < (1 if aim == "late" else NO_PLAN):
                    latest[job] = min(latest[job], (cost.due[job] + over) // cost.stretch)
    return latest


def covers_all_plans(search: Search, latest: Sequence[int]) -> bool:
    """Beyond an unproved horizon there may be better plans, of which the model knows nothing."""
    return search.grid.horizon_is_proved or max(latest) <= search.grid.horizon


def too_fine(search: Search) -> str | None:
    grid = search.grid
    latest = [min(end, grid.horizon) for end in latest_ends(search, limits_of(search))]
    sums = [grid.costs[aim].total(latest) for aim in search.aims[: search.rank + 1] if aim != "makespan"]
    if (total := max([max(latest) + max(search.shop.load), *sums])) <= LARGEST_SAFE_SUM:
        return None
    return (
        f"the times are too fine for CP-SAT to be trusted: its sums reach {total:,} steps of "
        f"{grid.duration(1)}, and the limit is {LARGEST_SAFE_SUM:,}"
    )


def too_large(search: Search) -> str | None:
    """Sizes the model without building it."""
    shop, rules = search.shop, search.shop.rules
    end = min(max(latest_ends(search, limits_of(search))), search.grid.horizon)
    terms = shop.size + sum(len(operations) ** 2 for operations in shop.by_job) * bool(rules.travel)
    for stage, (operations, calendars) in enumerate(zip(shop.by_stage, shop.calendars, strict=True)):
        count, stops = len(operations), [bisect_left(calendar, (end, 0)) for calendar in calendars]
        terms += sum(stops) + count * (
            2 * max(stops) if stage in rules.pauses else max(stops) // HOLES_A_TERM
        )
        if stage in rules.changeover:
            terms += count**2 * len(calendars)
        elif rules.on_machines or formulation_for(search) == "intervals" or not is_pool(calendars):
            terms += count * len(calendars)
    if terms <= (most := int(min(MOST_TERMS, memory_left() / BYTES_A_TERM))):
        return None
    return f"CP-SAT's model would have about {terms:,} terms, and there is room for {most:,}"


def built_model(
    search: Search,
    limits: Limits,
    latest: Sequence[int],
    *,
    least: Sequence[int] | None = None,
    hint: Plan | None = None,
    keep: dict[int, tuple[int, int]] | None = None,
    breaks_symmetry: bool = True,
) -> "RuleModel | None":
    """The model that minimises the last objective of `limits`, or moves the fewest operations of `keep`.

    The objectives are at least `least`, or else their bounds. None if the search ends first.
    """
    if not load_ortools(search, CP_SAT):
        return None
    from mosp.models.formulations.rule_model import RuleModel, Target

    latest, targets = [min(end, search.grid.horizon) for end in latest], []
    for aim, low, limit in zip(search.aims, least or search.incumbent.bounds, limits, strict=False):
        cost = search.grid.costs.get(aim)
        targets.append(Target(cost, low, max(low, min(limit, cost.total(latest) if cost else max(latest)))))
    formulation = "intervals" if keep else formulation_for(search)
    stated = RuleModel(search.shop, formulation, targets, latest, breaks_symmetry)
    steps = chain(stated.build(), stated.keep_most(keep) if keep else (), stated.hint(hint) if hint else ())
    return None if any(search.over for _ in steps) else stated


def tuned_parameters(search: Search) -> dict[str, Any]:
    """No linear relaxation and no costly presolve; then subsolvers for a proof, or for better plans."""
    if "tuning" in search.options.without:
        return {}
    parameters: dict[str, Any] = {"linearization_level": 0, "cp_model_probing_level": 0, "symmetry_level": 0}
    by_pairs, workers = formulation_for(search) == "pairs", safe_workers(search, search.options.workers)
    if by_pairs:
        parameters |= {"use_precedences_in_disjunctive_constraint": False, "use_sat_inprocessing": False}
    if not is_usually_proved(search.shop):
        return parameters | _subsolvers([*FOR_BETTER_PLANS, *MORE_SUBSOLVERS], workers // 2, workers)
    if search.aim == "makespan":
        parameters["binary_search_num_conflicts"] = 100  # else it lowers the makespan by 1 at a time
    names = ["fixed"] * by_pairs + [*FOR_A_PROOF, *MORE_SUBSOLVERS]
    return parameters | _subsolvers(names, workers - workers // 3, workers)


def second_parameters(search: Search) -> dict[str, Any]:
    """Another search than the tuned one: no presolve, another seed, and other rules for branching."""
    workers = safe_workers(search, search.options.workers)
    return {
        "cp_model_presolve": False,
        "linearization_level": 0,
        "cp_model_probing_level": 0,
        "symmetry_level": 0,
        "random_seed": (search.options.seed + 1) % 2**31,
        "search_branching": "PORTFOLIO_WITH_QUICK_RESTART_SEARCH",
    } | _subsolvers([*FOR_BETTER_PLANS, *MORE_SUBSOLVERS], workers, workers)


def _subsolvers(names: list[str], searching: int, workers: int) -> dict[str, Any]:
    """`searching` workers search the whole problem, and the rest do CP-SAT's neighbourhood search.

    Unchecked, CP-SAT fills spare places with copies of the first subsolver, and adds a shared tree on top.
    """
    if workers == 1:
        return {}
    chosen = names[:searching]
    in_tree = searching - len(chosen) if workers >= LEAST_WORKERS_FOR_A_SHARED_TREE else 0
    return {"subsolvers": chosen, "num_full_subsolvers": len(chosen), "shared_tree_num_workers": in_tree}
