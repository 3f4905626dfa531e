"""One worker's beam search, in rounds of growing effort. Effort is counted in operations decoded."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from mosp.solvers.construction.tables import Timing
from mosp.solvers.local_search.shop_arrays import ShopArrays

from .lns import LargeNeighbourhoodSearch

# A round gets this share of all the effort before it, within these limits.
EFFORT_GROWTH, LEAST_EFFORT, MOST_EFFORT = 0.5, 40_000, 150_000_000
EFFORT_A_SECOND = 40_000_000  # on a slow machine, so that the last round has time to finish
MOST_COUNTED_EFFORT, ITERATIONS_A_ROUND = 4_000_000, 8  # in a run of so many iterations
MOST_OPERATIONS_AFRESH = 1_500
MULTISTART_SHARE = 0.85  # of the rounds
BEAMS_SHARE, EFFORT_FOR_ONE_BEAM, BEAMS_GROWTH, BEAMS_FOR_A_FINALIST = 0.5, 1_000_000, 0.4, 6


def beam_steps(arrays: ShopArrays, random: np.random.Generator) -> Iterator[None]:
    search, iterations, spent = arrays.search, arrays.search.options.iterations, 0
    best: Timing | None = None
    for _ in count() if iterations is None else range(-(-iterations // ITERATIONS_A_ROUND)):
        most = (
            min(MOST_EFFORT, search.seconds_left * EFFORT_A_SECOND)
            if iterations is None
            else MOST_COUNTED_EFFORT
        )
        effort = int(max(min(spent * EFFORT_GROWTH, most), LEAST_EFFORT))
        spent += effort
        if search.plan and (best is None or search.makespan < best.end.max()):
            best = arrays.timing_of(search.plan)
        assert best is not None
        lns = LargeNeighbourhoodSearch(
            arrays, max(search.bound, search.incumbent.floor), search.makespan, random
        )
        is_afresh = arrays.size <= MOST_OPERATIONS_AFRESH and random.random() < MULTISTART_SHARE
        for found in _multistart(lns, effort) if is_afresh else lns.walk(best, effort):
            if found is not None and found.end.max() <= best.end.max():
                best = found
                search.offer(arrays.plan_of(best))
            yield
            arrays.halt[0] = 0


def _multistart(lns: LargeNeighbourhoodSearch, effort: int) -> Iterator[Timing | None]:
    """Whole beams differ by luck more than by width. So there are many, and the best few are improved."""
    beams, entries = max(int((effort / EFFORT_FOR_ONE_BEAM) ** BEAMS_GROWTH), 1), []
    for _ in range(beams):
        if found := lns.afresh(int(effort * BEAMS_SHARE / beams)):
            entries.append(found)
        yield found
    finalists = sorted(entries, key=lambda timing: timing.end.max())[: 1 + beams // BEAMS_FOR_A_FINALIST]
    for timing in finalists:
        yield from lns.walk(timing, int(effort * (1 - BEAMS_SHARE) / len(finalists)))
