"""Running CP-SAT so that it stops when asked, never takes the process down, and says only what it proved."""

import math
from collections.abc import Callable, Sequence
from time import perf_counter
from typing import Any

from mosp.models.formulations.cp_sat import cp_model
from mosp.solvers.native.loading import safe_workers
from mosp.solvers.native.threads import run_together
from mosp.solvers.portfolio.search import Search
from mosp.solvers.portfolio.stopping import finite

WORK_A_SECOND = 0.2  # about how much of its "deterministic time" CP-SAT gets through


def run_cpsat(
    search: Search,
    model: cp_model.CpModel,
    seconds: float,
    *,
    on_solution: Callable[[Sequence[int]], object],
    on_bound: Callable[[int], object] = int,
    until: Callable[[], bool] = bool,
    **parameters: Any,
) -> str:
    """Solve for `seconds`, or until the search is over or `until()` is true. Returns the status's name.

    `on_solution` gets the values of all variables, by index. `parameters` are CP-SAT's own. A proof that
    comes after the solver was told to stop is ignored, since a step that was cut short can look like one.
    """
    solver, counted = cp_model.CpSolver(), search.options.repeatable
    limit = finite(search.seconds_left if counted else min(seconds, search.seconds_left))
    defaults = {
        "max_time_in_seconds": limit,
        "max_deterministic_time": seconds * WORK_A_SECOND if counted else math.inf,
        "num_workers": safe_workers(search, search.options.workers),
        "random_seed": search.options.seed % 2**31,
        "catch_sigint_signal": False,  # its handler is process-wide, and does not restore ours
        # A complete hint is still the first solution. Branching on it sets off a false proof in 9.15.
        "hint_conflict_limit": 0,
    }
    if not solver.parameters.merge_text_format(
        " ".join(map("{0[0]}: {0[1]}".format, (defaults | parameters).items()))
    ):
        raise ValueError(f"CP-SAT does not know one of the parameters {', '.join(parameters)}")
    errors: list[Exception] = []
    status, stops_at = "UNKNOWN", perf_counter() + limit

    def guarded(callback: Callable[[Any], object], value: object) -> None:
        try:
            callback(value)
        except Exception as error:  # one that reached CP-SAT's threads would abort the process
            errors.append(error)

    class Solutions(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            guarded(on_solution, list(self.response_proto.solution))

    def report(bound: float) -> None:
        if math.isfinite(bound) and perf_counter() < stops_at:
            guarded(on_bound, round(bound))

    def solve() -> None:
        nonlocal status
        answer = solver.solve(model, Solutions()).name
        status = answer if perf_counter() < stops_at else "UNKNOWN"
        if status == "OPTIMAL":
            report(min(solver.objective_value, solver.best_objective_bound))
        elif status == "MODEL_INVALID":
            search.note(f"CP-SAT refused the model: {model.validate()}")

    def halt() -> None:
        nonlocal stops_at
        stops_at = 0.0
        solver.stop_search()

    solver.best_bound_callback = report
    run_together(search, [solve], halt, lambda: bool(errors) or until())
    if errors:
        raise errors[0]
    return status
