"""A digest of a shop, for the bounds that cannot be rechecked."""

import hashlib
import json
from collections.abc import Sequence

from mosp.models.problem import Problem
from mosp.models.rules.catalogue import FIELDS, OBJECTIVE_FIELDS, RECORDS
from mosp.models.schedule import by_visit
from mosp.models.times import Time, show

# Saved fingerprints list these for any shop with a rule. Other fields count only while in force.
_ALWAYS_LISTED = ("after", "changeover", "travel", "crews", "hours", "pause")


def fingerprint(instance: Problem, objectives: Sequence[str] = ("makespan",)) -> str:
    """Ties a solver's bound to the shop it was proved for. Saved results hold it, so it must never change.

    Names of jobs and their order are left out, as they do not bear on the bound. Rules count only
    where a shop has them, and due dates and weights only where `objectives` do.
    """
    started = {visit: item[2:] for visit, item in by_visit(instance.fixed).items()}
    jobs: list[list[object]] = [
        [release, times, [started.get((job, stage)) for stage in instance.stage_names] if started else []]
        for job, release, times in zip(instance.job_names, instance.releases, instance.times, strict=True)
    ]
    summed = list(objectives) != ["makespan"]
    counted = [field for rule in RECORDS if rule.name in instance.rules for field in rule.fields]
    counted += OBJECTIVE_FIELDS * summed
    of_shop: list[object] = [instance.stage_names]
    for field in FIELDS:
        value = field.canonical(instance) if field.canonical else getattr(instance, field.name)
        if field.name in _ALWAYS_LISTED:
            of_shop.append(value)
        elif field in counted and field.scope == "job":
            for job, own in zip(jobs, value, strict=False):
                job.append({field.label: own})
        elif field in counted:
            of_shop.append({field.label: value})
    stops = [[instance.stage_names.index(stop.stage), *stop[1:]] for stop in instance.downtime]
    shop: list[object] = [
        instance.machines,
        instance.now,
        sorted(map(json.dumps, jobs)),
        sorted(map(json.dumps, stops)),
    ]
    if instance.rules:
        shop.append(of_shop)
    if summed:
        shop.append(objectives)
    if instance.actual:
        shop.append(sorted(item[1:] for item in instance.actual))
    return hashlib.sha256(json.dumps(shop, default=dict, sort_keys=True).encode()).hexdigest()[:16]


def sealed(instance: Problem, objectives: Sequence[str], kept: Sequence[Time], bound: Time) -> dict[str, str]:
    """The keys that tie a solver's proof to its shop and its bound. They show an edit, not a forgery.

    The bound is on the last of `objectives`, among the schedules that keep the values `kept` of the others.
    """
    shop = fingerprint(instance, objectives)
    figures = " ".join([shop, *map(show, (*kept, bound))])
    return {"shop": shop, "seal": hashlib.sha256(figures.encode()).hexdigest()[:16]}
