"""A smaller or simpler shop that an engine derives from its own, and has another portfolio solve."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mosp.models.in_ticks.shop import Plan, Shop
from mosp.models.instance import Instance
from mosp.models.problem import Downtime

from .engine import Turn, TurnLength
from .incumbent import NO_PLAN
from .scheduler import Engines, Portfolio
from .search import Search


class Subproblem:
    """The makespan of a `shop` with no rules. It shares the deadline of the `whole` search."""

    def __init__(self, whole: Search, shop: Shop, horizon: int = NO_PLAN, **settings: Any) -> None:
        """Downtime from `horizon` on is left out."""
        stages, first = list(map(str, range(len(shop.machines)))), min(shop.releases)
        stops = [
            Downtime(stage, start, end, machine)
            for stage, calendars in zip(stages, shop.calendars, strict=True)
            for machine, calendar in enumerate(calendars, 1)
            for start, end in calendar
            if start < horizon and end > first
        ]
        instance = Instance(shop.times, shop.releases, shop.machines, stage_names=stages, downtime=stops)
        self.search = Search(instance, replace(whole.options, **settings), deadline=whole.deadline)
        self._whole, self._shop = whole, shop

    @property
    def bound(self) -> int:
        return int(self.search.grid.time(self.search.bound))

    def solve(
        self, engines: Engines, until: Callable[[], bool], target: int = 0, length: TurnLength | None = None
    ) -> Plan:
        """The best plan so far, in the ticks of the whole. Any that ends by `target` will do."""
        search = self.search
        search.ends_at, search.until = self._whole.ends_at, bool
        search.until = Turn(search.of_rank(0), length or TurnLength(), until).is_over
        search.incumbent.floor = max(search.grid.tick(target), 0)
        Portfolio(search, engines).run()
        for message in search.progress.notes:
            self._whole.note(message)
        assert search.plan
        return self._shop.plan(list(map(int, search.grid.times(search.plan.start))), search.plan.machine)
