"""Every lower bound on the first aim, with no search for a plan."""

import threading

from mosp.models.errors import InputError
from mosp.models.instance import Instance
from mosp.models.result import Proof

from .bounds.bin_packing.bound import MOST_OPERATIONS, raise_bound_by_bins
from .bounds.impossible import find_impossibility
from .bounds.lagrangian.engine import LagrangianBound
from .bounds.makespan import all_proofs
from .bounds.min_sum.bound import sum_proofs
from .delivery import why_no_schedule
from .first_plan import first_plan
from .portfolio.options import Options
from .portfolio.search import NO_PLAN, ProgressCallback, Search


def every_bound(
    instance: Instance, options: Options, on_progress: ProgressCallback | None, stop: threading.Event
) -> list[Proof]:
    """Strongest first. Raises `InputError` if they show that the shop has no schedule."""
    search = Search(instance, options, on_progress, stop)
    grid = search.grid
    if cause := find_impossibility(grid):
        search.prove_impossible(cause)
        proofs = []
    elif search.aim == "makespan":
        proofs = all_proofs(grid)
        if grid.shop.size:
            search.prove(grid.tick(proofs[0]["bound"]), proofs[0])
            proofs = _by_bins(search) + proofs
    else:
        proofs = sorted(sum_proofs(grid, search.aim) + _by_prices(search), key=lambda proof: -proof["bound"])
    if search.has_no_schedule:
        raise InputError(why_no_schedule(search))
    return proofs


def _by_bins(search: Search) -> list[Proof]:
    """Nothing unless that beats the others."""
    shop = search.shop
    if search.has_no_schedule or not (shop.has_downtime or (shop.rules.on_machines)):
        return []
    if min(map(len, shop.by_stage)) <= MOST_OPERATIONS:
        first_plan(search)  # it shows how far to look
        if search.value < NO_PLAN:
            raise_bound_by_bins(search, search.seconds_left)
    bound, proof = search.best_proof(0)
    return [{"kind": "bins", "bound": search.grid.time(bound), **proof}] * (proof["kind"] == "bins")


def _by_prices(search: Search) -> list[Proof]:
    first_plan(search)  # it shows how far ahead to price
    with search.phase("prices"):
        LagrangianBound(search).run()
    return [search.best_proof(0)[1]] if search.proofs[0] else []
