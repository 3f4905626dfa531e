"""Shops of odd shapes get their first schedule by a rule that stays cheap."""

import brute
import pytest

import mosp
from mosp import Downtime, InputError, Instance
from mosp.models.in_ticks.grid import Grid
from mosp.solvers.construction import dispatch
from mosp.solvers.construction.quick_dispatch import quick_dispatch


def test_the_quick_rule_is_feasible():
    for seed in range(400):
        grid = Grid(brute.tiny(seed, downtime=seed % 2, running=seed % 3 == 0))
        plan = quick_dispatch(grid.shop)
        assert plan.makespan > grid.horizon or mosp.check(grid.instance, grid.schedule(plan)) == []


@pytest.mark.parametrize(
    ("shop", "gives_way"),
    [
        (Instance([[1 + (j * k) % 7 for k in range(600)] for j in range(8)]), True),
        (Instance([[5]] * 2000, machines=[2000], downtime=[Downtime("S1", 2, 3, 1)]), True),
        (mosp.generate("balanced", jobs=500, breakdowns=20, breaks=20), False),
    ],
)
def test_the_rule_gives_way_only_where_it_would_be_slow(monkeypatch, shop, gives_way):
    used = []
    monkeypatch.setattr(dispatch, "quick_dispatch", lambda shop: used.append(shop) or quick_dispatch(shop))
    mosp.solve(shop, time_limit=0)
    assert bool(used) == gives_way


@pytest.mark.parametrize(
    "shop",
    [
        Instance([[1] * 11], machines=[10_000] * 11),
        Instance([[1]], machines=[1000], downtime=[Downtime("S1", at, at + 1) for at in range(1, 2000, 2)]),
    ],
)
def test_a_shop_past_the_solvers_limits_is_refused_at_once(shop):
    with pytest.raises(InputError, match="past the solvers' limit"):
        mosp.solve(shop)
