"""The search for one shop of a study, which is kept alive from one turn to the next."""

from mosp.models.checks.values import stays, values_of
from mosp.models.errors import InputError
from mosp.models.instance import Instance
from mosp.models.result import Result
from mosp.models.schedule import Schedule
from mosp.solvers.delivery import result_of
from mosp.solvers.methods import portfolio_for
from mosp.solvers.portfolio.options import Options
from mosp.solvers.portfolio.progress import ProgressCallback
from mosp.solvers.portfolio.stopping import Deadline
from mosp.solvers.postprocess.engine import LeftShift, offer_start

METHOD = "hybrid"


class Attempt:
    def __init__(
        self, instance: Instance, options: Options, on_progress: ProgressCallback | None, deadline: Deadline
    ) -> None:
        self.instance = instance
        self.result: Result | None = None
        self.failure = ""  # why there is no result, once it has had a turn
        self._portfolio = portfolio_for(instance, METHOD, options, on_progress, deadline)

    @property
    def is_impossible(self) -> bool:
        return self._portfolio.search.has_no_schedule

    @property
    def is_settled(self) -> bool:
        is_optimal = self.result is not None and all(aim.status == "optimal" for aim in self.result.aims)
        return is_optimal or self.is_impossible

    def search(self, seconds: float, start: Schedule | None = None) -> None:
        """Go on from the best plan so far, or from the feasible `start` if that is better."""
        portfolio = self._portfolio
        starts = list(filter(None, [start, self.result.schedule if self.result else None]))
        for schedule in starts:
            offer_start(portfolio.search, schedule)
        portfolio.run(seconds)
        portfolio.run_one(LeftShift)
        for given in (None, *starts):  # a start may end past all the time that the search considers
            try:
                if given is None or self._is_beaten_by(given):
                    self.result, self.failure = result_of(portfolio.search, METHOD, given), ""
            except InputError as error:
                self.failure = "" if self.result else str(error)

    def adopt(self, schedule: Schedule) -> None:
        """Take a feasible plan that was found elsewhere, if it is better."""
        if self._is_beaten_by(schedule):
            self.search(0, schedule)

    def _is_beaten_by(self, schedule: Schedule) -> bool:
        values = values_of(self.instance.aims, schedule, stays(self.instance, schedule))
        return self.result is None or values < [aim.value for aim in self.result.aims]
