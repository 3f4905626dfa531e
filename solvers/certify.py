"""Putting a schedule on trial: prove it optimal, beat it, or state the gap that is left."""

import threading
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from mosp.models.checks.feasibility import check
from mosp.models.checks.proofs import can_recheck, recheck
from mosp.models.checks.values import late_jobs, stays, values_of, waiting_of
from mosp.models.checks.violation import Violation
from mosp.models.errors import CheckError, InputError
from mosp.models.instance import Instance
from mosp.models.result import Aim, Result
from mosp.models.schedule import Schedule
from mosp.models.times import Time, exact, plain

from .delivery import result_of
from .exact.second_opinion import confirm_or_withdraw
from .methods import checked_options, portfolio_for, run
from .portfolio.options import Options
from .portfolio.progress import ProgressCallback
from .portfolio.stopping import Deadline
from .postprocess.engine import LeftShift, offer_start

OF_THE_BEST = {
    *("objective", "aims", "lower_bound", "gap", "proof", "hint", "schedule"),
    *("seconds", "interrupted", "notes", "clock", "now"),
}


@dataclass(frozen=True)
class Certificate:
    """`makespan`, and `values` for each aim, are those of the schedule on trial.

    `best` is None if that schedule is infeasible.
    """

    instance: str
    makespan: Time
    best: Result | None = None
    violations: tuple[Violation, ...] = ()
    values: tuple[Time, ...] = ()

    @property
    def verdict(self) -> str:
        if self.best is None:
            return "infeasible"
        aim, value = self.deciding
        if aim.value < value:
            return "improvable"
        return "optimal" if aim.lower_bound == value else "undecided"

    @property
    def deciding(self) -> tuple[Aim, Time]:
        """The best schedule's aim that the verdict is about, and the value of the one on trial.

        It is the first in which the best is better; else the first that is not proved; else the first.
        """
        assert self.best is not None
        pairs = list(zip(self.best.aims, self.values or (self.makespan,), strict=False))
        better = (pair for pair in pairs if pair[0].value != pair[1])
        unproved = (pair for pair in pairs if pair[0].lower_bound < pair[1])
        return next(chain(better, unproved, pairs))

    @property
    def excess(self) -> Time:
        """How much worse than the best schedule found the one on trial is, in the deciding aim."""
        if self.best is None:
            return 0
        aim, value = self.deciding
        return plain(exact(value) - exact(aim.value))

    def to_dict(self) -> dict[str, Any]:
        head = {"instance": self.instance, "verdict": self.verdict, "makespan": self.makespan}
        if self.best is None:
            violations = [violation._asdict() for violation in self.violations]
            return {**head, "best_makespan": None, "lower_bound": None, "violations": violations}
        found = {
            "values": list(self.values),
            "decided_by": self.deciding[0].name,
            "best_makespan": self.best.makespan,
            "excess": self.excess,
        }
        return head | found | {key: item for key, item in self.best.to_dict().items() if key in OF_THE_BEST}


def certify(
    instance: Instance,
    schedule: Schedule,
    options: Options,
    on_progress: ProgressCallback | None = None,
    stop: threading.Event | None = None,
) -> Certificate:
    """Judge `schedule` by the hybrid method, which starts from it.

    "Optimal" takes a bound that the independent check has redone, or two runs of a solver that agree.
    """
    if violations := check(instance, schedule):
        return Certificate(instance.name, schedule.makespan, violations=tuple(violations))
    portfolio = portfolio_for(instance, "hybrid", options, on_progress, Deadline(stop))
    offer_start(portfolio.search, schedule)
    portfolio.run()
    confirm_or_withdraw(portfolio)
    portfolio.run_one(LeftShift)
    best = _rechecked(instance, result_of(portfolio.search, "hybrid"))
    jobs = stays(instance, schedule)
    values = tuple(values_of(instance.aims, schedule, jobs))
    if _values(best) == values:
        waiting, late = waiting_of(jobs), late_jobs(instance, jobs)
        best = replace(best, schedule=schedule, makespan=schedule.makespan, waiting=waiting, late=late)
    return Certificate(instance.name, schedule.makespan, best, values=values)


def _rechecked(instance: Instance, result: Result) -> Result:
    for aim in result.aims:
        if (
            aim.status == "optimal"
            and can_recheck(aim.proof)
            and (fault := recheck(instance, aim.proof, aim.name))
        ):
            raise CheckError(f"{fault}, which is a bug in mosp")
    return result


def _values(result: Result) -> tuple[Time, ...]:
    return tuple(aim.value for aim in result.aims)


def certify_swarm(
    instance: Instance,
    swarm: Options,
    options: Options,
    on_progress: ProgressCallback | None = None,
    stop: threading.Event | None = None,
) -> Certificate:
    """Run the swarm with the settings `swarm`, then judge its schedule."""
    # Loading the kernels would eat into the swarm's time, and the verdict would be on a weaker swarm.
    found = _rechecked(
        instance, run(instance, "pso", replace(swarm, loads_off_the_clock=True), on_progress, stop)
    )
    is_proved = len(found.aims) == len(instance.aims) and all(aim.status == "optimal" for aim in found.aims)
    if is_proved or found.interrupted:
        return Certificate(instance.name, found.makespan, found, values=_values(found))
    certificate = certify(instance, found.schedule, options, on_progress, stop)
    assert certificate.best is not None  # a solver's schedule has passed the check
    hint = certificate.best.hint
    if hint and hint.source == "start":
        hint = hint._replace(source="published swarm" if swarm.paper else "swarm")
    seconds = round(found.seconds + certificate.best.seconds, 6)
    notes = found.notes + certificate.best.notes
    return replace(certificate, best=replace(certificate.best, seconds=seconds, notes=notes, hint=hint))


def options_for(
    settings: dict[str, Any], swarm_seconds: float | None, has_schedule: bool
) -> tuple[Options, Options]:
    """Those of the swarm, and those of the trial."""
    shared = {name: settings[name] for name in ("workers", "seed") if name in settings}
    own = {name: value for name, value in settings.items() if name not in (*shared, "time_limit")}
    options = checked_options("hybrid", settings.get("time_limit"), **shared)
    if has_schedule and (swarm_seconds is not None or any(value is not False for value in own.values())):
        raise InputError("a given schedule takes the swarm's place, so the swarm's flags do not go with it")
    try:
        return checked_options("pso", swarm_seconds, **shared, **own), options
    except InputError as error:
        raise InputError(f"the swarm: {error}") from None
