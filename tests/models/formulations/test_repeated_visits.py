"""A `Shop` is a list of operations, so the decoder and the model need no table of jobs by stages."""

import random
from itertools import combinations, permutations

import pytest
from ortools.sat.python import cp_model

from mosp.models.formulations.rule_model import RuleModel, Target
from mosp.models.in_ticks.shop import Shop
from mosp.solvers.construction.decoder import follow
from mosp.solvers.construction.tables import blank_timing, opening_state, plan_of, tables_of


def shop_with_repeats(seed):
    draw = random.Random(seed)
    stages, lengths = ([draw.randint(*span) for _ in range(5)] for span in ((0, 1), (1, 6)))
    return Shop([0, 0, 0, 1, 1], stages, lengths, [draw.randint(0, 3), 0], [[()], [()] * draw.randint(1, 2)])


def is_feasible(shop, plan):
    ends = shop.ends(plan)
    needs = [{shop.job_of[item], (shop.stage_of[item], plan.machine[item])} for item in range(shop.size)]
    return all(
        start >= shop.releases[job] for job, start in zip(shop.job_of, plan.start, strict=True)
    ) and all(
        ends[one] <= plan.start[other]
        or ends[other] <= plan.start[one]
        or needs[one].isdisjoint(needs[other])
        for one, other in combinations(range(shop.size), 2)
    )


def decoded(shop, order):
    tables, timing = tables_of(shop), blank_timing(shop.size)
    follow(tables, opening_state(shop), timing, order, blank_timing(shop.size).machine, 0)
    return plan_of(tables, timing)


@pytest.mark.parametrize("formulation", ["intervals", "cumulative", "pairs"])
def test_the_models_optimum_is_the_best_of_all_decoded_orders(formulation):
    for shop in map(shop_with_repeats, range(40)):
        plans = [decoded(shop, order) for order in permutations(range(shop.size))]
        stated, solver = RuleModel(shop, formulation, [Target(None, 0, 40)], [40, 40]), cp_model.CpSolver()
        list(stated.build())
        solver.parameters.num_workers = 1
        assert solver.solve(stated.model) == cp_model.OPTIMAL
        best = stated.plan(list(solver.response_proto.solution))
        assert best.makespan == min(plan.makespan for plan in plans)
        assert all(is_feasible(shop, plan) for plan in (best, *plans))
