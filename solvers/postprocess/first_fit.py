"""A plain shop's left shift in one pass: each operation, in order of start, takes the first gap that fits.

None starts later: at its old start, those before it leave one of the like machines free for good.
"""

from bisect import bisect_left, insort
from collections.abc import Callable

from mosp.models.in_ticks.shop import Plan, Shop
from mosp.solvers.construction.tables import MOST_TRIED, NEVER

OPERATIONS_BETWEEN_CHECKS = 256


def can_fit_in_one_pass(shop: Shop) -> bool:
    return not shop.rules and not shop.has_downtime and max(shop.machines) <= MOST_TRIED


def first_fit(shop: Shop, plan: Plan, give_up: Callable[[], bool]) -> Plan:
    job_of, stage_of, length, releases = shop.job_of, shop.stage_of, shop.length, shop.releases
    start, machine = list(plan.start), list(plan.machine)
    # For each stage and machine, where its idle stretches begin and end; the last never does.
    idle = [[([0], [NEVER]) for _ in range(count)] for count in shop.machines]
    visits: list[list[tuple[int, int]]] = [[] for _ in releases]
    for done, operation in enumerate(sorted(range(shop.size), key=start.__getitem__), 1):
        if done % OPERATIONS_BETWEEN_CHECKS == 0 and give_up():
            return plan
        job, needed, machines = job_of[operation], length[operation], idle[stage_of[operation]]
        own, release, best, taken = visits[job], releases[job], start[operation] + 1, 0
        for number, (begins, ends) in enumerate(machines):
            gap = bisect_left(ends, release + needed)
            while begins[gap] < best:
                at = begins[gap] if begins[gap] > release else release
                if at + needed <= ends[gap]:
                    for arrives, leaves in own:
                        if leaves > at and arrives < at + needed:
                            at = leaves
                    if at + needed <= ends[gap]:
                        if at < best:
                            best, machine[operation], taken = at, number, gap
                        break
                gap += 1
        start[operation], end = best, best + needed
        insort(own, (best, end))
        begins, ends = machines[machine[operation]]
        if begins[taken] < best:
            begins.insert(taken, begins[taken])
            ends.insert(taken, best)
            taken += 1
        if end < ends[taken]:
            begins[taken] = end
        else:
            del begins[taken], ends[taken]
    return plan if start == plan.start else shop.plan(start, machine)
