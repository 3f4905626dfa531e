"""One shop and objective as the arrays that the compiled searches share."""

import math
from typing import Any, TypeVar

import numpy as np

from mosp.models.in_ticks.shop import Plan
from mosp.solvers.construction.compiled import construct, follow
from mosp.solvers.construction.list_scheduling import MOST_STEPS_TRIED, PriorityRule
from mosp.solvers.construction.priority_rules import mean_length, workspace
from mosp.solvers.construction.tables import NONE, State, Timing, blank_timing, opening_state, tables_of
from mosp.solvers.native.arrays import Floats, Ints, ints
from mosp.solvers.portfolio.search import Search

EFFORT_OF_A_CALL, EFFORT_OF_A_LOOK = 2_000, 0.5
Columns = TypeVar("Columns", bound=tuple[Any, ...])
Rank = tuple[float, ...]  # as a search's score, but only up to the present aim, and in floats


def as_arrays(columns: Columns) -> Columns:
    """A copy, with an array for each list or array."""
    return tuple.__new__(type(columns), [item if isinstance(item, int) else ints(item) for item in columns])


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


class ShopArrays:
    """Read-only but for `halt`, so every thread may use it."""

    def __init__(self, search: Search) -> None:
        shop, rules = search.shop, search.shop.rules
        self.search, self.size, self.unit = search, shop.size, mean_length(shop)
        self.tables, self.opening = as_arrays(tables_of(shop)), as_arrays(opening_state(shop))
        self.halt = ints([0])  # set to 1, it cuts a long kernel short
        self.aims = search.aims[: search.rank + 1]
        self.costs = [search.grid.costs[aim] for aim in self.aims if aim != "makespan"]
        weights = self.costs[-1].weight if self.costs else [0] * shop.jobs
        self.workspace, self.blank = as_arrays(workspace(shop, weights)), as_arrays(blank_timing(shop.size))
        shape = len(self.costs), shop.jobs
        weight = np.array([cost.weight for cost in self.costs], dtype=np.float64).reshape(shape)
        # With a mean weight of 1, every aim's costs are on the scale of the times.
        self.scale = np.maximum(weight.sum(axis=1), 1) / np.maximum(np.count_nonzero(weight, axis=1), 1)
        self.weight: Floats = weight / self.scale[:, None]
        self.due: Floats = np.array([np.divide(cost.due, cost.stretch) for cost in self.costs]).reshape(shape)
        self.counts_late = ints([cost.aim == "late" for cost in self.costs])
        self.deadline: Floats = np.array(
            [rules.deadline.get(job, search.grid.horizon) for job in range(shape[1])], float
        )
        # Elsewhere the decoder's own choice of machine is as good as any.
        self.machines_differ: Any = np.array(
            [
                stage in rules.changeover or len(set(map(id, row))) > 1
                for stage, row in enumerate(shop.calendars)
            ]
        )[self.tables.stage] | (self.tables.own_lengths != NONE)
        self.machines_differ &= np.diff(self.tables.first_machine)[self.tables.stage] > 1

    def built(self, rule: PriorityRule) -> Timing:
        timing = as_arrays(self.blank)
        construct(self.tables, as_arrays(self.opening), timing, rule, as_arrays(self.workspace))
        return timing

    def effort_of(self, rule: PriorityRule) -> int:
        """The effort of building a plan by the rule, in operations decoded."""
        steps_a_job = min(self.size / len(self.workspace.arrivals), MOST_STEPS_TRIED) / 2 + 1
        jobs = rule.scoring.jobs_inside / 2 if rule.scoring.look_at_all else 1
        return EFFORT_OF_A_CALL + int(self.size * (2 + jobs * steps_a_job * EFFORT_OF_A_LOOK))

    def timing_of(self, plan: Plan) -> Timing:
        """The plan as arrays, with each operation as early as its order and machine allow."""
        machine = ints(plan.machine) + self.tables.first_machine[self.tables.stage]
        timing = as_arrays(self.blank)
        follow(
            self.tables, as_arrays(self.opening), timing, np.argsort(plan.start, kind="stable"), machine, 0
        )
        return timing

    def plan_of(self, timing: Timing) -> Plan:
        machine = timing.machine - self.tables.first_machine[self.tables.stage]
        return Plan(timing.start.tolist(), machine.tolist(), int(timing.end.max()), timing.end.tolist())

    def job_ends(self, timing: Timing) -> Ints:
        ends = np.zeros(len(self.deadline), dtype=np.int64)
        np.maximum.at(ends, self.tables.job, timing.end)
        return ends

    def totals(self, ends: Any, jobs: Any = slice(None)) -> Floats:
        """The value of each min-sum objective, as annealing counts it."""
        over = np.maximum(ends[jobs] - self.due[:, jobs], 0)
        totals: Floats = (
            self.weight[:, jobs] * np.where(self.counts_late[:, None], self.unit * (over > 0), over)
        ).sum(axis=1)
        return totals

    def rank_of(self, timing: Timing) -> Rank:
        ends = self.job_ends(timing)
        totals = iter(self.totals(ends).round(6).tolist())
        values = (
            max(ends.max(), self.search.incumbent.floor) if aim == "makespan" else next(totals)
            for aim in self.aims
        )
        return float(np.maximum(ends - self.deadline, 0)[ends > 0].sum()), *map(float, values)

    def state_after(self, state: State, timing: Timing, operations: Ints) -> State:
        """`operations` are in order of start, and where an index repeats numpy keeps the last value."""
        state, job = as_arrays(state), self.tables.job[operations]
        machine, person, end = timing.machine[operations], timing.person[operations], timing.end[operations]
        state.job_end[job], state.job_stage[job] = end, self.tables.stage[operations]
        state.machine_end[machine], state.machine_family[machine] = end, self.tables.family[job]
        state.person_end[person[person != NONE]] = end[person != NONE]
        return state


NO_RANK: Rank = (math.inf,)
