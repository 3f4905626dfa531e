"""The paper's MIP on SCIP. It gets the dispatch schedule and none of our lower bounds."""

import math
import threading
from typing import Any

from mosp.models.errors import InputError
from mosp.models.formulations.paper_mip import PaperModel, refuse_large_model
from mosp.models.in_ticks.grid import Grid
from mosp.models.instance import Instance
from mosp.solvers.construction.dispatch import dispatch
from mosp.solvers.native.loading import LINEAR_SOLVERS, load_ortools
from mosp.solvers.native.threads import POLL_SECONDS, run_together
from mosp.solvers.portfolio.engine import PLAIN_SHOP, Engine, Turn, require
from mosp.solvers.portfolio.search import Search
from mosp.solvers.portfolio.stopping import finite

# SCIP takes a binary within 1e-6 of 1 for 1, which loosens a big-M row by a millionth of the horizon.
TOLERANCE = 1e-6
MAX_HORIZON = 100_000


class PaperMip(Engine):
    valid_for, phase, is_essential = PLAIN_SHOP, "mip", True

    def refusal(self) -> None:
        search = self.search
        refuse_large_model(search.shop, search.makespan)
        if search.makespan > MAX_HORIZON and not search.closed:
            raise InputError(
                f"the times are too fine for a floating-point MIP to be trusted: the horizon is "
                f"{search.makespan:,} steps of {search.grid.duration(1)}, and the limit is {MAX_HORIZON:,}; "
                "use a coarser time unit, or hybrid or exact"
            )

    def run(self, turn: Turn) -> None:
        search = self.search
        assert search.plan is not None
        model = PaperModel(search.shop, search.plan, search.makespan)
        is_built = load_ortools(search, LINEAR_SOLVERS) and not any(search.over for _ in model.build())
        if is_built and (solver := _loaded(search, model)):
            _solve(search, model, solver)


def model_for_export(instance: Instance) -> PaperModel:
    """The model in the instance's own units, so that its optimum is the makespan."""
    require(
        "the paper's MIP",
        PaperMip.valid_for,
        instance,
        instance.objective or ("makespan",),
        "use hybrid or exact",
    )
    grid = Grid(instance)
    plan = dispatch(grid.shop)
    refuse_large_model(grid.shop, plan.makespan)
    model = PaperModel(grid.shop, plan, min(plan.makespan, grid.horizon), grid.time, grid.duration)
    for _ in model.build():
        pass
    makespan, fixed_end = model.variables[model.makespan], instance.fixed.makespan
    model.variables[model.makespan] = makespan._replace(
        lower=max(makespan.lower, fixed_end),
        upper=max(makespan.upper, fixed_end),
        whole=makespan.whole and fixed_end % 1 == 0,
    )
    return model


def safe_bound(bound: float, horizon: int) -> int:
    """The whole number of ticks that a floating-point bound proves."""
    return math.ceil(bound - TOLERANCE * (horizon + 100)) if math.isfinite(bound) and bound > 0 else 0


def _loaded(search: Search, model: PaperModel) -> Any:
    """SCIP holding the model and its starting solution; None if the search ends first."""
    from ortools.linear_solver import linear_solver_pb2, pywraplp

    proto = linear_solver_pb2.MPModelProto()
    for item in model.variables:
        proto.variable.add(lower_bound=item.lower, upper_bound=item.upper, is_integer=item.whole)
    proto.variable[model.makespan].objective_coefficient = 1
    for number, (_, terms, lower, upper) in enumerate(model.rows):
        if number % 1000 == 0 and search.over:
            return None
        proto.constraint.add(
            lower_bound=lower, upper_bound=upper, var_index=terms, coefficient=terms.values()
        )
    solver = pywraplp.Solver.CreateSolver("SCIP")
    if solver is None:
        raise InputError("this build of ortools has no SCIP; use hybrid or exact")
    if fault := solver.LoadModelFromProto(proto):
        search.note(f"SCIP refused the model: {fault}")
        return None
    solver.SetHint(solver.variables(), [item.value for item in model.variables])
    solver.SetSolverSpecificParametersAsString(
        f"misc/catchctrlc = FALSE\nrandomization/randomseedshift = {search.options.seed % 2**31}\n"
    )
    return None if search.over else solver


def _solve(search: Search, model: PaperModel, solver: Any) -> None:
    from ortools.linear_solver import linear_solver_pb2, pywraplp

    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    parameters.SetDoubleParam(parameters.PRIMAL_TOLERANCE, TOLERANCE)
    solver.SetTimeLimit(max(1, int(1000 * min(finite(search.seconds_left), 1e9))))  # 0 would mean no limit
    response, returned = linear_solver_pb2.MPSolutionResponse(), threading.Event()

    def work() -> None:
        try:
            solver.Solve(parameters)
            solver.FillSolutionResponseProto(response)
        finally:
            returned.set()

    def watch() -> None:
        # SCIP forgets a request that comes while it loads the model, which can outlast the wait for it.
        while not returned.wait(POLL_SECONDS):
            if search.over:
                solver.InterruptSolve()

    run_together(search, [watch, work])
    if not returned.is_set():
        search.note("SCIP did not stop in time to hand over its work, so this is the schedule it began with")
    elif response.status in (linear_solver_pb2.MPSOLVER_OPTIMAL, linear_solver_pb2.MPSOLVER_FEASIBLE):
        search.offer(model.plan(response.variable_value))
        if bound := safe_bound(response.best_objective_bound, model.horizon):
            search.prove_by_solver(bound, "SCIP", ())
        if response.status == linear_solver_pb2.MPSOLVER_OPTIMAL and not search.closed:
            search.note("SCIP's optimum holds only within its tolerances, so it is not counted as proved")
    elif not search.over and response.status != linear_solver_pb2.MPSOLVER_NOT_SOLVED:
        status = linear_solver_pb2.MPSolverResponseStatus.Name(response.status)
        search.note(f"SCIP failed ({status}), so this is the schedule it began with")
