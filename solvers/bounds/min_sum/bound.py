"""The job-based and queue-based bounds on min-sum objectives, in plain Python. See docs/bounds.md."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from mosp.models.in_ticks.grid import Grid
from mosp.models.result import Proof
from mosp.models.times import exact
from mosp.solvers.bounds.capacity import Capacity

from .preemptive_relaxation import PreemptiveRelaxation
from .relaxation import RelaxedShop

TASKS_SERVED = 80_000  # over all passes of all queues: about a quarter of a second
FEWEST_PASSES, MOST_PASSES = 6, 25  # of one queue


class Resource(NamedTuple):
    kind: str  # "stage" or "crew"
    name: str
    stages: list[int]
    capacity: Capacity


def min_sum_bounds(grid: Grid, aim: str) -> Iterator[tuple[int, Proof]]:
    """The bound from the jobs alone, and then from each busy stage or crew that adds to it."""
    relaxed = RelaxedShop(grid, aim)
    words = relaxed.grid.instance.source
    alone = sum(relaxed.job_cost(job, relaxed.earliest_ends[job]) for job in relaxed.jobs)
    yield relaxed.proof("alone", alone, f"no {words.job.one} ends sooner than with the shop to itself", {})
    if not any(relaxed.cost.weight):
        return
    passes = max(TASKS_SERVED // len(relaxed.jobs), FEWEST_PASSES)
    resources = _busiest_first(relaxed)[: passes // FEWEST_PASSES]
    passes = min(passes // len(resources), MOST_PASSES)
    for resource in resources:
        queue = PreemptiveRelaxation(relaxed, resource.stages, resource.capacity)
        is_late = relaxed.aim == "late"
        extra, found = queue.best_levels(passes) if is_late else queue.best_rates(passes)
        if not extra:
            continue
        unit = _weight_unit(relaxed) / queue.scale
        witness: Proof = {resource.kind: resource.name, "unit": [unit.numerator, unit.denominator]}
        if is_late:
            why = f"{resource.kind} {resource.name} cannot do all its work by the due dates"
            yield relaxed.proof("overflow", alone + extra, why, witness | {"levels": found})
        else:
            rates = {task.job: rate for task, rate in zip(queue.tasks, found, strict=True)}
            why = f"{words.job.many} must queue for {resource.kind} {resource.name}"
            witness["rates"] = [rates.get(job, 0) for job in relaxed.jobs]
            yield relaxed.proof("queue", alone + extra, why, witness)


def _busiest_first(relaxed: RelaxedShop) -> list[Resource]:
    instance, shop = relaxed.grid.instance, relaxed.shop
    resources = [
        Resource("stage", name, [stage], relaxed.machines(shop.calendars[stage]))
        for stage, name in enumerate(instance.stage_names)
    ]
    resources += [
        Resource("crew", crew.name, shop.rules.crew_stages(number), relaxed.people(number))
        for number, crew in enumerate(instance.working_crews)
    ]
    work = [sum(map(relaxed.length.__getitem__, operations)) for operations in shop.by_stage]
    return sorted(
        resources, key=lambda resource: -resource.capacity.end_of(sum(work[at] for at in resource.stages))
    )


def _weight_unit(relaxed: RelaxedShop) -> Fraction:
    """The user's weight that a scaled weight of 1 stands for."""
    weights, whole = relaxed.grid.instance.weights, relaxed.cost.weight
    job = next(job for job in relaxed.jobs if whole[job])
    return Fraction(exact(weights[job]) if weights else 1) / whole[job]
