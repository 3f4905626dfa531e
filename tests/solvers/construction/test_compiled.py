import numpy as np
import pytest
from mixed_rules import MIXES, generated
from turns import begun

from mosp.solvers.construction import list_scheduling
from mosp.solvers.construction.priority_rules import workspace
from mosp.solvers.construction.tables import blank_timing, opening_state, tables_of
from mosp.solvers.local_search.rule_swarm import RuleSwarm
from mosp.solvers.local_search.shop_arrays import ShopArrays


@pytest.mark.parametrize("rules", MIXES)
def test_plain_python_and_the_compiled_kernels_build_the_same_plan(rules):
    search = begun(generated(rules, "flow"), particles=6)
    shop = search.shop
    for built in RuleSwarm(ShopArrays(search), np.random.default_rng(0)).move_once():
        timing, space = blank_timing(shop.size), workspace(shop, search.grid.costs["flow"].weight)
        list_scheduling.construct(tables_of(shop), opening_state(shop), timing, built.rule, space)
        assert [column.tolist() for column in built.timing] == list(timing)
