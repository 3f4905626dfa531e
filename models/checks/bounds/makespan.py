"""The combinatorial bounds on the makespan, rechecked from their witnesses.

Each function says whether its witness shows that no schedule ends by `end`.
"""

from collections.abc import Callable

from mosp.models.errors import InputError
from mosp.models.result import Proof
from mosp.models.times import as_time

from .bins import cannot_be_packed
from .loads import capacity, crew_overloaded, stage_overloaded
from .route import no_route_in_time
from .work_left import WorkLeft, billionths


def _no_start(left: WorkLeft, proof: Proof, end: int) -> bool:
    return end <= min(left.ready.values())


def _job_too_long(left: WorkLeft, proof: Proof, end: int) -> bool:
    job = left.job(proof.get("job"))
    return left.ready[job] + sum(left.times[job].values()) > end


def _too_much_work(left: WorkLeft, proof: Proof, end: int) -> bool:
    names = proof.get("stages") if proof["kind"] == "stages" else [proof.get("stage")]
    stages = {left.stage(name) for name in (names if isinstance(names, list) else [names])}
    since = billionths(as_time(proof.get("released_from"), "the proof's released_from"))
    work = {
        job: sum(time for stage, time in row.items() if stage in stages)
        for job, row in left.times.items()
        if left.ready[job] >= since
    }
    weights = {stage: [1] * left.machines[stage] for stage in stages}
    return capacity(left, weights, {job: (left.ready[job], 0) for job in work if work[job]}, end) < sum(
        work.values()
    )


def _one_machine_overfull(left: WorkLeft, proof: Proof, end: int) -> bool:
    stage, count = left.stage(proof.get("stage")), proof.get("longest")
    visitors = [job for job, row in left.times.items() if stage in row]
    if type(count) is not int or not 1 <= count <= len(visitors):
        raise InputError(f"the proof counts {count!r:.60} operations at {stage}, which has {len(visitors)}")
    longest = sorted(left.times[job][stage] for job in visitors)[-count:]
    on_one_machine = -(-count // left.machines[stage])
    return min(left.ready[job] for job in visitors) + sum(longest[:on_one_machine]) > end


RULES_OUT: dict[str, Callable[[WorkLeft, Proof, int], bool]] = {
    "none": _no_start,
    "fixed": _no_start,
    "job": _job_too_long,
    "stage": _too_much_work,
    "stages": _too_much_work,
    "packing": _one_machine_overfull,
    "route": no_route_in_time,
    "load": stage_overloaded,
    "crew": crew_overloaded,
    "bins": cannot_be_packed,
}
