import brute
from turns import begun, give_turn

import mosp
from mosp.solvers.exact import branch_and_bound


def exhausted(shop):
    engine = branch_and_bound.BranchAndBound(begun(shop))
    return give_turn(engine) if engine.search.shop.size and engine.is_worthwhile() else None


def test_the_exhaustive_search_agrees_with_brute_force():
    tried = 0
    for seed in range(400):
        shop = brute.tiny(seed, downtime=seed % 4 == 0, running=seed % 3 == 0)
        if brute.optimum(shop) is not None and (search := exhausted(shop)):
            tried += 1
            assert search.closed and search.grid.value("makespan", search.value) == brute.optimum(shop), seed
            assert mosp.check(shop, search.grid.schedule(search.plan)) == []
    assert tried > 250


def test_it_agrees_with_cp_sat_on_larger_shops_and_proves_nothing_if_cut_short(monkeypatch):
    shops = [mosp.generate("tight", jobs=jobs, stages=2, seed=seed) for jobs in (4, 6) for seed in range(4)]
    shops += [
        mosp.Instance([[1 + (seed + 7 * j + j * k * k) % 9 for k in range(4)] for j in range(4)])
        for seed in range(4)
    ]
    monkeypatch.setattr(branch_and_bound, "MOST_NODES", 10**6)
    for shop in shops:
        search = exhausted(shop)
        assert search.grid.time(search.bound) == mosp.solve(shop, "exact", plain=True).makespan
    monkeypatch.setattr(branch_and_bound, "MOST_NODES", 5)
    monkeypatch.setattr(branch_and_bound, "NODES_FOR_LOADING", 0)
    assert exhausted(mosp.Instance([[7, 1, 4], [2, 5, 4], [2, 6, 3]])).bound == 0
