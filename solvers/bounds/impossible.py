"""Quick tests that show a shop to be infeasible, and say why. Passing them proves nothing."""

from collections.abc import Iterator
from itertools import accumulate, chain, pairwise
from operator import attrgetter
from typing import NamedTuple

from mosp.models.hours import Cycle
from mosp.models.in_ticks.grid import Grid
from mosp.models.text import some_of
from mosp.models.times import Exact, plain

from .capacity import Capacity, calendars_at
from .earliest_due_date import late_work
from .heads_and_tails import heads_and_tails, ready_time
from .resource_load import demands_on
from .single_job import SingleJob
from .witnesses import PEOPLE, allowing_for, amount, moment

MOST_STEPS = 60_000  # of fitting operations between stops, for each kind of cause


class Window(NamedTuple):
    """One job's work at a stage or for a crew, and the time within which it must be done."""

    opens: int
    closes: int
    work: int
    job: int


def find_impossibility(grid: Grid) -> str | None:
    """The first cause found, as a sentence that completes "no schedule exists: "."""
    causes = chain(_longer_than_a_shift(grid), _machines_gone(grid), _late_alone(grid), _overloads(grid))
    return next(causes, None)


def _longer_than_a_shift(grid: Grid) -> Iterator[str]:
    instance, shop = grid.instance, grid.shop
    for stage, name in enumerate(instance.stage_names):
        if name in instance.cycles and name not in instance.pause and shop.by_stage[stage]:
            longest = max(shop.by_stage[stage], key=shop.length.__getitem__)
            shift = _longest_shift(grid, instance.cycles[name])
            if shop.length[longest] > shift:
                yield (
                    f"{_needs(grid, longest)}, where the longest shift is {amount(grid, shift)}; "
                    f"if work there may stop while it is closed, set pause for {name}"
                )


def _machines_gone(grid: Grid) -> Iterator[str]:
    """In the grid a machine that stops for good returns at the horizon, so work that ends later is undone."""
    instance, shop = grid.instance, grid.shop
    endless = {(stop.stage, stop.machine) for stop in instance.downtime if stop.end is None}
    if not endless:
        return
    alone, heads_tails = SingleJob(shop), heads_and_tails(shop)
    for stage, name in enumerate(instance.stage_names):
        machines = range(shop.machines[stage])
        staying = [machine for machine in machines if endless.isdisjoint([(name, None), (name, machine + 1)])]
        if len(staying) == len(machines):
            continue
        for operation in shop.by_stage[stage]:
            if alone.steps > MOST_STEPS:
                return
            alone.steps += 1
            if any(shop.length_on(operation, machine) for machine in staying):
                continue
            head = heads_tails.head[operation] if heads_tails else ready_time(shop, shop.job_of[operation])
            if alone.earliest_end(operation, head) > grid.horizon:
                could_pause = name not in instance.pause and any(
                    stop.stage == name and stop.machine is None and stop.end for stop in instance.downtime
                )
                yield (
                    f"{_needs(grid, operation)}, but from {moment(grid, head)} on no "
                    f"{instance.source.machine.one} that can do it is up for that long "
                    "before it goes down for good"
                    + f"; if work there may stop while it is closed, set pause for {name}"
                    * could_pause
                )


def _late_alone(grid: Grid) -> Iterator[str]:
    """Past the horizon the grid lists no closed hours, which can only make a job seem quicker."""
    shop = grid.shop
    if not shop.rules.deadline:
        return
    deadline, alone = shop.rules.deadline, SingleJob(shop)
    slack = {job: at - shop.releases[job] - shop.work[job] for job, at in deadline.items()}
    for job in sorted(slack, key=slack.__getitem__):
        if alone.steps > MOST_STEPS:
            return
        if alone.some_end(job) > deadline[job] and (end := alone.least_end(job)) > deadline[job]:
            until = f"before {moment(grid, end)}" if end <= grid.horizon else "in time"
            given = grid.instance.when(grid.instance.deadlines[job] or 0)
            yield (
                f"{_job(grid, job)} has a deadline of {given}, but even with the shop to itself"
                f"{allowing_for(grid, job)} it cannot end {until}"
            )


def _overloads(grid: Grid) -> Iterator[str]:
    instance, shop, rules = grid.instance, grid.shop, grid.shop.rules
    if not rules.deadline or not (heads_tails := heads_and_tails(shop)):
        return
    pools = [
        ([stage], count, f"at {name}", instance.source.machine)
        for stage, (name, count) in enumerate(zip(instance.stage_names, shop.machines, strict=True))
    ]
    pools += [
        (rules.crew_stages(number), crew.size, f"of crew {crew.name}", PEOPLE)
        for number, crew in enumerate(instance.working_crews)
    ]
    for stages, count, place, noun in pools:
        windows = [
            Window(head, rules.deadline[job] - tail, work, job)
            for head, tail, work, job in demands_on(shop, stages, heads_tails)
            if job in rules.deadline
        ]
        if not windows:
            continue
        calendars = calendars_at(shop, stages, max(item.closes for item in windows), 0)
        capacity = Capacity.of(calendars).band(0, count)
        if conflict := _conflict(windows, capacity):
            yield _too_much(grid, conflict, capacity, place, noun.counted(count))


def _too_much(grid: Grid, conflict: list[Window], capacity: Capacity, place: str, suppliers: str) -> str:
    instance, jobs = grid.instance, sorted(item.job for item in conflict)
    opens = min(item.opens for item in conflict)
    closes = max(opens, *(item.closes for item in conflict))
    names, words = some_of([instance.job_names[job] for job in jobs]), instance.source.job
    who = (
        f"their deadlines, {words.many} {names} need"
        if jobs[1:]
        else f"its deadline, {words.one} {names} needs"
    )
    room = capacity.cells_before(closes) - capacity.cells_before(opens)
    deadlines = [instance.deadlines[job] or 0 for job in jobs]
    rounded = any(grid.time(grid.tick(deadline)) != deadline for deadline in deadlines)
    return (
        f"to meet {who} {amount(grid, sum(item.work for item in conflict))} {place} "
        f"between {moment(grid, opens)} and {moment(grid, closes)}, "
        f"when its {suppliers} can give only {amount(grid, room)}"
        + f" (work goes in steps of {amount(grid, 1)}, so deadlines are rounded down to a step)"
        * rounded
    )


def _conflict(windows: list[Window], capacity: Capacity) -> list[Window]:
    """A few jobs that need more than the capacity from the first opening to the last closing among them."""
    cells = capacity.cells_before
    missed = min(
        late_work(sorted((cells(item.opens), cells(item.closes), item.work) for item in windows)),
        default=None,
    )
    if missed is None:
        return []
    due = [item for item in windows if cells(item.closes) <= missed[0]]
    due.sort(key=attrgetter("opens"), reverse=True)
    rooms = [missed[0] - cells(item.opens) for item in due]
    last = next(
        place for place, work in enumerate(accumulate(item.work for item in due)) if work > rooms[place]
    )
    longest = sorted(due[: last + 1], key=attrgetter("work"), reverse=True)
    return longest[: 1 + sum(total <= rooms[last] for total in accumulate(item.work for item in longest))]


def _longest_shift(grid: Grid, cycle: Cycle) -> int:
    closed = list(cycle.closed(0, 3 * cycle.length))
    longest: Exact = max(then[0] - first[1] for first, then in pairwise(closed))
    return grid.count(plain(longest))


def _job(grid: Grid, job: int) -> str:
    return f"{grid.instance.source.job.one} {grid.instance.job_names[job]}"


def _needs(grid: Grid, operation: int) -> str:
    shop = grid.shop
    stage = grid.instance.stage_names[shop.stage_of[operation]]
    return f"{_job(grid, shop.job_of[operation])} needs {amount(grid, shop.length[operation])} at {stage}"
