"""Rechecking a lower bound's proof, of whichever kind, by plain arithmetic on the instance."""

from mosp.models.errors import InputError
from mosp.models.problem import Problem
from mosp.models.result import Proof
from mosp.models.times import as_time, show

from .bounds.aggregated_flow import recheck_prices
from .bounds.makespan import RULES_OUT
from .bounds.min_sum import recheck_sum
from .bounds.work_left import WorkLeft, billionths


def can_recheck(proof: Proof) -> bool:
    """False for a bound that rests on a solver's search."""
    return proof.get("kind") != "solver"


def recheck(instance: Problem, proof: Proof, aim: str = "makespan") -> str | None:
    """Why `proof` does not show its "bound" on `aim` for `instance`; None if it does."""
    if aim != "makespan":
        return recheck_sum(instance, proof, aim)
    kind = proof.get("kind")
    if kind == "prices":
        if "pause" in instance.rules:  # a route is priced as if each operation ran in one piece
            return "prices prove nothing about work that may pause"
        return recheck_prices(instance, proof)
    if not isinstance(kind, str) or kind not in RULES_OUT:
        return f"a proof of kind {kind!r:.60} cannot be rechecked"
    try:
        bound = as_time(proof.get("bound"), "the proof's bound")
        if bound <= instance.fixed.makespan:
            return None
        left = WorkLeft(instance)
        if left.times and RULES_OUT[kind](left, proof, left.last_end_before(billionths(bound))):
            return None
    except InputError as error:
        return str(error)
    return f"the {kind} witness does not show that nothing ends before {show(bound)}"
