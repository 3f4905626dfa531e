"""The first schedule: a dispatch rule in plain Python, in O(N log N), that needs nothing loaded."""

from bisect import bisect_right
from heapq import heappop, heappush

from ..models.shop import Plan, Shop

# Just before downtime, how many of the shorter waiting operations are tried for the time left.
FIT_CANDIDATES = 200


def dispatch(shop: Shop) -> Plan:
    """Whenever machines are free, the stage with most work left per machine takes its longest waiting job."""
    job_of, stage_of, length, machines = shop.job_of, shop.stage_of, shop.length, shop.machines
    size, by_job = shop.size, shop.by_job
    start, machine = [-1] * size, [0] * size
    load = [
        sum(column) / count for column, count in zip(zip(*shop.times, strict=True), machines, strict=True)
    ]
    free = [list(range(count - 1, -1, -1)) for count in machines]
    queues: list[list[int]] = [[] for _ in machines]
    # A queue drops the operations of a busy job as it meets them; they rejoin when the job is free.
    unqueued = [list(operations) for operations in by_job]
    busy = [False] * len(by_job)
    stirred: set[int] = set()
    # Heaps hold plain ints, which compare fastest. An event is a time and what happens then:
    # an operation ends, a job arrives, or a stage's machine comes back.
    arrival, wake, kinds = size, size + len(by_job), size + len(by_job) + len(machines)
    events = [release * kinds + arrival + job for job, release in enumerate(shop.releases)]
    for stage, calendars in enumerate(shop.calendars):
        events += {end * kinds + wake + stage for calendar in set(calendars) for _, end in calendar}
    events.sort()
    left = size
    while left:
        now, what = divmod(heappop(events), kinds)
        if what >= wake:
            stirred.add(what - wake)
        else:
            job = what - arrival if what >= arrival else job_of[what]
            if what < arrival:
                free[stage_of[what]].append(machine[what])
                stirred.add(stage_of[what])
            busy[job] = False
            for operation in unqueued[job]:
                heappush(queues[stage_of[operation]], operation - length[operation] * size)
                stirred.add(stage_of[operation])
            unqueued[job] = []
        if events and events[0] < (now + 1) * kinds:
            continue
        stages = sorted(stirred, key=load.__getitem__, reverse=True)
        stirred.clear()
        for stage in stages:
            queue, idle = queues[stage], free[stage]
            while queue and idle:
                operation = queue[0] % size
                if start[operation] >= 0 or busy[job_of[operation]]:
                    heappop(queue)
                    if start[operation] < 0:
                        unqueued[job_of[operation]].append(operation)
                    continue
                if shop.has_downtime:
                    operation = _fitting(shop, stage, now, queue, idle, start, busy)
                    if operation < 0:
                        stirred.add(stage)  # a job that is busy now may fit at the next event
                        break
                start[operation], machine[operation] = now, idle.pop()
                busy[job_of[operation]] = True
                load[stage] -= length[operation] / machines[stage]
                heappush(events, (now + length[operation]) * kinds + operation)
                left -= 1
    return shop.plan(start, machine)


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
