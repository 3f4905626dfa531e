"""CP-SAT on the whole shop, with the best plan as its hint: a better plan, a bound, or that none exists."""

import math

from mosp.models.errors import InputError
from mosp.solvers.local_search.engines import warm_swarm
from mosp.solvers.native.loading import is_loaded
from mosp.solvers.portfolio.engine import Engine, Turn, TurnLength
from mosp.solvers.portfolio.incumbent import NO_PLAN
from mosp.solvers.portfolio.parameters import SIZES, cpsat_turn, is_usually_proved
from mosp.solvers.portfolio.progress import HintedRun

from . import cpsat_statement as statement
from .second_opinion import confirm_infeasibility

OPENING_SECONDS, LEAST_SECONDS_WHILE_COMPILING = 1.0, 4.0


class CpSat(Engine):
    valid_for, is_lexicographic, phase, resumes = statement.STATED, True, "cp-sat", True

    def is_worthwhile(self) -> bool:
        return not (self.search.options.model == "flow" and self.search.is_plain)

    def refusal(self) -> str | None:
        return statement.too_fine(self.search) or statement.too_large(self.search)

    def run(self, turn: Turn) -> None:
        search, limits = self.search, statement.limits_of(self.search)
        plan, latest = search.plan if search.value < NO_PLAN else None, statement.latest_ends(search, limits)
        before = (
            search.incumbent.source,
            statement.formulation_for(search),
            search.makespan,
            search.value,
            search.bound,
        )
        stated = statement.built_model(search, limits, latest, hint=plan if search.options.hint else None)
        if stated is None:
            self.is_spent = not search.over
            return
        from .cpsat_runner import run_cpsat

        is_complete = statement.covers_all_plans(search, latest)

        def on_bound(bound: int) -> None:
            # With no plan, a bound past all that the model allows says "infeasible", which is checked below.
            if is_complete and (plan or bound <= stated.targets[-1].most):
                search.prove_by_solver(bound, "CP-SAT", tuple(limits[:-1]))

        # Where it has a good chance it outlasts the compiler, rather than forget all that it has learnt.
        least = search.seconds + LEAST_SECONDS_WHILE_COMPILING * is_usually_proved(search.shop)
        status = run_cpsat(
            search,
            stated.model,
            turn.seconds,
            on_solution=lambda values: search.offer(stated.plan(values)),
            on_bound=on_bound,
            until=lambda: turn.until() and search.seconds > least,
            **statement.tuned_parameters(search),
        )
        if status == "INFEASIBLE" and plan:
            search.distrust("CP-SAT")
        elif status == "INFEASIBLE" and is_complete:
            confirm_infeasibility(search)
        gave_up = math.isinf(turn.seconds) and not turn.is_over()
        has_finished = gave_up or status in ("OPTIMAL", "INFEASIBLE", "MODEL_INVALID")
        self.is_spent = has_finished and not search.closed and limits[:-1] == statement.limits_of(search)[:-1]
        if search.rank == 0:
            search.progress.cpsat_runs.append(HintedRun(*before, search.value, search.bound))


class CpSatAlone(CpSat):
    """The engine of `exact`, which has no other to go on with."""

    def refusal(self) -> str | None:
        if self.search.rank == 0 and (reason := statement.too_fine(self.search)):
            raise InputError(f"{reason}; use a coarser time unit, or hybrid, which goes on without it")
        return super().refusal()


class CpSatInTurns(CpSat):
    """Between the turns of the local searches, in a shop that is small enough for that to pay."""

    def is_worthwhile(self) -> bool:
        return super().is_worthwhile() and (self.search.shop.size <= SIZES.plain or self._is_needed())

    def next_turn(self) -> TurnLength | None:
        search = self.search
        has_a_share = search.is_plain or search.shop.size <= SIZES.with_rules or self._is_needed()
        return cpsat_turn(search, self.turns) if has_a_share else None

    def works_while_compiling(self) -> bool:
        search = self.search
        return search.options.takes_short_cuts and (
            search.is_plain or search.shop.size <= SIZES.while_compiling
        )

    def _is_needed(self) -> bool:
        """Only it can say that there is no schedule."""
        return self.search.options.model != "auto" or self.search.value == NO_PLAN


class CpSatOnTinyShop(CpSat):
    """One short turn, which often closes a tiny shop with rules before any kernel could load."""

    resumes = False

    def is_worthwhile(self) -> bool:
        search = self.search
        return search.options.takes_short_cuts and not search.is_plain and search.shop.size <= SIZES.tiny

    def next_turn(self) -> TurnLength:
        return TurnLength(min(OPENING_SECONDS, self.search.seconds_left / 3))


class CpSatBeforeKernels(CpSatOnTinyShop):
    """The same for a plain shop that CP-SAT usually proves, until the kernels are loaded."""

    def is_worthwhile(self) -> bool:
        search = self.search
        is_cold = search.options.takes_short_cuts and search.is_plain and not is_loaded(warm_swarm)
        return is_cold and is_usually_proved(search.shop)


class NamedModel(CpSat):
    """A model that was asked for by name is built and solved, even if something quicker closed the gap."""

    resumes = False

    def is_worthwhile(self) -> bool:
        search = self.search
        is_named = (
            search.options.model != "auto" and not search.has_run(self.phase) and super().is_worthwhile()
        )
        return is_named and search.value < NO_PLAN and search.shop.size > 0
