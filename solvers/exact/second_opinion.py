"""Having CP-SAT prove a thing again, with no hint and another search, before it is relied on."""

import math
from collections.abc import Collection
from typing import Any

from mosp.models.text import some_of
from mosp.solvers.delivery import lost_machines
from mosp.solvers.portfolio.engine import Engine, Turn
from mosp.solvers.portfolio.incumbent import NO_PLAN
from mosp.solvers.portfolio.scheduler import Portfolio
from mosp.solvers.portfolio.search import Search

from . import cpsat_statement as statement

SECONDS_FOR_A_CONFLICT = 5.0
DISAGREED = (
    "a second run of CP-SAT, with no hint and another search, found a schedule that the first had ruled out"
)


class SecondOpinion(Engine):
    """Confirms a solver's proof that the plan is optimal, or else finds a better plan."""

    valid_for, is_lexicographic, phase = statement.STATED, True, "confirm"

    def is_worthwhile(self) -> bool:
        return self.search.incumbent.best_claim(self.search.rank).is_unconfirmed_at(self.search.value)

    def refusal(self) -> str | None:
        return statement.too_fine(self.search) or statement.too_large(self.search)

    def run(self, turn: Turn) -> None:
        search, (*given, value) = self.search, statement.limits_of(self.search)
        solver = search.incumbent.best_claim(search.rank).proof["solver"]
        if _is_infeasible(search, [*given, value - 1]):
            search.prove_by_solver(value, solver, tuple(given), confirmed=True)


def confirm_or_withdraw(portfolio: Portfolio) -> None:
    """Afterwards no objective is optimal on the word of one run of a solver."""
    search = portfolio.search
    for rank in range(len(search.aims)):
        portfolio.run_one(SecondOpinion, rank=rank)
    for rank, (aim, value) in enumerate(zip(search.aims, search.incumbent.values, strict=True)):
        while (claim := search.incumbent.best_claim(rank)).is_unconfirmed_at(value):
            search.withdraw(
                claim.__eq__,
                f"{claim.proof['solver']} proved once that the {aim} is optimal, but there was no time "
                "for a second run to confirm it, so that is not counted",
            )


def confirm_infeasibility(search: Search) -> None:
    """CP-SAT has said that no schedule exists. If a second run agrees, say why."""
    if _is_infeasible(search, []):
        search.prove_impossible(f"{_cause(search)} (CP-SAT proved it by search, twice)")
    elif search.value == NO_PLAN:
        search.note(
            "CP-SAT said that no schedule exists, but there was no time for a second run to confirm it"
        )


def _is_infeasible(search: Search, limits: statement.Limits) -> bool:
    """Whether no plan is within `limits`. The model takes no solver's word, and its plans are offered."""
    from .cpsat_runner import run_cpsat

    incumbent, latest = search.incumbent, statement.latest_ends(search, limits)
    least = [
        incumbent.best_claim(rank, lambda claim: not claim.is_by_solver).bound for rank in range(len(limits))
    ]
    stated = statement.built_model(search, limits, latest, least=least)
    if stated is None or not statement.covers_all_plans(search, latest):
        return False
    before = incumbent.score
    status = run_cpsat(
        search,
        stated.model,
        math.inf,
        on_solution=lambda values: search.offer(stated.plan(values)),
        **statement.second_parameters(search),
    )
    if incumbent.score < before:
        search.distrust("CP-SAT")
        search.note(DISAGREED)
    return status == "INFEASIBLE"


def _cause(search: Search) -> str:
    jobs = _deadlines_in_conflict(search)
    if not jobs:
        return lost_machines(search.grid)
    names = some_of([search.grid.instance.job_names[job] for job in jobs])
    return (
        f"the deadline of {names} cannot be met"
        if len(jobs) == 1
        else f"the deadlines of {names} cannot all be met"
    )


def _deadlines_in_conflict(search: Search) -> list[int]:
    """As few deadlines as there is time to find that leave no schedule; none if no deadline is why.

    This is a deletion filter, which drops ever fewer at a time. CP-SAT's own cores can be wrong.
    """
    conflict = deadlines = sorted(search.shop.rules.deadline)
    end, count = search.seconds + SECONDS_FOR_A_CONFLICT, len(deadlines)

    def are_in_conflict(jobs: Collection[int], seconds: float, parameters: dict[str, Any]) -> bool:
        from .cpsat_runner import run_cpsat

        stated = statement.built_model(
            search, [], statement.latest_ends(search, [], jobs), breaks_symmetry=False
        )
        return (
            stated is not None
            and run_cpsat(search, stated.model, seconds, on_solution=len, **parameters) == "INFEASIBLE"
        )

    while count and search.grid.horizon_is_proved:
        for dropped in [conflict[first : first + count] for first in range(0, len(conflict), count)]:
            rest, seconds = [job for job in conflict if job not in dropped], (end - search.seconds) / 4
            if seconds > 0 and not search.over and are_in_conflict(rest, seconds, {"num_workers": 1}):
                conflict = rest
        count = (count + 1) // 2 if count > 1 else 0
    if conflict == deadlines or are_in_conflict(
        conflict, SECONDS_FOR_A_CONFLICT, statement.second_parameters(search)
    ):
        return conflict
    return deadlines
