"""Which formulation CP-SAT gets, and which of its strategies run on each worker."""

from typing import Any

from mosp.models.in_ticks.shop import Shop
from mosp.solvers.portfolio.search import Search

# CP-SAT 9.15 can call a wrong answer optimal once sums of coefficients pass 2^31 (or-tools issue 5293).
LARGEST_SAFE_SUM = 2**31 - 1
MOST_OPERATIONS_FOR_PAIRS, MOST_PAIRS = 130, 1_000
MOST_SHARED_OPERATIONS = 56

# Searches with no linear relaxation, the most useful first.
FOR_A_PROOF = ("no_lp", "quick_restart_no_lp")
FOR_BETTER_PLANS = ("quick_restart_no_lp", "no_lp")
MORE_STRATEGIES = ("objective_lb_search_no_lp", "objective_shaving_no_lp", "probing_no_lp", "pseudo_costs")
# From this many workers, some split one search tree between them.
LEAST_WORKERS_FOR_A_SHARED_TREE = 16


def has_few_pairs(shop: Shop) -> bool:
    """Whether a Boolean for each two operations that cannot overlap pays."""
    alone = [operations for operations, count in zip(shop.by_stage, shop.machines, strict=True) if count == 1]
    return (
        shop.size <= MOST_OPERATIONS_FOR_PAIRS and sum(len(group) ** 2 // 2 for group in alone) <= MOST_PAIRS
    )


def is_usually_proved(shop: Shop) -> bool:
    """Few pairs, and few operations at stages of several machines."""
    shared = sum(len(items) for items, count in zip(shop.by_stage, shop.machines, strict=True) if count > 1)
    return shared <= MOST_SHARED_OPERATIONS and has_few_pairs(shop)


def tuned_parameters(shop: Shop, formulation: str, workers: int) -> dict[str, Any]:
    """No linear relaxation and no costly presolve; then strategies for a proof, or for better plans."""
    parameters: dict[str, Any] = {"linearization_level": 0, "cp_model_probing_level": 0, "symmetry_level": 0}
    if formulation == "pairs":
        parameters |= {"use_precedences_in_disjunctive_constraint": False, "use_sat_inprocessing": False}
    if is_usually_proved(shop):
        parameters["binary_search_num_conflicts"] = 100  # else it lowers the makespan by 1 at a time
        strategies = ["fixed"] * (formulation == "pairs") + [*FOR_A_PROOF, *MORE_STRATEGIES]
        return parameters | _shared_out(strategies, workers - workers // 3, workers)
    return parameters | _shared_out([*FOR_BETTER_PLANS, *MORE_STRATEGIES], workers // 2, workers)


def _shared_out(strategies: list[str], searching: int, workers: int) -> dict[str, Any]:
    """`searching` workers search the whole problem, and the rest do CP-SAT's neighbourhood search.

    Unchecked, CP-SAT fills spare places with copies of the first strategy, and adds a shared tree on top.
    """
    if workers == 1:
        return {}
    chosen = strategies[:searching]
    in_tree = searching - len(chosen) if workers >= LEAST_WORKERS_FOR_A_SHARED_TREE else 0
    return {"subsolvers": chosen, "num_full_subsolvers": len(chosen), "shared_tree_num_workers": in_tree}


def formulation_for(search: Search, part: Shop | None = None) -> str:
    """For the whole shop, or a `part` of its jobs. Stages that it cannot state get optional intervals."""
    options, shop = search.options, part or search.shop
    if options.model not in ("auto", "flow"):
        return options.model
    if options.plain:
        return "intervals"
    return "pairs" if "tuning" not in options.without and has_few_pairs(shop) else "cumulative"


def rule_parameters(search: Search, formulation: str, workers: int) -> dict[str, Any]:
    """As for a plain shop, but a sum is brought down step by step."""
    parameters = tuned_parameters(search.shop, formulation, workers)
    if search.aim != "makespan":
        parameters.pop("binary_search_num_conflicts", None)
    return parameters
