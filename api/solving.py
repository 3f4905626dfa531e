"""Solving, replanning, certifying and checking."""

import threading
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from mosp.instances.files import errors_in, label
from mosp.models.checks.claims import as_replanned, violations_in
from mosp.models.checks.violation import Violation
from mosp.models.instance import Instance
from mosp.solvers import certify as trials
from mosp.solvers.certify import Certificate
from mosp.solvers.methods import checked_options, run
from mosp.solvers.portfolio.progress import ProgressCallback

from .arguments import (
    aiming_at,
    as_instance,
    as_moment,
    as_saved,
    as_start,
    check_watchers,
    is_path,
    with_more_actuals,
)
from .results import Result, with_shop


def solve(
    instance: Instance,
    method: str = "hybrid",
    *,
    objective: str | Iterable[str] | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    model: str = "auto",
    plain: bool = False,
    hint: bool = True,
    start: Any = None,
    paper: bool = False,
    iterations: int | None = None,
    particles: int = 50,
    inertia: float | None = None,
    cognitive: float | None = None,
    social: float | None = None,
    on_progress: ProgressCallback | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Schedule `instance` by "hybrid", "exact", "pso" or "mip". The keywords are the command line's flags.

    `objective` names the aims, in place of the instance's own.
    `start` is a feasible schedule to begin from, in any form that `check` takes; the result is no worse.
    `on_progress` gets a `Phase` at each step and improvement, perhaps from another thread.
    Setting `stop`, or Ctrl-C, ends the search early: the result is then marked `interrupted`.
    """
    options = checked_options(
        method,
        time_limit=time_limit,
        workers=workers,
        seed=seed,
        model=model,
        plain=plain,
        hint=hint,
        paper=paper,
        iterations=iterations,
        particles=particles,
        inertia=inertia,
        cognitive=cognitive,
        social=social,
    )
    check_watchers(on_progress, stop)
    instance = aiming_at(as_instance(instance), objective)
    return with_shop(run(instance, method, options, on_progress, stop, as_start(start, instance)), instance)


def replan(
    instance: Instance,
    schedule: Any,
    now: Any,
    method: str = "hybrid",
    *,
    steady: bool = False,
    actual: Iterable[Mapping[str, Any]] = (),
    **settings: Any,
) -> Result:
    """The best plan from `now` on for `instance`, the shop as it now stands. `settings` are those of `solve`.

    `schedule` is the old plan: a saved file, or any form that `check` takes. What it started before `now`
    is kept, unless downtime cuts it short. Each of `actual` names a job and a stage, and gives any of the
    machine, start and end that it really had. With `steady`, the plan keeps machines and order instead.
    The result's `changes` says what moved, and its `alternative` is the other of the two plans.
    """
    from mosp.solvers.replan import replan_from
    from mosp.solvers.replanning.old_plan import OldPlan

    check_watchers(settings.get("on_progress"), settings.get("stop"))
    instance = aiming_at(as_instance(instance), settings.pop("objective", None))
    old = with_more_actuals(as_saved(schedule, instance), actual, instance)
    moment = as_moment(now, instance)
    with errors_in(label(schedule) if is_path(schedule) else ""):
        old_plan = OldPlan(instance, old.schedule, moment, old.claims)
    return with_shop(replan_from(old_plan, method, steady=steady, **settings), old_plan.instance)


def certify(
    instance: Instance,
    schedule: Any = None,
    *,
    swarm_time_limit: float | None = None,
    on_progress: ProgressCallback | None = None,
    stop: threading.Event | None = None,
    **settings: Any,
) -> Certificate:
    """Say whether `schedule`, or else the swarm's, is optimal. `settings` are the command's flags."""
    check_watchers(on_progress, stop)
    instance = aiming_at(as_instance(instance), settings.pop("objective", None))
    swarm, options = trials.options_for(settings, swarm_time_limit, has_schedule=schedule is not None)
    if schedule is None:
        found = trials.certify_swarm(instance, swarm, options, on_progress, stop)
    else:
        operations, claims = as_saved(schedule, instance)
        if not violations_in(instance, operations, claims):
            instance = as_replanned(instance, operations, claims)
        found = trials.certify(instance, operations, options, on_progress, stop)
    return replace(found, best=found.best and with_shop(found.best, instance))


def check(instance: Instance, schedule: Any) -> list[Violation]:
    """Every rule that `schedule` breaks: a result, a DataFrame or a list of operations. Empty if feasible."""
    return violations_in(as_instance(instance), *as_saved(schedule, instance))
