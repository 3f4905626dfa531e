"""Lower bounds on the makespan, each with a witness that `models.checks` rechecks by plain arithmetic."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, chain
from operator import add, truediv

from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.shop import Calendar, Shop
from mosp.models.result import Proof
from mosp.solvers.delivery import fixed_work_proof
from mosp.solvers.portfolio.search import Search, no_proof

from .capacity import calendars_at
from .resource_load import load_bounds
from .single_job import route_bounds
from .witnesses import Bound, job_proof, load_proof, packing_proof

# With downtime each release threshold costs a walk along the calendar; this caps the steps of all.
CALENDAR_STEPS = 100_000


def prove_bounds(search: Search) -> None:
    """Give `search` the best of the bounds here, stopping at one that meets its plan."""
    best = None
    for bound in chain(job_bounds(search.grid), stage_bounds(search.grid)):
        best = bound if best is None or bound.ticks > best.ticks else best
        if bound.ticks == search.value:
            break
    _prove(search, best)
    if not search.over and "strong bounds" not in search.options.without:
        stronger = (load_bounds, route_bounds, stage_set_bounds, packing_bounds)
        for bound in chain.from_iterable(bounds(search.grid) for bounds in stronger):
            _prove(search, bound)
            if search.over:
                break


def all_proofs(grid: Grid) -> list[Proof]:
    """The best bound from the jobs, from each stage and crew, and from sets of stages, strongest first."""
    best_job = list(route_bounds(grid)) or job_bounds(grid)
    best_set = sorted(stage_set_bounds(grid), key=lambda bound: -bound.ticks)[:1]
    bounds = [*best_job, *stage_bounds(grid), *best_set, *packing_bounds(grid), *load_bounds(grid)]
    found = [(grid.time(bound.ticks), bound.proof()) for bound in bounds]
    if grid.instance.fixed:
        found.append((grid.instance.fixed.makespan, fixed_work_proof(grid.instance)))
    found.sort(key=lambda item: -item[0])
    return [
        {"kind": proof["kind"], "bound": bound, **proof}
        for bound, proof in found or [(0, no_proof("makespan"))]
    ]


def job_bounds(grid: Grid) -> Iterator[Bound]:
    """A job is in one place at a time, so it ends no sooner than its release plus all its times."""
    shop = grid.shop
    if shop.size:
        ends = list(map(add, shop.releases, shop.work))
        yield Bound(max(ends), partial(job_proof, grid, ends.index(max(ends))))


def stage_bounds(grid: Grid) -> Iterator[Bound]:
    """The jobs released from some time on must all pass the stage.

    No more of its machines can work on them than are up, nor than there are such jobs released.
    So the schedule lasts until that many machines, summed over time, have covered their work.
    """
    arrivals, columns = _arrival_order(grid.shop), list(zip(*grid.shop.times, strict=True))
    for stage in _busiest_first(grid.shop, columns):
        yield from _load_bound(grid, [stage], columns[stage], arrivals)


def stage_set_bounds(grid: Grid) -> Iterator[Bound]:
    """The stage bound, for the machines of several stages pooled.

    It is stronger because an early job cannot keep a machine of every stage busy at once.
    The sets tried are the two most loaded stages, the three most loaded, and so on.
    """
    shop = grid.shop
    arrivals, columns = _arrival_order(shop), list(zip(*shop.times, strict=True))
    ranked = _busiest_first(shop, columns)
    pooled: Sequence[int] = columns[ranked[0]]
    for count, stage in enumerate(ranked[1:], 2):
        pooled = list(map(add, pooled, columns[stage]))
        yield from _load_bound(grid, sorted(ranked[:count]), pooled, arrivals)


def packing_bounds(grid: Grid) -> Iterator[Bound]:
    """Of a stage's c * m + 1 longest operations, one of its m machines does c + 1.

    Those take at least as long as the c + 1 shortest among them.
    """
    shop = grid.shop
    for stage, column in enumerate(zip(*shop.times, strict=True)):
        machines, lengths = shop.machines[stage], sorted(filter(None, column), reverse=True)
        if 1 < machines < len(lengths):
            totals = [0, *accumulate(lengths)]
            work, count = max(
                (totals[count] - totals[count - count // machines - 1], count)
                for count in range(machines + 1, len(lengths) + 1, machines)
            )
            since = min(release for release, time in zip(shop.releases, column, strict=True) if time)
            yield Bound(since + work, partial(packing_proof, grid, stage, since, count, work))


def _prove(search: Search, bound: Bound | None) -> None:
    if bound and bound.ticks > search.bound:
        search.prove(bound.ticks, bound.proof())


def _busiest_first(shop: Shop, columns: list[tuple[int, ...]]) -> list[int]:
    loads = list(map(truediv, map(sum, columns), shop.machines))
    return sorted(range(len(loads)), key=loads.__getitem__, reverse=True)


def _arrival_order(shop: Shop) -> list[int]:
    return sorted(range(len(shop.releases)), key=shop.releases.__getitem__)


def _load_bound(grid: Grid, stages: list[int], work: Sequence[int], arrivals: list[int]) -> Iterator[Bound]:
    """The best release threshold for `stages`, where job j has `work[j]` to do."""
    shop = grid.shop
    releases = [shop.releases[job] for job in arrivals if work[job]]
    if not releases:
        return
    work_from = list(accumulate(work[job] for job in reversed(arrivals) if work[job]))[::-1]
    firsts = [index for index, release in enumerate(releases) if not index or release > releases[index - 1]]
    machines = sum(shop.machines[stage] for stage in stages)
    changes = (
        _machine_changes(calendars_at(shop, stages, releases[-1], work_from[0])) if shop.has_downtime else []
    )
    if changes:
        stride = 1 + len(firsts) * (len(changes) + machines) // CALENDAR_STEPS
        ends = [
            (_time_to_cover(work_from[first], releases[first : first + machines], machines, changes), -first)
            for first in firsts[::stride]
        ]
    else:
        ends, totals, jobs = [], [0, *accumulate(releases)], len(releases)
        for first in firsts:
            used = machines if first + machines <= jobs else jobs - first
            end = -(-(work_from[first] + totals[first + used] - totals[first]) // used)
            if end > releases[first + used - 1]:  # else a later threshold says more
                ends.append((end, -first))
    end, first = max(ends)
    yield Bound(end, partial(load_proof, grid, stages, releases[-first], work_from[-first], end))


def _machine_changes(calendars: list[Calendar]) -> list[tuple[int, int]]:
    """When the number of machines that are up changes, and by how much."""
    changes: Counter[int] = Counter()
    for calendar, count in Counter(calendars).items():
        for start, end in calendar:
            changes[start] -= count
            changes[end] += count
    return sorted(changes.items())


def _time_to_cover(work: int, releases: list[int], up: int, changes: list[tuple[int, int]]) -> int:
    now = released = 0
    for moment, change, arrived in sorted([(*item, 0) for item in changes] + [(at, 0, 1) for at in releases]):
        covered = min(up, released) * (moment - now)
        if covered >= work:
            break
        work, now, up, released = work - covered, moment, up + change, released + arrived
    return now - (-work // min(up, released))
