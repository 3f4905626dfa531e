"""Planning a running shop again, from its old schedule: the best plan, and the steady one."""

import threading
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from mosp.models.errors import InputError
from mosp.models.in_ticks.grid import Grid
from mosp.models.result import Result
from mosp.models.schedule import Schedule, by_visit
from mosp.solvers.replanning.changes import changes_in, figures_of
from mosp.solvers.replanning.notes import notes_on
from mosp.solvers.replanning.old_plan import OldPlan
from mosp.solvers.replanning.repair import Places, repair
from mosp.solvers.replanning.started_work import cut_short
from mosp.solvers.replanning.steady import steady_plan

from .delivery import result_of
from .methods import apply, checked_options, search_for
from .portfolio.search import NO_PLAN, ProgressCallback, Search
from .postprocess.tidy import tidy
from .replanning.minimal_perturbation import settle

# The shares of the time limit for the steady plan, for repairing the old one, and for settling the best.
STEADY_SHARE, STEADY_SHARE_IF_WANTED, REPAIR_SHARE, SETTLE_SHARE = 0.15, 0.4, 0.25, 0.15
NO_STEADY_PLAN = (
    "no plan was found that keeps machines and order and also every rule, so this is the best plan"
)


def replan_from(
    old_plan: OldPlan,
    method: str,
    on_progress: ProgressCallback | None = None,
    stop: threading.Event | None = None,
    steady: bool = False,
    **settings: Any,
) -> Result:
    if not isinstance(steady, Hashable) or steady not in (True, False, None):
        raise InputError(f"steady: expected True or False, found {steady!r:.60}")
    options = checked_options(method, **settings)
    limit = options.time_limit
    search = search_for(
        old_plan.instance, method, replace(options, time_limit=limit * (1 - SETTLE_SHARE)), on_progress, stop
    )
    with search.phase("repair"):
        seconds = limit * (STEADY_SHARE_IF_WANTED if steady else STEADY_SHARE)
        steady_schedule = _steady_schedule(old_plan, search, seconds, stop)
        places, end = _old_places(search.grid, old_plan), search.seconds + limit * REPAIR_SHARE
        repaired = repair(search.shop, places, lambda: search.over or search.seconds > end)
        slid = None if steady_schedule is None else search.grid.plan(steady_schedule)
        for plan in filter(None, (repaired, slid)):
            search.offer(plan)
            search.source = "repair"
    if not search.closed or len(search.aims) > 1:  # else the started work ends last, and nothing need move
        apply(method, search)
    if (
        places
        and search.plan
        and search.value < NO_PLAN
        and search.plan is not repaired
        and not search.interrupted
    ):
        clock = Search(
            search.grid.instance, replace(options, time_limit=max(0, limit - search.seconds)), stop=stop
        )
        with search.phase("settle"), clock.even_if_closed():
            search.offer(settle(clock, search.plan, repaired, places), on_a_tie=True)
    if best := search.plan:
        tidy(
            search,
            {item for item, place in places.items() if (best.start[item], best.machine[item]) == place},
        )
    results = {"best": _with_changes(old_plan, result_of(search, method))}
    if steady_schedule is not None:
        results["steady"] = _with_changes(
            old_plan, replace(result_of(search, method, steady_schedule), hint=None)
        )
    return _compared(results, "steady" if steady else "best")


def _steady_schedule(
    old_plan: OldPlan, search: Search, seconds: float, stop: threading.Event | None
) -> Schedule | None:
    """On ticks of its own, on which every old start falls."""
    instance, planned = search.grid.instance, old_plan.planned
    starts = {item.start for item in planned.values() if item.start >= instance.now}
    clock = Search(instance, replace(search.options, time_limit=seconds), stop=stop, moments=starts)
    grid, hit = clock.grid, by_visit(cut_short(instance, list(planned.values())))
    places = _old_places(grid, old_plan)
    loosened = {item for item in places if grid.visits[item] in hit}
    with clock.even_if_closed():
        plan = steady_plan(clock, places, loosened)
    return None if plan is None else grid.schedule(plan)


def _old_places(grid: Grid, old_plan: OldPlan) -> Places:
    shop, places = grid.shop, {}
    for operation, stage in enumerate(shop.stage_of):
        old = old_plan.planned.get(grid.visits[operation])
        if old and 1 <= old.machine <= shop.machines[stage] and shop.length_on(operation, old.machine - 1):
            places[operation] = grid.tick(old.start), old.machine - 1
    return places


def _with_changes(old_plan: OldPlan, result: Result) -> Result:
    notes = (*notes_on(old_plan, result.schedule), *result.notes)
    return replace(result, changes=changes_in(old_plan, result.schedule), notes=notes)


def _compared(results: dict[str, Result], wanted: str) -> Result:
    """The one that is wanted, with the figures of both, and the other beside it."""
    best, steady = results["best"], results.get("steady")
    if steady and _values(steady) == _values(best) and _moves(steady) <= _moves(best):
        results = results | {"best": replace(steady, hint=best.hint)}
    plans = {name: figures_of(result, result.changes or {}) for name, result in results.items()}
    results = {
        name: replace(result, changes=(result.changes or {}) | {"plan": name, "plans": plans})
        for name, result in results.items()
    }
    if wanted not in results:
        return replace(results["best"], notes=(NO_STEADY_PLAN, *best.notes))
    return replace(results.pop(wanted), alternative=next(iter(results.values()), None))


def _values(result: Result) -> list[float]:
    return [aim.value for aim in result.aims]


def _moves(result: Result) -> int:
    return len((result.changes or {})["moved"])
