import ctypes
import json
import random
import threading
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import brute
import ortools
import pytest
from ortools.linear_solver import pywraplp
from ortools.linear_solver.python import model_builder

from mosp.api.solving import solve
from mosp.instances.generators.families import generate
from mosp.instances.reading import read
from mosp.instances.writing import write
from mosp.models.checks.feasibility import check
from mosp.models.errors import InputError
from mosp.models.formulations.paper_mip import PaperModel
from mosp.models.in_ticks.grid import Grid
from mosp.models.instance import Instance
from mosp.models.problem import Downtime
from mosp.models.schedule import Operation
from mosp.solvers.construction.dispatch import dispatch
from mosp.solvers.exact.mip import MAX_HORIZON, safe_bound


def tiny(seed):
    return brute.tiny(seed, downtime=seed % 3 > 0, running=seed % 3 == 2, most=8)


def built(instance):
    grid = Grid(instance)
    plan = dispatch(grid.shop)
    model = PaperModel(grid.shop, plan, plan.makespan)
    list(model.build())
    return grid, model


@pytest.mark.parametrize("seed", range(60))
def test_mip_and_cpsat_agree_with_brute_force(seed):
    instance = tiny(seed)
    optimum = brute.optimum(instance)
    for method in ("mip", "exact"):
        if optimum is None:
            with pytest.raises(InputError, match="no schedule exists"):
                solve(instance, method, workers=1)
        else:
            result = solve(instance, method, workers=1)
            assert (result.makespan, result.lower_bound, result.notes) == (optimum, optimum, ())


@pytest.mark.parametrize("seed", range(15))
def test_near_ties_at_the_largest_horizon_give_no_false_bound(seed):
    small, draw = brute.tiny(seed, most=6), random.Random(seed)
    scale = (MAX_HORIZON - 100) // (max(small.releases) + sum(map(sum, small.times)) + 1)
    times = [[time and time * scale + draw.randint(0, 3) for time in row] for row in small.times]
    instance = replace(small, times=times, releases=[release * scale for release in small.releases])
    result = solve(instance, "mip")
    assert result.lower_bound <= brute.optimum(instance) <= result.makespan
    assert result.gap < 1e-4


def test_mip_and_cpsat_agree_on_five_job_instances(data):
    files = sorted((data / "paper").glob("paper-05-*"))
    assert len(files) == 20
    for instance in map(read, files[::3]):
        mip, exact = (solve(instance, method, time_limit=300, workers=1) for method in ("mip", "exact"))
        assert mip.makespan == mip.lower_bound == exact.makespan == exact.lower_bound, instance.name
        assert mip.proof["solver"] == "SCIP"


def as_printed(instance):
    """The optimum of section 2.2 as it stands, but for Y's machine index and `>=` in (4)."""
    solver, big_m = pywraplp.Solver.CreateSolver("SCIP"), 1000
    p, jobs, stages = instance.times, range(len(instance.times)), range(len(instance.machines))
    makespan = solver.NumVar(0, big_m, "")
    end = {key: solver.NumVar(0, big_m, "") for key in product(jobs, stages)}
    z = {(j, k): [solver.BoolVar("") for _ in range(instance.machines[k])] for j, k in end}
    for j in jobs:
        x = {key: solver.BoolVar("") for key in product(stages, stages)}
        done = solver.NumVar(0, big_m, "")
        solver.Add(sum(x.values()) == len(stages) * (len(stages) - 1) // 2)  # 2
        for k in stages:
            solver.Add(sum(z[j, k]) == 1)  # 3
            solver.Add(end[j, k] >= instance.releases[j] + p[j][k])  # 4
            solver.Add(done >= end[j, k])  # 5
        for k, later in combinations(stages, 2):
            solver.Add(end[j, later] >= end[j, k] + p[j][later] - big_m * (1 - x[k, later]))  # 7
        solver.Add(makespan >= done)  # 11
    for (i, j), k in product(combinations(jobs, 2), stages):
        for z_i, z_j in zip(z[i, k], z[j, k], strict=True):
            y_ij, y_ji = solver.BoolVar(""), solver.BoolVar("")
            solver.Add(y_ij + y_ji <= 1)  # 6
            solver.Add(z_i + z_j - 2 * (y_ij + y_ji) >= 0)  # 8
            solver.Add(z_i + z_j - (y_ij + y_ji) <= 1)  # 9
            solver.Add(end[j, k] >= end[i, k] + p[j][k] - big_m * (1 - y_ij))  # 10
    solver.Minimize(makespan)
    assert solver.Solve() == solver.OPTIMAL
    schedule = []
    for (j, k), variable in end.items():
        machine = [round(on.solution_value()) for on in z[j, k]].index(1) + 1
        at = round(variable.solution_value())
        schedule.append(Operation(instance.job_names[j], instance.stage_names[k], machine, at - p[j][k], at))
    return schedule


@pytest.mark.parametrize(
    ("times", "kind"), [([[3, 4]], "job-overlap"), ([[3], [4]], "machine-overlap")], ids=["7", "10"]
)
def test_the_printed_model_accepts_an_infeasible_schedule(times, kind):
    instance = Instance(times)
    schedule = as_printed(instance)
    assert max(item.end for item in schedule) == 4
    assert [violation.kind for violation in check(instance, schedule)] == [kind]
    assert solve(instance, "mip").lower_bound == 7


def test_the_printed_model_misses_the_optimum_of_30_on_the_papers_example():
    example = read("example:paper-example")
    assert max(item.end for item in as_printed(example)) == 14


@pytest.mark.parametrize("seed", range(60))
def test_the_starting_values_satisfy_the_model_and_any_values_give_a_feasible_plan(seed):
    instance, draw = tiny(seed), random.Random(seed)
    grid, model = built(instance)
    assert all(item.lower <= item.value <= item.upper for item in model.variables)
    for row in model.rows:
        assert row.lower <= sum(a * model.variables[v].value for v, a in row.terms.items()) <= row.upper
    assert model.plan([item.value for item in model.variables]).makespan <= model.horizon
    plan = model.plan([draw.random() * 50 for _ in model.variables])
    assert plan.makespan > grid.horizon or not check(instance, grid.schedule(plan))


def test_each_big_m_is_the_least_that_frees_its_row():
    _, model = built(generate("paper", jobs=4))
    rows = [row for row in model.rows if row.name.startswith(("c7", "c10"))]
    assert rows
    for row in rows:
        second, first, _ = (model.variables[index] for index in row.terms)
        assert second.lower - first.upper == row.lower


def test_bounds_are_rounded_safely():
    bounds = (74.0, 73.9999999, 74.00001, 74.1, -1e20, float("-inf"), float("nan"))
    assert [safe_bound(bound, 100) for bound in bounds] == [74, 74, 74, 75, 0, 0, 0]
    assert safe_bound(90_000.05, MAX_HORIZON) == 90_000


def test_refusals_name_their_limit():
    with pytest.raises(InputError, match="the limit is 100,000"):
        solve(Instance([[100_000, 7], [3, 1]]), "mip")
    with pytest.raises(InputError, match="the limit is 250,000"):
        solve(generate("paper", jobs=500), "mip")


def test_with_no_time_it_returns_the_dispatch_schedule_and_no_borrowed_bound():
    instance = generate("paper", jobs=20)
    result = solve(instance, "mip", time_limit=0)
    assert (result.lower_bound, result.proof["kind"]) == (min(instance.releases), "none")
    assert not check(instance, result.schedule)


def test_a_stop_ends_an_unlimited_search_and_nothing_is_printed(capfd):
    stop, before = threading.Event(), set(threading.enumerate())
    threading.Timer(0.7, stop.set).start()
    result = solve(generate("paper", jobs=12), "mip", time_limit=float("inf"), stop=stop)
    for thread in set(threading.enumerate()) - before:
        thread.join()
    assert result.interrupted and result.status == "feasible"
    assert capfd.readouterr() == ("", "")


def optimum_by_scip(path):
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(path))
    solver.set_solver_specific_parameters("limits/gap = 0")
    return solver.objective_value if solver.solve(model) == model_builder.SolveStatus.OPTIMAL else None


def optimum_by_highs(path):
    """ortools reads no CPLEX LP file, but the HiGHS library inside it does."""
    libraries = list(Path(ortools.__file__).parent.glob(".libs/*highs*"))
    if not libraries:
        pytest.skip("this ortools has no separate HiGHS library")
    highs = ctypes.CDLL(str(libraries[0]))
    highs.Highs_create.restype, highs.Highs_getObjectiveValue.restype = ctypes.c_void_p, ctypes.c_double
    handle = ctypes.c_void_p(highs.Highs_create())
    highs.Highs_setBoolOptionValue(handle, b"output_flag", 0)
    highs.Highs_setDoubleOptionValue(handle, b"mip_rel_gap", ctypes.c_double(0))
    assert highs.Highs_readModel(handle, bytes(path)) >= 0
    highs.Highs_run(handle)
    optimal, value = highs.Highs_getModelStatus(handle) == 7, highs.Highs_getObjectiveValue(handle)
    highs.Highs_destroy(handle)
    return value if optimal else None


EXPORTED = [
    *(pytest.param(item, brute.optimum(item), id=f"tiny{n}") for n, item in enumerate(map(tiny, range(12)))),
    pytest.param(Instance([[1.5, 0.25], [2, 0.75]], [1234567.5, 1234568]), 1234571, id="late-decimals"),
    pytest.param(Instance([[20], [40]], [30, 30], [8]), 70, id="coarse"),
    pytest.param(
        Instance([[9, 0], [0, 2]], now=1, fixed=[Operation("J1", "S1", 1, 0.5, 9.5)]), 9.5, id="fixed"
    ),
    pytest.param(Instance([[5], [5]], downtime=[Downtime("S1", 7)]), None, id="impossible"),
    pytest.param(Instance([[0]]), 0, id="no-work"),
]


@pytest.mark.parametrize(("instance", "optimum"), EXPORTED)
@pytest.mark.parametrize(("name", "solver"), [("m.mps", optimum_by_scip), ("m.lp", optimum_by_highs)])
def test_an_exported_model_solves_to_the_makespan(mosp_cli, tmp_path, instance, optimum, name, solver):
    write(instance, tmp_path / "shop.json")
    assert mosp_cli("mip", tmp_path / "shop.json", "-o", tmp_path / name)[:2] == (0, "")
    assert solver(tmp_path / name) == pytest.approx(optimum, abs=1e-3)


def test_the_command_can_export_and_solve(mosp_cli, tmp_path):
    write(Instance([[3, 4], [2, 5]]), tmp_path / "shop.json")
    outputs = ("-o", tmp_path / "m.LP", "-o", tmp_path / "r.json")
    code, out, _ = mosp_cli("mip", tmp_path / "shop.json", *outputs, "--json")
    assert (code, json.loads(out)["method"], json.loads(out)["lower_bound"]) == (0, "mip", 9)
    assert (tmp_path / "m.LP").exists() and (tmp_path / "r.json").exists()
