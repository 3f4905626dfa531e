"""The parts of the general engine, on shops too large for brute force."""

import brute_rules as brute
import numpy as np
import pytest

import mosp
from mosp import InputError, Instance
from mosp.solvers.construction import list_scheduling as construction
from mosp.solvers.construction.priority_rules import workspace
from mosp.solvers.construction.tables import blank_timing, opening_state, tables_of
from mosp.solvers.exact.cpsat import stated_model
from mosp.solvers.exact.cpsat_statement import formulation_for
from mosp.solvers.first_plan import first_plan
from mosp.solvers.local_search.rolling_horizon import LocalSearch
from mosp.solvers.local_search.rule_swarm import RecipeSwarm
from mosp.solvers.local_search.shop_arrays import Arena
from mosp.solvers.portfolio.options import Options
from mosp.solvers.portfolio.search import NO_PLAN, Search

MIXES = [
    ("order", "travel", "crew"),
    ("unlike", "changeover", "hours"),
    ("order", "unlike", "changeover", "travel", "crew", "hours", "pause"),
]


def begun(shop):
    search = Search(shop, Options(time_limit=60, workers=1, particles=6))
    first_plan(search)
    return search


def generated(rules, objective, jobs=25):
    return mosp.generate("paper", jobs=jobs, seed=1, rules=rules, objective=objective)


@pytest.mark.parametrize("rules", MIXES)
def test_plain_python_and_the_compiled_kernels_build_the_same_plan(rules):
    search = begun(generated(rules, "flow"))
    shop = search.shop
    for built in RecipeSwarm(Arena(search), np.random.default_rng(0)).fly_once():
        timing, space = blank_timing(shop.size), workspace(shop, search.grid.costs["flow"].weight)
        construction.construct(tables_of(shop), opening_state(shop), timing, built.recipe, space)
        assert [column.tolist() for column in built.timing] == list(timing)


@pytest.mark.parametrize("width", [20, 1000])
@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize("rules", MIXES)
def test_every_plan_that_annealing_yields_keeps_every_rule(rules, objective, width):
    search = begun(generated(rules, objective))
    arena = Arena(search)
    start = arena.timing_of(search.plan)
    steps = LocalSearch(arena, np.random.default_rng(0)).improve(
        start, arena.rank_of(start), 300_000, 70, width, 1
    )
    found = [timing for timing in steps if timing is not None]
    assert found
    for timing in found:
        assert mosp.check(search.grid.instance, search.grid.schedule(arena.plan_of(timing))) == []


def test_so_many_iterations_give_the_same_better_plan_on_any_number_of_workers():
    shop = generated(MIXES[0], "flow")
    one, two = (mosp.solve(shop, "pso", iterations=4, particles=6, workers=count) for count in (1, 2))
    assert one.schedule == two.schedule
    assert one.value < one.phases[0].value


@pytest.mark.parametrize("objective", ["makespan", "flow", "tardiness", "late"])
def test_the_hint_gives_every_variable_a_value_that_the_model_accepts(objective):
    from ortools.sat.python import cp_model

    searches = (
        begun(brute.tiny(seed, objective=objective, running=seed % 3 == 0, most=4)) for seed in range(25)
    )
    searches = [search for search in searches if search.value < NO_PLAN and search.shop.size]
    assert len(searches) > 10
    for search in searches:
        stated = stated_model(search, formulation_for(search))
        list(stated.build()), list(stated.hint(search.plan))
        proto = stated.model.proto
        free = {index for index, item in enumerate(proto.variables) if len(set(item.domain)) > 1}
        assert free <= set(proto.solution_hint.vars)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.fix_variables_to_their_hinted_value = 1, True
        assert solver.solve(stated.model) == cp_model.OPTIMAL


def test_deadlines_in_conflict_are_named_and_the_others_are_not():
    # Neither job is late alone, and the machine has time for both: only a search can tell.
    shop = Instance([[4], [2], [1], [1]], releases=[0, 1, 0, 0], deadlines=[6, 4, 30, 40])
    for method in ("hybrid", "exact"):
        with pytest.raises(
            InputError, match=r"^no schedule exists: the deadlines of J1, J2 cannot all be met"
        ):
            mosp.solve(shop, method, workers=1)
    with pytest.raises(InputError, match=r"^no schedule was found in the time given, and there may be none"):
        mosp.solve(shop, "pso", iterations=2)


@pytest.mark.parametrize("method", ["hybrid", "exact", "pso"])
def test_a_cause_that_arithmetic_finds_ends_every_method_at_once(method):
    with pytest.raises(InputError, match=r"^no schedule exists: job J1 has a deadline of 6"):
        mosp.solve(Instance([[4, 3]], deadlines=[6]), method, time_limit=600)


def test_a_first_aim_that_is_not_proved_leaves_time_for_the_next():
    shop = generated(("changeover",), "flow,makespan", jobs=40)
    result = mosp.solve(shop, time_limit=1, workers=1)
    assert result.status == "feasible"
    assert {phase.aim for phase in result.phases} == {"flow", "makespan"}


def test_due_dates_come_second_unless_the_user_says_otherwise():
    shop = Instance([[10], [1]], releases=[0, 1], due_dates=[None, 2])
    result = mosp.solve(shop)
    assert ([aim.value for aim in result.aims], result.late) == ([11, 9], ("J2",))
    assert "tardiness,makespan" in result.notes[0]
    result = mosp.solve(shop, objective="tardiness,makespan")
    assert ([aim.value for aim in result.aims], result.late, result.notes) == ([0, 12], (), ())
    assert "no job has a due date" in mosp.solve(Instance([[1]]), objective="late").notes[0]
