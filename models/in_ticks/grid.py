"""Between an `Instance` in the user's units and the `Shop` that solvers read."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, compress
from math import gcd
from typing import cast

from mosp.models import limits
from mosp.models.errors import InputError
from mosp.models.instance import Instance
from mosp.models.schedule import Operation, Schedule
from mosp.models.times import Time, decimals, plain

from .calendars import Stop, calendars_of, horizon_of
from .costs import Cost
from .grid_rules import cost_of, rules_of
from .shop import Plan, Shop
from .ticks import Ticks


class Grid(Ticks):
    """Counts time in ticks: from the first moment that work can start, in the data's largest common step.

    No optimum is lost: pushing every operation as early as it can go puts all starts on ticks.
    Fixed work leaves the shop; what remains of it is later releases and machines blocked until it ends.
    """

    def __init__(self, instance: Instance, also: Collection[Time] = ()) -> None:
        """The moments in `also` get ticks of their own too."""
        super().__init__(max([instance.decimals, *map(decimals, also)]))
        _refuse_past_limits(instance)
        self.instance = instance
        self.is_plain = not set(instance.rules) - {"hours"}  # to a solver, closed hours are downtime
        times, releases = self._work_left()
        moments = list(compress(releases, map(any, times)))
        moments += map(self.scaled, also)
        self.origin = origin = min(moments, default=0)
        if instance.fixed and "changeover" in instance.rules:  # one may already be under way
            longest = max(
                max(row.values()) for table in instance.changeover.values() for row in table.values()
            )
            self.origin = origin = max(origin - self.scaled(longest), min(origin, 0))
        stops = list(self._stops()) if instance.downtime or instance.fixed else []
        for *_, start, end in stops:
            moments += [edge for edge in (start, end) if edge and edge > origin]
        steps = [*set(chain(*times)), *[moment - origin for moment in moments], *self._rule_steps()]
        self.step = step = gcd(*steps) or 1
        if step > 1:
            times = [[time // step for time in row] for row in times]
        releases = [(at - origin) // step if any(row) else 0 for at, row in zip(releases, times, strict=True)]
        # If any schedule exists, a best one ends by the horizon. A machine that is gone for good "returns"
        # then, so every heuristic yields a plan, and one that ends later is known to be no schedule.
        # Working hours are listed only so far, which in a large shop is ample but not proved to be.
        last = self.tick_of_scaled(max(moments, default=0))
        self.horizon, self.horizon_is_proved = horizon_of(instance, self, times, last)
        calendars = calendars_of(instance, self, stops, self.horizon)
        self.shop = Shop.of_table(times, releases, calendars.blocked)
        if not self.is_plain:
            self.shop.rules = rules_of(instance, self, self.shop, calendars)
        self.costs: dict[str, Cost] = {
            aim: cost_of(instance, self, self.shop, aim, self.horizon)
            for aim in instance.aims
            if aim != "makespan"
        }

    def value(self, aim: str, whole: int) -> Time:
        """A solver's makespan or total cost, as the aim's value for the schedule with its fixed work."""
        if aim != "makespan":
            return plain(self.costs[aim].offset + whole * self.costs[aim].unit)
        fixed = self.instance.fixed
        return max(self.time(whole), fixed.makespan) if fixed else self.time(whole)

    def amount(self, aim: str, whole: int) -> Time:
        """The difference between two such values."""
        return self.duration(whole) if aim == "makespan" else plain(whole * self.costs[aim].unit)

    def visit(self, operation: int) -> tuple[str, str]:
        """The names of its job and its stage."""
        instance, shop = self.instance, self.shop
        return instance.job_names[shop.job_of[operation]], instance.stage_names[shop.stage_of[operation]]

    def schedule(self, plan: Plan) -> Schedule:
        """The fixed work and the plan, job by job."""
        instance, shop = self.instance, self.shop
        starts, ends = self.times(plan.start), self.times(shop.ends(plan))
        jobs = map(instance.job_names.__getitem__, shop.job_of)
        stages = map(instance.stage_names.__getitem__, shop.stage_of)
        rows = zip(jobs, stages, [machine + 1 for machine in plan.machine], starts, ends, strict=True)
        operations = map(partial(tuple.__new__, Operation), rows)  # twice as fast as calling the class
        if not instance.fixed:
            return Schedule(operations)
        position = {name: index for index, name in enumerate(instance.job_names)}
        return Schedule(sorted(chain(instance.fixed, operations), key=lambda item: position[item.job]))

    def plan(self, schedule: Iterable[Operation]) -> Plan:
        """A feasible schedule as a plan that ends no later: starts between ticks move back to one."""
        shop, instance = self.shop, self.instance
        given = {operation[:2]: operation for operation in schedule}
        operations = [
            given[instance.job_names[job], instance.stage_names[stage]]
            for job, stage in zip(shop.job_of, shop.stage_of, strict=True)
        ]
        return shop.plan(
            [self.tick(item.start) for item in operations], [item.machine - 1 for item in operations]
        )

    def _work_left(self) -> tuple[list[Sequence[int]], list[int]]:
        instance = self.instance
        convert = int if self.scale == 1 else self.scaled
        whole = cast(Sequence[Sequence[int]], instance.fastest)
        times = [row if self.scale == 1 else tuple(map(convert, row)) for row in whole]
        releases = [convert(at if at > instance.now else instance.now) for at in instance.releases]
        if instance.fixed:
            jobs = {name: index for index, name in enumerate(instance.job_names)}
            for item in instance.fixed:
                job = jobs[item.job]
                stage = instance.stage_names.index(item.stage)
                times[job] = (*times[job][:stage], 0, *times[job][stage + 1 :])
                releases[job] = max(releases[job], convert(item.end))
        return times, releases

    def _stops(self) -> Iterable[Stop]:
        """All that blocks a machine after the origin."""
        for item in self.instance.stops():
            end = None if item.end is None else self.scaled(item.end)
            if end is None or end > self.origin:
                yield item.stage, item.machine, self.scaled(item.start), end

    def _rule_steps(self) -> Iterator[int]:
        """What else a tick must divide."""
        instance = self.instance
        if not self.is_plain:
            yield from map(self.scaled, set(instance.lengths()))
            edges = chain(*((stop.start, stop.end or stop.start) for stop in instance.stops()))
            yield from (self.scaled(edge) - self.origin for edge in edges)
        for cycle in set(instance.cycles.values()):
            yield int(cycle.length * self.scale)
            yield from (
                int(edge * self.scale) - self.origin for edge in chain(*cycle.closed(0, cycle.length))
            )


def _refuse_past_limits(instance: Instance) -> None:
    if not instance.downtime and sum(instance.machines) <= limits.MAX_MACHINES_IN_ALL:
        return
    machines = dict(zip(instance.stage_names, instance.machines, strict=True))
    stops = sum(1 if stop.machine else machines[stop.stage] for stop in instance.downtime)
    for count, limit, what in (
        (sum(instance.machines), limits.MAX_MACHINES_IN_ALL, "machines in all"),
        (stops, limits.MAX_MACHINE_STOPS, "stops, counting a whole stage's once for each of its machines,"),
    ):
        if count > limit:
            raise InputError(f"{count:,} {what} is past the solvers' limit of {limit:,}")
