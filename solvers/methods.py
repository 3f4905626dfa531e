"""The methods, each of which is a list of engines, and the one way to run them."""

import math
import threading
from contextlib import suppress
from dataclasses import fields, replace
from importlib import import_module
from typing import Any

from mosp.models.errors import InputError
from mosp.models.in_ticks.colouring import is_pool
from mosp.models.instance import Instance
from mosp.models.result import Result
from mosp.models.schedule import Schedule

from .bounds.engines import InfeasibilityTests, MinSumBounds, StrongBounds, WorkloadBounds
from .bounds.lagrangian.engine import LagrangianBound
from .construction.engines import Dispatch, ListScheduling
from .decomposition.assignment.engine import AssignThenSequence
from .decomposition.job_types.engine import JobTypes, NamedFlowModel, why_not_aggregated
from .decomposition.shift_packing.engine import ShiftBound, ShiftPacking
from .delivery import result_of
from .exact.branch_and_bound import BranchAndBound
from .exact.cpsat import CpSat, CpSatAlone, CpSatBeforeKernels, CpSatInTurns, CpSatOnTinyShop, NamedModel
from .exact.cpsat_statement import POOLED, STATED
from .exact.last_arrivals import LastArrivals
from .exact.mip import PaperMip
from .local_search.engines import BeamSearch, BriefSwarm, PublishedSwarm, PublishedSwarmAlone, Swarm
from .native.loading import load_now
from .native.resources import available_cpus
from .portfolio.engine import require
from .portfolio.options import METHODS, Options, default_time_limit
from .portfolio.progress import ProgressCallback
from .portfolio.scheduler import Engines, Portfolio
from .portfolio.search import Search
from .portfolio.stopping import Deadline
from .postprocess.engine import LeftShift, offer_start
from .remarks import on_the_aims

FIRST_PLAN: Engines = (Dispatch, ListScheduling, InfeasibilityTests)
OPENING: Engines = (*FIRST_PLAN, WorkloadBounds, StrongBounds, MinSumBounds)
ENGINES: dict[str, Engines] = {
    "hybrid": (
        *(*OPENING, JobTypes, BranchAndBound, CpSatOnTinyShop, CpSatBeforeKernels),
        *(AssignThenSequence, ShiftPacking, ShiftBound, PublishedSwarm, BeamSearch, Swarm, LagrangianBound),
        *(LastArrivals, CpSatInTurns),
    ),
    "hybrid:plain": (PublishedSwarm, *FIRST_PLAN, BriefSwarm, CpSat),
    "exact": (*OPENING, JobTypes, CpSatOnTinyShop, LagrangianBound, CpSatAlone),
    "exact:plain": (*FIRST_PLAN, CpSatAlone),
    "pso": (*OPENING, BeamSearch, Swarm),
    "pso:paper": (PublishedSwarmAlone, *OPENING),  # bounds come last, lest they end its second early
    "mip": (*FIRST_PLAN, PaperMip),
    "bound": OPENING,
}
KERNELS = tuple(
    dict.fromkeys(warm for kind in ENGINES["hybrid"] for warm in (*kind.kernels, *kind.late_kernels))
)
MODELS_VALID_FOR = {"intervals": STATED, "cumulative": POOLED, "pairs": POOLED, "flow": JobTypes.valid_for}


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
    portfolio = portfolio_for(instance, method, options, on_progress, Deadline(stop))
    if start_from is not None:
        offer_start(portfolio.search, start_from)
    portfolio.run()
    if method == "bound":
        return result_of(portfolio.search, method, start_from)
    solve_named_model(portfolio, method)
    if not (method == "pso" and options.paper):
        portfolio.run_one(LeftShift)
    return result_of(portfolio.search, method)


def portfolio_for(
    instance: Instance,
    method: str,
    options: Options,
    on_progress: ProgressCallback | None = None,
    deadline: Deadline | None = None,
) -> Portfolio:
    """Refuses what was asked for by name, and is not valid for the shop or its objectives."""
    model = options.model if method in ("hybrid", "exact") else "auto"
    named = [("the paper's MIP", PaperMip.valid_for)] * (method == "mip")
    named += [("the published swarm", PublishedSwarm.valid_for)] * options.paper
    named += [(f"the {model} model", MODELS_VALID_FOR[model])] if model != "auto" else []
    for name, valid_for in named:
        advice = "use the auto model" if name.endswith("model") else "use hybrid, exact or our own pso"
        require(name, valid_for, instance, instance.aims[:1], advice)
    notes = on_the_aims(instance)
    is_alone = (
        method == "mip" or (method, options.paper) == ("pso", True) or (method, model) == ("exact", "flow")
    )
    if is_alone and len(instance.aims) > 1:
        require(*named[0], instance, instance.objective, "use hybrid")
        instance = replace(instance, objective=instance.aims[:1])
        notes = ["this method knows only the makespan, so the due dates played no part"]
    search = Search(instance, options, on_progress, deadline)
    search.progress.notes += notes
    if model != "auto" and search.is_plain:
        _refuse_unfit_model(search)
    variant = ":paper" if method == "pso" and options.paper else ":plain" if options.plain else ""
    return Portfolio(search, ENGINES[method + variant])


def solve_named_model(portfolio: Portfolio, method: str) -> None:
    if portfolio.search.options.model != "auto" and method in ("hybrid", "exact"):
        portfolio.run_one(NamedFlowModel)
        for rank in range(len(portfolio.search.aims)):
            portfolio.run_one(NamedModel, rank=rank)


def warm_up() -> None:
    """Load all that a solve may need, so that a timed one measures the search alone."""
    for warm in KERNELS:
        with suppress(Exception):  # each solve then says what it has to do without
            load_now(warm)
    knot = Instance([[7, 1, 4], [2, 5, 4], [2, 6, 3]])  # no bound meets its optimum
    for method in ("hybrid", "exact"):
        run(knot, method, checked_options(method, workers=1))
    with suppress(ImportError):
        import_module("mosp.solvers.decomposition.job_types.column_generation")


def _refuse_unfit_model(search: Search) -> None:
    model, shop = search.options.model, search.shop
    if model == "flow" and (reason := why_not_aggregated(shop)):
        raise InputError(f"{reason}; use the auto model")
    for stage, name in enumerate(
        search.grid.instance.stage_names if model in ("cumulative", "pairs") else ()
    ):
        if shop.by_stage[stage] and not is_pool(shop.calendars[stage]):
            raise InputError(
                f"the {model} model cannot state stage {name}, whose machines differ in their downtime; "
                "use the intervals model, or auto"
            )
