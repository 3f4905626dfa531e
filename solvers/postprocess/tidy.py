"""Tidying the best plan of a search."""

from collections.abc import Collection

from mosp.models.in_ticks.shop import Plan
from mosp.solvers.portfolio.search import NO_PLAN, SECONDS_TO_DELIVER_AN_OPERATION, Search

from .dealing import dealt
from .left_shift import shifted_left
from .packing import can_pack, packed

OVERTIME_SHARE, OVERTIME_SECONDS = 0.05, 0.2  # past the time limit, or past Ctrl-C


def tidy(search: Search, kept: Collection[int] = ()) -> None:
    """Only a huge shop can run out of time here; its plan is then tidy up to some point."""
    if search.plan is None or search.value == NO_PLAN:
        return
    limit = (
        search.options.time_limit * (1 + OVERTIME_SHARE)
        - 2 * SECONDS_TO_DELIVER_AN_OPERATION * search.shop.size
    )
    end = max(search.seconds, 0 if search.interrupted else limit) + OVERTIME_SECONDS

    def give_up() -> bool:
        return search.seconds > end

    def early(plan: Plan) -> Plan:
        if not kept and can_pack(search.shop):
            return packed(search.shop, plan, give_up)
        return shifted_left(search.shop, plan, kept, give_up)

    plan = search.plan if search.plan.is_tidy else early(search.plan)
    redealt = dealt(search.grid, plan, kept, give_up)
    if redealt.start != plan.start:
        plan = early(redealt)
    if plan is not search.plan:
        search.offer(plan, on_a_tie=True)
