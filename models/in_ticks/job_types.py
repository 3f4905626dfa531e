"""A high-multiplicity view of a shop: job types, and pools of interchangeable stages."""

from collections import Counter
from copy import copy
from dataclasses import dataclass
from itertools import accumulate
from math import prod

from .shop import Calendar, Shop

Route = tuple[tuple[int, int], ...]  # (pool, start) of each of a job's visits, in order of time
FEW_ARCS = 2_000  # a network so small that its linear programme takes less than loading the kernels


@dataclass(frozen=True)
class JobType:
    """Jobs with the same times. `batches` gives the jobs released at each tick."""

    times: tuple[int, ...]
    batches: dict[int, list[int]]

    @property
    def length(self) -> int:
        return sum(self.times)

    def slack(self, deadline: int) -> int:
        """The longest that a job of this type can stand idle."""
        return deadline - self.length - min(self.batches)

    def states(self, pools: list[list[int]]) -> int:
        """In how many ways a job can be part done, if only its number of visits to each pool counts."""
        return prod(len(pool) + 1 for pool in pools if self.times[pool[0]])


def job_types_of(shop: Shop) -> list[JobType]:
    """The jobs grouped by their times. Jobs with nothing to do have no type."""
    batches: dict[tuple[int, ...], dict[int, list[int]]] = {}
    for job, (times, release) in enumerate(zip(shop.times, shop.releases, strict=True)):
        if any(times):
            batches.setdefault(tuple(times), {}).setdefault(release, []).append(job)
    return [JobType(*item) for item in batches.items()]


def pools_of(shop: Shop, job_types: list[JobType]) -> list[list[int]]:
    """The stages in use, grouped so that no job can tell two of a group apart."""
    pools: dict[tuple[tuple[int, ...], tuple[Calendar, ...]], list[int]] = {}
    for stage, calendars in enumerate(shop.calendars):
        times = tuple(job_type.times[stage] for job_type in job_types)
        if any(times):
            pools.setdefault((times, tuple(sorted(calendars))), []).append(stage)
    return list(pools.values())


def machines_up(shop: Shop, stage: int, deadline: int) -> list[int]:
    """How many of the stage's machines can work in each tick before `deadline`."""
    changes = [shop.machines[stage]] + [0] * deadline
    for calendar, machines in Counter(shop.calendars[stage]).items():
        for start, end in calendar:
            changes[min(start, deadline)] -= machines
            changes[min(end, deadline)] += machines
    return list(accumulate(changes[:deadline]))


class AggregatedShop:
    """A shop as job types and pools of stages. It needs at most one visit to a stage."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.job_types = job_types_of(shop)
        self.pools = pools_of(shop, self.job_types)
        # No deadline before this leaves every job a route.
        self.longest = max(
            (job_type.length + max(job_type.batches) for job_type in self.job_types), default=0
        )

    def only(self, stages: list[int]) -> "AggregatedShop":
        """The relaxation in which every job skips the other stages."""
        shop, kept = self.shop, set(stages)
        times = [[time if stage in kept else 0 for stage, time in enumerate(row)] for row in shop.times]
        return AggregatedShop(Shop.of_table(times, shop.releases, shop.calendars))

    def unpooled(self) -> "AggregatedShop":
        """The same shop with each stage as a pool of its own."""
        apart = copy(self)
        apart.pools = [[stage] for pool in self.pools for stage in pool]
        return apart

    def load(self, pool: list[int]) -> float:
        """The work for each of the pool's machines."""
        return self.shop.load[pool[0]] / self.shop.machines[pool[0]]

    def arcs(self, deadline: int) -> int:
        """About how many arcs the network of routes has."""
        return len(self.pools) * sum(
            job_type.states(self.pools) * max(0, job_type.slack(deadline) + 1) for job_type in self.job_types
        )

    def capacity(self, deadline: int) -> list[list[int]]:
        """How many machines of each pool can work in each tick."""
        return [[len(pool) * up for up in machines_up(self.shop, pool[0], deadline)] for pool in self.pools]
