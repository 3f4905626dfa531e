"""The load bound of a stage or a crew under rules: heads and tails, changeovers, unrelated machines."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise
from math import isqrt
from operator import attrgetter
from typing import NamedTuple

from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.shop import Calendar, Shop
from mosp.solvers.portfolio.engine import Bound

from .capacity import Capacity, calendars_at
from .changeovers import Changeovers
from .heads_and_tails import HeadsAndTails, heads_and_tails
from .machine_weights import least_weighted, weightings
from .witnesses import Load, crew_proof, stage_load_proof

# What one stage or crew may cost. Each thins out the thresholds that are tried.
JOBS_SWEPT, BANDS_SUMMED, MOST_TAILS = 20_000, 4_000, 20
LAST_HEADS = 10  # the latest heads are always tried: a few late jobs often decide the end
ROOM_TO_SPARE = 2  # times the work: stops are counted so far, for changeovers and slow machines
MOST_WEIGHED_TIMES = 1_000_000  # operations times machines
MOST_ENTRIES = 200_000  # machines times steps of the capacity; past this, only stops of them all count


class Demand(NamedTuple):
    """What one job needs of a stage or a crew."""

    head: int
    tail: int
    work: int
    job: int


class RankedMachines:
    """The weighted time that machines can give, when at most `most` of them work at once.

    While k machines work they give no more than the k greatest weights, nor than the weights of all
    that are up. What the k-th adds to that is a band of the capacity profile.
    """

    def __init__(self, calendars: Sequence[Calendar], weights: Sequence[int], most: int) -> None:
        ranked, capacity = sorted(filter(None, weights), reverse=True)[:most], Capacity.of(calendars, weights)
        self._last_change = capacity.ticks[-1]
        if len(set(map(id, calendars))) == 1 or len(ranked) * len(capacity.ticks) > MOST_ENTRIES:
            any_up = capacity.band(0, 1)
            self.bands = [(any_up, weight) for weight in ranked]
        else:
            self.bands = [(capacity.band(*heights), 1) for heights in pairwise(accumulate(ranked, initial=0))]

    def within(self, heads: Sequence[int], tails: Sequence[int], end: int) -> int:
        """Their time if the k-th works from the k-th of `heads`, until the k-th of `tails` before `end`."""
        return sum(
            weight * (band.cells_before(end - tail) - band.cells_before(head))
            for (band, weight), head, tail in zip(self.bands, heads, tails, strict=False)
            if head < end - tail
        )

    def time_for(self, work: int, heads: Sequence[int], tails: Sequence[int]) -> int:
        """The first end that leaves room for `work`."""
        short, enough = heads[0], max(heads[0], self._last_change) + tails[0] + work
        while enough - short > 1:
            middle = (short + enough) // 2
            short, enough = (middle, enough) if self.within(heads, tails, middle) < work else (short, middle)
        return enough


def load_bounds(grid: Grid) -> Iterator[Bound]:
    """The jobs that cannot come before some time, and have some time to go afterwards, must all pass.

    A machine is in use from its first such job to its last. So no more are in use than such jobs can have
    come, nor than can still be there, and that time must hold all their work and the changeovers between.
    """
    shop, rules = grid.shop, grid.shop.rules
    if not rules or not (heads_tails := heads_and_tails(shop)):
        return
    for crew, free_from in enumerate(rules.crews):
        stages = rules.crew_stages(crew)
        if demands := demands_on(shop, stages, heads_tails):
            calendars = _calendars_for(shop, stages, demands)
            ranked = RankedMachines(calendars, [1] * len(calendars), min(len(free_from), len(demands)))
            load = _best_thresholds(shop, demands, ranked, free_from, None, 0)
            yield Bound(load.end, partial(crew_proof, grid, crew, load))
    for stage, operations in enumerate(shop.by_stage):
        if operations:
            yield from _stage_bound(grid, stage, heads_tails)


def demands_on(shop: Shop, stages: Sequence[int], heads_tails: HeadsAndTails) -> list[Demand]:
    """One demand for each job that visits `stages`, with each operation on its fastest machine."""
    by_job: dict[int, Demand] = {}
    for stage in stages:
        for operation in shop.by_stage[stage]:
            head, tail = heads_tails.head[operation], heads_tails.tail[operation]
            work, job = shop.length[operation], shop.job_of[operation]
            if other := by_job.get(job):
                head, tail, work = min(head, other.head), min(tail, other.tail), work + other.work
            by_job[job] = Demand(head, tail, work, job)
    return list(by_job.values())


def _stage_bound(grid: Grid, stage: int, heads_tails: HeadsAndTails) -> Iterator[Bound]:
    """The stage's load bound, unless the rules add nothing to the bound in `stage_load`."""
    shop, rules = grid.shop, grid.shop.rules
    operations, machines = shop.by_stage[stage], shop.machines[stage]
    unrelated = machines > 1 and any(operation in rules.on_machines for operation in operations)
    if not (unrelated or rules.before or stage in rules.changeover or (rules.travel and rules.last_visit)):
        return
    demands = demands_on(shop, [stage], heads_tails)
    choices = [([1] * machines, demands)]
    if unrelated and len(operations) * machines <= MOST_WEIGHED_TIMES:
        rows = [rules.on_machines.get(own) or [shop.length[own]] * machines for own in operations]
        for weights in weightings(rows):
            work: Counter[int] = Counter()
            for operation, counted in zip(operations, least_weighted(rows, weights), strict=True):
                work[shop.job_of[operation]] += counted
            weighed = [Demand(head, tail, work[job], job) for head, tail, _, job in demands if work[job]]
            choices += [(weights, weighed)] if weighed else []
    changeovers = Changeovers(shop, stage) if stage in rules.changeover else None
    calendars, found = _calendars_for(shop, [stage], demands), []
    for weights, weighed in choices:
        ranked = RankedMachines(calendars, weights, len(weighed))
        found.append((_best_thresholds(shop, weighed, ranked, (), changeovers, min(weights)), weights))
    load, weights = max(found, key=lambda item: item[0].end)
    yield Bound(load.end, partial(stage_load_proof, grid, stage, load, weights))


def _calendars_for(shop: Shop, stages: list[int], demands: list[Demand]) -> list[Calendar]:
    work = sum(map(attrgetter("work"), demands))
    return calendars_at(shop, stages, max(demands).head, ROOM_TO_SPARE * work)


def _best_thresholds(
    shop: Shop,
    demands: list[Demand],
    ranked: RankedMachines,
    free_from: Sequence[int],
    changeovers: Changeovers | None,
    least_weight: int,
) -> Load:
    """The head and tail thresholds that give the latest end. Changeovers count at the least weight."""
    demands, width = sorted(demands, key=attrgetter("head")), len(ranked.bands)
    family = shop.rules.family if changeovers else ()
    tails = sorted({demand.tail for demand in demands})
    tails = tails[:: -(-len(tails) // max(min(JOBS_SWEPT // len(demands), MOST_TAILS), 1))]
    best = Load(0, 0, 0, 0, 0)
    for tail in tails:
        chosen = [demand for demand in demands if demand.tail >= tail]
        sets = list(_job_sets(chosen, width, 1 + BANDS_SUMMED // (width * len(tails)), family))
        # A coarse pass first, so that few sets beat the best so far and need their end worked out.
        for work, heads, least_tails, families in sets[:: -isqrt(len(sets))] + sets[::-1]:
            changing = changeovers.least(families) if changeovers else 0
            starts = list(map(max, heads, free_from)) if free_from else heads
            needed = work + changing * least_weight
            if ranked.within(starts, least_tails, best.end) < needed:
                end = ranked.time_for(needed, starts, least_tails)
                best = Load(end, heads[0], least_tails[0], work, changing)
    return best


def _job_sets(
    demands: list[Demand], width: int, count: int, family: Sequence[int]
) -> Iterator[tuple[int, list[int], list[int], frozenset[int]]]:
    """For about `count` falling head thresholds: the work, least heads and tails, and families above it."""
    heads, tails, works, jobs = map(list, zip(*demands, strict=True))
    firsts = [index for index, head in enumerate(heads) if not index or head > heads[index - 1]]
    work, done = 0, len(demands)
    least_tails: list[int] = []
    families: frozenset[int] = frozenset()
    for first in sorted({*firsts[:: 1 + len(firsts) // count], *firsts[-LAST_HEADS:]}, reverse=True):
        work += sum(works[first:done])
        least_tails = sorted(least_tails + tails[first:done])[:width]
        if family and not families.issuperset(added := set(map(family.__getitem__, jobs[first:done]))):
            families |= added
        done = first
        yield work, heads[first : first + width], least_tails, families
