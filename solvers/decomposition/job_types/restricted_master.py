"""The LP relaxation of the aggregated flow model, as a restricted master over routes."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Generator

import numpy as np
from ortools.linear_solver import pywraplp

from mosp.models.in_ticks.job_types import AggregatedShop, Route
from mosp.solvers.native.arrays import Floats

from .pricing_subproblem import PricingSubproblem

TOLERANCE = 1e-6
ROUTES_A_ROUND, ROUTES_AT_ONCE = 12, 32  # for each job type
# Dual smoothing: columns are priced this close to the best duals so far, as the master's own oscillate.
SMOOTHING = 0.85
Column = tuple[int, Route]  # a job type, and a route for it


class RestrictedMaster:
    """Serve as many jobs as possible by `deadline`, with no pool over its capacity in any tick.

    A pool's row for tick t says by how much its use changes at t, so a visit has two entries however
    long it is. A job type has a row for each release, and passes the jobs it does not start to the next.
    """

    def __init__(self, aggregated: AggregatedShop, deadline: int, random: np.random.Generator) -> None:
        self.deadline = deadline
        self.prices: Floats | None = None  # whole numbers that rule the deadline out, once found
        self._aggregated = aggregated
        self._random = random
        self._subproblems = [
            PricingSubproblem(job_type, aggregated.pools, deadline) for job_type in aggregated.job_types
        ]
        self._releases = [sorted(job_type.batches) for job_type in aggregated.job_types]
        self._columns: dict[Column, pywraplp.Variable] = {}
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing:false")  # keeps the basis
        self._solver.Objective().SetMaximization()
        self._pool_rows = [self._chain(deadline) for _ in aggregated.pools]
        self._type_rows = [self._chain(len(releases)) for releases in self._releases]
        self.reset()

    def reset(self) -> None:
        """Forget the routes taken."""
        self.taken: list[tuple[int, Route]] = []  # a job, and its route
        self._spare = np.array(self._aggregated.capacity(self.deadline), dtype=np.float64)
        self._waiting = [
            [list(job_type.batches[release]) for release in releases]
            for job_type, releases in zip(self._aggregated.job_types, self._releases, strict=True)
        ]

    @property
    def jobs_left(self) -> int:
        return sum(len(jobs) for batches in self._waiting for jobs in batches)

    def interrupt(self) -> None:
        self._solver.InterruptSolve()

    def solve(self) -> Generator[None, None, bool]:
        """Whether the jobs left fit in fractions. Yields between rounds."""
        self._set_limits()
        self.prices = None
        best_ratio, centre = 0.0, 1 / np.maximum(self._spare, 1)
        centre /= centre.sum()
        while True:
            if self._solver.Solve() != pywraplp.Solver.OPTIMAL:
                return False
            if self._solver.Objective().Value() > self.jobs_left - TOLERANCE:
                return True
            duals = np.array([[*(row.dual_value() for row in rows), 0] for rows in self._pool_rows])
            rewards = [[1 - row.dual_value() for row in rows] for rows in self._type_rows]
            own = np.maximum(duals[:, :-1] - duals[:, 1:], 0)
            own /= max(own.sum(), TOLERANCE)
            for smoothing in (SMOOTHING, 0):
                yield
                prices = smoothing * centre + (1 - smoothing) * own
                owed, worth = self._dual_value(prices)
                if owed > worth * (1 + TOLERANCE):
                    self.prices = None if self.taken else self._in_whole_numbers(prices)
                    return False
                if owed > best_ratio * worth:
                    best_ratio, centre = owed / worth, prices
                if (yield from self._add_columns(duals.tolist(), rewards)):
                    break
            else:
                return False

    def used(self) -> dict[Column, float]:
        """How many jobs take each route in the solution just found."""
        values = ((column, variable.solution_value()) for column, variable in self._columns.items())
        return {column: value for column, value in values if value > TOLERANCE}

    def take(self, column: Column) -> bool:
        """Send a whole job along this route, if one is left for it: the last to be released."""
        job_type, route = column
        ready = [jobs for jobs in self._waiting[job_type][: self._batch(column) + 1] if jobs]
        if ready:
            self.taken.append((ready[-1].pop(), route))
            for pool, start, end in self._visits(column):
                self._spare[pool, start:end] -= 1
        return bool(ready)

    def _chain(self, length: int) -> list[pywraplp.Constraint]:
        """Rows that each hand what they leave unused to the next."""
        rows = [self._solver.Constraint(0, 0) for _ in range(length)]
        for index, row in enumerate(rows):
            unused = self._solver.NumVar(0, self._solver.infinity(), "")
            row.SetCoefficient(unused, 1)
            if index + 1 < length:
                rows[index + 1].SetCoefficient(unused, -1)
        return rows

    def _set_limits(self) -> None:
        limits = np.diff(self._spare, prepend=0).tolist() + [
            list(map(len, job_type)) for job_type in self._waiting
        ]
        for rows, values in zip(self._pool_rows + self._type_rows, limits, strict=True):
            for row, value in zip(rows, values, strict=True):
                row.SetBounds(value, value)

    def _dual_value(self, prices: Floats) -> tuple[float, float]:
        """The least that the jobs left must pay at these prices, and what the capacity left is worth."""
        owed = 0.0
        for routes, releases, batches in zip(self._subproblems, self._releases, self._waiting, strict=True):
            routes.set_prices(prices)
            owed += sum(len(jobs) * routes.cheapest(at) for at, jobs in zip(releases, batches, strict=True))
        return owed, float((prices * self._spare).sum())

    def _in_whole_numbers(self, prices: Floats) -> Floats | None:
        """Small whole prices that do as well. Doubles add whole numbers exactly below 2**53."""
        for highest in (1, 12, 120, 10**4, 10**6, 10**8):
            whole: Floats = np.rint(prices * (highest / prices.max()))
            owed, worth = self._dual_value(whole)
            if worth < owed < 2**53 and whole.sum() * len(self._aggregated.shop.machines) < 2**53:
                return whole
        return None

    def _add_columns(
        self, duals: list[list[float]], rewards: list[list[float]]
    ) -> Generator[None, None, bool]:
        """Add the cheap routes of the last pricing that have a positive reduced profit."""
        added = 0
        for job_type, (routes, releases) in enumerate(zip(self._subproblems, self._releases, strict=True)):
            sources = self._random.permutation(releases * -(-ROUTES_A_ROUND // len(releases))).tolist()
            enough = added + ROUTES_A_ROUND
            while sources and added < enough:
                for route in routes.draw(sources[:ROUTES_AT_ONCE], TOLERANCE**2, self._random):
                    column = job_type, route
                    visits = self._visits(column)
                    cost = sum(duals[pool][start] - duals[pool][end] for pool, start, end in visits)
                    gain = rewards[job_type][self._batch(column)] - cost
                    if gain > TOLERANCE / 10 and column not in self._columns:
                        self._add(column)
                        added += 1
                del sources[:ROUTES_AT_ONCE]
                yield
        return added > 0

    def _add(self, column: Column) -> None:
        variable = self._columns[column] = self._solver.NumVar(0, self._solver.infinity(), "")
        self._solver.Objective().SetCoefficient(variable, 1)
        self._type_rows[column[0]][self._batch(column)].SetCoefficient(variable, 1)
        changes: Counter[tuple[int, int]] = Counter()
        for pool, start, end in self._visits(column):
            changes[pool, start] += 1
            changes[pool, end] -= 1
        for (pool, tick), change in changes.items():
            if change and tick < self.deadline:
                self._pool_rows[pool][tick].SetCoefficient(variable, change)

    def _batch(self, column: Column) -> int:
        """The last release that is in time for the route."""
        job_type, route = column
        return bisect_right(self._releases[job_type], route[0][1]) - 1

    def _visits(self, column: Column) -> list[tuple[int, int, int]]:
        times, pools = self._aggregated.job_types[column[0]].times, self._aggregated.pools
        return [(pool, start, start + times[pools[pool][0]]) for pool, start in column[1]]
