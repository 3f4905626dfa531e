"""Deadlines that can all be met, since they are read off a schedule.

The schedule is made here and not by a solver, whose improvements would change the instance of a seed.
"""

from bisect import bisect_right
from dataclasses import replace
from graphlib import TopologicalSorter
from operator import itemgetter

from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.shop import Calendar, Plan, Shop
from mosp.models.instance import Instance

from .draws import RandomStream


def with_deadlines(draws: RandomStream, instance: Instance) -> Instance:
    """Give the first job, and one in three of the rest, its first-come, first-served end as a deadline."""
    grid = Grid(instance)
    ends = grid.shop.job_ends(first_come_first_served(grid.shop))
    chosen = [job == 0 or draws.one_in(3) for job in range(len(ends))]
    deadlines = [grid.time(end) if has_one else None for end, has_one in zip(ends, chosen, strict=True)]
    return replace(instance, deadlines=tuple(deadlines))


def first_come_first_served(shop: Shop) -> Plan:
    """A list schedule in order of release, for a shop with no fixed work.

    Each operation goes after all that its machine and crew have so far.
    """
    rules, start, machine_of = shop.rules, [0] * shop.size, [0] * shop.size
    last_on: dict[tuple[int, int], tuple[int, int]] = {}  # by stage and machine: an end and its job
    crews = [list(people) for people in rules.crews] if rules else []
    for job in sorted(range(len(shop.times)), key=shop.releases.__getitem__):
        free, came_from = shop.releases[job], None
        for operation in _route(shop, job):
            stage = shop.stage_of[operation]
            if rules and rules.travel and came_from is not None:
                free += rules.travel[came_from][stage]
            people = crews[rules.crew_of[stage]] if rules and stage in rules.crew_of else [0]
            ready = max(free, min(people))
            free, start[operation], machine_of[operation] = min(
                _earliest(shop, operation, machine, ready, last_on.get((stage, machine)))
                for machine in range(shop.machines[stage])
                if shop.length_on(operation, machine)
            )
            people[people.index(min(people))] = free
            last_on[stage, machine_of[operation]], came_from = (free, job), stage
    return shop.plan(start, machine_of)


def _route(shop: Shop, job: int) -> list[int]:
    if not (shop.rules and shop.rules.before):
        return shop.by_job[job]
    sorter = TopologicalSorter({item: shop.rules.before[item] for item in shop.by_job[job]})
    sorter.prepare()
    route: list[int] = []
    while ready := sorted(sorter.get_ready()):  # its own order may differ between versions of Python
        route += ready
        sorter.done(*ready)
    return route


def _earliest(
    shop: Shop, operation: int, machine: int, start: int, last: tuple[int, int] | None
) -> tuple[int, int, int]:
    """The earliest end of an operation on a machine, with its start and that machine."""
    rules, stage, change = shop.rules, shop.stage_of[operation], 0
    if last:
        if rules and stage in rules.changeover:
            change = rules.changeover[stage][rules.family[last[1]]][rules.family[shop.job_of[operation]]]
        start = max(start, last[0] + change)
    blocked = shop.calendars[stage][machine]
    may_not_span = rules.stops[stage][machine] if rules and stage in rules.pauses else blocked
    while True:
        end = shop.end_of(operation, machine, start)
        reopens = _stop_ends(blocked, start - change, start + 1) or _stop_ends(may_not_span, start, end)
        if not reopens:
            return end, start, machine
        start = reopens + change


def _stop_ends(calendar: Calendar, start: int, end: int) -> int:
    """The end of the first stop that overlaps this time, or 0."""
    ahead = bisect_right(calendar, start, key=itemgetter(1))
    return calendar[ahead][1] if ahead < len(calendar) and calendar[ahead][0] < end else 0
