"""Rechecking the proofs of kind "queue" and "overflow", which are about one stage or crew.

Its cells are numbered in order of time. A job needs as many as its work there, and one at most in a tick.
"""

from fractions import Fraction
from heapq import heappop, heappush
from typing import NamedTuple

from mosp.models.errors import InputError
from mosp.models.result import Proof

from .relaxation import COST_SCALE, WEIGHT_SCALE, Capacity, RelaxedShop, unit_of, wholes
from .work_left import SCALE

MAX_LEVELS, MAX_LOADS = 6, 2_000_000  # a proof may have that many levels, or that many jobs x levels


class Need(NamedTuple):
    first_cell: int
    place: int  # of the job, among those with work left
    work: int
    afterwards: int  # the job's work that has to follow


def queue_bound(shop: RelaxedShop, proof: Proof) -> Fraction:
    """Split each job's weight. One part is charged at its end alone, and the other at its end here.

    That part is `rate * work * unit`. The mean of the job's cells' ticks is at least `(work + 1) / 2`
    before it ends here, and the sum of rate x tick is least if the highest rate is always served first.
    """
    if shop.aim == "late":
        raise InputError("a proof of kind 'queue' cannot be rechecked for late")
    rates, unit = wholes(proof.get("rates"), "rates", len(shop.jobs)), unit_of(proof) * WEIGHT_SCALE
    capacity, needs = _needs(shop, proof)
    needs, total = [need for need in needs if rates[need.place]], 0
    for _, place, work, afterwards in needs:
        job = shop.jobs[place]
        if rates[place] * work * unit.numerator > job.weight * unit.denominator:
            raise InputError(f"the proof charges {shop.instance.job_names[job.number]} more than its weight")
        charged_alone = max(shop.earliest[place] * shop.size, job.due)
        total += rates[place] * (
            shop.size * (work * (work + 1) // 2 + work * afterwards) - work * charged_alone
        )
    waiting: list[tuple[int, int]] = []
    cell, ahead = 0, needs[::-1]
    while ahead or waiting:
        cell = cell if waiting else ahead[-1].first_cell
        while ahead and ahead[-1].first_cell <= cell:
            need = ahead.pop()
            heappush(waiting, (-rates[need.place], need.work))
        minus_rate, work = heappop(waiting)
        served = min(work, ahead[-1].first_cell - cell) if ahead else work
        total -= minus_rate * shop.size * (capacity.moment(cell + served) - capacity.moment(cell))
        cell += served
        if served < work:
            heappush(waiting, (minus_rate, work - served))
    return shop.cost_alone() + total * unit


def overflow_bound(shop: RelaxedShop, proof: Proof) -> Fraction:
    """A late job's weight is at least its work times each level that its weight for a cell reaches.

    So each rise from one level to the next counts once for each cell of such jobs' work that cannot be
    done in time. Serving the earliest due first leaves the least undone.
    """
    if shop.aim != "late":
        raise InputError(f"a proof of kind 'overflow' cannot be rechecked for {shop.aim}")
    levels, unit = sorted(wholes(proof.get("levels"), "levels")), unit_of(proof)
    if len(levels) > max(MAX_LEVELS, MAX_LOADS // (len(shop.jobs) + 1)):
        raise InputError("the proof has too many levels to recheck")
    capacity, needs = _needs(shop, proof)
    loads = [
        (
            first_cell,
            capacity.area(job.due // shop.size - afterwards),
            work,
            job.weight * SCALE * unit.denominator // (work * COST_SCALE * unit.numerator),
        )
        for first_cell, place, work, afterwards in needs
        if shop.earliest[place] * shop.size <= (job := shop.jobs[place]).due
    ]
    total = sum(
        (level - below) * _undone([load[:3] for load in loads if load[3] >= level])
        for below, level in zip([0, *levels], levels, strict=False)
    )
    return shop.cost_alone() + total * unit * COST_SCALE


def _undone(loads: list[tuple[int, int, int]]) -> int:
    """`loads` are the first cell, the cell by which it is due, and the work, in order."""
    waiting: list[tuple[int, int]] = []
    cell, undone, ahead = 0, 0, loads[::-1]
    while ahead or waiting:
        cell = cell if waiting else ahead[-1][0]
        while ahead and ahead[-1][0] <= cell:
            heappush(waiting, ahead.pop()[1:])
        due, work = heappop(waiting)
        if due <= cell:
            undone += work
            continue
        until = min(cell + work, due, ahead[-1][0] if ahead else due)
        if until < cell + work:
            heappush(waiting, (due, cell + work - until))
        cell = until
    return undone


def _needs(shop: RelaxedShop, proof: Proof) -> tuple[Capacity, list[Need]]:
    if "crew" in proof:
        stages, capacity = shop.crew(proof["crew"])
    else:
        stages = (shop.left.stage(proof.get("stage")),)
        capacity = shop.machines_up(shop.all_of(stages))
    needs = []
    for place, job in enumerate(shop.jobs):
        here = [stage for stage in stages if stage in job.lengths]
        if job.weight and (work := sum(job.lengths[stage] for stage in here)):
            head = tail = 0
            if "order" in shop.instance.rules:
                earlier = shop.visits.earlier(shop.instance.job_names[job.number])
                head = sum(job.lengths[stage] for stage in set.intersection(*map(earlier.__getitem__, here)))
                tail = sum(job.lengths[stage] for stage in earlier if earlier[stage].issuperset(here))
            needs.append(Need(capacity.area(job.ready + head), place, work, tail))
    return capacity, sorted(needs)
