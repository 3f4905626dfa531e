"""The surrogate objective of one window of a plan, chosen so that a gain there is a gain for the whole."""

import math

import numpy as np

from mosp.solvers.construction.tables import NONE, Timing
from mosp.solvers.native.arrays import Floats, Ints

from .annealing import EARLINESS_WEIGHT, WindowObjective
from .shop_arrays import Rank, ShopArrays

SLACK = 3.0  # mean operation lengths: a machine that is free sooner before the rest begins gains nothing
BOTTLENECK_POWER = 8  # a stage with a tenth less work left has under half the price
MOST_WORTH = 100.0  # of a tick's delay to all the rest, in mean weights


def objective_for(
    arrays: ShopArrays, timing: Timing, window: Ints, rest: Ints, kept: Rank, target_gap: float
) -> WindowObjective:
    """`rest` are the operations after the window. The earlier aims must not get worse than in `kept`."""
    tables, search, ends = arrays.tables, arrays.search, arrays.job_ends(timing)
    jobs, is_makespan = np.unique(tables.job[window]), search.aim == "makespan"
    tail = np.bincount(tables.job[rest], tables.length[rest], len(ends)).astype(np.float64)
    misses_deadlines, values = kept[0], dict(zip(arrays.aims, kept[1:], strict=True))
    makespan = values.get("makespan", math.inf)
    if len(rest):
        within = np.zeros_like(ends)
        np.maximum.at(within, tables.job[window], timing.end[window])
        totals = arrays.totals(within + tail, jobs)
        price = _prices(arrays, window, rest, ends)
        cut = float(np.median(timing.start[rest[: len(arrays.opening.machine_end)]]))
    else:
        others = np.setdiff1d(np.flatnonzero(ends), jobs)
        totals = np.array([values[cost.aim] for cost in arrays.costs]) - arrays.totals(ends, others)
        price, cut = np.zeros(0), 0.0
    if misses_deadlines:
        totals[:] = math.inf
    elif not is_makespan:
        totals[-1] = math.inf
    target = makespan if len(rest) else max(search.bound, makespan - 1 - target_gap * arrays.unit)
    return WindowObjective(
        jobs=jobs,
        tail=tail,
        limit=arrays.deadline if is_makespan or misses_deadlines else np.minimum(arrays.deadline, makespan),
        weight=arrays.weight,
        due=arrays.due,
        counts_late=arrays.counts_late,
        kept=totals + 1e-6,
        target=float(target) if is_makespan else math.inf,
        unit=arrays.unit,
        price=price,
        cut=cut,
        slack=SLACK * arrays.unit,
    )


def _prices(arrays: ShopArrays, window: Ints, rest: Ints, ends: Ints) -> Floats:
    """The more work a stage or crew has left for each of its machines or people, the dearer its time."""
    tables, ahead = arrays.tables, np.concatenate((window, rest))
    machines, people = np.diff(tables.first_machine), np.diff(tables.first_person)
    work = np.bincount(tables.stage[ahead], tables.length[ahead], len(machines))
    attended, counts = tables.crew != NONE, np.concatenate((machines, people))
    load = np.concatenate((work, np.bincount(tables.crew[attended], work[attended], len(people)))) / counts
    share = (load / load.max()) ** BOTTLENECK_POWER
    worth = float(len(arrays.opening.machine_end))
    if arrays.search.aim != "makespan":
        later = np.unique(tables.job[rest])
        delayed = ends[later] > arrays.due[-1, later]
        worth = min(float(arrays.weight[-1, later] @ delayed) + EARLINESS_WEIGHT * len(later), MOST_WORTH)
    return np.repeat(worth * share / share.sum() / counts, counts)
