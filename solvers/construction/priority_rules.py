"""Priority rules for list scheduling: the features that they mix, and the usual one, for a first plan."""

from collections.abc import Sequence
from itertools import compress

from mosp.models.in_ticks.shop import Plan, Shop
from mosp.solvers.portfolio.search import Search

from .list_scheduling import PriorityRule, Scoring, Workspace, construct
from .tables import MOST_TRIED, NEVER, blank_timing, opening_state, plan_of, tables_of

MOST_LOOKS = 60_000  # at a step, for plain Python to look at every job inside
MOST_INSIDE_UNLOOKED = 24
MOST_MACHINE_LOOKS, LEAST_TRIED = 200_000, 4  # over all operations; and of machines for each one


def job_features(search: Search) -> dict[str, list[float]]:
    """The classic priorities of a job, each as its place in their order, from 0 to 1."""
    shop, rules = search.shop, search.shop.rules
    jobs, work = range(shop.jobs), list(shop.work)
    features: dict[str, Sequence[float]] = {"release": shop.releases, "long": [-each for each in work]}
    costs = [search.grid.costs[aim] for aim in search.aims[: search.rank + 1] if aim != "makespan"]
    if costs:
        busiest = max(range(len(shop.machines)), key=lambda stage: shop.load[stage] / shop.machines[stage])
        weight = [each or 1e-9 for each in costs[-1].weight]
        features["short"] = [work[job] / weight[job] for job in jobs]
        features["short at the bottleneck"] = there = [0.0] * shop.jobs
        for operation in shop.by_stage[busiest]:
            there[shop.job_of[operation]] += shop.length[operation] / weight[shop.job_of[operation]]
    for cost in costs:
        if cost.aim != "flow":
            features["due"] = [cost.due[job] if cost.weight[job] else NEVER for job in jobs]
    if rules.deadline:
        features["deadline"] = [rules.deadline.get(job, NEVER) for job in jobs]
    if search.job_keys is not None:
        features["priced"] = search.job_keys
    return {name: _places(values) for name, values in features.items()}


def usual_plan(search: Search) -> Plan:
    shop, features = search.shop, job_features(search)
    tables = tables_of(shop, min(max(MOST_MACHINE_LOOKS // max(shop.size, 1), LEAST_TRIED), MOST_TRIED))
    reason = next(name for name in ("deadline", "due", "short", "long") if name in features)
    keys = [place + tables.family[job] * (reason == "long") for job, place in enumerate(features[reason])]
    inside, unit = 2 * sum(shop.machines), mean_length(shop)
    look_at_all = shop.size * inside * min(len(shop.machines), 12) <= 2 * MOST_LOOKS
    inside = inside if look_at_all else max(min(inside, MOST_INSIDE_UNLOOKED), 1)
    scoring = Scoring(inside, look_at_all, unit / inside * (reason != "long"), 1.0, 0.0, 0.0, 0.0, unit / 4)
    timing = blank_timing(shop.size)
    construct(
        tables, opening_state(shop), timing, PriorityRule(keys, scoring), workspace(shop, [1] * len(keys))
    )
    return plan_of(tables, timing)


def workspace(shop: Shop, weights: Sequence[int]) -> Workspace:
    work = list(shop.work)
    arrivals = sorted(compress(range(len(work)), work), key=shop.releases.__getitem__)
    stages = len(shop.machines)
    return Workspace(
        arrivals,
        [*arrivals],
        [*arrivals],
        work,
        weights,
        [*shop.load],
        [0] * stages,
        [0] * stages,
        [0] * shop.size,
    )


def mean_length(shop: Shop) -> float:
    return sum(shop.length) / max(shop.size, 1)


def _places(values: Sequence[float]) -> list[float]:
    place = {value: rank / len(values) for rank, value in enumerate(sorted(values))}
    return [place[value] for value in values]
