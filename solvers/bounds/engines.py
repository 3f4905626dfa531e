"""The bounds that need no search. Each has a witness that `models.checks` rechecks."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, takewhile
from operator import add

from mosp.solvers.portfolio.engine import MIN_SUM, Bound, Engine, QuickBounds, Turn
from mosp.solvers.portfolio.incumbent import NO_PLAN

from .stage_load import packing_bounds, stage_bounds, stage_set_bounds
from .witnesses import RELAXED, job_proof


class WorkloadBounds(QuickBounds):
    """The longest job and the busiest stage, which close most shops."""

    valid_for, techniques, is_essential = RELAXED | {"makespan"}, ("bounds",), True

    def bounds(self) -> Iterator[Bound]:
        grid, shop = self.search.grid, self.search.shop
        if shop.size:
            # A job is in one place at a time, so it ends no sooner than its release plus all its times.
            ends = list(map(add, shop.releases, shop.work))
            yield Bound(max(ends), partial(job_proof, grid, ends.index(max(ends))))
            yield from stage_bounds(grid)


class StrongBounds(QuickBounds):
    """The makespan bounds that allow for the rules, for sets of stages and for whole operations."""

    valid_for, techniques = RELAXED | {"makespan"}, ("bounds", "strong bounds")

    def bounds(self) -> Iterator[Bound]:
        from .resource_load import load_bounds
        from .single_job import route_bounds

        grid = self.search.grid
        in_time = partial(takewhile, lambda _: not self.search.over)
        yield from in_time(chain(load_bounds(grid), route_bounds(grid)))
        yield from sorted(in_time(stage_set_bounds(grid)), key=lambda bound: -bound.value)[:1]
        yield from in_time(packing_bounds(grid))


class MinSumBounds(QuickBounds):
    valid_for, techniques, is_essential = RELAXED | MIN_SUM, ("bounds",), True

    def bounds(self) -> Iterator[Bound]:
        from .min_sum.bound import min_sum_bounds

        for value, proof in min_sum_bounds(self.search.grid, self.search.aim):
            yield Bound(value, proof.copy)
            if self.search.over:
                return


class InfeasibilityTests(Engine):
    valid_for, phase, is_essential = RELAXED | MIN_SUM | {"makespan"}, "dispatch", True

    def is_worthwhile(self) -> bool:
        return self.search.value == NO_PLAN

    def run(self, turn: Turn) -> None:
        from .impossible import find_impossibility

        if cause := find_impossibility(self.search.grid):
            self.search.prove_impossible(cause)
