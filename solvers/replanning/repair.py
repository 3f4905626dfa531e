"""The warm start of a replan: the old plan, with what no longer fits moved to the earliest gaps."""

from collections.abc import Callable

from mosp.models.in_ticks.shop import Plan, Shop
from mosp.solvers.construction.insertion import PartialSchedule
from mosp.solvers.construction.tables import NONE

Places = dict[int, tuple[int, int]]  # by operation: its start and machine in the old plan


def repair(shop: Shop, places: Places, give_up: Callable[[], bool]) -> Plan | None:
    """Leave each operation where it was if it still fits, and put the others in the earliest gaps."""
    partial, before = PartialSchedule(shop), shop.rules.before

    def is_ready(operation: int) -> bool:
        return not before or all(partial.start[earlier] != NONE for earlier in before[operation])

    for operation in sorted(places, key=places.__getitem__):
        if give_up():
            return None
        if is_ready(operation):
            partial.put_exactly(operation, places[operation][1], places[operation][0])
    displaced = [operation for operation, start in enumerate(partial.start) if start == NONE]
    displaced.sort(key=lambda item: (shop.releases[shop.job_of[item]], -shop.length[item]))
    while displaced:
        for operation in filter(is_ready, displaced):
            if give_up():
                return None
            end, start, machine = min(
                (place[1], place[0], machine)
                for machine in range(shop.machines[shop.stage_of[operation]])
                if (place := next(partial.places(operation, machine), None))
            )
            partial.put(operation, machine, start, end)
        displaced = [operation for operation in displaced if partial.start[operation] == NONE]
    return partial.plan()
