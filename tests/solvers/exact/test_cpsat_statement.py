import re

import brute_rules as brute
import pytest
from turns import begun, search_of

import mosp
from mosp.models.formulations.rule_model import RuleModel, Target
from mosp.solvers.exact.cpsat_statement import built_model, latest_ends, limits_of, tuned_parameters
from mosp.solvers.portfolio.incumbent import NO_PLAN


@pytest.mark.parametrize("objective", ["makespan", "flow", "tardiness", "late"])
def test_the_hint_gives_every_variable_a_value_that_the_model_accepts(objective):
    from ortools.sat.python import cp_model

    searches = (
        begun(brute.tiny(seed, objective=objective, running=seed % 3 == 0, most=4)) for seed in range(25)
    )
    searches = [search for search in searches if search.value < NO_PLAN and search.shop.size]
    assert len(searches) > 10
    for search in searches:
        limits, search.stops_when_closed = limits_of(search), False
        stated = built_model(search, limits, latest_ends(search, limits), hint=search.plan)
        proto = stated.model.proto
        free = {index for index, item in enumerate(proto.variables) if len(set(item.domain)) > 1}
        assert free <= set(proto.solution_hint.vars)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.fix_variables_to_their_hinted_value = 1, True
        assert solver.solve(stated.model) == cp_model.OPTIMAL


@pytest.mark.parametrize("workers", [4, 8, 16, 64])
@pytest.mark.parametrize("size", [6, 40])
def test_many_workers_run_distinct_searches_and_leave_some_for_neighbourhoods(workers, size):
    from ortools.sat.python import cp_model

    search = search_of(mosp.generate("tight", jobs=size, stages=3), model="pairs", workers=workers)
    model = RuleModel(search.shop, "pairs", [Target(None, 0, 5000)], [5000] * size)
    solver, log = cp_model.CpSolver(), []
    list(model.build())
    settings = {"num_workers": workers, "log_search_progress": True, "log_to_stdout": False}
    for name, value in (settings | tuned_parameters(search)).items():
        getattr(solver.parameters, name).extend(value) if name == "subsolvers" else setattr(
            solver.parameters, name, value
        )
    solver.parameters.catch_sigint_signal = False
    solver.log_callback = lambda line: (log.append(line), "interleaved" in line and solver.stop_search())
    solver.solve(model.model)
    count, names = re.search(r"(\d+) full problem subsolvers?: \[(.*)\]", "\n".join(log)).groups()
    assert int(count) <= workers * 3 / 4
    assert re.findall(r"(\w+)\(", names) in ([], ["shared_tree"])
