import brute
import pytest
from ortools.sat.python import cp_model

import mosp
from mosp import Downtime, InputError, Instance
from mosp.models.formulations.rule_model import RuleModel, Target
from mosp.models.formulations.symmetry import canonical, mirror_pair, twin_jobs
from mosp.models.in_ticks.colouring import is_pool
from mosp.models.in_ticks.grid import Grid
from mosp.solvers.construction.dispatch import dispatch

FORMULATIONS = ["intervals", "cumulative", "pairs"]


def model_of(shop, formulation, latest):
    return RuleModel(shop, formulation, [Target(None, 0, latest)], [latest] * shop.jobs)


def solved(stated, **parameters):
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    assert solver.solve(stated.model) == cp_model.OPTIMAL
    return stated.plan(list(solver.response_proto.solution))


def shops(count):
    for seed in range(count):
        instance = brute.tiny(seed, downtime=seed % 2, running=seed % 5 == 0)
        grid = Grid(instance)
        if grid.shop.size and dispatch(grid.shop).makespan <= grid.horizon:
            yield instance, grid


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_the_model_alone_agrees_with_brute_force(formulation):
    for instance, grid in shops(200):
        stated = model_of(grid.shop, formulation, grid.horizon)
        list(stated.build())
        schedule = grid.schedule(solved(stated))
        assert mosp.check(instance, schedule) == []
        assert schedule.makespan == brute.optimum(instance)


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_the_hint_is_complete_and_feasible_with_symmetry_broken(formulation):
    for instance, grid in shops(120):
        plan = (
            grid.plan(mosp.solve(instance, "pso", paper=True, iterations=0, particles=3).schedule)
            if not instance.downtime
            else dispatch(grid.shop)
        )
        stated = model_of(grid.shop, formulation, plan.makespan)
        list(stated.build())
        list(stated.hint(plan))
        assert sorted(stated.model.proto.solution_hint.vars) == list(range(len(stated.model.proto.variables)))
        assert solved(stated, fix_variables_to_their_hinted_value=True).makespan <= plan.makespan


def test_the_canonical_copy_is_a_schedule_and_each_rule_is_exercised():
    mirrored = twinned = 0
    for instance, grid in shops(200):
        plan = dispatch(grid.shop)
        copy = canonical(grid.shop, plan)
        assert mosp.check(instance, grid.schedule(copy)) == []
        assert copy.makespan <= plan.makespan
        mirrored += mirror_pair(grid.shop) is not None and copy.start != plan.start
        twinned += bool(twin_jobs(grid.shop))
    assert mirrored > 3 and twinned > 3


def test_a_pool_is_machines_that_differ_only_in_when_they_are_ready():
    assert is_pool([((0, 3), (8, 9)), ((8, 9),), ((0, 9),)])
    assert not is_pool([((2, 3),), ()])
    assert not is_pool([((0, 9),), ((8, 10),), ((8, 10),)])


def test_counting_machines_is_refused_where_it_would_be_wrong():
    # One machine is always up, so a cumulative would allow 0 to 10; but neither is up for that long.
    shop = Instance([[10]], machines=[2], downtime=[Downtime("S1", 0, 5, 1), Downtime("S1", 5, 10, 2)])
    for model in ("auto", "intervals"):
        assert mosp.solve(shop, "exact", model=model).makespan == 15
    for model in ("cumulative", "pairs", "flow"):
        with pytest.raises(InputError, match="downtime"):
            mosp.solve(shop, "exact", model=model)
