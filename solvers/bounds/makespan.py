"""The combinatorial lower bounds on the makespan. Each has a witness that `models.checks` rechecks."""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from operator import add

from mosp.models.in_ticks.grid import Grid
from mosp.models.result import Proof
from mosp.solvers.delivery import fixed_work_proof
from mosp.solvers.portfolio.search import Search, no_proof

from .resource_load import load_bounds
from .single_job import route_bounds
from .stage_load import packing_bounds, stage_bounds, stage_set_bounds
from .witnesses import Bound, job_proof


def prove_bounds(search: Search) -> None:
    """Give `search` the best of the bounds here, stopping at one that meets its plan."""
    best = None
    for bound in chain(job_bounds(search.grid), stage_bounds(search.grid)):
        best = bound if best is None or bound.ticks > best.ticks else best
        if bound.ticks == search.value:
            break
    _prove(search, best)
    if not search.over and "strong bounds" not in search.options.without:
        stronger = (load_bounds, route_bounds, stage_set_bounds, packing_bounds)
        for bound in chain.from_iterable(bounds(search.grid) for bounds in stronger):
            _prove(search, bound)
            if search.over:
                break


def _prove(search: Search, bound: Bound | None) -> None:
    if bound and bound.ticks > search.bound:
        search.prove(bound.ticks, bound.proof())


def all_proofs(grid: Grid) -> list[Proof]:
    """The best bound from the jobs, from each stage and crew, and from sets of stages, strongest first."""
    best_job = list(route_bounds(grid)) or job_bounds(grid)
    best_set = sorted(stage_set_bounds(grid), key=lambda bound: -bound.ticks)[:1]
    bounds = [*best_job, *stage_bounds(grid), *best_set, *packing_bounds(grid), *load_bounds(grid)]
    found = [(grid.time(bound.ticks), bound.proof()) for bound in bounds]
    if grid.instance.fixed:
        found.append((grid.instance.fixed.makespan, fixed_work_proof(grid.instance)))
    found.sort(key=lambda item: -item[0])
    return [
        {"kind": proof["kind"], "bound": bound, **proof}
        for bound, proof in found or [(0, no_proof("makespan"))]
    ]


def job_bounds(grid: Grid) -> Iterator[Bound]:
    """A job is in one place at a time, so it ends no sooner than its release plus all its times."""
    shop = grid.shop
    if shop.size:
        ends = list(map(add, shop.releases, shop.work))
        yield Bound(max(ends), partial(job_proof, grid, ends.index(max(ends))))
