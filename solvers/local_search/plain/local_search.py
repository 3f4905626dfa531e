"""Improving one plan for a given effort, by the local search that suits the shop.

Effort is counted in operations decoded (some 50 million a second), so a run can be repeated exactly.
"""

from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from mosp.solvers.native.arrays import Ints

from .annealing import Annealing
from .crowding import beam_share
from .ending import Ending
from .flat_shop import NEVER, Layout, Timing, makespan_of
from .lns import Rebuilding, can_rebuild

# Annealing needs about this many moves for each operation before a run pays.
MOVES_AN_OPERATION = 200
CONTEST_SHARE, BEAMS_SHARE, WALK_SHARE = 0.85, 0.5, 0.1
EFFORT_FOR_ONE_BEAM, BEAMS_GROWTH, BEAMS_FOR_A_FINALIST = 1_000_000, 0.4, 6
POLISHING = (0.05, 0.012)  # heats, for a plan that is already tight


def improve(
    layout: Layout,
    timing: Timing,
    bound: int,
    effort: int,
    random: np.random.Generator,
    halt: Ints,
    without: frozenset[str],
) -> Iterator[Timing | None]:
    """Yield each plan that ends no later than all before it, and None at every other pause."""
    best = makespan_of(layout, timing)
    may_rebuild = "beam" not in without and can_rebuild(layout, best)
    if random.random() >= may_rebuild * beam_share(len(layout.job_head), len(layout.machine_head)):
        yield from _anneal_ending(layout, timing, best, bound, effort, random)
        return
    rebuilding = Rebuilding(layout, bound, best, random, halt)
    is_a_contest = random.random() < CONTEST_SHARE
    plans = (
        _contest(layout, rebuilding, bound, best, effort, random)
        if is_a_contest
        else rebuilding.walk(timing, effort)
    )
    for makespan, found in plans:
        yield found if makespan <= best else None
        best = min(best, makespan)


def _contest(
    layout: Layout, rebuilding: Rebuilding, bound: int, best: int, effort: int, random: np.random.Generator
) -> Iterator[tuple[int, Timing]]:
    """Whole beams differ by luck more than by width. So there are many, and the best few are polished."""
    count = max(int((effort / EFFORT_FOR_ONE_BEAM) ** BEAMS_GROWTH), 1)
    entries = []
    for _ in range(count):
        if found := rebuilding.afresh(int(effort * BEAMS_SHARE / count)):
            entries.append(found)
            yield found
    finalists = sorted(entries, key=itemgetter(0))[: 1 + count // BEAMS_FOR_A_FINALIST]
    each = int(effort * (1 - BEAMS_SHARE) / max(len(finalists), 1))
    for makespan, timing in finalists:
        if max(np.diff(layout.first_machine)) == 1 or random.random() < WALK_SHARE:
            yield from rebuilding.walk(timing, each)
            continue
        order, steps = np.argsort(timing.start, kind="stable"), max(each // len(timing.start), 1)
        run = Annealing(layout, order, (2 * bound + min(best, makespan)) // 3, steps, random, POLISHING)
        while not run.finished:
            run.advance()
            is_news = run.makespan < best
            best = min(best, run.makespan)
            yield (run.makespan, _copied(run.best())) if is_news else (NEVER, timing)


def _copied(timing: Timing) -> Timing:
    return timing._replace(start=timing.start.copy(), machine=timing.machine.copy())


def _anneal_ending(
    layout: Layout, timing: Timing, best: int, bound: int, effort: int, random: np.random.Generator
) -> Iterator[Timing | None]:
    affordable = (effort / MOVES_AN_OPERATION) ** 0.5
    count = max(int(affordable * 0.3 ** random.random()), 3 * len(layout.machine_head))
    ending = Ending(layout, timing, count)
    size = len(ending.layout.length)
    # The bound is the best target when it is near, and misleads when it is not.
    target = bound if random.random() < 0.6 else int(random.integers(min(bound, best - 1), best))
    run = Annealing(ending.layout, np.arange(size), target, max(effort // size, 1), random)
    while not run.finished:
        run.advance()
        makespan = max(run.makespan, ending.earlier_end)
        yield ending.joined(run.best()) if makespan < best or (makespan == best and run.finished) else None
        best = min(best, makespan)
