"""The first step of a replan, which makes two plans from the old one: the steady and the repaired."""

from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.shop import Plan
from mosp.models.schedule import Schedule, by_visit
from mosp.solvers.construction.engines import DECODED
from mosp.solvers.portfolio.engine import Engine, Turn
from mosp.solvers.portfolio.parameters import SHARES
from mosp.solvers.portfolio.search import Search

from .old_plan import OldPlan
from .repair import Places, repair
from .started_work import cut_short
from .steady import steady_plan


class Repair(Engine):
    valid_for, phase, source, is_essential = DECODED, "repair", "repair", True

    def __init__(self, search: Search, old_plan: OldPlan, steady_share: float) -> None:
        super().__init__(search)
        self._old_plan, self._steady_share = old_plan, steady_share
        self.places = self._places_on(search.grid)
        self.steady: Schedule | None = None
        self.repaired: Plan | None = None

    def run(self, turn: Turn) -> None:
        search = self.search
        self.steady = self._steady_schedule()
        end = search.seconds + SHARES.repair * search.seconds_left
        self.repaired = repair(search.shop, self.places, lambda: search.deadline.has_passed(end))
        for plan in filter(None, (self.repaired, search.grid.plan(self.steady) if self.steady else None)):
            search.offer(plan)

    def _steady_schedule(self) -> Schedule | None:
        """It is made on ticks of its own, on which every old start falls."""
        search, planned = self.search, self._old_plan.planned
        instance = search.grid.instance
        starts = {item.start for item in planned.values() if item.start >= instance.now}
        own = Search(instance, search.options, deadline=search.deadline, moments=starts)
        own.ends_at = search.seconds + self._steady_share * search.seconds_left
        places, hit = self._places_on(own.grid), by_visit(cut_short(instance, list(planned.values())))
        plan = steady_plan(own, places, {item for item in places if own.grid.visits[item] in hit})
        return None if plan is None else own.grid.schedule(plan)

    def _places_on(self, grid: Grid) -> Places:
        shop, places = grid.shop, {}
        for operation, stage in enumerate(shop.stage_of):
            old = self._old_plan.planned.get(grid.visits[operation])
            if (
                old
                and 1 <= old.machine <= shop.machines[stage]
                and shop.length_on(operation, old.machine - 1)
            ):
                places[operation] = grid.tick(old.start), old.machine - 1
        return places
