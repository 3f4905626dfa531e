"""The last step of a solve, which left-shifts the best plan."""

from collections.abc import Collection

from mosp.models.in_ticks.shop import Plan
from mosp.models.schedule import Schedule
from mosp.solvers.construction.engines import DECODED
from mosp.solvers.portfolio.engine import Engine, Turn
from mosp.solvers.portfolio.incumbent import NO_PLAN
from mosp.solvers.portfolio.search import SECONDS_TO_DELIVER_AN_OPERATION, Search

from .first_fit import can_fit_in_one_pass, first_fit
from .identical_jobs import exchanged
from .left_shift import shifted_left

OVERTIME_SHARE, OVERTIME_SECONDS = 0.05, 0.2  # past the time limit, or past Ctrl-C


class LeftShift(Engine):
    """The operations in `kept` stay where they are. Only a huge shop can run out of time here."""

    valid_for, phase, is_essential = DECODED, "", True

    def __init__(self, search: Search, kept: Collection[int] = ()) -> None:
        super().__init__(search)
        self._kept = kept

    def is_worthwhile(self) -> bool:
        return self.search.value < NO_PLAN

    def run(self, turn: Turn) -> None:
        search, shop, kept = self.search, self.search.shop, self._kept
        limit = (
            search.options.time_limit * (1 + OVERTIME_SHARE) - 2 * SECONDS_TO_DELIVER_AN_OPERATION * shop.size
        )
        end = max(search.seconds, 0 if search.deadline.interrupted else limit) + OVERTIME_SECONDS

        def give_up() -> bool:
            return search.seconds > end

        def early(plan: Plan) -> Plan:
            if not kept and can_fit_in_one_pass(shop):
                return first_fit(shop, plan, give_up)
            return shifted_left(shop, plan, kept, give_up)

        assert search.plan
        plan = search.plan if search.plan.is_left_shifted else early(search.plan)
        if (other := exchanged(search.grid, plan, kept, give_up)).start != plan.start:
            plan = early(other)
        if plan is not search.plan:
            search.offer(plan, on_a_tie=True)


def offer_start(search: Search, schedule: Schedule) -> None:
    """Give the search a feasible schedule to start from."""
    plan = search.grid.plan(schedule)
    if plan.makespan > search.grid.horizon and DECODED.issuperset(search.grid.instance.rules):
        # It idles so long that it would pass for no schedule.
        plan = shifted_left(search.shop, plan, (), lambda: search.deadline.interrupted)
    if search.offer(plan):
        search.incumbent.source = "start"
