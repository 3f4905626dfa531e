"""One way in to every method."""

import math
import threading
from contextlib import suppress
from dataclasses import fields, replace
from importlib import import_module
from typing import Any

from mosp.models.errors import InputError
from mosp.models.instance import Instance
from mosp.models.result import Result
from mosp.models.schedule import Schedule
from mosp.models.support import require

from .bounds.lagrangian.engine import warm_lagrangian
from .decomposition.assignment.engine import warm_balancing
from .decomposition.job_types.engine import warm_job_types
from .decomposition.shift_packing.engine import warm_packing
from .delivery import result_of
from .exact_method import exact
from .first_plan import first_plan, prove_aims_bounds
from .general_methods import general_exact, general_hybrid, general_pso
from .hybrid import hybrid
from .local_search.general.flight import warm_general
from .local_search.plain.warm_up import warm_local_search, warm_published, warm_swarm
from .native.cpus import available_cpus
from .native.loading import load_now
from .portfolio.options import METHODS, Options, default_time_limit
from .portfolio.search import ProgressCallback, Search
from .postprocess.left_shift import shifted_left
from .postprocess.tidy import tidy
from .pso import pso
from .remarks import on_the_aims

KERNELS = (
    *(warm_swarm, warm_local_search, warm_published, warm_job_types),
    *(warm_general, warm_lagrangian, warm_balancing, warm_packing),
)
EARLIER_AIMS_SHARE = 0.6  # of the time that is left
LEAST_SHARE_WORTH_A_PASS = 0.02  # of the time limit


def checked_options(
    method: str, time_limit: float | None = None, workers: int | None = None, **rest: Any
) -> Options:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method: expected one of {', '.join(METHODS)}, found {method!r}")
    if unknown := rest.keys() - {field.name for field in fields(Options)}:
        raise InputError(f"there is no setting {min(unknown)!r}")
    if method in ("pso", "mip") and (rest.get("plain") or not rest.get("hint", True)):
        raise InputError(f"plain and hint are settings of hybrid and exact, not of {method}")
    if time_limit is None:
        # A limit that nobody asked for would make a run of so many iterations unrepeatable.
        counted = method == "pso" and rest.get("iterations") is not None
        time_limit = math.inf if counted else default_time_limit(method)
    return Options(time_limit=time_limit, workers=available_cpus() if workers is None else workers, **rest)


def run(
    instance: Instance,
    method: str,
    options: Options,
    on_progress: ProgressCallback | None = None,
    stop: threading.Event | None = None,
    start_from: Schedule | None = None,
) -> Result:
    """Run `method`, from a feasible schedule if one is given. The method "bound" only bounds it."""
    search = search_for(instance, method, options, on_progress, stop)
    if start_from is not None:
        plan = search.grid.plan(start_from)
        if plan.makespan > search.grid.horizon:  # it idles so long that it would pass for no schedule
            plan = shifted_left(search.shop, plan, (), lambda: search.interrupted)
        search.offer(plan)
        search.source = "start"
    apply(method, search)
    if method == "bound":
        return result_of(search, method, start_from)
    if not (method == "pso" and options.paper):
        tidy(search)
    return result_of(search, method)


def search_for(
    instance: Instance,
    method: str,
    options: Options,
    on_progress: ProgressCallback | None = None,
    stop: threading.Event | None = None,
) -> Search:
    """Refuses what was asked for by name and cannot state the shop's rules or its first aim."""
    named = {
        "the paper's MIP": method == "mip",
        "the published swarm": options.paper,
        f"the {options.model} model": options.model != "auto" and method in ("hybrid", "exact"),
    }
    for technique in filter(named.get, named):
        advice = "use the auto model" if technique.endswith("model") else "use hybrid, exact or our own pso"
        require(technique, instance, instance.aims[:1], advice)
    alone = (
        method == "mip"
        or (method == "pso" and options.paper)
        or (method == "exact" and options.model == "flow")
    )
    if not alone or len(instance.aims) == 1:
        search = Search(instance, options, on_progress, stop)
        for remark in on_the_aims(instance):
            search.note(remark)
        return search
    if instance.objective:
        require(next(filter(named.get, named)), instance, instance.aims, "use hybrid")
    search = Search(replace(instance, objective=instance.aims[:1]), options, on_progress, stop)
    search.note("this method knows only the makespan, so the due dates played no part")
    return search


def warm_up() -> None:
    """Load all that a solve may need, so that a timed one measures the search alone."""
    for warm in KERNELS:
        with suppress(Exception):  # each solve then says what it has to do without
            load_now(warm)
    knot = Instance([[7, 1, 4], [2, 5, 4], [2, 6, 3]])  # no bound meets its optimum, so every step runs
    run(knot, "hybrid", checked_options("hybrid", workers=1))
    with suppress(ImportError):
        import_module("mosp.solvers.decomposition.job_types.column_generation")


def apply(method: str, search: Search) -> None:
    """Run `method` on each aim in turn. However that ends, the search then has a plan."""
    try:
        while _pursue_aims(method, search):
            pass
    except KeyboardInterrupt:
        search.interrupt()
    if search.plan is None:
        first_plan(search)


def _pursue_aims(method: str, search: Search) -> bool:
    """An unproved aim leaves time for those after it. True if they left enough for another pass."""
    last, was_cut_short = len(search.aims) - 1, False
    for rank in range(last + 1):
        with search.pursuing(rank, 1 if rank == last or method == "bound" else EARLIER_AIMS_SHARE):
            if rank and (search.interrupted or search.has_no_schedule):
                break
            if not (search.closed and search.proofs[rank]):
                _pursue(method, search)
            was_cut_short |= rank < last and search.over and not search.closed
    worth_it = search.seconds_left > LEAST_SHARE_WORTH_A_PASS * search.options.time_limit
    return was_cut_short and worth_it and not search.interrupted


def _pursue(method: str, search: Search) -> None:
    search.meanwhile = None  # each method has its own, for the aim in hand
    if method == "bound":
        with search.phase("bound"):
            prove_aims_bounds(search)
    elif method == "mip":
        from .exact.mip import mip

        mip(search)
    elif search.is_plain:
        {"hybrid": hybrid, "exact": exact, "pso": pso}[method](search)
    else:
        {"hybrid": general_hybrid, "exact": general_exact, "pso": general_pso}[method](search)
