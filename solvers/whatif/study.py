"""Solving a shop and each of its changes within one time limit, so that they learn from each other."""

import threading
from collections.abc import Callable, Sequence
from functools import partial

from mosp.models.errors import InputError
from mosp.models.instance import Instance
from mosp.models.result import Phase, Result
from mosp.models.schedule import Schedule
from mosp.solvers.portfolio.options import Options
from mosp.solvers.portfolio.stopping import Deadline, finite

from .attempt import Attempt
from .changes import Change, changed_shop, into_changed, into_present, why_impossible
from .findings import Judgement, Scenario, WhatIf, judged

StudyCallback = Callable[[Change | None, Phase], object]  # None is the present shop
# The share of the time left that each round may use. The first settles the easy shops, so that the second
# knows among how few to divide the time. The third uses what the second has left over.
ROUNDS = (0.2, 1.0, 1.0)
LEAST_SHARE_WORTH_A_ROUND = 0.05  # of the time limit
PRESENT_WEIGHT = 2  # every verdict rests on the present plan, so it gets the time of two changes
LONGEST_FIRST_TURN = 5.0  # seconds


class Study:
    def __init__(
        self,
        instance: Instance,
        changes: Sequence[Change],
        options: Options,
        on_progress: StudyCallback | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        self._instance, self._changes, self._options = instance, changes, options
        self._on_progress, self._deadline = on_progress, Deadline(stop)
        self._present = self._attempt(None, instance)
        self._attempts: dict[Change, Attempt] = {}
        self._impossible = {item: cause for item in changes if (cause := why_impossible(instance, item))}
        self._refused: dict[Change, str] = {}

    def run(self, start: Schedule | None = None, solved: Result | None = None) -> WhatIf:
        """`start` is a feasible plan of the present shop, and `solved` a whole result for it."""
        self._present.result = solved
        try:
            if start is not None:
                self._present.adopt(start)
            for number, share in enumerate(ROUNDS):
                if number == 0 or self._left > LEAST_SHARE_WORTH_A_ROUND * self._options.time_limit:
                    self._round(share, is_first=number == 0)
        except KeyboardInterrupt:
            self._deadline.interrupt()
        self._share_plans()
        return WhatIf(
            present=self._present.result,
            cause=self._present.failure,
            scenarios=tuple(map(self._scenario, self._changes)),
            seconds=round(self._deadline.seconds, 6),
            interrupted=self._deadline.interrupted,
        )

    @property
    def _left(self) -> float:
        return max(0.0, self._options.time_limit - self._deadline.seconds)

    def _round(self, share: float, is_first: bool) -> None:
        turns = [change for change in self._changes if self._is_open(change)]
        turns.sort(key=lambda change: change.direction != "more")  # what most people ask, if time runs out
        kept_back = (1 - share) * finite(self._left)

        def seconds(weight: int, of: int) -> float:
            part = max(0.0, self._left - kept_back) * weight / of
            return min(part, LONGEST_FIRST_TURN) if is_first else part

        if not self._present.is_settled and (is_first or not self._deadline.interrupted):
            self._present.search(seconds(PRESENT_WEIGHT, PRESENT_WEIGHT + len(turns)))
        for done, change in enumerate(turns):
            if self._deadline.interrupted or not self._left:
                return
            if self._is_open(change):
                self._turn(change, seconds(1, len(turns) - done))

    def _is_open(self, change: Change) -> bool:
        if change in self._impossible or change in self._refused or self._is_ruled_out(change):
            return False
        attempt, present = self._attempts.get(change), self._present.result
        if attempt is None or attempt.is_settled:
            return attempt is None
        # With fewer machines, no plan can beat the best that the present shop has.
        judgement = present and attempt.result and judged(change.direction, present, attempt.result)
        return judgement != Judgement("costs nothing", proved=True)

    def _is_ruled_out(self, change: Change) -> bool:
        return change.direction == "fewer" and self._present.is_impossible

    def _turn(self, change: Change, seconds: float) -> None:
        if change not in self._attempts:
            try:
                self._attempts[change] = self._attempt(change, changed_shop(self._instance, change))
            except InputError as error:  # such as a stage that is at the limit of machines
                self._refused[change] = str(error)
                return
        self._attempts[change].search(seconds, self._present_plan_for(change))
        self._learn_from(change)

    def _attempt(self, change: Change | None, instance: Instance) -> Attempt:
        on_progress = partial(self._on_progress, change) if self._on_progress else None
        return Attempt(instance, self._options, on_progress, self._deadline)

    def _present_plan_for(self, change: Change) -> Schedule | None:
        present = self._present.result
        return into_changed(self._instance, change, present.schedule) if present else None

    def _learn_from(self, change: Change) -> None:
        """A plan that needs no new machine is a plan for the present shop too."""
        found = self._attempts[change].result
        if found and (schedule := into_present(self._instance, change, found.schedule)) is not None:
            self._present.adopt(schedule)

    def _share_plans(self) -> None:
        """Afterwards no shop has a worse plan than one with fewer machines, wherever the search stopped."""
        for change in self._attempts:
            self._learn_from(change)
        for change, attempt in self._attempts.items():
            if (schedule := self._present_plan_for(change)) is not None:
                attempt.adopt(schedule)

    def _scenario(self, change: Change) -> Scenario:
        attempt = self._attempts.get(change)
        judgement, cause = self._judgement(change, attempt)
        return Scenario(
            stage=change.stage,
            change=change.direction,
            machine=None if change.is_any else change.machine,
            **judgement._asdict(),
            cause=cause,
            instance=attempt.instance if attempt else None,
            result=attempt.result if attempt else None,
        )

    def _judgement(self, change: Change, attempt: Attempt | None) -> tuple[Judgement, str]:
        present = self._present
        if change in self._impossible:
            return Judgement("impossible", True), f"no schedule exists: {self._impossible[change]}"
        if self._is_ruled_out(change):
            return Judgement("impossible", True), "no schedule exists: the shop has none as it is"
        if attempt is None or not (attempt.result or attempt.failure):
            ended = "the search was stopped first" if self._deadline.interrupted else "the time ran out first"
            return Judgement("not tried"), self._refused.get(change, ended)
        if attempt.result is None:
            verdict = Judgement("impossible", True) if attempt.is_impossible else Judgement("no plan found")
            return verdict, attempt.failure
        if present.result is None:
            return Judgement("helps", present.is_impossible), ""
        return judged(change.direction, present.result, attempt.result), ""
