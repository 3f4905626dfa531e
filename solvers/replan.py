"""Planning a running shop again, from its old schedule: the best plan, and the steady one."""

import threading
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from mosp.models.errors import InputError
from mosp.models.result import Result

from .delivery import result_of
from .methods import checked_options, portfolio_for, solve_named_model
from .portfolio.parameters import SHARES
from .portfolio.progress import ProgressCallback
from .portfolio.stopping import Deadline
from .postprocess.engine import LeftShift
from .replanning.changes import changes_in, figures_of
from .replanning.engine import Repair
from .replanning.minimal_perturbation import MinimalPerturbation
from .replanning.notes import notes_on
from .replanning.old_plan import OldPlan

SECONDS_TO_COMPARE_AN_OPERATION = 3e-5  # kept back to check a second plan, and list the changes of both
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
    limit = max(options.time_limit - len(old_plan.schedule) * SECONDS_TO_COMPARE_AN_OPERATION, 0)
    options = replace(options, time_limit=limit)
    portfolio = portfolio_for(old_plan.instance, method, options, on_progress, Deadline(stop))
    search = portfolio.search
    old = portfolio.run_one(Repair, old_plan, SHARES.steady_if_wanted if steady else SHARES.steady)
    places = old.places if old else {}
    if not search.closed or len(search.aims) > 1:  # else the started work ends last, and nothing need move
        portfolio.run((1 - SHARES.perturbation) * search.seconds_left)
        solve_named_model(portfolio, method)
    portfolio.run_one(MinimalPerturbation, places, old and old.repaired, rank=len(search.aims) - 1)
    if best := search.plan:
        kept = {item for item, place in places.items() if (best.start[item], best.machine[item]) == place}
        portfolio.run_one(LeftShift, kept)
    results = {"best": _with_changes(old_plan, result_of(search, method))}
    if old and old.steady is not None:
        results["steady"] = _with_changes(old_plan, replace(result_of(search, method, old.steady), hint=None))
    return _compared(results, "steady" if steady else "best")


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
