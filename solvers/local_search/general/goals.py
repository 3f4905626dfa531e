"""What annealing judges a window of a plan by, so that what is good there is good for the whole."""

import math

import numpy as np

from mosp.solvers.construction.tables import NONE, Timing
from mosp.solvers.native.arrays import Floats, Ints

from .annealing import HASTE, Goal
from .arena import Arena, Rank

GIVE = 3.0  # mean operation lengths: a machine that is free sooner before the rest begins gains nothing
BOTTLENECK_POWER = 8  # a stage with a tenth less work left has under half the price
MOST_WORTH = 100.0  # of a tick's delay to all the rest, in mean weights


def goal_for(arena: Arena, timing: Timing, window: Ints, rest: Ints, kept: Rank, ambition: float) -> Goal:
    """`rest` are the operations after the window. The earlier aims must not get worse than in `kept`."""
    tables, search, ends = arena.tables, arena.search, arena.job_ends(timing)
    jobs, is_makespan = np.unique(tables.job[window]), search.aim == "makespan"
    tail = np.bincount(tables.job[rest], tables.length[rest], len(ends)).astype(np.float64)
    misses_deadlines, values = kept[0], dict(zip(arena.aims, kept[1:], strict=True))
    makespan = values.get("makespan", math.inf)
    if len(rest):
        within = np.zeros_like(ends)
        np.maximum.at(within, tables.job[window], timing.end[window])
        totals = arena.totals(within + tail, jobs)
        price = _prices(arena, window, rest, ends)
        cut = float(np.median(timing.start[rest[: len(arena.opening.machine_end)]]))
    else:
        others = np.setdiff1d(np.flatnonzero(ends), jobs)
        totals = np.array([values[cost.aim] for cost in arena.costs]) - arena.totals(ends, others)
        price, cut = np.zeros(0), 0.0
    if misses_deadlines:
        totals[:] = math.inf
    elif not is_makespan:
        totals[-1] = math.inf
    target = makespan if len(rest) else max(search.bound, makespan - 1 - ambition * arena.unit)
    return Goal(
        jobs=jobs,
        tail=tail,
        limit=arena.deadline if is_makespan or misses_deadlines else np.minimum(arena.deadline, makespan),
        weight=arena.weight,
        due=arena.due,
        counts_late=arena.counts_late,
        kept=totals + 1e-6,
        target=float(target) if is_makespan else math.inf,
        unit=arena.unit,
        price=price,
        cut=cut,
        give=GIVE * arena.unit,
    )


def _prices(arena: Arena, window: Ints, rest: Ints, ends: Ints) -> Floats:
    """The more work a stage or crew has left for each of its machines or people, the dearer its time."""
    tables, ahead = arena.tables, np.concatenate((window, rest))
    machines, people = np.diff(tables.first_machine), np.diff(tables.first_person)
    work = np.bincount(tables.stage[ahead], tables.length[ahead], len(machines))
    attended, counts = tables.crew != NONE, np.concatenate((machines, people))
    load = np.concatenate((work, np.bincount(tables.crew[attended], work[attended], len(people)))) / counts
    share = (load / load.max()) ** BOTTLENECK_POWER
    worth = float(len(arena.opening.machine_end))
    if arena.search.aim != "makespan":
        later = np.unique(tables.job[rest])
        delayed = ends[later] > arena.due[-1, later]
        worth = min(float(arena.weight[-1, later] @ delayed) + HASTE * len(later), MOST_WORTH)
    return np.repeat(worth * share / share.sum() / counts, counts)
