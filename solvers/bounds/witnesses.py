"""The proof of each combinatorial bound: its witness for `verify`, and its reason for people."""

from typing import NamedTuple

from mosp.models.in_ticks.grid import Grid
from mosp.models.result import Proof
from mosp.models.source import Noun
from mosp.models.times import show

# The rules that every bound is right for: it allows for each, or loses only strength by leaving it out.
RELAXED = frozenset(
    {"order", "unlike machines", "changeover", "travel", "crew", "hours", "pause", "deadline"}
)
PEOPLE = Noun("person", "people")


class Load(NamedTuple):
    """The jobs with at least this head and this tail need so much, so no plan ends before `end`."""

    end: int
    head: int
    tail: int
    work: int
    changeovers: int


def job_proof(grid: Grid, job: int) -> Proof:
    name, release, work = grid.instance.job_names[job], grid.shop.releases[job], grid.shop.work[job]
    return {
        "kind": "job",
        "job": name,
        "reason": f"{grid.instance.source.job.one} {name} cannot start before {moment(grid, release)} "
        f"and needs {amount(grid, work)} from then on, "
        f"so nothing ends before {_moment(grid, release + work)}",
    }


def load_proof(grid: Grid, stages: list[int], since: int, work: int, end: int) -> Proof:
    shop, names = grid.shop, [grid.instance.stage_names[stage] for stage in stages]
    machines = sum(shop.machines[stage] for stage in stages)
    subject = f"stages {', '.join(names)} have" if len(names) > 1 else f"stage {names[0]} has"
    words, limits = grid.instance.source, []
    if any(any(shop.calendars[stage]) for stage in stages):
        limits += _stops_at(grid, stages)
    if not limits and end > since - (-work // machines):
        limits.append(f"{words.machine.many} that wait for {words.job.many} to arrive")
    return {
        **({"kind": "stages", "stages": names} if len(names) > 1 else {"kind": "stage", "stage": names[0]}),
        "released_from": grid.time(since),
        "reason": f"{subject} {words.machine.counted(machines)}, and the {words.job.many} "
        f"released from {moment(grid, since)} need {amount(grid, work)} there, "
        f"so{_allowing(limits)} nothing ends before {_moment(grid, end)}",
    }


def packing_proof(grid: Grid, stage: int, since: int, count: int, work: int) -> Proof:
    name, machines = grid.instance.stage_names[stage], grid.shop.machines[stage]
    words = grid.instance.source
    return {
        "kind": "packing",
        "stage": name,
        "longest": count,
        "reason": f"stage {name} has {words.machine.counted(machines)}, so one of them does "
        f"{count // machines + 1} of its {count} longest {words.job.many}, "
        f"which takes at least {amount(grid, work)} from {moment(grid, since)}, "
        f"so nothing ends before {_moment(grid, since + work)}",
    }


def bins_proof(grid: Grid, stage: int, prices: dict[int, int], end: int) -> Proof:
    """The proof of a `bins` bound, from its multipliers by job."""
    instance, words = grid.instance, grid.instance.source
    name, machines = instance.stage_names[stage], words.machine.counted(instance.machines[stage])
    limits = _stops_at(grid, [stage]) if any(grid.shop.calendars[stage]) else []
    return {
        "kind": "bins",
        "stage": name,
        "prices": {instance.job_names[job]: price for job, price in prices.items() if price},
        "reason": f"stage {name} has {machines} for {words.job.counted(len(prices))}, each to be done in one "
        f"piece, and however they are shared out,{_allowing(limits)} "
        f"nothing ends before {_moment(grid, end)}",
    }


def route_proof(grid: Grid, job: int, end: int) -> Proof:
    name, shop = grid.instance.job_names[job], grid.shop
    return {
        "kind": "route",
        "job": name,
        "reason": f"{grid.instance.source.job.one} {name} cannot start before "
        f"{moment(grid, shop.releases[job])} and needs {amount(grid, shop.work[job])} of work, "
        f"so{allowing_for(grid, job)} nothing ends before {_moment(grid, end)}",
    }


def stage_load_proof(grid: Grid, stage: int, load: Load, weights: list[int]) -> Proof:
    name, words = grid.instance.stage_names[stage], grid.instance.source
    machines = words.machine.counted(len(weights))
    needs = f"{amount(grid, load.work // max(weights))} there"
    if len(set(weights)) > 1:
        worth = show(round(sum(weights) / max(weights), 2))
        machines += f", which for this work count as {worth} of the best"
    if load.changeovers:
        needs += f" and at least {amount(grid, load.changeovers)} of changeovers"
    return {
        "kind": "load",
        "stage": name,
        **_thresholds(grid, load),
        **({"weights": weights} if set(weights) != {1} else {}),
        "reason": f"stage {name} has {machines}, and {_load_reason(grid, [stage], load, needs)}",
    }


def crew_proof(grid: Grid, crew: int, load: Load) -> Proof:
    name, size, stages = grid.instance.crews[crew]
    numbers = list(map(grid.instance.stage_names.index, stages))
    return {
        "kind": "crew",
        "crew": name,
        **_thresholds(grid, load),
        "reason": f"crew {name} has {PEOPLE.counted(size)} for {', '.join(stages)}, "
        f"and {_load_reason(grid, numbers, load, f'{amount(grid, load.work)} there')}",
    }


def allowing_for(grid: Grid, job: int) -> str:
    """What holds up a job that has the shop to itself, as words between commas; or nothing."""
    stages = [grid.shop.stage_of[operation] for operation in grid.shop.by_job[job]]
    return _allowing(["travel"] * bool(grid.shop.rules.travel) + _stops_at(grid, stages))


def _thresholds(grid: Grid, load: Load) -> Proof:
    return {
        "released_from": grid.time(load.head),
        **({"tail": grid.duration(load.tail)} if load.tail else {}),
    }


def _load_reason(grid: Grid, stages: list[int], load: Load, needs: str) -> str:
    then = f", then {amount(grid, load.tail)} or more to finish" if load.tail else ""
    return (
        f"the {grid.instance.source.job.many} that cannot be there before {moment(grid, load.head)} "
        f"need {needs}{then}, so{_allowing(_stops_at(grid, stages))} "
        f"nothing ends before {_moment(grid, load.end)}"
    )


def _stops_at(grid: Grid, stages: list[int]) -> list[str]:
    instance = grid.instance
    names = {instance.stage_names[stage] for stage in stages if any(grid.shop.calendars[stage])}
    causes = {
        "closed hours": names.intersection(instance.cycles),
        "downtime": any(stop.stage in names for stop in instance.downtime),
        "work under way": any(item.stage in names for item in instance.fixed),
    }
    return [cause for cause, present in causes.items() if present]


def _allowing(limits: list[str]) -> str:
    return f", allowing for {' and '.join(limits)}," if limits else ""


def _moment(grid: Grid, tick: int) -> str:
    return grid.instance.when(grid.time(tick))


def moment(grid: Grid, tick: int) -> str:
    clock = grid.instance.clock
    return _moment(grid, tick) if clock and clock.origin else f"t={_moment(grid, tick)}"


def amount(grid: Grid, ticks: int) -> str:
    clock = grid.instance.clock
    return show(grid.duration(ticks)) + (f" {clock.unit}" if clock else "")
