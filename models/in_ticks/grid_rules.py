"""An instance's rules and aims, restated for the operations of its `Shop`."""

from fractions import Fraction
from math import gcd
from operator import attrgetter

from mosp.models import limits
from mosp.models.errors import InputError
from mosp.models.instance import Instance
from mosp.models.problem import looked_up
from mosp.models.times import exact

from .calendars import Calendars
from .costs import Cost
from .shop import Rules, Shop
from .ticks import Ticks


def rules_of(instance: Instance, ticks: Ticks, shop: Shop, calendars: Calendars) -> Rules:
    stages = {name: number for number, name in enumerate(instance.stage_names)}
    jobs = {name: number for number, name in enumerate(instance.job_names)}
    operations = {place: number for number, place in enumerate(zip(shop.job_of, shop.stage_of, strict=True))}
    fixed = sorted(instance.fixed, key=attrgetter("start"))
    family, changeover = _changeovers(instance, ticks, stages)
    pausing = [stages[stage] for stage in instance.pause if calendars.closed[stages[stage]]]
    crews = []
    for crew in instance.working_crews:
        busy = [max(ticks.tick(item.end), 0) for item in fixed if item.stage in crew.stages]
        people = min(crew.size, sum(instance.machines[stages[stage]] for stage in crew.stages))
        crews.append(sorted(busy + [0] * people)[len(busy) :])
    return Rules(
        on_machines={
            operations[job, stage]: [ticks.count(time or 0) for time in times]
            for job, stage, times in instance.unlike_times()
            if (job, stage) in operations
        },
        before=_predecessors(instance, shop, stages, operations),
        family=family,
        changeover=changeover,
        last_family={
            (stages[item.stage], item.machine - 1): family[jobs[item.job]] for item in fixed if family
        },
        travel=[
            [ticks.count(looked_up(instance.travel, first, then)) for then in stages]
            for first in (stages if instance.travel else ())
        ],
        last_visit={jobs[item.job]: (stages[item.stage], ticks.tick(item.end)) for item in fixed},
        crew_of={
            stages[stage]: number
            for number, crew in enumerate(instance.working_crews)
            for stage in crew.stages
        },
        crews=crews,
        pauses={stage: calendars.closed[stage] for stage in pausing},
        stops={stage: calendars.own[stage] for stage in pausing},
        deadline={
            job: ticks.tick(at)
            for job, at in enumerate(instance.deadlines)
            if at is not None and shop.by_job[job]
        },
    )


def _predecessors(
    instance: Instance, shop: Shop, stages: dict[str, int], operations: dict[tuple[int, int], int]
) -> list[list[int]]:
    """Work that is fixed has ended before the rest of its job can start, so it is left out."""
    if "order" not in instance.rules:
        return []
    before: list[list[int]] = [[] for _ in range(shop.size)]
    for job in range(shop.jobs):
        for first, then in dict.fromkeys(instance.precedences(job)):
            if (job, stages[first]) in operations:
                before[operations[job, stages[then]]].append(operations[job, stages[first]])
    return before


def _changeovers(
    instance: Instance, ticks: Ticks, stages: dict[str, int]
) -> tuple[list[int], dict[int, list[list[int]]]]:
    if "changeover" not in instance.rules:
        return [], {}
    listed = {
        name
        for table in instance.changeover.values()
        for first, row in table.items()
        for name in (first, *row)
    }
    names = ["", *sorted(listed.intersection(instance.families))]
    if len(names) - 1 > limits.MAX_FAMILIES:
        raise InputError(
            f"{len(names) - 1:,} families with changeovers is past the limit of {limits.MAX_FAMILIES:,}"
        )
    numbers = {name: number for number, name in enumerate(names)}
    tables = {
        stages[stage]: [[ticks.count(looked_up(table, first, then)) for then in names] for first in names]
        for stage, table in instance.changeover.items()
    }
    family = [numbers.get(name or "", 0) for name in instance.families]
    return family, {stage: table for stage, table in tables.items() if any(map(any, table))}


def cost_of(instance: Instance, ticks: Ticks, shop: Shop, aim: str, horizon: int) -> Cost:
    count, per_weight = shop.jobs, 10**limits.MAX_WEIGHT_DECIMALS
    dates = instance.releases if aim == "flow" else instance.due_dates or (None,) * count
    weights = [int(exact(weight) * per_weight) for weight in instance.weights] or [per_weight] * count
    weights = [0 if date is None else weight for weight, date in zip(weights, dates, strict=True)]
    due = [ticks.scaled(date or 0) - ticks.origin for date in dates]
    offset, ends = Fraction(0), {item.job: item.end for item in sorted(instance.fixed, key=attrgetter("end"))}
    for job, name in enumerate(instance.job_names):
        if not shop.by_job[job]:
            over = (
                Fraction(max(ticks.scaled(ends[name]) - ticks.origin - due[job], 0), ticks.scale)
                if name in ends
                else 0
            )
            offset += Fraction(weights[job], per_weight) * (over > 0 if aim == "late" else over)
            weights[job] = 0
    weight_unit = gcd(*weights) or 1
    time_unit = gcd(ticks.step, *(date for date, weight in zip(due, weights, strict=True) if weight))
    cost = Cost(
        aim,
        [weight // weight_unit for weight in weights],
        [date // time_unit if weight else 0 for date, weight in zip(due, weights, strict=True)],
        ticks.step // time_unit,
        Fraction(weight_unit, per_weight) * (1 if aim == "late" else Fraction(time_unit, ticks.scale)),
        offset,
    )
    if cost.total([horizon] * count) >= 2**62:
        raise InputError(f"the weights and times are too fine to add up {aim} exactly; round them")
    return cost
