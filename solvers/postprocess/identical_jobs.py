"""Exchanging visits among identical jobs, so that they wait less. Each machine's timetable is kept."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable

from mosp.models.formulations.symmetry import job_kind
from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.shop import Plan, Shop

MOST_TRADES_TRIED = 40  # for one visit


def exchanged(grid: Grid, plan: Plan, kept: Collection[int], give_up: Callable[[], bool]) -> Plan:
    """The jobs' waiting, summed, is no longer. A job with an operation in `kept` is left alone."""
    shop, rules = grid.shop, grid.shop.rules
    if len(set(map(tuple, shop.times))) == shop.jobs:
        return plan
    costs = [
        cost._replace(due=[0] * len(cost.due)) if aim == "flow" else cost for aim, cost in grid.costs.items()
    ]
    kinds: dict[Hashable, list[int]] = defaultdict(list)
    for job in sorted(range(shop.jobs), key=shop.releases.__getitem__):
        if shop.by_job[job] and not any(operation in kept for operation in shop.by_job[job]):
            kinds[job_kind(shop, job, costs)].append(job)
    exchange = _Exchange(shop, plan)
    for jobs in kinds.values():
        if len(jobs) > 1 and not give_up():
            exchange.first_come_first_served(jobs)
            # A trade changes two routes, which only these rules, and aims with due dates, could mind.
            if not (rules.before or rules.travel or rules.deadline or set(grid.costs) - {"flow"}):
                exchange.trade_last_visits(jobs, give_up)
    return Plan(exchange.start, exchange.machine, plan.makespan, exchange.end)


class _Exchange:
    def __init__(self, shop: Shop, plan: Plan) -> None:
        self._shop = shop
        self.start, self.end, self.machine = list(plan.start), list(shop.ends(plan)), list(plan.machine)

    def first_come_first_served(self, jobs: list[int]) -> None:
        """Whole routes, in the order in which they begin, go to the jobs in the order of their releases."""
        by_job = self._shop.by_job
        routes = [
            [(self.start[item], self.end[item], self.machine[item]) for item in by_job[job]] for job in jobs
        ]
        for job, route in zip(jobs, sorted(routes, key=min), strict=True):
            for operation, place in zip(by_job[job], route, strict=True):
                self.start[operation], self.end[operation], self.machine[operation] = place

    def trade_last_visits(self, jobs: list[int], give_up: Callable[[], bool]) -> None:
        """A job takes a twin's earlier visit in place of its last, if the two then end sooner in sum."""
        shop, start = self._shop, self.start
        columns = zip(*(shop.by_job[job] for job in jobs), strict=True)
        in_time = {shop.stage_of[column[0]]: sorted(column, key=start.__getitem__) for column in columns}
        traded = len(in_time) > 1
        while traded and not give_up():
            traded = False
            for job in jobs:
                last = max(shop.by_job[job], key=start.__getitem__)
                visits = in_time[shop.stage_of[last]]
                first = bisect_left(visits, shop.releases[job], key=start.__getitem__)
                here = visits.index(last, bisect_left(visits, start[last], key=start.__getitem__))
                for there in range(max(first, here - MOST_TRADES_TRIED), here):
                    if self._traded(last, visits[there]):
                        visits[here], visits[there], traded = visits[there], last, True
                        break

    def _traded(self, ours: int, theirs: int) -> bool:
        shop, start, end = self._shop, self.start, self.end
        before = after = 0
        for given, taken in (ours, theirs), (theirs, ours):
            others = [item for item in shop.by_job[shop.job_of[given]] if item != given]
            if any(start[item] < end[taken] and start[taken] < end[item] for item in others):
                return False
            rest = max(map(end.__getitem__, others))
            before, after = before + max(rest, end[given]), after + max(rest, end[taken])
        if after < before:
            for column in (start, end, self.machine):
                column[ours], column[theirs] = column[theirs], column[ours]
        return after < before
