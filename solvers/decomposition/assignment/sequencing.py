"""The sequencing step: with machines assigned, the shop is an open shop with a stage for each machine."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mosp.models.instance import Instance
from mosp.models.problem import Downtime
from mosp.solvers.first_plan import first_plan_and_bounds
from mosp.solvers.local_search.plain.flight import Flight
from mosp.solvers.local_search.plain.warm_up import warm_local_search, warm_swarm
from mosp.solvers.native.loading import load_kernels
from mosp.solvers.portfolio.search import Search


class Sequencing:
    """An inner search on the assigned shop, which hands its plans to the whole search."""

    def __init__(self, whole: Search, machines: list[int], give_up: Callable[[], bool]) -> None:
        self._whole, self._machines, self._give_up = whole, machines, give_up
        stop: Any = _Stop(give_up)
        self._own = Search(
            _as_assigned(whole, machines), replace(whole.options, time_limit=math.inf), stop=stop
        )
        first_plan_and_bounds(self._own)
        self._hand_over()

    def search(self, patience: float) -> None:
        """Search until the plan meets either bound, or has not improved for `patience` seconds."""
        whole, own = self._whole, self._own
        if whole.over or own.closed or own.grid.time(own.bound) >= whole.value:
            return
        if not (load_kernels(whole, warm_swarm) and load_kernels(whole, warm_local_search)):
            return
        own.prove(own.grid.tick(whole.bound), whole.best_proof(0)[1])
        began = own.seconds
        Flight(own).fly(lambda: own.seconds - max(own.improved_at, began) > patience)
        self._hand_over()
        if own.interrupted and not self._give_up():  # by Ctrl-C, which only the inner search has heard
            whole.interrupt()

    def _hand_over(self) -> None:
        assert self._own.plan is not None
        starts = list(map(int, self._own.grid.times(self._own.plan.start)))
        if self._whole.offer(self._whole.shop.plan(starts, self._machines)):
            self._whole.source = "assignment"


class _Stop:
    def __init__(self, is_set: Callable[[], bool]) -> None:
        self.is_set = is_set


def _as_assigned(search: Search, machines: list[int]) -> Instance:
    """The assigned shop as an instance, whose operations keep their numbers."""
    shop = search.shop
    used = {
        place: column for column, place in enumerate(sorted(set(zip(shop.stage_of, machines, strict=True))))
    }
    times = [[0] * len(used) for _ in range(shop.jobs)]
    for item, place in enumerate(zip(shop.stage_of, machines, strict=True)):
        times[shop.job_of[item]][used[place]] = shop.length_on(item, place[1])
    names = list(map(str, used.values()))
    stops = [
        Downtime(name, start, end)
        for name, (stage, machine) in zip(names, used, strict=True)
        for start, end in shop.calendars[stage][machine]
    ]
    return Instance(times, shop.releases, stage_names=names, downtime=stops)
