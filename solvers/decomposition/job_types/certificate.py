"""A dual solution of the aggregated flow model as a proof of kind `prices`."""

import numpy as np

from mosp.models.in_ticks.grid import Grid
from mosp.models.result import Proof
from mosp.models.text import some_of
from mosp.solvers.bounds.witnesses import moment
from mosp.solvers.native.arrays import Floats

MOST_PERIODS_NAMED = 3


def prices_proof(grid: Grid, pools: list[list[int]], prices: Floats) -> Proof:
    """The proof from integer `prices`, which have a row for each pool and a column for each tick."""
    entries = [
        {"stages": [grid.instance.stage_names[stage] for stage in pool], "by_tick": row}
        for pool, row in zip(pools, prices.astype(np.int64).tolist(), strict=True)
    ]
    return {"kind": "prices", "reason": bottleneck_reason(grid, pools, prices), "prices": entries}


def bottleneck_reason(grid: Grid, pools: list[list[int]], prices: Floats) -> str:
    """The stages and periods that have a price, in words."""
    instance, is_priced = grid.instance, prices.astype(np.int64) > 0
    jobs, end = instance.source.job, moment(grid, prices.shape[1] + 1)
    stages = sorted(stage for pool, row in zip(pools, is_priced, strict=True) if row.any() for stage in pool)
    if not stages:
        return f"some {jobs.one} has no route that ends before {end}"
    names = some_of([instance.stage_names[stage] for stage in stages])
    edges = np.flatnonzero(np.diff(is_priced.any(axis=0), prepend=False, append=False)).tolist()
    periods = [
        f"from {moment(grid, since)} to {moment(grid, until)}"
        for since, until in zip(edges[::2], edges[1::2], strict=True)
    ]
    when = " and ".join(periods)
    if len(periods) > MOST_PERIODS_NAMED:
        when = f"at times between {moment(grid, edges[0])} and {moment(grid, edges[-1])}"
    return (
        f"the shop is tight at stage{'s' * (len(stages) > 1)} {names} {when}: to end sooner, "
        f"the {jobs.many} would need more {instance.source.machine.many} there than it has, "
        f"so nothing ends before {end}"
    )
