"""Symmetry breaking: which plans are copies of each other, and the one copy that the CP models keep.

The three rules are compatible, because `canonical` meets them in turn and no step undoes an earlier one.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence

from mosp.models.in_ticks.costs import Cost
from mosp.models.in_ticks.shop import Plan, Shop


def twin_jobs(shop: Shop, costs: Sequence[Cost] = ()) -> list[list[int]]:
    """Jobs that no time, rule or objective tells apart. Rule: their first operations start in job order."""
    kinds = ((release, job_kind(shop, job, costs)) for job, release in enumerate(shop.releases))
    return [jobs for jobs in _alike(kinds) if len(jobs) > 1 and shop.by_job[jobs[0]]]


def job_kind(shop: Shop, job: int, costs: Sequence[Cost]) -> Hashable:
    """A key that is equal for two jobs if they differ in nothing but their releases."""
    operations = shop.by_job[job]
    own = slice(operations[0], operations[-1] + 1) if operations else slice(0)
    kind: list[Hashable] = [len(operations), *shop.stage_of[own], *shop.length[own]]
    for cost in costs:
        kind += cost.weight[job], cost.due[job]
    indexed = shop.rules.indexed
    for values in indexed["job"]:
        kind.append(values.get(job) if isinstance(values, Mapping) else values[job])
    for values in indexed["operation, machine"]:
        kind += [tuple(values.get(item, ())) for item in operations]
    for values in indexed["operation, operation"]:
        kind += [frozenset(other - item for other in values[item]) for item in operations]
    return tuple(kind)


def twin_machines(shop: Shop, stage: int) -> list[list[int]]:
    """The stage's machines, in groups that no calendar or rule tells apart. Rule: a group's machines are
    first used in their order, going through the operations as `longest_first` lists them."""
    indexed, machines = shop.rules.indexed, range(shop.machines[stage])
    rows: list[Sequence[Hashable]] = [shop.calendars[stage]]
    for values in indexed["operation, machine"]:
        rows += [values[item] for item in shop.by_stage[stage] if item in values]
    rows += [values[stage] for values in indexed["stage, machine"] if stage in values]
    rows += [[values.get((stage, at), 0) for at in machines] for values in indexed["(stage, machine)"]]
    return _alike(zip(*rows, strict=True))


def longest_first(shop: Shop, stage: int) -> list[int]:
    return sorted(shop.by_stage[stage], key=lambda operation: -shop.length[operation])


def mirror_pair(shop: Shop, costs: Sequence[Cost] = ()) -> tuple[int, int] | None:
    """Two long operations of one job. Rule: the first comes before the second.

    With no rules, releases or downtime a plan run backwards is a plan, and it swaps their order.
    """
    if shop.rules or costs or shop.has_downtime or any(shop.releases):
        return None
    twins = {job for jobs in twin_jobs(shop) for job in jobs}
    pairs = [
        sorted(operations, key=lambda operation: -shop.length[operation])[:2]
        for job, operations in enumerate(shop.by_job)
        if len(operations) > 1 and job not in twins
    ]
    if not pairs:
        return None
    first, second = max(pairs, key=lambda pair: shop.length[pair[0]] * shop.length[pair[1]])
    return first, second


def canonical(shop: Shop, plan: Plan, costs: Sequence[Cost] = ()) -> Plan:
    """A copy of `plan` that is no worse and meets the three rules."""
    start, machine = list(plan.start), list(plan.machine)
    pair = mirror_pair(shop, costs)
    if pair and start[pair[0]] > start[pair[1]]:
        start = [plan.makespan - begin - length for begin, length in zip(start, shop.length, strict=True)]
    for jobs in twin_jobs(shop, costs):
        routes = sorted([(start[item], machine[item]) for item in shop.by_job[job]] for job in jobs)
        for job, route in zip(jobs, routes, strict=True):
            for operation, placed in zip(shop.by_job[job], route, strict=True):
                start[operation], machine[operation] = placed
    for stage in range(len(shop.machines)):
        unused = {
            old: names for group in twin_machines(shop, stage) for names in [iter(group)] for old in group
        }
        renamed: dict[int, int] = {}
        for operation in longest_first(shop, stage):
            old = machine[operation]
            if old not in renamed:
                renamed[old] = next(unused[old])
            machine[operation] = renamed[old]
    return shop.plan(start, machine)


def _alike(keys: Iterable[Hashable]) -> list[list[int]]:
    groups = defaultdict(list)
    for index, key in enumerate(keys):
        groups[key].append(index)
    return list(groups.values())
