"""Disaggregation: visits to a pool of interchangeable stages become one visit to each of its stages."""

from collections import Counter, defaultdict
from random import Random

from mosp.models.in_ticks.colouring import assign_machines
from mosp.models.in_ticks.job_types import AggregatedShop, Route, machines_up
from mosp.models.in_ticks.shop import Plan, Shop

Starts = list[list[int]]  # by job, then stage; of no meaning where the job skips the stage
Slot = tuple[int, int]  # the length and the start of a visit
SPLITS = 3  # tries; each draws other visits


def plan_of_routes(
    aggregated: AggregatedShop, routes: list[tuple[int, Route]], random: Random
) -> Plan | None:
    """A plan in which each job keeps its route through the pools, if one is found."""
    starts = [[0] * len(aggregated.shop.machines) for _ in range(aggregated.shop.jobs)]
    for job, route in routes:
        stages = [iter(pool) for pool in aggregated.pools]
        for pool, start in route:
            starts[job][next(stages[pool])] = start
    return disaggregate(aggregated, starts, random)


def disaggregate(aggregated: AggregatedShop, starts: Starts, random: Random) -> Plan | None:
    """A plan from starts that fit the pools, if one is found. `starts` is left as last tried."""
    for _ in range(SPLITS):
        split_pools(aggregated, starts, random)
        if plan := plan_of(aggregated.shop, starts):
            return plan
    return None


def split_pools(aggregated: AggregatedShop, starts: Starts, random: Random) -> None:
    """Reorder each job's starts within each pool, so that the stages share the pool's load evenly.

    Of c stages, the first takes every c-th visit in order of time. Where at most c * m visits of one
    length overlap, at most m of those do, and (c - 1) * m of the rest. A matching gives each job
    one of the chosen visits. It can fail, and lengths can differ, so the result needs checking.
    """
    times = aggregated.shop.times
    for pool in aggregated.pools:
        if len(pool) == 1:
            continue
        left = {
            job: [(row[stage], starts[job][stage]) for stage in pool]
            for job, row in enumerate(times)
            if row[pool[0]]
        }
        for done, stage in enumerate(pool):
            share = len(pool) - done
            visits = sorted(slot for slots in left.values() for slot in slots)
            chosen = _match(left, Counter(visits[random.randrange(share) :: share]), random)
            for job, slots in left.items():
                slot = chosen.get(job, slots[0])
                slots.remove(slot)
                starts[job][stage] = slot[1]


def _match(wishes: dict[int, list[Slot]], places: Counter[Slot], random: Random) -> dict[int, Slot]:
    """Give as many jobs as possible a slot that they wish for, by augmenting paths from slot to slot."""
    chosen: dict[int, Slot] = {}
    movers: dict[Slot, dict[Slot, set[int]]] = defaultdict(lambda: defaultdict(set))  # from here to there
    hopeless: set[Slot] = set()  # a slot that leads to no vacancy never will

    def move(job: int, slot: Slot) -> None:
        if job in chosen:
            for other in wishes[job]:
                movers[chosen[job]][other].discard(job)
        for other in wishes[job]:
            movers[slot][other].add(job)
        chosen[job] = slot

    for newcomer in random.sample(list(wishes), len(wishes)):
        came_from: dict[Slot, Slot | None] = dict.fromkeys(wishes[newcomer])
        queue = list(came_from)
        for slot in queue:
            if places[slot]:
                places[slot] -= 1
                while previous := came_from[slot]:
                    move(next(iter(movers[previous][slot])), slot)
                    slot = previous
                move(newcomer, slot)
                break
            for other, jobs in movers[slot].items():
                if jobs and other not in came_from and other not in hopeless:
                    came_from[other] = slot
                    queue.append(other)
        else:
            hopeless.update(queue)
    return chosen


def plan_of(shop: Shop, starts: Starts) -> Plan | None:
    """The plan with these starts; None if they put more on a stage than it has machines."""
    start = [starts[job][stage] for job, stage in zip(shop.job_of, shop.stage_of, strict=True)]
    plan = assign_machines(shop, start)
    for stage, operations in enumerate(shop.by_stage):
        changes = [0] * (plan.makespan + 1)
        for operation in operations:
            changes[start[operation]] += 1
            changes[start[operation] + shop.length[operation]] -= 1
        busy = 0
        for change, up in zip(changes, machines_up(shop, stage, plan.makespan), strict=False):
            busy += change
            if busy > up:
                return None
    return plan
