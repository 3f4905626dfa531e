"""How a method begins: with a schedule to fall back on, and the bounds, which stop once they meet it."""

from .bounds.impossible import find_impossibility
from .bounds.makespan import prove_bounds
from .bounds.min_sum.bound import prove_sum_bounds
from .construction.dispatch import dispatch
from .portfolio.search import NO_PLAN, Search

MOST_OPERATIONS_DISPATCHED_AGAIN = 5_000  # for a later aim; the swarm does that far more quickly


def first_plan(search: Search) -> None:
    if search.rank and search.shop.size > MOST_OPERATIONS_DISPATCHED_AGAIN:
        return
    with search.phase("dispatch"):
        if search.is_plain:
            plan = dispatch(search.shop)
        else:
            from .construction.priority_rules import first_general_plan

            plan = first_general_plan(search)
        if search.offer(plan):
            search.source = "dispatch"
        if search.value == NO_PLAN and (cause := find_impossibility(search.grid)):
            search.prove_impossible(cause)


def first_plan_and_bounds(search: Search) -> None:
    first_plan(search)
    if "bounds" not in search.options.without:
        with search.phase("bound"):
            prove_aims_bounds(search)


def prove_aims_bounds(search: Search) -> None:
    """By arithmetic, on the present aim."""
    if search.aim == "makespan":
        prove_bounds(search)
    else:
        prove_sum_bounds(search)
