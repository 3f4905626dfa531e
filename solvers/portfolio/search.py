"""The state that all steps and threads of one solve share: best plan, best bounds, and the clock."""

import math
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from mosp.models.errors import CheckError
from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.shop import Plan
from mosp.models.instance import Instance
from mosp.models.result import Phase, Proof, phase_of
from mosp.models.support import supports
from mosp.models.times import Time, show

from .options import Options

ProgressCallback = Callable[[Phase], object]
Score = tuple[int, ...]  # how far a plan is past the deadlines and the horizon, then its value under each aim
NO_PLAN = 2**62
# Kept back from the time limit to tidy, build and check the final schedule.
SECONDS_TO_DELIVER_AN_OPERATION, MORE_UNLESS_PLAIN, MORE_FOR_A_RULE = 8e-6, 3e-5, 5e-6


class Turn(NamedTuple):
    """Where the first aim stood before and after one run of CP-SAT."""

    source: str
    model: str
    makespan: int
    value: int
    bound: int
    value_after: int
    bound_after: int


class Search:
    """Values and bounds are whole numbers, which `grid.value` turns into the user's; a makespan is in ticks.

    Aims are pursued one at a time: `aim`, `value` and `bound` are about that of the present `rank`.
    `offer` and `prove` may be called from any thread.
    """

    def __init__(
        self,
        instance: Instance,
        options: Options,
        on_progress: ProgressCallback | None = None,
        stop: threading.Event | None = None,
        moments: Collection[Time] = (),
    ) -> None:
        """`moments` are to fall on ticks."""
        self._started = time.perf_counter()
        self._stopped_at: float | None = None
        self.options = options
        self.grid = Grid(instance, moments)
        self.shop = self.grid.shop
        self.aims, self.rank = instance.aims, 0
        self.plan: Plan | None = None  # the best so far, though it may miss a deadline or the horizon
        self.makespan = NO_PLAN
        self.score: Score = (NO_PLAN,) * (1 + len(self.aims))
        self.bounds = [0] * len(self.aims)
        self.proofs: list[list[tuple[int, Proof]]] = [[] for _ in self.aims]
        self.impossible = ""  # why no schedule exists, once that is proved
        self.job_keys: Sequence[float] | None = None  # a bound's advice: jobs with low keys should go first
        self.improved_at = 0.0  # seconds, when the best plan came
        self.source = "dispatch"  # of the best plan; our swarm answers for the plan that it begins from
        self.turns: list[Turn] = []  # of CP-SAT on the whole shop
        # CP-SAT's turn while kernels compile. It is given a test of whether they are ready.
        self.meanwhile: Callable[[Callable[[], bool]], object] | None = None
        self.notes: list[str] = []
        self.phases: list[Phase] = []
        self.history: list[Phase] = []
        # No plan ends before the fixed work does, so reaching this tick is as good as any less.
        self.floor = self.grid.tick(instance.fixed.makespan) if instance.fixed else 0
        self._insisting = False
        self._on_progress = on_progress
        self._stop = stop
        self._interrupted = False
        delivery = SECONDS_TO_DELIVER_AN_OPERATION + MORE_FOR_A_RULE * len(instance.rules)
        delivery += MORE_UNLESS_PLAIN * bool(self.shop.rules or self.grid.costs)
        self._budget = options.time_limit - self.shop.size * delivery
        self._lock = threading.RLock()
        self._trusts_solver = True
        self._phase = "start"

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started if self._stopped_at is None else self._stopped_at

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._budget - self.seconds)

    @property
    def interrupted(self) -> bool:
        return self._interrupted or (self._stop is not None and self._stop.is_set())

    @property
    def aim(self) -> str:
        return self.aims[self.rank]

    @property
    def is_plain(self) -> bool:
        """Whether the plain shop's engines can pursue the present aim."""
        return self.rank == 0 and supports("the plain shop's search", self.grid.instance, self.aim)

    @property
    def value(self) -> int:
        """NO_PLAN until there is a plan that keeps every rule."""
        return NO_PLAN if self.score[0] else self.score[1 + self.rank]

    @property
    def bound(self) -> int:
        return self.bounds[self.rank]

    @property
    def has_no_schedule(self) -> bool:
        """Whether that is proved."""
        past_the_horizon = self.aim == "makespan" and self.bound > self.grid.horizon
        return bool(self.impossible) or (past_the_horizon and self.grid.horizon_is_proved)

    @property
    def closed(self) -> bool:
        """Whether the best plan is proved optimal, or it is proved that there is no schedule."""
        least = max(self.bound, self.floor) if self.aim == "makespan" else self.bound
        return self.value <= least or self.has_no_schedule

    @property
    def over(self) -> bool:
        """Whether to stop. Every step looks at this several times a second."""
        return (self.closed and not self._insisting) or self.interrupted or self.seconds >= self._budget

    def has_run(self, phase: str) -> bool:
        return any(item.name == phase and item.aim == self.aim for item in self.phases)

    def interrupt(self) -> None:
        self._interrupted = True

    def score_of(self, plan: Plan) -> Score:
        rules, costs = self.shop.rules, self.grid.costs
        past = max(plan.makespan - self.grid.horizon, 0)
        deadlines = rules.deadline if rules else {}
        ends = self.shop.job_ends(plan) if costs or deadlines else []
        past += sum(max(ends[job] - deadline, 0) for job, deadline in deadlines.items())
        return past, *(
            costs[aim].total(ends) if aim in costs else max(plan.makespan, self.floor) for aim in self.aims
        )

    def offer(self, plan: Plan, on_a_tie: bool = False) -> bool:
        """Keep `plan` if it is the best so far, by the aims in order of rank."""
        if self.aims[0] == "makespan" and not self.score[0] and plan.makespan > self.score[1]:
            return False
        score = self.score_of(plan)
        with self._lock:
            before = self.score
            if score > before or (score == before and not on_a_tie):
                return False
            self.plan, self.makespan, self.score = plan, plan.makespan, score
            if score == before:
                return False
            self.improved_at = self.seconds
            if self.impossible and not score[0]:
                raise CheckError(f"there is a schedule, though {self.impossible}, which is a bug in mosp")
            for rank in range(0 if score[0] else len(self.aims)):
                if self.bounds[rank] > score[1 + rank]:
                    self._contradicted(self.best_proof(rank)[1])
            self._record(score[:2] < before[:2])
            return True

    def prove(self, bound: int, proof: Proof) -> None:
        """Record that no plan does better than `bound`. `proof` has a "kind", a "reason" and its witness.

        A solver's bound need only hold for the plans that keep the values of the earlier aims.
        """
        with self._lock:
            proofs = self.proofs[self.rank]
            if proof["kind"] == "solver" and not self._trusts_solver:
                return
            if bound > self.value:
                self._contradicted(proof)
            elif bound > self.bound or not proofs:
                proofs.append((bound, proof))
                self.bounds[self.rank] = max(bound, 0)
                self._record(self.rank == 0)
            elif proof["kind"] != "solver":
                proofs.append((bound, proof))  # to fall back on

    def prove_by_solver(self, bound: int, solver: str) -> None:
        """Record a bound that rests on the word of CP-SAT or a MIP solver."""
        if self.aim == "makespan":
            claim = f"nothing ends before {self.grid.instance.when(self.grid.time(bound))}"
        else:
            claim = f"{self.aim} cannot be less than {show(self.grid.value(self.aim, bound))}"
        kept = f", while {' and '.join(self.aims[: self.rank])} get no worse" if self.rank else ""
        reason = f"{solver} proved by search that {claim}{kept}"
        self.prove(bound, {"kind": "solver", "solver": solver, "reason": reason})

    def prove_impossible(self, cause: str) -> None:
        """Record that no schedule exists. `cause` completes "no schedule exists: "."""
        with self._lock:
            if not self.score[0]:
                raise CheckError(f"there is a schedule, though {cause}, which is a bug in mosp")
            self.impossible = self.impossible or cause

    def best_proof(self, rank: int, for_any_plan: bool = False) -> tuple[int, Proof]:
        """The best bound, with the first of its proofs that `verify` can recheck.

        One `for_any_plan` holds even for those that do worse than the best by the earlier aims.
        """
        with self._lock:
            proofs = [
                item for item in self.proofs[rank] if not (for_any_plan and item[1]["kind"] == "solver")
            ]
            proofs = proofs or [(0, no_proof(self.aims[rank]))]
            return max(proofs, key=lambda item: (item[0], item[1]["kind"] != "solver"))

    def distrust(self, solver: str) -> None:
        """`solver` has denied a plan in hand, so all else that solvers have said or will say is dropped."""
        with self._lock:
            self._trusts_solver = False
            self.proofs = [[item for item in proofs if item[1]["kind"] != "solver"] for proofs in self.proofs]
            self.bounds = [max((bound for bound, _ in proofs), default=0) for proofs in self.proofs]
            ceilings = {
                aim: self.grid.value(aim, bound) for aim, bound in zip(self.aims, self.bounds, strict=True)
            }
            for points in (self.history, self.phases):
                points[:] = [
                    phase_of(item.to_dict() | {"lower_bound": min(item.lower_bound, ceilings[item.aim])})
                    for item in points
                ]
            self.note(f"{solver} contradicted a schedule in hand, so its bounds are ignored")

    def announce(self, name: str) -> None:
        """Tell the progress callback of something that goes on beside the search."""
        previous, self._phase = self._phase, name
        self._report()
        self._phase = previous

    def note(self, message: str) -> None:
        with self._lock:
            if message not in self.notes:
                self.notes.append(message)

    @contextmanager
    def pursuing(self, rank: int, share: float) -> Iterator[None]:
        """Turn to another aim, for a share of the time that is left."""
        whole, self.rank = self._budget, rank
        self._budget = min(whole, self.seconds + share * self.seconds_left)
        try:
            yield
        finally:
            self._budget, self.rank = whole, 0

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """One named step of the solve, for progress and the final table."""
        self._phase = name
        self._report()
        try:
            yield
        finally:
            self.phases.append(self._state(self.rank))

    @contextmanager
    def off_the_clock(self, name: str) -> Iterator[None]:
        """Time that the limit does not pay for, such as one-time compilation. The clock stands still."""
        previous, self._phase, was_stopped = self._phase, name, self._stopped_at is not None
        self._stopped_at = seconds = self.seconds
        self._report()
        try:
            yield
        finally:
            self._started = time.perf_counter() - seconds
            self._phase, self._stopped_at = previous, seconds if was_stopped else None

    @contextmanager
    def free_unless_it_closes(self, name: str) -> Iterator[None]:
        """A phase that only fills a wait. If the gap is still open after it, the clock is turned back."""
        previous, began = self._phase, self.seconds
        try:
            with self.phase(name):
                yield
        finally:
            self._phase = previous
            if not self.closed:
                self._started, self.improved_at = time.perf_counter() - began, min(self.improved_at, began)
                for points in (self.history, self.phases):
                    points[:] = [
                        phase_of(item.to_dict() | {"seconds": min(item.seconds, began)}) for item in points
                    ]

    @contextmanager
    def even_if_closed(self) -> Iterator[None]:
        """For a step that the user asked to see, though a bound has already met the plan."""
        self._insisting = True
        try:
            yield
        finally:
            self._insisting = False

    def _contradicted(self, proof: Proof) -> None:
        """A bound above a plan in hand is wrong."""
        if proof["kind"] != "solver":
            raise CheckError(f"a schedule beats the {proof['kind']} bound, which is a bug in mosp")
        self.distrust(proof["solver"])

    def _state(self, rank: int) -> Phase:
        aim, value, found = self.aims[rank], self.grid.value, not self.score[0]
        makespan = value("makespan", self.makespan) if found else None
        phase = Phase(self._phase, makespan, value(aim, self.bounds[rank]), int(self.seconds * 1e6) / 1e6)
        if aim == "makespan":
            return phase
        return phase_of(
            phase._asdict() | {"aim": aim, "value": value(aim, self.score[1 + rank]) if found else None}
        )

    def _record(self, is_of_the_first_aim: bool) -> None:
        if is_of_the_first_aim:
            self.history.append(self._state(0))
        self._report()

    def _report(self) -> None:
        with self._lock:
            if self._on_progress is None:
                return
            try:
                self._on_progress(self._state(self.rank))
            except KeyboardInterrupt:
                self.interrupt()
            except (Exception, SystemExit) as error:  # inside a CP-SAT thread it would abort the process
                self._on_progress = None
                self.note(f"the progress callback raised {error!r} and was not called again")


def no_proof(aim: str) -> Proof:
    nothing = "nothing ends before the work can start" if aim == "makespan" else f"{aim} is never negative"
    return {"kind": "none", "reason": nothing}


def finite(seconds: float) -> float:
    """A time limit that native solvers accept."""
    return seconds if math.isfinite(seconds) else 1e9
