import numpy as np
import pytest
from mixed_rules import MIXES, generated
from turns import begun

import mosp
from mosp.solvers.local_search.rolling_horizon import RollingHorizon
from mosp.solvers.local_search.shop_arrays import ShopArrays


@pytest.mark.parametrize("width", [20, 1000])
@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize("rules", MIXES)
def test_every_plan_that_annealing_yields_keeps_every_rule(rules, objective, width):
    search = begun(generated(rules, objective))
    arrays = ShopArrays(search)
    start = arrays.timing_of(search.plan)
    steps = RollingHorizon(arrays, np.random.default_rng(0)).improve(
        start, arrays.rank_of(start), 300_000, 70, width, 1
    )
    found = [timing for timing in steps if timing is not None]
    assert found
    for timing in found:
        assert mosp.check(search.grid.instance, search.grid.schedule(arrays.plan_of(timing))) == []


def test_so_many_iterations_give_the_same_better_plan_on_any_number_of_workers():
    shop = generated(MIXES[0], "flow")
    one, two = (mosp.solve(shop, "pso", iterations=4, particles=6, workers=count) for count in (1, 2))
    assert one.schedule == two.schedule
    assert one.value < one.phases[0].value
