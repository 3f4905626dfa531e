"""Quick lower bounds on flow, tardiness and the late jobs, in plain Python. See docs/prices.md."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from mosp.models.in_ticks.grid import Grid
from mosp.models.result import Proof
from mosp.models.times import exact
from mosp.solvers.portfolio.search import Search

from .easier_shop import EasierShop, Supply
from .queue import Queue

LOADS_SERVED = 80_000  # over all passes of all queues: about a quarter of a second
FEWEST_PASSES, MOST_PASSES = 6, 25  # of one queue


class Server(NamedTuple):
    kind: str  # "stage" or "crew"
    name: str
    stages: list[int]
    supply: Supply


def prove_sum_bounds(search: Search) -> None:
    """Give `search` the bounds here for its present aim."""
    for bound, proof in _bounds(EasierShop(search.grid, search.aim)):
        if bound > search.bound or proof["kind"] == "alone":
            search.prove(bound, proof)
        if search.over:
            break


def sum_proofs(grid: Grid, aim: str) -> list[Proof]:
    """The bound from the jobs alone, and from each busy stage or crew that adds to it, strongest first."""
    return [proof for _, proof in sorted(_bounds(EasierShop(grid, aim)), key=lambda item: -item[0])]


def _bounds(easier: EasierShop) -> Iterator[tuple[int, Proof]]:
    words = easier.grid.instance.source
    alone = sum(easier.job_cost(job, easier.earliest_ends[job]) for job in easier.jobs)
    yield easier.proof("alone", alone, f"no {words.job.one} ends sooner than with the shop to itself", {})
    if not any(easier.cost.weight):
        return
    passes = max(LOADS_SERVED // len(easier.jobs), FEWEST_PASSES)
    servers = _busiest_first(easier)[: passes // FEWEST_PASSES]
    passes = min(passes // len(servers), MOST_PASSES)
    for server in servers:
        queue = Queue(easier, server.stages, server.supply)
        is_late = easier.aim == "late"
        extra, found = queue.best_levels(passes) if is_late else queue.best_rates(passes)
        if not extra:
            continue
        unit = _weight_unit(easier) / queue.scale
        witness: Proof = {server.kind: server.name, "unit": [unit.numerator, unit.denominator]}
        if is_late:
            why = f"{server.kind} {server.name} cannot do all its work by the due dates"
            yield easier.proof("overflow", alone + extra, why, witness | {"levels": found})
        else:
            rates = {load.job: rate for load, rate in zip(queue.loads, found, strict=True)}
            why = f"{words.job.many} must queue for {server.kind} {server.name}"
            witness["rates"] = [rates.get(job, 0) for job in easier.jobs]
            yield easier.proof("queue", alone + extra, why, witness)


def _busiest_first(easier: EasierShop) -> list[Server]:
    instance, shop = easier.grid.instance, easier.shop
    servers = [
        Server("stage", name, [stage], easier.machines(shop.calendars[stage]))
        for stage, name in enumerate(instance.stage_names)
    ]
    servers += [
        Server("crew", crew.name, easier.crew_stages(number), easier.people(number))
        for number, crew in enumerate(instance.working_crews)
    ]
    work = [sum(column) for column in zip(*easier.times, strict=True)]
    return sorted(servers, key=lambda server: -server.supply.end_of(sum(work[at] for at in server.stages)))


def _weight_unit(easier: EasierShop) -> Fraction:
    """What a whole weight of 1 is to the user."""
    weights, whole = easier.grid.instance.weights, easier.cost.weight
    job = next(job for job in easier.jobs if whole[job])
    return Fraction(exact(weights[job]) if weights else 1) / whole[job]
