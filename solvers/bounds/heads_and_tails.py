"""Heads and tails: what a job's order of stages and its travel put before and after each operation."""

from collections.abc import Iterator, Sequence
from functools import cache
from graphlib import TopologicalSorter
from typing import NamedTuple

from mosp.models.in_ticks.shop import Shop

MOST_PAIRS = 4_000_000  # of visits of one job, summed over the jobs


class HeadsAndTails(NamedTuple):
    head: list[int]  # by operation: it starts no sooner
    tail: list[int]  # by operation: its job goes on for at least this long after it


class Side(NamedTuple):
    """The visits that must come on one side of a visit, by their place in the job, and their least travel."""

    visits: list[int]
    travel: int


def heads_and_tails(shop: Shop) -> HeadsAndTails | None:
    """The head and tail of every operation, or None if the shop is too large."""
    ready = [ready_time(shop, job) for job in range(shop.jobs)]
    heads_tails = HeadsAndTails([ready[job] for job in shop.job_of], [0] * shop.size)
    rules = shop.rules
    if not rules.before:
        return heads_tails
    if sum(len(own) ** 2 for own in shop.by_job) > MOST_PAIRS:
        return None

    @cache
    def sides(stages: tuple[int, ...], earlier: tuple[int, ...]) -> list[tuple[Side, Side]]:
        return _sides(stages, earlier, rules.travel)

    for job, own in enumerate(shop.by_job):
        if not own:
            continue
        span = slice(own[0], own[-1] + 1)
        length = shop.length[span].__getitem__
        shape = sides(tuple(shop.stage_of[span]), predecessor_masks(shop, job))
        for operation, (before, after) in zip(own, shape, strict=True):
            heads_tails.head[operation] += sum(map(length, before.visits)) + before.travel
            heads_tails.tail[operation] = sum(map(length, after.visits)) + after.travel
    return heads_tails


def ready_time(shop: Shop, job: int) -> int:
    """The job's release, or when it can have come from its last fixed work."""
    rules = shop.rules
    if not rules.travel or job not in rules.last_visit:
        return shop.releases[job]
    stage, end = rules.last_visit[job]
    walk = min((rules.travel[stage][shop.stage_of[operation]] for operation in shop.by_job[job]), default=0)
    return max(shop.releases[job], end + walk)


def predecessor_masks(shop: Shop, job: int) -> tuple[int, ...]:
    """For each of the job's operations, a bit for each of its direct predecessors, by place in the job."""
    own, before = shop.by_job[job], shop.rules.before
    if not before:
        return (0,) * len(own)
    return tuple([sum([1 << (other - own[0]) for other in before[operation]]) for operation in own])


def transitive_closure(masks: Sequence[int]) -> list[int]:
    """The masks of all predecessors, direct or not."""
    closed, direct = list(masks), {place: list(_bits(mask)) for place, mask in enumerate(masks)}
    for place in TopologicalSorter(direct).static_order():
        for other in direct[place]:
            closed[place] |= closed[other]
    return closed


def least_travel(stages: Sequence[int], travel: Sequence[Sequence[int]]) -> int:
    """A lower bound on a job's travel: every visit but the first is reached from another."""
    ways_in = [
        min((travel[first][then] for other, first in enumerate(stages) if other != place), default=0)
        for place, then in enumerate(stages if travel else ())
    ]
    return sum(ways_in) - max(ways_in, default=0)


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield (place := mask.bit_length() - 1)
        mask ^= 1 << place


def _sides(
    stages: tuple[int, ...], earlier: tuple[int, ...], travel: Sequence[Sequence[int]]
) -> list[tuple[Side, Side]]:
    """Each visit before this one must be left for another, and each visit after it must be reached."""
    places, masks = range(len(stages)), transitive_closure(earlier)
    before = [list(_bits(mask)) for mask in masks]
    after: list[list[int]] = [[] for _ in places]
    for place in places:
        for other in before[place]:
            after[other].append(place)
    if not travel:
        return [(Side(first, 0), Side(then, 0)) for first, then in zip(before, after, strict=True)]
    later = [sum(1 << other for other in others) for others in after]
    ways_out: list[list[int]] = [[] for _ in places]
    ways_in: list[list[int]] = [[] for _ in places]
    for first in places:
        for then in places:
            if first != then and not masks[first] >> then & 1 and not later[first] & masks[then]:
                ways_out[first].append(travel[stages[first]][stages[then]])
                ways_in[then].append(travel[stages[first]][stages[then]])
    leave, reach = ([min(walks, default=0) for walks in ways] for ways in (ways_out, ways_in))
    return [
        (Side(first, sum(map(leave.__getitem__, first))), Side(then, sum(map(reach.__getitem__, then))))
        for first, then in zip(before, after, strict=True)
    ]
