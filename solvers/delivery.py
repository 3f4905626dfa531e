"""From the end of a search to a result whose schedule has passed the independent check."""

from operator import le

from mosp.models.checks.feasibility import check
from mosp.models.checks.fingerprint import sealed
from mosp.models.checks.proofs import can_recheck
from mosp.models.checks.values import late_jobs, stays, values_of, waiting_of
from mosp.models.errors import CheckError, InputError
from mosp.models.in_ticks.grid import Grid
from mosp.models.instance import Instance
from mosp.models.planned_with import planned_with
from mosp.models.result import Aim, Hint, Proof, Result
from mosp.models.schedule import Schedule
from mosp.models.text import some_of
from mosp.models.times import Time

from .portfolio.incumbent import NO_PLAN, Claim
from .portfolio.search import Search
from .remarks import on_the_plan


def result_of(search: Search, method: str, given: Schedule | None = None) -> Result:
    """The best plan or, with the search's bounds, a `given` feasible schedule."""
    grid, plan, score = search.grid, search.plan, search.incumbent.score
    instance = grid.instance
    schedule = grid.schedule(plan) if given is None and plan and not score[0] else given
    if schedule is None:
        raise no_schedule(search)
    for violation in check(instance, schedule):
        raise CheckError(f"{method} made an infeasible schedule, which is a bug in mosp: {violation}")
    jobs = stays(instance, schedule)
    values = values_of(search.aims, schedule, jobs)
    first, *later = (_aim(search, rank, values) for rank in range(len(values)))
    for aim in (first, *later):
        if aim.lower_bound > aim.value:
            raise CheckError(f"the schedule beats the bound on {aim.name}, which is a bug in mosp")
    return Result(
        method=method,
        instance=instance.name,
        objective=first.name,
        total=None if first.name == "makespan" else first.value,
        makespan=schedule.makespan,
        lower_bound=first.lower_bound,
        proof=first.proof,
        later_aims=tuple(later),
        schedule=schedule,
        waiting=waiting_of(jobs),
        late=late_jobs(instance, jobs),
        phases=tuple(search.progress.phases),
        history=tuple(search.progress.history),
        interrupted=search.deadline.interrupted,
        notes=(*search.progress.notes, *on_the_plan(instance, schedule)),
        clock=instance.clock,
        now=instance.now,
        actual=instance.actual,
        planned_with=planned_with(instance),
        hint=_hint(search),
        seconds=round(search.seconds, 6),
    )


def _aim(search: Search, rank: int, values: list[Time]) -> Aim:
    instance, name = search.grid.instance, search.aims[rank]

    def holds(claim: Claim) -> bool:
        return all(map(le, values, map(search.grid.value, search.aims, claim.given)))

    whole, proof, _ = search.incumbent.best_claim(rank, holds)
    bound = search.grid.value(name, max(whole, 0))
    if name == "makespan" and instance.fixed and bound == instance.fixed.makespan:
        proof = fixed_work_proof(instance)
    if not can_recheck(proof):
        proof = proof | sealed(instance, search.aims[: rank + 1], values[:rank], bound)
    return Aim(name, values[rank], bound, {"kind": proof["kind"], "bound": bound, **proof})


def _hint(search: Search) -> Hint | None:
    turns = [turn for turn in search.progress.cpsat_runs if turn.value < NO_PLAN]
    if not (search.options.hint and turns):
        return None
    grid, aim, bound, first = search.grid, search.aims[0], search.incumbent.bounds[0], turns[0]
    # Bounds that a schedule has since shown to be false added nothing.
    raised = sum(min(turn.bound_after, bound) - min(turn.bound, bound) for turn in turns)
    return Hint(
        first.source,
        first.model,
        grid.value("makespan", first.makespan),
        grid.value(aim, first.value),
        grid.value(aim, min(first.bound, bound)),
        grid.amount(aim, sum(turn.value - turn.value_after for turn in turns)),
        grid.amount(aim, raised),
    )


def fixed_work_proof(instance: Instance) -> Proof:
    return {
        "kind": "fixed",
        "reason": f"work that has started ends at {instance.when(instance.fixed.makespan)}",
    }


def no_schedule(search: Search) -> InputError:
    """The error for a search with no plan. It says which it is: proved impossible, or none found in time."""
    grid, plan, cause = search.grid, search.plan, search.incumbent.impossible
    if not cause and (search.has_no_schedule or not plan or plan.makespan > grid.horizon):
        cause = lost_machines(grid)
    elif not cause and plan:
        ends, deadlines = grid.shop.job_ends(plan), grid.shop.rules.deadline
        missed = [grid.instance.job_names[job] for job, deadline in deadlines.items() if ends[job] > deadline]
        cause = f"the best plan found misses the deadline of {some_of(missed)}"
    if search.has_no_schedule:
        return InputError(f"no schedule exists: {cause}", code="infeasible")
    why = "; ".join([cause, *search.progress.notes])
    return InputError(
        f"no schedule was found in the time given, and there may be none: {why}", code="no schedule"
    )


def lost_machines(grid: Grid) -> str:
    stages = [
        name
        for name, calendars, work in zip(
            grid.instance.stage_names, grid.shop.calendars, grid.shop.by_stage, strict=True
        )
        if work
        and any(stop.stage == name and stop.end is None for stop in grid.instance.downtime)
        and (
            grid.instance.rules or all(calendar and calendar[-1][1] >= grid.horizon for calendar in calendars)
        )
    ]
    if not stages:
        return "the work does not fit the working hours"
    which = "a" if grid.instance.rules else "every"
    return f"{which} machine of stage {' and '.join(stages)} goes down for good, with work left to do there"
