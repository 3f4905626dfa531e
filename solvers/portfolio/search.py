"""The search for one objective, as its engines see it."""

import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.shop import Plan
from mosp.models.instance import Instance
from mosp.models.result import Phase, Proof, phase_of
from mosp.models.times import Time, show

from .incumbent import NO_PLAN, Claim, Incumbent
from .options import Options
from .progress import Progress, ProgressCallback
from .stopping import Deadline

# Kept back from the time limit to left-shift, build and check the final schedule.
SECONDS_TO_DELIVER_AN_OPERATION, MORE_UNLESS_PLAIN, MORE_FOR_A_RULE = 8e-6, 3e-5, 5e-6


class Search:
    """`aim`, `value`, `bound` and `prove` are about the objective of `rank`, which never changes.

    The searches for a shop's other objectives share its incumbent, deadline and progress. `offer` and `prove`
    may be called from any thread.
    """

    def __init__(
        self,
        instance: Instance,
        options: Options,
        on_progress: ProgressCallback | None = None,
        deadline: Deadline | None = None,
        moments: Collection[Time] = (),
    ) -> None:
        """`moments` are to fall on ticks."""
        self.deadline, self.progress = deadline or Deadline(), Progress(on_progress)
        self.options, self.grid = options, Grid(instance, moments)
        self.shop, self.incumbent = self.grid.shop, Incumbent(self.grid)
        self.aims, self.rank, self.aim = instance.aims, 0, instance.aims[0]
        delivery = SECONDS_TO_DELIVER_AN_OPERATION + MORE_FOR_A_RULE * len(instance.rules)
        delivery += MORE_UNLESS_PLAIN * bool(self.shop.rules or self.grid.costs)
        self.ends_at = options.time_limit - self.shop.size * delivery
        self.until: Callable[[], bool] = bool  # one more reason to stop
        self.stops_when_closed = True
        self.job_keys: list[float] | None = None  # a bound's advice: jobs with low keys should go first
        self._lock = threading.RLock()

    def of_rank(self, rank: int) -> "Search":
        search = object.__new__(Search)
        search.__dict__ = self.__dict__ | {"rank": rank, "aim": self.aims[rank]}
        return search

    @property
    def seconds(self) -> float:
        return self.deadline.seconds

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.ends_at - self.seconds)

    @property
    def is_plain(self) -> bool:
        """Whether this is the paper's problem: the makespan first, and no rule but downtime."""
        return self.rank == 0 and self.aim == "makespan" and not self.shop.rules

    @property
    def plan(self) -> Plan | None:
        return self.incumbent.plan

    @property
    def makespan(self) -> int:
        return self.plan.makespan if self.plan else NO_PLAN

    @property
    def value(self) -> int:
        return self.incumbent.values[self.rank]

    @property
    def bound(self) -> int:
        return self.incumbent.bounds[self.rank]

    @property
    def has_no_schedule(self) -> bool:
        """Whether that is proved."""
        past_the_horizon = self.aim == "makespan" and self.bound > self.grid.horizon
        return bool(self.incumbent.impossible) or (past_the_horizon and self.grid.horizon_is_proved)

    @property
    def closed(self) -> bool:
        """Whether the plan is proved optimal, or it is proved that there is no schedule."""
        least = max(self.bound, self.incumbent.floor) if self.aim == "makespan" else self.bound
        return self.value <= least or self.has_no_schedule

    @property
    def over(self) -> bool:
        """Whether to stop. Every engine looks at this several times a second."""
        return (
            (self.stops_when_closed and self.closed) or self.deadline.has_passed(self.ends_at) or self.until()
        )

    def has_run(self, phase: str) -> bool:
        return any(item.name == phase and item.aim == self.aim for item in self.progress.phases)

    def offer(self, plan: Plan, on_a_tie: bool = False) -> bool:
        """Keep `plan` if it is the best so far, by the objectives in order of rank."""
        incumbent = self.incumbent
        if self.aims[0] == "makespan" and plan.makespan > incumbent.values[0]:
            return False
        score = incumbent.score_of(plan)
        with self._lock:
            before = incumbent.score
            if score < before or (score == before and on_a_tie):
                incumbent.replace(plan, score)
            if score < before:
                incumbent.improved_at = self.seconds
                self._review(score[:2] < before[:2])
            return score < before

    def prove(self, bound: int, proof: Proof) -> None:
        """Record a bound that holds for every plan, with a proof that `verify` can recheck."""
        assert proof["kind"] != "solver"
        self._claim(Claim(bound, proof))

    def prove_by_solver(
        self, bound: int, solver: str, given: tuple[int, ...], confirmed: bool = False
    ) -> None:
        """Record a solver's bound. Its model held the earlier objectives to at most `given`."""
        if self.aim == "makespan":
            claim = f"nothing ends before {self.grid.instance.when(self.grid.time(bound))}"
        else:
            claim = f"{self.aim} cannot be less than {show(self.grid.value(self.aim, bound))}"
        kept = f", while {' and '.join(self.aims[: self.rank])} get no worse" if self.rank else ""
        proof: Proof = {
            "kind": "solver",
            "solver": solver,
            "reason": f"{solver} proved by search that {claim}{kept}",
        }
        if confirmed:
            proof |= {
                "reason": f"{proof['reason']}; a second search, with no hint, agreed",
                "confirmed": True,
            }
        if confirmed or bound > self.bound:
            self._claim(Claim(bound, proof, given))

    def prove_impossible(self, cause: str) -> None:
        """Record that no schedule exists. `cause` completes "no schedule exists: "."""
        with self._lock:
            self.incumbent.impossible = self.incumbent.impossible or cause
            self._review(False)

    def distrust(self, solver: str, fault: str = "contradicted a schedule in hand") -> None:
        """Drop all that solvers have claimed, or will."""
        self.incumbent.trusts_solvers = False
        self.withdraw(lambda claim: claim.is_by_solver, f"{solver} {fault}, so its bounds are ignored")

    def withdraw(self, is_doubted: Callable[[Claim], bool], why: str) -> None:
        with self._lock:
            self.incumbent.drop(is_doubted)
            bounds = map(self.grid.value, self.aims, self.incumbent.bounds)
            self.progress.cap("lower_bound", dict(zip(self.aims, bounds, strict=True)))
            self.note(why)

    def note(self, message: str) -> None:
        self.progress.note(message)

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """One named step of the solve, for progress and the final table."""
        self.announce(name)
        try:
            yield
        finally:
            phases = self.progress.phases
            if phases and phases[-1].name == name and phases[-1].aim == self.aim:
                phases.pop()
            phases.append(self._state(self.rank))

    def announce(self, phase: str) -> None:
        with self._lock:
            self.progress.phase = phase
            if self.progress.callback:
                try:
                    self.progress.report(self._state(self.rank))
                except KeyboardInterrupt:
                    self.deadline.interrupt()

    def _claim(self, claim: Claim) -> None:
        with self._lock:
            before, is_first = self.bound, not self.incumbent.claims[self.rank]
            self.incumbent.add(self.rank, claim)
            self._review(self.rank == 0 and (is_first or self.bound > before))

    def _review(self, is_history: bool) -> None:
        """Check the claims against the plan after a change to either, and report."""
        if solver := self.incumbent.refuted_solver():
            self.distrust(solver)
        if is_history:
            self.progress.history.append(self._state(0))
        self.announce(self.progress.phase)

    def _state(self, rank: int) -> Phase:
        aim, value, incumbent = self.aims[rank], self.grid.value, self.incumbent
        found, bound = not incumbent.score[0], value(aim, incumbent.bounds[rank])
        makespan = value("makespan", self.makespan) if found else None
        phase = Phase(self.progress.phase, makespan, bound, int(self.seconds * 1e6) / 1e6)
        if aim == "makespan":
            return phase
        return phase_of(
            phase._asdict() | {"aim": aim, "value": value(aim, incumbent.values[rank]) if found else None}
        )
