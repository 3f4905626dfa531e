"""Running CP-SAT so that it stops when asked and never takes the process down with it."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from mosp.models.formulations.cp_sat import cp_model
from mosp.solvers.native.loading import safe_workers
from mosp.solvers.native.threads import run_together
from mosp.solvers.portfolio.search import Search, finite

WORK_A_SECOND = 0.2  # about how much of its "deterministic time" CP-SAT gets through here


def run_cpsat(
    search: Search,
    model: cp_model.CpModel,
    seconds: float,
    *,
    workers: int | None = None,
    on_solution: Callable[[Sequence[int]], object] | None = None,
    on_bound: Callable[[int], object] | None = None,
    until: Callable[[], bool] | None = None,
    **parameters: Any,
) -> tuple[str, cp_model.CpSolver]:
    """Solve for `seconds`, or until the search is over or `until()` is true. Returns the status's name.

    `on_solution` gets the values of all variables, by index. `parameters` are CP-SAT's own.
    """
    solver, counted = cp_model.CpSolver(), search.options.repeatable
    defaults = {
        "max_time_in_seconds": finite(search.seconds_left if counted else min(seconds, search.seconds_left)),
        "max_deterministic_time": seconds * WORK_A_SECOND if counted else math.inf,
        "num_workers": safe_workers(search, workers or search.options.workers),
        "random_seed": search.options.seed % 2**31,
        "catch_sigint_signal": False,  # its handler is process-wide, and does not restore ours
    }
    for name, value in (defaults | parameters).items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    errors: list[Exception] = []
    statuses = ["UNKNOWN"]

    def guarded(callback: Callable[[Any], object], value: object) -> None:
        try:
            callback(value)
        except Exception as error:  # one that reached CP-SAT's threads would abort the process
            errors.append(error)

    class Solutions(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            if on_solution:
                guarded(on_solution, list(self.response_proto.solution))

    if on_bound:
        solver.best_bound_callback = lambda bound: guarded(on_bound, round(bound))
    run_together(
        search,
        [lambda: statuses.append(solver.solve(model, Solutions() if on_solution else None).name)],
        halt=solver.stop_search,
        until=lambda: bool(errors) or bool(until and until()),
    )
    if errors:
        raise errors[0]
    return statuses[-1], solver
