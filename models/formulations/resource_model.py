"""How a stage is stated for CP-SAT, in each of the three formulations. `RuleModel` builds the whole.

- intervals: an optional interval for each operation and machine. Exact for any downtime.
- cumulative: a stage is one resource with a capacity; machines are assigned afterwards.
- pairs: cumulative, plus a Boolean for the order of each two operations that cannot overlap.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations, pairwise

from mosp.models.in_ticks.colouring import assign_machines, ready_time
from mosp.models.in_ticks.costs import Cost
from mosp.models.in_ticks.shop import Calendar, Plan, Shop

from . import symmetry
from .cp_sat import Domain, IntervalVar, IntVar, cp_model


class ResourceModel:
    """The variables of plans whose makespan is from `lower` to `upper`, and the constraints on machines."""

    def __init__(self, shop: Shop, formulation: str, lower: int, upper: int, breaks_symmetry: bool) -> None:
        self.shop, self.formulation, self.lower, self.upper = shop, formulation, lower, upper
        self._breaks_symmetry = breaks_symmetry
        self._costs: Sequence[Cost] = ()
        self.model = cp_model.CpModel()
        self.makespan = self.model.new_int_var(lower, upper, "makespan")
        self.start: list[IntVar] = []
        self._end: list[cp_model.LinearExpr] = []
        self._span: dict[int, IntVar] = {}  # by operation, where it is not fixed
        self._interval: list[IntervalVar] = []
        self._on: dict[int, dict[int, IntVar]] = {}  # operation, then machine
        self._orders: dict[tuple[int, int], IntVar] = {}  # by pair of operations: whether the first is first
        self._clear_starts: dict[tuple[int, int], Domain] = {}  # by stage and length
        # Each other variable, with how to read its value from a plan.
        self._derived: list[tuple[IntVar, Callable[[Plan], int]]] = []

    def keep_most(self, places: dict[int, tuple[int, int]]) -> Iterator[None]:
        """Another objective: the most operations at a given start, on a given machine."""
        kept = []
        for operation, place in places.items():
            kept.append(self._variable(partial(_is_at, operation, place)))
            self.model.add(self.start[operation] == place[0]).only_enforce_if(kept[-1])
            if operation in self._on:
                self.model.add_implication(kept[-1], self._on[operation][place[1]])
            yield
        self.model.maximize(sum(kept))

    def hint(self, plan: Plan) -> Iterator[None]:
        """Give every variable its value in the copy of `plan` that the symmetry rules keep. Pauses often."""
        plan = symmetry.canonical(self.shop, plan, self._costs) if self._breaks_symmetry else plan
        self.model.add_hint(self.makespan, max(plan.makespan, self.lower))
        for operation, variable in enumerate(self.start):
            self.model.add_hint(variable, plan.start[operation])
            for machine, chosen in self._on.get(operation, {}).items():
                self.model.add_hint(chosen, plan.machine[operation] == machine)
            yield
        for variable, value_in in self._derived:
            self.model.add_hint(variable, value_in(plan))
            yield

    def plan(self, values: Sequence[int]) -> Plan:
        """The plan in a solution, given as the values of all variables."""
        plan = assign_machines(self.shop, [values[variable.index] for variable in self.start])
        for operation, choices in self._on.items():
            plan.machine[operation] = next(machine for machine, on in choices.items() if values[on.index])
        return self.shop.plan(plan.start, plan.machine) if self.shop.rules else plan

    def _starts_of(self, operation: int, latest_end: int) -> Domain:
        """From its release on, but for those at which it would run into a stop of its whole stage."""
        shop = self.shop
        stage, length = shop.stage_of[operation], shop.length[operation]
        starts = Domain(shop.releases[shop.job_of[operation]], latest_end - length)
        if (stage, length) not in self._clear_starts:
            common = set.intersection(*map(set, set(self._stops(stage))))
            blocked = [[start - length + 1, end - 1] for start, end in common if start < self.upper]
            self._clear_starts[stage, length] = Domain.from_intervals(blocked).complement()
        clear = starts.intersection_with(self._clear_starts[stage, length])
        return starts if clear.is_empty() else clear  # an empty one is no valid model

    def _one_at_a_time(self, operations: list[int], calendar: Calendar) -> Iterator[None]:
        """A job is in one place at a time, and a stage's only machine does one job at a time."""
        self.model.add_no_overlap([self._interval[item] for item in operations] + self._blocked(calendar))
        yield
        if self.formulation == "pairs":
            before = self.shop.rules.before
            for first, second in combinations(operations, 2):
                if not (before and (first in before[second] or second in before[first])):
                    self._one_before_the_other(first, second)
                yield

    def _one_before_the_other(self, first: int, second: int) -> None:
        before = self._order_of(first, second)
        self.model.add(self._end[first] <= self.start[second]).only_enforce_if(before)
        self.model.add(self._end[second] <= self.start[first]).only_enforce_if(~before)

    def _order_of(self, first: int, second: int) -> IntVar:
        """True if `first` starts first."""
        if (first, second) not in self._orders:
            self._orders[first, second] = self._variable(lambda plan: plan.start[first] < plan.start[second])
        return self._orders[first, second]

    def _variable(self, value_in: Callable[[Plan], int], least: int = 0, most: int = 1) -> IntVar:
        """A new one, a Boolean unless told, and how to read its value from a plan."""
        variable = self.model.new_int_var(least, most, "")
        self._derived.append((variable, value_in))
        return variable

    def _within_capacity(self, stage: int) -> None:
        """No more operations run at once than the stage has machines up."""
        intervals = [self._interval[operation] for operation in self.shop.by_stage[stage]]
        demands = [1] * len(intervals)
        for window, count in Counter(item for each in self._stops(stage) for item in each).items():
            blocked = self._blocked([window])
            intervals += blocked
            demands += [count] * len(blocked)
        self.model.add_cumulative(intervals, demands, self.shop.machines[stage])

    def _each_on_one_machine(self, stage: int) -> Iterator[None]:
        """One machine that can do it does each operation; of twin machines the lower is used first."""
        alone = [[machine] for machine in range(self.shop.machines[stage])]
        groups = symmetry.twin_machines(self.shop, stage) if self._breaks_symmetry else alone
        used: dict[int, IntVar] = {}  # whether an operation so far is on the machine
        users: list[list[int]] = [[] for _ in groups]
        for operation in symmetry.longest_first(self.shop, stage):
            on = self._on[operation] = {}
            for group, so_far in zip(groups, users, strict=True):
                if self.shop.length_on(operation, group[0]):
                    so_far.append(operation)
                    on.update((machine, self.model.new_bool_var("")) for machine in group[: len(so_far)])
                    for lower, higher in pairwise(group[: len(so_far)]):
                        self.model.add_implication(on[higher], used[lower])
                    for machine in group[:-1][: len(so_far)]:
                        used[machine] = self._either(
                            used.get(machine), on[machine], machine, so_far, len(so_far)
                        )
            self.model.add_exactly_one(on.values())
            yield

    def _either(
        self, earlier: IntVar | None, on: IntVar, machine: int, users: list[int], count: int
    ) -> IntVar:
        if earlier is None:
            return on
        used = self._variable(lambda plan: any(plan.machine[users[rank]] == machine for rank in range(count)))
        self.model.add_max_equality(used, [earlier, on])
        return used

    def _each_machine_does_one_at_a_time(self, stage: int) -> Iterator[None]:
        """Also, redundantly, a machine's whole load fits between its first start and the makespan."""
        shop = self.shop
        first_release = min((shop.releases[shop.job_of[item]] for item in shop.by_stage[stage]), default=0)
        for machine, calendar in enumerate(shop.calendars[stage]):
            chosen = {
                item: self._on[item][machine] for item in shop.by_stage[stage] if machine in self._on[item]
            }
            intervals = self._blocked(self._stops(stage)[machine])
            for item, on in chosen.items():
                intervals.append(self._interval_on(item, machine, on))
                yield
            self.model.add_no_overlap(intervals)
            # Only time before the lower bound is surely lost: an unused machine may be down past the end.
            begin = min(max(first_release, ready_time(calendar)), self.lower)
            lost = sum(max(0, min(end, self.lower) - max(start, begin)) for start, end in calendar)
            load = cp_model.LinearExpr.weighted_sum(
                list(chosen.values()), [shop.length_on(item, machine) for item in chosen]
            )
            self.model.add(begin + lost + load <= self.makespan)

    def _interval_on(self, operation: int, machine: int, on: IntVar) -> IntervalVar:
        """The optional interval has variables of its own, tied to the operation's only if it is present.

        If it shares them, the no-overlap constraint of CP-SAT 9.15 can learn a false clause.
        """
        shop = self.shop
        release, length = shop.releases[shop.job_of[operation]], shop.length_on(operation, machine)
        latest = max(self.upper, release)
        start = self._variable(lambda plan: plan.start[operation], release, latest)
        self.model.add(start == self.start[operation]).only_enforce_if(on)
        if shop.stage_of[operation] not in shop.rules.pauses:
            return self.model.new_optional_fixed_size_interval_var(start, length, on, "")
        end = self._variable(partial(self._end_in, operation), release, latest)
        return self.model.new_optional_interval_var(start, self._span[operation], end, on, "")

    def _end_in(self, operation: int, plan: Plan) -> int:
        return plan.end[operation] if plan.end else plan.start[operation] + self.shop.length[operation]

    def _stops(self, stage: int) -> Sequence[Calendar]:
        """For each machine, the time that no operation may overlap."""
        return self.shop.rules.stops.get(stage, self.shop.calendars[stage])

    def _twin_jobs_in_order(self) -> None:
        for jobs in symmetry.twin_jobs(self.shop, self._costs):
            for first, second in pairwise(self.shop.by_job[job][0] for job in jobs):
                self.model.add(self.start[first] <= self.start[second])

    def _one_direction_of_time(self) -> None:
        if pair := symmetry.mirror_pair(self.shop, self._costs):
            self.model.add(self._end[pair[0]] <= self.start[pair[1]])

    def _decide_long_pairs_first(self) -> None:
        """Their order moves the most, so a search that follows this fails soonest."""
        length = self.shop.length
        if ranked := sorted(self._orders, key=lambda pair: -length[pair[0]] * length[pair[1]]):
            orders = [self._orders[pair] for pair in ranked]
            self.model.add_decision_strategy(orders, cp_model.CHOOSE_FIRST, cp_model.SELECT_MIN_VALUE)

    def _blocked(self, windows: Iterable[tuple[int, int]]) -> list[IntervalVar]:
        return [
            self.model.new_fixed_size_interval_var(start, min(end, self.upper) - start, "")
            for start, end in windows
            if start < self.upper
        ]


def _is_at(operation: int, place: tuple[int, int], plan: Plan) -> bool:
    return (plan.start[operation], plan.machine[operation]) == place
