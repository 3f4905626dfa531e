"""The first schedule: a dispatch rule in plain Python, in O(N log N), that needs nothing loaded."""

from bisect import bisect_right
from heapq import heappop, heappush
from operator import add

from mosp.models.in_ticks.shop import Plan, Shop

from .quick_dispatch import quick_dispatch

# Just before downtime, how many of the shorter waiting operations are tried for the time left.
FIT_CANDIDATES = 200
# A stage is the bottleneck if its machines have this much more work than any other's.
BOTTLENECK_LEAD = 1.02
# Each operation can cost a look at every stage, and near downtime at every idle machine.
# Past these numbers of looks, the rule gives way to `quick_dispatch`.
MANY_STAGES, MOST_LOOKS_AT_STAGES = 50, 2_000_000
MOST_LOOKS_AT_MACHINES, MORE_FOR_AN_OPERATION = 300_000, 25


def dispatch(shop: Shop) -> Plan:
    """Whenever machines are free, the stage with most work left per machine takes its longest waiting job.

    While jobs are still arriving, no stage takes one that the bottleneck would have to wait for.
    """
    stages_a_job = shop.size / shop.jobs
    if stages_a_job > MANY_STAGES and shop.size * stages_a_job > MOST_LOOKS_AT_STAGES:
        return quick_dispatch(shop)
    looks_left = MOST_LOOKS_AT_MACHINES + MORE_FOR_AN_OPERATION * shop.size
    job_of, stage_of, length, machines = shop.job_of, shop.stage_of, shop.length, shop.machines
    size, by_job = shop.size, shop.by_job
    start, machine = [-1] * size, [0] * size
    load = [sum(times) / count for times, count in zip(zip(*shop.times, strict=True), machines, strict=True)]
    free = [list(range(count - 1, -1, -1)) for count in machines]
    queues: list[list[int]] = [[] for _ in machines]
    # A queue drops the operations of a busy job as it meets them; they rejoin when the job is free.
    unqueued = [operations.copy() for operations in by_job]
    has_stops = list(map(any, shop.calendars))
    busy = [False] * len(by_job)
    stirred: set[int] = set()
    neck, last_arrival = _bottleneck(shop, load), max(shop.releases)
    needs_neck = [neck >= 0 and row[neck] > 0 for row in shop.times]
    neck_ends, waiting_for_neck = [0] * machines[neck], 0
    # Heaps hold plain ints, which compare fastest. An event is a time and what happens then:
    # an operation ends, a job arrives, or a stage's machine comes back.
    arrival, wake, kinds = size, size + len(by_job), size + len(by_job) + len(machines)
    coming = [release * kinds + arrival + job for job, release in enumerate(shop.releases)]
    for stage, calendars in enumerate(shop.calendars if shop.has_downtime else ()):
        coming += {end * kinds + wake + stage for calendar in set(calendars) for _, end in calendar}
    coming.sort(reverse=True)
    events, left, never_held_back = [coming.pop()], size, not shop.has_downtime
    while left:
        now, what = divmod(heappop(events), kinds)
        if what < arrival:
            job, stage = job_of[what], stage_of[what]
            free[stage].append(machine[what])
            stirred.add(stage)
        else:
            job = what - arrival
            if coming:  # one at a time, to keep the heap small
                heappush(events, coming.pop())
        if what >= wake:
            stirred.add(what - wake)
        else:
            busy[job] = False
            waiting_for_neck += needs_neck[job]
            for operation in unqueued[job]:
                heappush(queues[stage_of[operation]], operation - length[operation] * size)
                stirred.add(stage_of[operation])
            unqueued[job].clear()
        if events and events[0] < (now + 1) * kinds:
            continue
        stages = sorted(stirred, key=load.__getitem__, reverse=True) if len(stirred) > 1 else [*stirred]
        stirred.clear()
        for stage in stages:
            queue, idle = queues[stage], free[stage]
            while idle and queue:
                operation = queue[0] % size
                if start[operation] >= 0 or busy[job_of[operation]]:
                    heappop(queue)
                    if start[operation] < 0:
                        unqueued[job_of[operation]].append(operation)
                    continue
                if has_stops[stage]:
                    if (looks_left := looks_left - len(idle)) < 0:
                        return quick_dispatch(shop)
                    if (operation := _fitting(shop, stage, now, queue, idle, start, busy)) < 0:
                        stirred.add(stage)  # a job that is busy now may fit at the next event
                        break
                job, end = job_of[operation], now + length[operation]
                if stage == neck:
                    neck_ends[idle[-1]], needs_neck[job] = end, False
                    waiting_for_neck -= 1
                elif needs_neck[job]:
                    if now < last_arrival and _starves(neck_ends, waiting_for_neck, now, end):
                        stirred.add(stage)
                        never_held_back = False
                        break
                    waiting_for_neck -= 1
                start[operation], machine[operation], busy[job] = now, idle.pop(), True
                load[stage] -= length[operation] / machines[stage]
                heappush(events, end * kinds + operation)
                left -= 1
    return shop.plan(start, machine)._replace(is_left_shifted=never_held_back)


def _starves(neck_ends: list[int], waiting: int, now: int, until: int) -> bool:
    """Whether the bottleneck's machines that come free before `until` need all the waiting jobs."""
    return waiting <= len(neck_ends) and waiting <= len([end for end in neck_ends if now < end < until])


def _bottleneck(shop: Shop, load: list[float]) -> int:
    """The stage that sets the makespan, or -1 if another stage or a late job matters as much."""
    *_, second, most = sorted([0.0, *load])
    last_job_end = max(map(add, shop.releases, shop.work))
    return load.index(most) if most > max(second * BOTTLENECK_LEAD, last_job_end) else -1


def _fitting(
    shop: Shop, stage: int, now: int, queue: list[int], idle: list[int], start: list[int], busy: list[bool]
) -> int:
    """The first waiting operation that ends before an idle machine's downtime, or -1.

    The machine that it fits most snugly moves to the end of `idle`.
    """
    rooms = []
    for machine in idle:
        calendar = shop.calendars[stage][machine]
        ahead = bisect_right(calendar, now, key=lambda window: window[1])
        rooms.append((calendar[ahead][0] - now if ahead < len(calendar) else float("inf"), machine))
    widest = max(rooms)[0]
    if widest <= 0:
        return -1
    first_fits = shop.length[queue[0] % shop.size] <= widest
    for entry in queue[:1] if first_fits else sorted(queue[-FIT_CANDIDATES:]):
        operation = entry % shop.size
        if shop.length[operation] <= widest and start[operation] < 0 and not busy[shop.job_of[operation]]:
            snug = min(room for room in rooms if room[0] >= shop.length[operation])[1]
            idle.remove(snug)
            idle.append(snug)
            return operation
    return -1
