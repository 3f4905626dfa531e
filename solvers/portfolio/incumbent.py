"""The best plan of a solve, and the lower bounds that hold for it.

Values and bounds are whole numbers, which `Grid.value` turns into the user's; a makespan is in ticks.
"""

from collections.abc import Callable
from operator import le
from typing import NamedTuple

from mosp.models.errors import CheckError
from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.shop import Plan
from mosp.models.result import Proof

Score = tuple[int, ...]  # how far a plan is past its deadlines and the horizon, then each objective's value
NO_PLAN = 2**62


class Claim(NamedTuple):
    """A lower bound on one objective, for the plans whose earlier objectives are at most `given`."""

    bound: int
    proof: Proof  # a "kind", a "reason" and the witness of that kind
    given: tuple[int, ...] = ()

    @property
    def is_by_solver(self) -> bool:
        return bool(self.proof["kind"] == "solver")

    def is_unconfirmed_at(self, value: int) -> bool:
        """Whether one run of a solver is all that says that `value` is optimal."""
        return self.is_by_solver and self.bound >= value and "confirmed" not in self.proof


class Incumbent:
    """Bounds are never set. They follow from the claims that hold for the plan, so none can go stale."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self._aims = grid, grid.instance.aims
        self.plan: Plan | None = None  # it may miss a deadline or the horizon
        self.score: Score = (NO_PLAN,) * (1 + len(self._aims))
        self.values = self.score[1:]  # NO_PLAN until a plan keeps every rule
        self.source = "dispatch"  # what made the plan
        self.improved_at = 0.0
        self.claims: list[list[Claim]] = [[] for _ in self._aims]  # by rank, as is the next
        self.bounds = [0] * len(self._aims)
        self.impossible = ""  # why no schedule exists, once that is proved
        self.trusts_solvers = True
        # No plan ends before the fixed work does, so this makespan is as good as any less.
        self.floor = grid.tick(grid.instance.fixed.makespan) if grid.instance.fixed else 0

    def score_of(self, plan: Plan) -> Score:
        grid = self._grid
        costs, deadlines = grid.costs, grid.shop.rules.deadline
        ends = grid.shop.job_ends(plan) if costs or deadlines else []
        past = max(plan.makespan - grid.horizon, 0)
        past += sum(max(ends[job] - deadline, 0) for job, deadline in deadlines.items())
        return past, *(
            costs[aim].total(ends) if aim in costs else max(plan.makespan, self.floor) for aim in self._aims
        )

    def replace(self, plan: Plan, score: Score) -> None:
        self.plan, self.score = plan, score
        if not score[0]:
            self.values = score[1:]
        self._update_bounds()

    def add(self, rank: int, claim: Claim) -> None:
        """Keep `claim`, in place of the weaker ones of its kind."""
        if self.trusts_solvers or not claim.is_by_solver:
            self.claims[rank] = [
                *(
                    other
                    for other in self.claims[rank]
                    if other.bound >= claim.bound
                    or (other.is_by_solver, other.given) != (claim.is_by_solver, claim.given)
                ),
                claim,
            ]
            self._update_bounds()

    def drop(self, is_doubted: Callable[[Claim], bool]) -> None:
        self.claims = [[claim for claim in claims if not is_doubted(claim)] for claims in self.claims]
        self._update_bounds()

    def best_claim(self, rank: int, holds: Callable[[Claim], bool] | None = None) -> Claim:
        """The highest that holds for the plan. Of equals, one that `verify` can recheck, or is confirmed."""
        if claims := list(filter(holds or self._holds, self.claims[rank])):
            return max(
                claims, key=lambda each: (each.bound, not each.is_by_solver, "confirmed" in each.proof)
            )
        aim = self._aims[rank]
        nothing = (
            "nothing ends before the work can start" if aim == "makespan" else f"{aim} is never negative"
        )
        return Claim(0, {"kind": "none", "reason": nothing})

    def refuted_solver(self) -> str | None:
        """The solver whose bound the plan beats, if any. To beat any other proof shows a bug."""
        if self.impossible and not self.score[0]:
            raise CheckError(f"there is a schedule, though {self.impossible}, which is a bug in mosp")
        solver = None
        for value, claims in zip(self.values, self.claims, strict=True):
            for claim in claims:
                if claim.bound > value and self._holds(claim):
                    if not claim.is_by_solver:
                        raise CheckError(
                            f"a schedule beats the {claim.proof['kind']} bound, which is a bug in mosp"
                        )
                    solver = claim.proof["solver"]
        return solver

    def _holds(self, claim: Claim) -> bool:
        return all(map(le, self.values, claim.given))

    def _update_bounds(self) -> None:
        self.bounds = [
            max([claim.bound for claim in claims if self._holds(claim)], default=0) for claims in self.claims
        ]
