"""The best plan and bounds for one shop, kept from one turn of the search to the next."""

import threading
import time
from dataclasses import replace

from mosp.models.checks.values import stays, values_of
from mosp.models.errors import InputError
from mosp.models.instance import Instance
from mosp.models.result import Proof, Result
from mosp.models.schedule import Schedule
from mosp.models.times import Time
from mosp.solvers.delivery import result_of
from mosp.solvers.methods import apply, search_for
from mosp.solvers.portfolio.options import Options
from mosp.solvers.portfolio.search import ProgressCallback, Search
from mosp.solvers.postprocess.tidy import tidy

METHOD = "hybrid"


class Attempt:
    def __init__(self, instance: Instance, options: Options, result: Result | None = None) -> None:
        self.instance, self.result = instance, result
        self.failure = ""  # why there is no result, once it has had a turn
        self.is_impossible = False
        self.seconds_off_the_clock = 0.0
        self._options = options
        self._proofs: list[list[tuple[int, Proof]]] = []

    @property
    def is_settled(self) -> bool:
        is_optimal = self.result is not None and all(aim.status == "optimal" for aim in self.result.aims)
        return is_optimal or self.is_impossible

    def search(
        self,
        seconds: float,
        start: Schedule | None,
        on_progress: ProgressCallback | None,
        stop: threading.Event,
    ) -> None:
        """Go on from the best plan so far, or from the feasible `start` if that is better."""
        began = time.perf_counter()
        if start is None or not self._is_beaten_by(start):
            start = self.result.schedule if self.result else None
        options = replace(self._options, time_limit=seconds)
        search = self._resumed(search_for(self.instance, METHOD, options, on_progress, stop), start)
        apply(METHOD, search)
        tidy(search)
        self._deliver(search)
        if start is not None:
            self.adopt(start)
        self.seconds_off_the_clock += max(0.0, time.perf_counter() - began - search.seconds)
        if search.interrupted:
            stop.set()

    def adopt(self, schedule: Schedule) -> None:
        """Take a feasible plan that was found elsewhere, if it is better."""
        if self._is_beaten_by(schedule):
            search = self._resumed(search_for(self.instance, METHOD, self._options), schedule)
            if self.result:  # in case the other plan ends past all the time that the search considers
                search.offer(search.grid.plan(self.result.schedule))
            apply("bound", search)
            self._deliver(search, schedule)

    def _is_beaten_by(self, schedule: Schedule) -> bool:
        return self.result is None or self._values(schedule) < [aim.value for aim in self.result.aims]

    def _values(self, schedule: Schedule) -> list[Time]:
        return values_of(self.instance.aims, schedule, stays(self.instance, schedule))

    def _resumed(self, search: Search, start: Schedule | None) -> Search:
        if start is not None:
            search.offer(search.grid.plan(start))
            search.source = "start"
        for rank, proofs in enumerate(self._proofs[: self._ranks_still_bounded(start)]):
            with search.pursuing(rank, 1):
                for bound, proof in proofs:
                    search.prove(bound, proof)
        return search

    def _ranks_still_bounded(self, start: Schedule | None) -> int:
        """The bound on a later aim is only for plans that keep the values of the earlier ones."""
        if start is None or self.result is None:
            return 1
        kept = [aim.value == value for aim, value in zip(self.result.aims, self._values(start), strict=True)]
        return [*kept, False].index(False) + 1

    def _deliver(self, search: Search, given: Schedule | None = None) -> None:
        try:
            self.result, self.failure = result_of(search, METHOD, given), ""
        except InputError as error:
            if self.result is not None:
                return
            self.failure, self.is_impossible = str(error), search.has_no_schedule
        self._proofs = search.proofs
