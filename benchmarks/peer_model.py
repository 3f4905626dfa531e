"""A shop in PyJobShop's terms, in the model that it solves best.

Each job is a machine that its tasks need, with travel as that machine's setup times. Machines of a stage
that can stand in for each other are one renewable resource, and a task has one mode for each such pool.
So a stage of like machines leaves no choice of machine to search over. A crew is a renewable resource too.
Releases are the tasks' earliest starts, so it has its own kind of job only where an aim sums over them.
"""

import importlib
from collections.abc import Sequence
from graphlib import TopologicalSorter
from itertools import permutations
from typing import Any

from mosp.models.in_ticks.colouring import ready_time
from mosp.models.in_ticks.costs import Cost
from mosp.models.in_ticks.shop import Calendar, Shop

from .peer_pools import NO_RULES, MachinePool

Need = tuple[Any, int]  # a resource, and what a task demands of it
OBJECTIVE_KEYWORDS = {
    "makespan": "weight_makespan",
    "flow": "weight_total_flow_time",
    "tardiness": "weight_total_tardiness",
    "late": "weight_tardy_jobs",
}


class PeerModel:
    """A shop as a PyJobShop `model`, whose first tasks are the shop's operations, in order.

    It minimises `cost`, or else the makespan. Closed time that starts at `listed_until` or later is left
    out, and all work must be done by `ends_by`, if that is given.
    """

    def __init__(
        self, shop: Shop, pools: list[MachinePool], cost: Cost | None, listed_until: int, ends_by: int | None
    ) -> None:
        self._shop, self._rules, self._pools, self._cost = shop, shop.rules or NO_RULES, pools, cost
        # Its time units in a tick: tardiness counts from due dates, which need not fall on ticks.
        self.scale = cost.stretch if cost and cost.aim == "tardiness" else 1
        self.model: Any = importlib.import_module("pyjobshop").Model()
        self.pool_of_mode: list[int] = []
        self._tasks: list[Any] = []
        self._has_hard_stops = any(pool.hard_stops for pool in pools)
        self._resources = [self._pool_resources(pool, listed_until) for pool in pools]
        self._pools_of: list[list[int]] = [[] for _ in shop.machines]
        for index, pool in enumerate(pools):
            self._pools_of[pool.stage].append(index)
        self._crews = [self._resource(len(people)) for people in self._rules.crews]
        routes = [self._add_job(job, ends_by) for job, own in enumerate(shop.by_job) if own]
        for machine, operations in routes if self._rules.travel else ():
            self._add_travel(machine, operations)
        for pool, ((machine, demand), *_) in zip(pools, self._resources, strict=True):
            if pool.stage in self._rules.changeover:
                self._add_changeovers(pool, machine)
            for start, end in pool.hard_stops:
                self._pinned_task(machine, demand * len(pool.machines), start, end)
        self._add_busy_people()
        if cost is None and self._has_hard_stops:  # its makespan would count the tasks that stand for them
            self.model.set_objective(weight_max_tardiness=1)
        else:
            self.model.set_objective(**{OBJECTIVE_KEYWORDS[cost.aim if cost else "makespan"]: 1})

    def whole(self, objective: float) -> int:
        """A value of its objective, as the makespan in ticks or the total of `cost`."""
        shop, cost = self._shop, self._cost
        if cost is None or cost.aim != "flow":
            return round(objective)
        # It counts a job's flow from the first tick at which the job's remaining work can start.
        return cost.stretch * round(objective) + cost.total(shop.releases)

    def _resource(self, size: int, breaks: Calendar = ()) -> Need:
        scaled = [(self.scale * start, self.scale * end) for start, end in breaks]
        if size == 1:
            return self.model.add_machine(breaks=scaled), 0
        return self.model.add_renewable(size, breaks=scaled), 1

    def _pool_resources(self, pool: MachinePool, listed_until: int) -> list[Need]:
        """The resources that stand for a pool of machines.

        A task that may span one break may span any, so hard stops are tasks, and breaks are kept apart.
        """
        calendar = self._rules.pauses[pool.stage] if pool.hard_stops else pool.calendar
        breaks = tuple(window for window in calendar if window[0] < listed_until)
        if pool.hard_stops:
            return [self._resource(len(pool.machines)), self._resource(len(pool.machines), breaks)]
        if self._last_family(pool) is not None and ready_time(breaks):
            breaks = breaks[1:]  # the setup time from its fixed work covers this one
        return [self._resource(len(pool.machines), breaks)]

    def _last_family(self, pool: MachinePool) -> int | None:
        changes_over = pool.stage in self._rules.changeover
        return self._rules.last_family.get((pool.stage, pool.machines[0])) if changes_over else None

    def _add_job(self, job: int, ends_by: int | None) -> tuple[Any, Sequence[int]]:
        """Add a job's tasks. Returns the job's own machine, and the operations that need it."""
        shop, rules, operations = self._shop, self._rules, self._shop.by_job[job]
        has_delays = bool(rules.before) and not self._has_quicker_detour(job)
        unordered = self._unordered(operations) if has_delays else operations
        machine = self.model.add_machine() if unordered else None
        settings = {"job": self._counted_job(job), "earliest_start": self.scale * shop.releases[job]}
        if limits := [limit for limit in (rules.deadline.get(job), ends_by) if limit is not None]:
            settings["latest_end"] = self.scale * max(min(limits), 0)
        for operation in operations:
            stage = shop.stage_of[operation]
            self._tasks.append(self.model.add_task(allow_breaks=stage in rules.pauses, **settings))
            needs = [(machine, 0)] if operation in unordered else []
            needs += [self._crews[rules.crew_of[stage]]] if stage in rules.crew_of else []
            self._add_modes(operation, needs)
        for then in operations if rules.before else ():
            for first in rules.before[then]:
                delay = self.scale * self._travel_time(first, then) if has_delays else 0
                self.model.add_end_before_start(self._tasks[first], self._tasks[then], delay)
        return machine, unordered

    def _add_modes(self, operation: int, needs: list[Need]) -> None:
        for index in self._pools_of[self._shop.stage_of[operation]]:
            if length := self._shop.length_on(operation, self._pools[index].machines[0]):
                resources, demands = map(list, zip(*self._resources[index], *needs, strict=True))
                self.model.add_mode(self._tasks[operation], resources, self.scale * length, demands)
                self.pool_of_mode.append(index)

    def _counted_job(self, job: int) -> Any:
        cost = self._cost
        if cost is None:
            return self.model.add_job(due_date=0) if self._has_hard_stops else None
        if not cost.weight[job]:
            return None
        due = None if cost.aim == "flow" else cost.due[job] * self.scale // cost.stretch
        return self.model.add_job(cost.weight[job], self.scale * self._shop.releases[job], due_date=due)

    def _travel_time(self, first: int, then: int) -> int:
        travel, stage_of = self._rules.travel, self._shop.stage_of
        return travel[stage_of[first]][stage_of[then]] if travel else 0

    def _has_quicker_detour(self, job: int) -> bool:
        """Whether a detour through a third stage can beat direct travel, or the job is already under way.

        If not, travel time parts any two of its operations, and so can be a delay on a precedence.
        """
        if not self._rules.travel:
            return False
        return job in self._rules.last_visit or any(
            self._travel_time(first, via) + self._shop.length[via] + self._travel_time(via, then)
            < self._travel_time(first, then)
            for first, via, then in permutations(self._shop.by_job[job], 3)
        )

    def _unordered(self, operations: Sequence[int]) -> list[int]:
        """The operations that precedences alone do not keep apart from all the others."""
        before = self._rules.before
        earlier: dict[int, set[int]] = {}
        for then in TopologicalSorter({item: before[item] for item in operations}).static_order():
            earlier[then] = {then}.union(*(earlier[first] for first in before[then]))
        return [
            one
            for one in operations
            if any(one not in earlier[other] and other not in earlier[one] for other in operations)
        ]

    def _add_travel(self, machine: Any, operations: Sequence[int]) -> None:
        shop = self._shop
        for first, then in permutations(operations, 2):
            self._add_setup(machine, self._tasks[first], then, self._travel_time(first, then))
        if operations and (visit := self._rules.last_visit.get(shop.job_of[operations[0]])):
            (stage, end), past = visit, self._pinned_task(machine)
            for then in operations:
                self._add_setup(machine, past, then, end + self._rules.travel[stage][shop.stage_of[then]])

    def _add_changeovers(self, pool: MachinePool, machine: Any) -> None:
        shop, table = self._shop, self._rules.changeover[pool.stage]
        family = {
            operation: self._rules.family[shop.job_of[operation]]
            for operation in shop.by_stage[pool.stage]
            if shop.length_on(operation, pool.machines[0])
        }
        for first, then in permutations(family, 2):
            self._add_setup(machine, self._tasks[first], then, table[family[first]][family[then]])
        if (last := self._last_family(pool)) is not None:
            past = self._pinned_task(machine)
            for then in family:
                self._add_setup(machine, past, then, ready_time(pool.calendar) + table[last][family[then]])

    def _add_setup(self, machine: Any, task: Any, then: int, ticks: int) -> None:
        if ticks > 0:
            self.model.add_setup_time(machine, task, self._tasks[then], self.scale * ticks)

    def _add_busy_people(self) -> None:
        for (crew, demand), people in zip(self._crews, self._rules.crews, strict=True):
            for free_from in filter(None, people):
                self._pinned_task(crew, demand, 0, free_from)

    def _pinned_task(self, resource: Any, demand: int = 0, start: int = 0, end: int = 0) -> Any:
        """Add a task at a fixed time, for a stop or fixed work. With no length, it just precedes all else."""
        task = self.model.add_task(earliest_start=self.scale * start, latest_start=self.scale * start)
        self.model.add_mode(task, [resource], self.scale * (end - start), [demand])
        return task
