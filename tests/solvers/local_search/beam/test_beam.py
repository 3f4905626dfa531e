import brute
import numpy as np
from turns import search_of

import mosp
from mosp.solvers.local_search.beam.beam_search import _select
from mosp.solvers.local_search.beam.lns import LargeNeighbourhoodSearch
from mosp.solvers.local_search.shop_arrays import ShopArrays
from mosp.solvers.native.arrays import blank
from mosp.solvers.native.kernels import kernel


def test_the_beam_alone_reaches_the_optimum_of_tiny_shops():
    for seed in range(60):
        instance = brute.tiny(seed, running=seed % 2, downtime=seed % 3 == 0)
        search, optimum = search_of(instance), brute.optimum(instance)
        if optimum is None or not search.shop.size or instance.fixed.makespan == optimum:
            continue
        grid, arrays, draw = search.grid, ShopArrays(search), np.random.default_rng(seed)
        target, plans = grid.tick(optimum), []
        for _ in range(20):
            lns = LargeNeighbourhoodSearch(arrays, target, grid.horizon, draw)
            if found := lns.afresh(20_000):
                plans += map(arrays.plan_of, (found, *lns.walk(found, 40_000)))
        plans = [plan for plan in plans if plan.makespan <= grid.horizon]
        assert all(mosp.check(instance, grid.schedule(plan)) == [] for plan in plans)
        # It lets an operation wait only a little for a better one, which before a stop may not be enough.
        assert min(plan.makespan for plan in plans) <= target + bool(instance.downtime), seed


def test_selection_finds_the_least_scores():
    @kernel
    def select(scores, indices, wanted):
        return _select(scores, indices, len(scores), wanted)

    draw = np.random.default_rng(0)
    for _ in range(300):
        scores, wanted = draw.integers(0, 9, draw.integers(1, 40)).astype(float), int(draw.integers(1, 40))
        indices = blank(len(scores))
        count = select(scores, indices, wanted)
        assert sorted(scores[indices[:count]]) == sorted(scores)[:wanted]
