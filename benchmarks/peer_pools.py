"""The machines that can stand in for each other, which PyJobShop need only count."""

from typing import NamedTuple

from mosp.models.in_ticks.colouring import assign_machines
from mosp.models.in_ticks.shop import Calendar, Plan, Rules, Shop

NO_RULES = Rules(
    on_machines={},
    before=[],
    family=[],
    changeover={},
    last_family={},
    travel=[],
    last_visit={},
    crew_of={},
    crews=[],
    pauses={},
    stops={},
    deadline={},
)


class MachinePool(NamedTuple):
    stage: int
    calendar: Calendar
    hard_stops: Calendar  # at a stage that pauses, the stops in it that a paused operation may not span
    machines: list[int]


def machine_pools(shop: Shop, horizon: int) -> list[MachinePool]:
    """Each stage's machines, grouped by downtime and times. One that changes over stands alone."""
    rules = shop.rules or NO_RULES
    pools: dict[object, MachinePool] = {}
    for stage, calendars in enumerate(shop.calendars):
        unlike = [
            times for operation, times in rules.on_machines.items() if shop.stage_of[operation] == stage
        ]
        for machine, calendar in enumerate(calendars):
            own = machine if stage in rules.changeover else tuple(times[machine] for times in unlike)
            stops = (
                rules.stops[stage][machine] if stage in rules.stops and interrupts(calendar, horizon) else ()
            )
            pool = MachinePool(stage, calendar, stops, [])
            pools.setdefault((stage, calendar, stops, own), pool).machines.append(machine)
    return list(pools.values())


def interrupts(calendar: Calendar, horizon: int) -> bool:
    """Whether a machine can work both before and after one of its stops."""
    return any(start > 0 and end < horizon for start, end in calendar)


def pooled_plan(shop: Shop, pools: list[MachinePool], pool_of: list[int], start: list[int]) -> Plan:
    """A plan with a machine chosen within each pool, by interval colouring."""
    times = [[0] * len(pools) for _ in shop.times]
    for operation, (pool, at) in enumerate(zip(pool_of, start, strict=True)):
        times[shop.job_of[operation]][pool] = shop.end_of(operation, pools[pool].machines[0], at) - at
    pooled = Shop.of_table(times, shop.releases, [[()] * len(pool.machines) for pool in pools])
    within = assign_machines(pooled, start).machine
    return shop.plan(start, [pools[pool].machines[at] for pool, at in zip(pool_of, within, strict=True)])
