"""The load on a stage or a crew, with heads and tails, changeovers and weights on unlike machines."""

from collections.abc import Iterator, Sequence
from functools import partial
from math import isqrt
from operator import attrgetter
from typing import NamedTuple

from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.shop import Calendar, Shop

from .capacity import Supply, calendars_at
from .changeovers import Changeovers
from .heads_and_tails import HeadsAndTails, heads_and_tails
from .machine_weights import least_weighted, weightings
from .witnesses import Bound, Load, crew_proof, stage_load_proof

# What one stage or crew may cost. Each thins out the thresholds that are tried.
JOBS_SWEPT, PLACES_SUMMED, MOST_TAILS = 20_000, 4_000, 20
LAST_HEADS = 10  # the latest heads are always tried: a few late jobs often decide the end
ROOM_TO_SPARE = 2  # times the work: stops are counted so far, for changeovers and slow machines
MOST_WEIGHED_TIMES = 1_000_000  # operations times machines


class Demand(NamedTuple):
    """What one job needs of a stage or a crew."""

    head: int
    tail: int
    work: int
    job: int


def load_bounds(grid: Grid) -> Iterator[Bound]:
    """The jobs that cannot come before some time, and have some time to go afterwards, must all pass.

    A machine is in use from its first such job to its last. So no more are in use than such jobs can have
    come, nor than can still be there, and that time must hold all their work and the changeovers between.
    """
    shop, rules = grid.shop, grid.shop.rules
    if not rules or not (margins := heads_and_tails(shop)):
        return
    for crew, free_from in enumerate(rules.crews):
        stages = crew_stages(shop, crew)
        if demands := demands_on(shop, stages, margins):
            calendars = _calendars_for(shop, stages, demands)
            supply = Supply(calendars, [1] * len(calendars), min(len(free_from), len(demands)))
            load = _heaviest(shop, demands, supply, free_from, None, 0)
            yield Bound(load.end, partial(crew_proof, grid, crew, load))
    for stage, operations in enumerate(shop.by_stage):
        if operations:
            yield from _stage_bound(grid, stage, margins)


def crew_stages(shop: Shop, crew: int) -> list[int]:
    return [stage for stage, own in shop.rules.crew_of.items() if own == crew] if shop.rules else []


def demands_on(shop: Shop, stages: Sequence[int], margins: HeadsAndTails) -> list[Demand]:
    """With each operation on its fastest machine. For one stage they are in the order of its operations."""
    by_job: dict[int, Demand] = {}
    for stage in stages:
        for operation in shop.by_stage[stage]:
            head, tail = margins.head[operation], margins.tail[operation]
            work, job = shop.length[operation], shop.job_of[operation]
            if other := by_job.get(job):
                head, tail, work = min(head, other.head), min(tail, other.tail), work + other.work
            by_job[job] = Demand(head, tail, work, job)
    return list(by_job.values())


def _stage_bound(grid: Grid, stage: int, margins: HeadsAndTails) -> Iterator[Bound]:
    """Nothing where the rules add nothing to the plain stage bound."""
    shop, rules = grid.shop, grid.shop.rules
    assert rules
    operations, machines = shop.by_stage[stage], shop.machines[stage]
    unlike = machines > 1 and any(operation in rules.on_machines for operation in operations)
    if not (unlike or rules.before or stage in rules.changeover or (rules.travel and rules.last_visit)):
        return
    demands = demands_on(shop, [stage], margins)
    choices = [([1] * machines, demands)]
    if unlike and len(operations) * machines <= MOST_WEIGHED_TIMES:
        rows = [rules.on_machines.get(own) or [shop.length[own]] * machines for own in operations]
        for weights in weightings(rows):
            pairs = zip(demands, least_weighted(rows, weights), strict=True)
            weighed = [Demand(head, tail, own, job) for (head, tail, _, job), own in pairs if own]
            choices += [(weights, weighed)] if weighed else []
    changeovers = Changeovers(shop, stage) if stage in rules.changeover else None
    calendars, found = _calendars_for(shop, [stage], demands), []
    for weights, weighed in choices:
        supply = Supply(calendars, weights, len(weighed))
        found.append((_heaviest(shop, weighed, supply, (), changeovers, min(weights)), weights))
    load, weights = max(found, key=lambda item: item[0].end)
    yield Bound(load.end, partial(stage_load_proof, grid, stage, load, weights))


def _calendars_for(shop: Shop, stages: list[int], demands: list[Demand]) -> list[Calendar]:
    work = sum(map(attrgetter("work"), demands))
    return calendars_at(shop, stages, max(demands).head, ROOM_TO_SPARE * work)


def _heaviest(
    shop: Shop,
    demands: list[Demand],
    supply: Supply,
    free_from: Sequence[int],
    changeovers: Changeovers | None,
    least_weight: int,
) -> Load:
    """The best pair of thresholds. A changeover counts as if the machine of least weight made it."""
    demands, places = sorted(demands, key=attrgetter("head")), len(supply.weights)
    family = shop.rules.family if shop.rules and changeovers else ()
    tails = sorted({demand.tail for demand in demands})
    tails = tails[:: -(-len(tails) // max(min(JOBS_SWEPT // len(demands), MOST_TAILS), 1))]
    best = Load(0, 0, 0, 0, 0)
    for tail in tails:
        chosen = [demand for demand in demands if demand.tail >= tail]
        sets = list(_latest(chosen, places, 1 + PLACES_SUMMED // (places * len(tails)), family))
        # A coarse pass first, so that few sets beat the best so far and need their end worked out.
        for work, heads, least_tails, families in sets[:: -isqrt(len(sets))] + sets[::-1]:
            changing = changeovers.least(families) if changeovers else 0
            starts = list(map(max, heads, free_from)) if free_from else heads
            needed = work + changing * least_weight
            if supply.within(starts, least_tails, best.end) < needed:
                end = supply.time_for(needed, starts, least_tails)
                best = Load(end, heads[0], least_tails[0], work, changing)
    return best


def _latest(
    demands: list[Demand], places: int, count: int, family: Sequence[int]
) -> Iterator[tuple[int, list[int], list[int], frozenset[int]]]:
    """From about `count` ever earlier heads on: the work, its least heads and tails, and its families."""
    heads, tails, works, jobs = map(list, zip(*demands, strict=True))
    firsts = [index for index, head in enumerate(heads) if not index or head > heads[index - 1]]
    work, done = 0, len(demands)
    least_tails: list[int] = []
    families: frozenset[int] = frozenset()
    for first in sorted({*firsts[:: 1 + len(firsts) // count], *firsts[-LAST_HEADS:]}, reverse=True):
        work += sum(works[first:done])
        least_tails = sorted(least_tails + tails[first:done])[:places]
        if family and not families.issuperset(added := set(map(family.__getitem__, jobs[first:done]))):
            families |= added
        done = first
        yield work, heads[first : first + places], least_tails, families
