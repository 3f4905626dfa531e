"""The CP-SAT model of a shop. Each rule is one method."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from mosp.models.in_ticks.colouring import is_pool, ready_time
from mosp.models.in_ticks.costs import Cost
from mosp.models.in_ticks.shop import Plan, Shop

from .cp_sat import Domain, IntVar, cp_model
from .gap_model import GapModel, Line


class Target(NamedTuple):
    """An objective, and the values between which it is to lie. No `cost` means the makespan."""

    cost: Cost | None
    least: int
    most: int


class RuleModel(GapModel):
    """Minimises the last of the `targets`, within all of them, with each job ended by its `latest`."""

    def __init__(
        self,
        shop: Shop,
        formulation: str,
        targets: Sequence[Target],
        latest: Sequence[int],
        breaks_symmetry: bool = True,
    ) -> None:
        lower = max((target.least for target in targets if target.cost is None), default=0)
        super().__init__(shop, formulation, lower, max(lower, *latest), breaks_symmetry)
        self._rules, self.targets, self._latest = shop.rules, targets, latest
        self._costs = [target.cost for target in targets if target.cost]
        self._job_end: dict[int, IntVar] = {}

    def build(self) -> Iterator[None]:
        """Add the constraints, pausing often so that the caller can watch the clock."""
        shop = self.shop
        for job, operations in enumerate(shop.by_job):
            if operations:
                self._operations_between_release_and_end(job)
                self._stages_in_order(job)
                yield from self._job_in_one_place(job)
        for stage, operations in enumerate(shop.by_stage):
            if shop.machines[stage] == 1:
                yield from self._one_at_a_time(operations, self._stops(stage)[0])
            elif self.formulation != "intervals" and self._is_pool(stage):
                self._within_capacity(stage)
            else:
                yield from self._each_on_one_machine(stage)
                yield from self._each_machine_does_one_at_a_time(stage)
                if self._rules or self._costs:
                    self._within_capacity(stage)  # redundant, and it sees all the machines at once
            yield from self._each_takes_its_time(stage)
            yield from self._changeovers(stage)
            yield
        self._crews_suffice()
        if self._breaks_symmetry:
            self._twin_jobs_in_order()
            self._one_direction_of_time()
        self._decide_long_pairs_first()
        values = [self._within(target) for target in self.targets]
        if values:
            self.model.minimize(values[-1])

    def _operations_between_release_and_end(self, job: int) -> None:
        """An operation's span is fixed, unless its machines differ or it may pause."""
        shop, release = self.shop, self.shop.releases[job]
        latest = max(self._latest[job], release + shop.work[job])
        job_end = self.makespan
        if self._costs or self._latest[job] < self.upper:
            job_end = self._variable(partial(self._job_end_in, job), release + shop.work[job], latest)
            self._job_end[job] = job_end
            self.model.add(job_end <= self._latest[job])
            self.model.add(job_end <= self.makespan)
        for operation in shop.by_job[job]:
            length = shop.length[operation]
            pauses = shop.stage_of[operation] in self._rules.pauses
            starts = Domain(release, latest - length) if pauses else self._starts_of(operation, latest)
            start = self.model.new_int_var_from_domain(starts, "")
            if operation in self._rules.on_machines or pauses:
                end = self._variable(partial(self._end_in, operation), release + length, latest)
                span = self._variable(partial(self._span_in, operation), length, latest - release)
                self._interval.append(self.model.new_interval_var(start, span, end, ""))
                self._end.append(end)
                self._span[operation] = span
            else:
                self._interval.append(self.model.new_fixed_size_interval_var(start, length, ""))
                self._end.append(start + length)
            self.start.append(start)
            self.model.add(self._end[-1] <= job_end)

    def _stages_in_order(self, job: int) -> None:
        for operation in self.shop.by_job[job] if self._rules.before else ():
            for earlier in self._rules.before[operation]:
                self.model.add(self._end[earlier] <= self.start[operation])

    def _job_in_one_place(self, job: int) -> Iterator[None]:
        """And it has the time to travel from each to the next."""
        operations, rules = self.shop.by_job[job], self._rules
        if not rules.travel:
            yield from self._one_at_a_time(operations, ())
            return
        self.model.add_no_overlap(self._interval[operation] for operation in operations)
        stage_of, always = self.shop.stage_of.__getitem__, dict.fromkeys(operations)
        yield from self._gaps_in(
            Line(always, stage_of, rules.travel, rules.last_visit.get(job), (), lambda *_: True)
        )

    def _each_takes_its_time(self, stage: int) -> Iterator[None]:
        """Its span is its length on its machine, plus the closed time between its start and its end."""
        for operation in self.shop.by_stage[stage]:
            if operation in self._span:
                on = self._on.get(operation)
                lengths = [self.shop.length_on(operation, machine) for machine in on or ()]
                work = (
                    cp_model.LinearExpr.weighted_sum(list(on.values()), lengths)
                    if on
                    else self.shop.length[operation]
                )
                self.model.add(self._span[operation] - work == self._paused(operation))
                yield

    def _paused(self, operation: int) -> cp_model.LinearExprT:
        """It starts in one open stretch of its stage, and ends in the same or a later one."""
        job, paused = self.shop.job_of[operation], []
        for closes, opens in self._rules.pauses.get(self.shop.stage_of[operation], ()):
            if opens > self.shop.releases[job] and closes < self._latest[job]:
                starts_after = self._after(
                    self.start[operation], opens, closes - 1, lambda plan: plan.start[operation]
                )
                ends_after = self._after(
                    self._end[operation], opens + 1, closes, partial(self._end_in, operation)
                )
                paused.append((opens - closes) * (ends_after - starts_after))
        return sum(paused)

    def _after(
        self, moment: cp_model.LinearExpr, least: int, most: int, value_in: Callable[[Plan], int]
    ) -> IntVar:
        """True if `moment` is `least` or more; if not, it is `most` or less."""
        after = self._variable(lambda plan: value_in(plan) >= least)
        self.model.add(moment >= least).only_enforce_if(after)
        self.model.add(moment <= most).only_enforce_if(~after)
        return after

    def _changeovers(self, stage: int) -> Iterator[None]:
        shop, rules = self.shop, self._rules
        for machine, calendar in enumerate(shop.calendars[stage] if stage in rules.changeover else ()):
            present = {
                item: self._on[item][machine] if item in self._on else None
                for item in shop.by_stage[stage]
                if machine in self._on.get(item, [0])
            }
            last, ready = rules.last_family.get((stage, machine)), ready_time(calendar)
            yield from self._gaps_in(
                Line(
                    present,
                    lambda operation: rules.family[shop.job_of[operation]],
                    rules.changeover[stage],
                    (last, ready) if last else None,
                    tuple(window for window in calendar if ready < window[0] < self.upper),
                    partial(_is_on, machine),
                )
            )

    def _crews_suffice(self) -> None:
        for crew, people in enumerate(self._rules.crews):
            stages = [stage for stage, own in self._rules.crew_of.items() if own == crew]
            intervals = [self._interval[item] for stage in stages for item in self.shop.by_stage[stage]]
            intervals += self._blocked((0, free) for free in people if free)
            self.model.add_cumulative(intervals, [1] * len(intervals), len(people))

    def _within(self, target: Target) -> cp_model.LinearExprT:
        """The objective's value, which must lie within the target."""
        cost, value = target.cost, self.makespan
        if cost is not None:
            jobs = [job for job in self._job_end if cost.weight[job]]
            value = self._variable(
                lambda plan: cost.total(self.shop.job_ends(plan)), target.least, target.most
            )
            self.model.add(value == sum(cost.weight[job] * self._over(cost, job) for job in jobs))
        self.model.add(value <= target.most)
        return value

    def _over(self, cost: Cost, job: int) -> cp_model.LinearExprT:
        """What the job costs, for each unit of its weight."""
        over = cost.stretch * self._job_end[job] - cost.due[job]
        if cost.aim == "flow":
            return over
        most = 1 if cost.aim == "late" else cost.of_job(job, self._latest[job]) // cost.weight[job]
        counted = self._variable(
            lambda plan: cost.of_job(job, self._job_end_in(job, plan)) // cost.weight[job], 0, most
        )
        if cost.aim == "late":
            self.model.add(over <= 0).only_enforce_if(~counted)
        else:
            self.model.add(over <= counted)
        return counted

    def _is_pool(self, stage: int) -> bool:
        unrelated = any(operation in self._rules.on_machines for operation in self.shop.by_stage[stage])
        return not unrelated and stage not in self._rules.changeover and is_pool(self._stops(stage))

    def _span_in(self, operation: int, plan: Plan) -> int:
        return self._end_in(operation, plan) - plan.start[operation]

    def _job_end_in(self, job: int, plan: Plan) -> int:
        return max(self._end_in(operation, plan) for operation in self.shop.by_job[job])


def _is_on(machine: int, plan: Plan, operation: int) -> bool:
    return plan.machine[operation] == machine
