"""PyJobShop as a method of `bench`. Its model is in `peer_model`."""

import importlib
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, ClassVar, NamedTuple
from unittest.mock import patch

from mosp.bench.rows import IMPOSSIBLE, NO_SCHEDULE
from mosp.bench.trials import Method, digest
from mosp.models.checks.fingerprint import sealed
from mosp.models.checks.values import stays, values_of
from mosp.models.errors import InputError
from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.shop import Plan
from mosp.models.instance import Instance
from mosp.models.result import Aim, Phase, Result, phase_of
from mosp.models.times import Time
from mosp.solvers.portfolio.options import Options

from .peer_limits import likely_horizon, refuse_what_it_cannot_state
from .peer_model import PeerModel
from .peer_pools import machine_pools, pooled_plan

Progress = list[tuple[float, float, float]]  # seconds, objective, bound
PROVED_IMPOSSIBLE = f"{IMPOSSIBLE}: PyJobShop proved it by search"
SOURCES = sorted(Path(__file__).parent.glob("peer*.py"))
MODEL_VERSION = digest(*(path.read_text("utf-8") for path in SOURCES))[:8]


class Found(NamedTuple):
    """PyJobShop's plan and bound for one objective. `bound` is a whole number that `Grid.value` takes."""

    plan: Plan
    bound: int
    history: tuple[Phase, ...]


@dataclass(frozen=True)
class PyJobShop(Method):
    """PyJobShop as a method. It is timed on building its model and solving, not on our conversions.

    The limit applies to its search alone, and it overruns on large shops: killed, it has "no schedule".
    """

    label: str = "pyjobshop"
    overrun_status: ClassVar[str] = NO_SCHEDULE

    def version(self) -> str:
        return f"PyJobShop {version('pyjobshop')} (model {MODEL_VERSION}), ortools {version('ortools')}"

    def warm_up(self) -> None:
        self.solve(Instance([[1, 2], [2, 1], [3, 3]], machines=[2, 1]), Options(time_limit=10, workers=2))

    def solve(self, instance: Instance, options: Options) -> Result | None:
        """Minimise the objectives in turn.

        The first aim may take the whole limit, since runs are compared by it. A second gets the rest.
        """
        grid = Grid(instance)
        refuse_what_it_cannot_state(grid)
        run = _Run(grid, options)
        first = run.minimise(instance.aims[0])
        if first is None:
            return None
        plan, bounds = first.plan, [first.bound]
        for aim in instance.aims[1:]:
            floor = grid.tick(instance.fixed.makespan) if instance.fixed else 0
            second = run.minimise(aim, ends_by=max(plan.makespan, floor))
            plans = [plan, second.plan] if second else [plan]
            plan = min(plans, key=lambda item: grid.costs[aim].total(grid.shop.job_ends(item)))
            bounds.append(second.bound if second else 0)
        schedule = grid.schedule(plan)
        values = values_of(instance.aims, schedule, stays(instance, schedule))
        main, *later = (_aim(grid, values[: rank + 1], bound) for rank, bound in enumerate(bounds))
        return Result(
            method=self.label,
            objective=main.name,
            total=None if main.name == "makespan" else main.value,
            makespan=schedule.makespan,
            lower_bound=main.lower_bound,
            proof=main.proof,
            later_aims=tuple(later),
            seconds=round(run.seconds, 6),
            schedule=schedule,
            history=first.history,
        )


class _Run:
    """The solves of one run, which share its time limit."""

    def __init__(self, grid: Grid, options: Options) -> None:
        self._grid, self._options, self._pools = grid, options, machine_pools(grid.shop, grid.horizon)
        self.seconds, self._seconds_left = 0.0, options.time_limit

    def minimise(self, aim: str, ends_by: int | None = None) -> Found | None:
        """Minimise one objective, listing more of the working hours until the plan lies within them.

        Leaving closed time out is a relaxation, so its bounds hold in any case.
        """
        grid = self._grid
        listed_until = likely_horizon(grid) if ends_by is None else ends_by
        # Without a horizon its first schedules can lie 2**42 ticks out. The plain shop's makespan needs none.
        if ends_by is None and grid.horizon_is_proved and (aim != "makespan" or grid.instance.rules):
            ends_by = grid.horizon
        while self._seconds_left > 0:
            found = self._solve(aim, listed_until, ends_by)
            if found is None or found.plan.makespan <= listed_until or not grid.shop.has_downtime:
                return found
            if aim == "makespan" and found.bound > grid.horizon and grid.horizon_is_proved:
                raise InputError(PROVED_IMPOSSIBLE, code="infeasible")
            if listed_until >= grid.horizon:
                break
            listed_until = min(2 * found.plan.makespan, grid.horizon)
        return None

    def _solve(self, aim: str, listed_until: int, ends_by: int | None) -> Found | None:
        grid, options = self._grid, self._options
        progress: Progress = []
        with _watched(progress):
            started = time.perf_counter() - self.seconds
            peer = PeerModel(grid.shop, self._pools, grid.costs.get(aim), listed_until, ends_by)
            found = peer.model.solve(
                time_limit=self._seconds_left,
                display=False,
                num_workers=options.workers,
                random_seed=(options.seed + 1) % 2**31,  # our default seed is 0 and CP-SAT's is 1
            )
            self.seconds = time.perf_counter() - started
        self._seconds_left -= found.runtime
        if found.status.name == "INFEASIBLE":
            raise InputError(PROVED_IMPOSSIBLE, code="infeasible")
        if found.status.name == "UNKNOWN":  # its word for a model that CP-SAT rejects
            raise InputError("PyJobShop cannot state times or weights this large")
        if found.objective == math.inf:
            return None
        tasks = found.best.tasks[: grid.shop.size]
        starts = [task.start // peer.scale for task in tasks]  # moving back to a tick breaks no rule
        plan = pooled_plan(grid.shop, self._pools, [peer.pool_of_mode[task.mode] for task in tasks], starts)
        history = (
            _phase(grid, aim, peer.whole(best), peer.whole(bound), at - started)
            for at, best, bound in progress
            if best < math.inf and (aim != "makespan" or best <= listed_until)
        )
        return Found(plan, peer.whole(found.lower_bound), tuple(history))


def _aim(grid: Grid, values: list[Time], whole_bound: int) -> Aim:
    """The value, bound and proof of the last objective that `values` reaches."""
    names = grid.instance.aims[: len(values)]
    bound = _value(grid, names[-1], whole_bound)
    proof = {"kind": "solver", "solver": "PyJobShop", "bound": bound}
    return Aim(names[-1], values[-1], bound, proof | sealed(grid.instance, names, values[:-1], bound))


def _phase(grid: Grid, aim: str, best: int, bound: int, seconds: float) -> Phase:
    value = _value(grid, aim, best)
    phase = Phase("cp-sat", value if aim == "makespan" else None, _value(grid, aim, bound), round(seconds, 6))
    return phase_of(phase._asdict() | {"aim": aim, "value": value})


def _value(grid: Grid, aim: str, whole: int) -> Time:
    if aim == "makespan" and not grid.shop.size:
        return grid.instance.fixed.makespan
    return grid.value(aim, max(whole, 0))


@contextmanager
def _watched(progress: Progress) -> Iterator[None]:
    """PyJobShop takes no callback, so its CP-SAT solver is swapped for one that logs each improvement."""
    cp_model: Any = importlib.import_module("ortools.sat.python.cp_model")

    def log(objective: float, bound: float) -> None:
        _, best, proved = progress[-1] if progress else (0, math.inf, 0)
        progress.append((time.perf_counter(), min(best, objective), max(proved, bound)))

    class Callback(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            log(self.objective_value, self.best_objective_bound)

    class Solver(cp_model.CpSolver):  # type: ignore[misc]
        def solve(self, model: Any) -> Any:
            self.best_bound_callback = lambda bound: log(math.inf, bound)
            return super().solve(model, Callback())

    with patch.object(importlib.import_module("pyjobshop.solvers.ortools.CPModel"), "CpSolver", Solver):
        yield
