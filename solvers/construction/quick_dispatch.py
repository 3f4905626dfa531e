"""A first schedule whose cost no shape of shop can raise, for those that would hold up `dispatch`."""

from collections import deque
from heapq import heapify, heappop, heapreplace
from itertools import islice

from mosp.models.in_ticks.colouring import ready_time
from mosp.models.in_ticks.shop import Plan, Shop

STAGES_TRIED = 12


def quick_dispatch(shop: Shop) -> Plan:
    """The job that is free first takes the soonest free of a few of its stages, and waits out downtime."""
    stage_of, length = shop.stage_of, shop.length
    start, machine = [0] * shop.size, [0] * shop.size
    free = [
        sorted((ready_time(calendar), index) for index, calendar in enumerate(row)) for row in shop.calendars
    ]
    windows_passed = [[0] * count for count in shop.machines]
    left = list(map(deque, shop.by_job))
    for job, operations in enumerate(left):
        operations.rotate(job * STAGES_TRIED)  # so that the jobs look at different stages
    jobs = [(release, -shop.work[job], job) for job, release in enumerate(shop.releases) if left[job]]
    heapify(jobs)
    while jobs:
        ready, rank, job = jobs[0]
        operations = left[job]
        operation = min(islice(operations, STAGES_TRIED), key=lambda item: free[stage_of[item]][0][0])
        operations.remove(operation)
        operations.rotate(1 - STAGES_TRIED)
        stage = stage_of[operation]
        at, chosen = free[stage][0]
        at, calendar, window = max(at, ready), shop.calendars[stage][chosen], windows_passed[stage][chosen]
        while window < len(calendar) and calendar[window][0] < at + length[operation]:
            at, window = max(at, calendar[window][1]), window + 1
        start[operation], machine[operation], windows_passed[stage][chosen] = at, chosen, window
        heapreplace(free[stage], (at + length[operation], chosen))
        if operations:
            heapreplace(jobs, (at + length[operation], rank, job))
        else:
            heappop(jobs)
    return shop.plan(start, machine)
