"""Rechecking a bound on a min-sum objective: flow time, tardiness or late jobs."""

from collections.abc import Callable
from fractions import Fraction
from math import ceil, isfinite

from mosp.models.checks.values import stays, values_of
from mosp.models.errors import InputError
from mosp.models.problem import Problem
from mosp.models.result import Proof
from mosp.models.times import Exact, Time, plain, show

from .lagrangian import price_bound
from .preemptive_relaxation import overflow_bound, queue_bound
from .relaxation import COST_SCALE, RelaxedShop

# For each kind of proof, the least that the jobs with work left can cost.
LEAST_COST: dict[str, Callable[[RelaxedShop, Proof], Exact]] = {
    "alone": lambda shop, _: shop.cost_alone(),
    "queue": queue_bound,
    "overflow": overflow_bound,
    "job prices": price_bound,
}


def recheck_sum(instance: Problem, proof: Proof, aim: str) -> str | None:
    """Why `proof` does not show its "bound" on `aim` for `instance`; None if it does."""
    kind, bound = proof.get("kind"), proof.get("bound")
    if not isinstance(kind, str) or kind not in ("none", *LEAST_COST):
        return f"a proof of kind {kind!r:.60} cannot be rechecked for {aim}"
    if not (type(bound) is int or (type(bound) is float and isfinite(bound))):
        return f"the proof's bound: expected a number, found {bound!r:.60}"
    try:
        shown = shown_by(instance, proof, aim)
    except InputError as error:
        return str(error)
    if bound <= shown:
        return None
    if kind == "none":
        return f"nothing shows that {aim} cannot be less than {show(bound)}"
    return f"the proof shows that {aim} cannot be less than {show(shown)}, not {show(bound)}"


def shown_by(instance: Problem, proof: Proof, aim: str) -> Time:
    """The bound that a proof of a known kind comes to."""
    fixed = stays(instance, instance.fixed)
    if proof["kind"] == "none":  # fixed work is part of every schedule, so no job ends before its own does
        return values_of([aim], instance.fixed, fixed)[0]
    shop = RelaxedShop(instance, proof, aim)
    steps = max(ceil(Fraction(LEAST_COST[proof["kind"]](shop, proof), shop.cost_step)), 0)
    total = Fraction(steps * shop.cost_step, COST_SCALE)
    for stay in fixed:
        if stay.job not in shop.left.times:
            total += stay.weight * {"flow": stay.flow, "late": stay.tardiness > 0}.get(aim, stay.tardiness)
    return plain(total)
