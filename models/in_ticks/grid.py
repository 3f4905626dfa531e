"""Between an `Instance` in the user's units and the `Shop` that solvers read."""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property, partial
from itertools import chain, compress
from math import gcd
from typing import cast

from mosp.models import limits
from mosp.models.errors import InputError
from mosp.models.instance import Instance
from mosp.models.rules.catalogue import RECORDS, rule_times
from mosp.models.schedule import Operation, Schedule, Visit, by_visit
from mosp.models.times import Time, decimals, plain, times_in

from .calendars import Stop, calendars_of, horizon_of
from .costs import Cost
from .grid_rules import cost_of, rules_of
from .shop import Plan, Shop, operations_of
from .ticks import Ticks

_AS_DOWNTIME = {rule.name for rule in RECORDS if rule.is_downtime}


class Grid(Ticks):
    """Counts time in ticks: tick 0 is the first moment that work can start, and a tick is the data's gcd.

    No optimum is lost: a left-shifted schedule has all its starts on ticks.
    Fixed work leaves the shop; what remains of it is later releases and machines blocked until it ends.
    """

    def __init__(self, instance: Instance, also: Collection[Time] = ()) -> None:
        """The moments in `also` get ticks of their own too."""
        super().__init__(max([instance.decimals, *map(decimals, also)]))
        _refuse_past_limits(instance)
        self.instance = instance
        self.is_plain = _AS_DOWNTIME.issuperset(instance.rules)
        job_of, stage_of, length, releases = self._work_left()
        busy = set(job_of)
        moments = [*map(releases.__getitem__, busy), *map(self.scaled, also)]
        self.origin = origin = min(moments, default=0)
        if instance.fixed and "changeover" in instance.rules:  # one may already be under way
            longest = self.scaled(max(times_in(instance.changeover)))
            self.origin = origin = max(origin - longest, min(origin, 0))
        moments += map(self.scaled, rule_times(instance, "moments"))
        stops = list(self._stops()) if instance.downtime or instance.fixed else []
        for *_, start, end in stops:
            moments += [edge for edge in (start, end) if edge and edge > origin]
        steps = [*set(length), *[moment - origin for moment in moments], *self._rule_steps()]
        self.step = step = gcd(*steps) or 1
        if step > 1:
            length = [time // step for time in length]
        releases = [(at - origin) // step if job in busy else 0 for job, at in enumerate(releases)]
        on_machines = self._on_machines(job_of, stage_of) if instance.has_unlike_machines else {}
        slowest = length.copy()
        for operation, lengths in on_machines.items():
            slowest[operation] = max(lengths)
        # If any schedule exists, a best one ends by the horizon. A machine that is gone for good "returns"
        # then, so every heuristic yields a plan, and one that ends later is known to be no schedule.
        # Working hours are listed only so far, which in a large shop is ample but not proved to be.
        last = self.tick_of_scaled(max(moments, default=0))
        self.horizon, self.horizon_is_proved = horizon_of(instance, self, stage_of, slowest, last)
        calendars = calendars_of(instance, self, stops, self.horizon)
        self.shop = Shop(job_of, stage_of, length, releases, calendars.blocked)
        if not self.is_plain:
            self.shop.rules = rules_of(instance, self, self.shop, calendars, on_machines)
        self.costs: dict[str, Cost] = {
            objective: cost_of(instance, self, self.shop, objective, self.horizon)
            for objective in instance.aims
            if objective != "makespan"
        }

    def value(self, objective: str, whole: int) -> Time:
        """A solver's makespan or total cost, in the user's units and with the fixed work counted."""
        if objective != "makespan":
            return plain(self.costs[objective].offset + whole * self.costs[objective].unit)
        fixed = self.instance.fixed
        return max(self.time(whole), fixed.makespan) if fixed else self.time(whole)

    def amount(self, objective: str, whole: int) -> Time:
        """The difference between two such values."""
        return self.duration(whole) if objective == "makespan" else plain(whole * self.costs[objective].unit)

    @cached_property
    def visits(self) -> list[Visit]:
        """The key of each of the shop's operations."""
        return self._visits(self.shop.job_of, self.shop.stage_of)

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
        items = list(map(by_visit(schedule).__getitem__, self.visits))
        return self.shop.plan([self.tick(item.start) for item in items], [item.machine - 1 for item in items])

    def _visits(self, job_of: list[int], stage_of: list[int]) -> list[Visit]:
        jobs, stages = self.instance.job_names, self.instance.stage_names
        return [(jobs[job], stages[stage]) for job, stage in zip(job_of, stage_of, strict=True)]

    def _work_left(self) -> tuple[list[int], list[int], list[int], list[int]]:
        """The job, stage and scaled length of each operation not yet fixed, and each job's scaled release."""
        instance = self.instance
        convert = int if self.scale == 1 else self.scaled
        job_of, stage_of, times = operations_of(instance.fastest)
        length = cast(list[int], times) if self.scale == 1 else list(map(convert, times))
        releases = [convert(at if at > instance.now else instance.now) for at in instance.releases]
        if not instance.fixed:
            return job_of, stage_of, length, releases
        fixed = list(map(by_visit(instance.fixed).get, self._visits(job_of, stage_of)))
        for job, item in zip(job_of, fixed, strict=True):
            if item:
                releases[job] = max(releases[job], convert(item.end))
        left = [item is None for item in fixed]
        job_of, stage_of, length = (list(compress(column, left)) for column in (job_of, stage_of, length))
        return job_of, stage_of, length, releases

    def _on_machines(self, job_of: list[int], stage_of: list[int]) -> dict[int, list[int]]:
        """For each operation on unrelated machines, its ticks on each; 0 on one that is not eligible."""
        cells = (self.instance.times[job][stage] for job, stage in zip(job_of, stage_of, strict=True))
        return {
            operation: [self.count(time or 0) for time in cell]
            for operation, cell in enumerate(cells)
            if isinstance(cell, tuple)
        }

    def _stops(self) -> Iterable[Stop]:
        """All that blocks a machine after the origin."""
        for item in self.instance.stops():
            end = None if item.end is None else self.scaled(item.end)
            if end is None or end > self.origin:
                yield item.stage, item.machine, self.scaled(item.start), end

    def _rule_steps(self) -> Iterator[int]:
        """The scaled lengths, and distances from the origin, that the rules need a tick to divide."""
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
