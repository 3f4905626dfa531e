"""An instance's rules and objectives, restated for the operations of its `Shop`."""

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


def rules_of(
    instance: Instance, ticks: Ticks, shop: Shop, calendars: Calendars, on_machines: dict[int, list[int]]
) -> Rules:
    stages = {name: number for number, name in enumerate(instance.stage_names)}
    jobs = {name: number for number, name in enumerate(instance.job_names)}
    fixed = sorted(instance.fixed, key=attrgetter("start"))
    family, changeover = _changeovers(instance, ticks, stages)
    pausing = [stages[stage] for stage in instance.pause if calendars.closed[stages[stage]]]
    crews = []
    for crew in instance.working_crews:
        busy = [max(ticks.tick(item.end), 0) for item in fixed if item.stage in crew.stages]
        people = min(crew.size, sum(instance.machines[stages[stage]] for stage in crew.stages))
        crews.append(sorted(busy + [0] * people)[len(busy) :])
    return Rules(
        on_machines=on_machines,
        before=_predecessors(instance, shop),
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


def _predecessors(instance: Instance, shop: Shop) -> list[list[int]]:
    """Each operation's predecessors. Fixed ones are left out, as the job's release is after them."""
    if "order" not in instance.rules:
        return []
    before: list[list[int]] = [[] for _ in range(shop.size)]
    for job, operations in enumerate(shop.by_job):
        at = {instance.stage_names[shop.stage_of[item]]: item for item in operations}
        for first, then in dict.fromkeys(instance.precedences(job)):
            if first in at:
                before[at[then]].append(at[first])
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


def cost_of(instance: Instance, ticks: Ticks, shop: Shop, objective: str, horizon: int) -> Cost:
    count, per_weight = shop.jobs, 10**limits.MAX_WEIGHT_DECIMALS
    dates = instance.releases if objective == "flow" else instance.due_dates or (None,) * count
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
            offset += Fraction(weights[job], per_weight) * (over > 0 if objective == "late" else over)
            weights[job] = 0
    weight_unit = gcd(*weights) or 1
    time_unit = gcd(ticks.step, *(date for date, weight in zip(due, weights, strict=True) if weight))
    cost = Cost(
        objective,
        [weight // weight_unit for weight in weights],
        [date // time_unit if weight else 0 for date, weight in zip(due, weights, strict=True)],
        ticks.step // time_unit,
        Fraction(weight_unit, per_weight) * (1 if objective == "late" else Fraction(time_unit, ticks.scale)),
        offset,
    )
    if cost.total([horizon] * count) >= 2**62:
        raise InputError(f"the weights and times are too fine to add up {objective} exactly; round them")
    return cost
