"""Quick lower bounds on flow, tardiness and the late jobs, in plain Python. See docs/prices.md."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from mosp.models.in_ticks.grid import Grid
from mosp.models.result import Proof
from mosp.models.times import exact
from mosp.solvers.portfolio.search import Search

from .preemptive_relaxation import PreemptiveRelaxation
from .relaxation import RelaxedShop, Supply

TASKS_SERVED = 80_000  # over all passes of all queues: about a quarter of a second
FEWEST_PASSES, MOST_PASSES = 6, 25  # of one queue


class Server(NamedTuple):
    kind: str  # "stage" or "crew"
    name: str
    stages: list[int]
    supply: Supply


def prove_sum_bounds(search: Search) -> None:
    """Give `search` the bounds here for its present aim."""
    for bound, proof in _bounds(RelaxedShop(search.grid, search.aim)):
        if bound > search.bound or proof["kind"] == "alone":
            search.prove(bound, proof)
        if search.over:
            break


def sum_proofs(grid: Grid, aim: str) -> list[Proof]:
    """The bound from the jobs alone, and from each busy stage or crew that adds to it, strongest first."""
    return [proof for _, proof in sorted(_bounds(RelaxedShop(grid, aim)), key=lambda item: -item[0])]


def _bounds(relaxed: RelaxedShop) -> Iterator[tuple[int, Proof]]:
    words = relaxed.grid.instance.source
    alone = sum(relaxed.job_cost(job, relaxed.earliest_ends[job]) for job in relaxed.jobs)
    yield relaxed.proof("alone", alone, f"no {words.job.one} ends sooner than with the shop to itself", {})
    if not any(relaxed.cost.weight):
        return
    passes = max(TASKS_SERVED // len(relaxed.jobs), FEWEST_PASSES)
    servers = _busiest_first(relaxed)[: passes // FEWEST_PASSES]
    passes = min(passes // len(servers), MOST_PASSES)
    for server in servers:
        queue = PreemptiveRelaxation(relaxed, server.stages, server.supply)
        is_late = relaxed.aim == "late"
        extra, found = queue.best_levels(passes) if is_late else queue.best_rates(passes)
        if not extra:
            continue
        unit = _weight_unit(relaxed) / queue.scale
        witness: Proof = {server.kind: server.name, "unit": [unit.numerator, unit.denominator]}
        if is_late:
            why = f"{server.kind} {server.name} cannot do all its work by the due dates"
            yield relaxed.proof("overflow", alone + extra, why, witness | {"levels": found})
        else:
            rates = {task.job: rate for task, rate in zip(queue.tasks, found, strict=True)}
            why = f"{words.job.many} must queue for {server.kind} {server.name}"
            witness["rates"] = [rates.get(job, 0) for job in relaxed.jobs]
            yield relaxed.proof("queue", alone + extra, why, witness)


def _busiest_first(relaxed: RelaxedShop) -> list[Server]:
    instance, shop = relaxed.grid.instance, relaxed.shop
    servers = [
        Server("stage", name, [stage], relaxed.machines(shop.calendars[stage]))
        for stage, name in enumerate(instance.stage_names)
    ]
    servers += [
        Server("crew", crew.name, relaxed.crew_stages(number), relaxed.people(number))
        for number, crew in enumerate(instance.crews)
    ]
    work = [sum(column) for column in zip(*relaxed.times, strict=True)]
    return sorted(servers, key=lambda server: -server.supply.end_of(sum(work[at] for at in server.stages)))


def _weight_unit(relaxed: RelaxedShop) -> Fraction:
    """What a whole weight of 1 is to the user."""
    weights, whole = relaxed.grid.instance.weights, relaxed.cost.weight
    job = next(job for job in relaxed.jobs if whole[job])
    return Fraction(exact(weights[job]) if weights else 1) / whole[job]
