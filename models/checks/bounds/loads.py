"""The `load` and `crew` proofs: some jobs need more of a stage or a crew than it can give by `end`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

from mosp.models.errors import InputError
from mosp.models.problem import Crew
from mosp.models.result import Proof
from mosp.models.times import as_time

from .changeovers import least_changeovers
from .heads_and_tails import Visits
from .work_left import WorkLeft, billionths

MOST_PAIRS = 5_000_000  # of two visits of one job, over all jobs
GREATEST_WEIGHT = 10**9

HeadsAndTails = Mapping[str, tuple[int, int]]  # each job's head and tail


def stage_overloaded(left: WorkLeft, proof: Proof, end: int) -> bool:
    """A moment of each machine counts its weight, and each operation is put where it counts least."""
    instance, stage = left.instance, left.stage(proof.get("stage"))
    weights: list[int] = proof.get("weights", [1] * left.machines[stage])
    if (
        not isinstance(weights, list)
        or len(weights) != left.machines[stage]
        or not all(type(weight) is int and 0 <= weight <= GREATEST_WEIGHT for weight in weights)
    ):
        raise InputError(f"the proof's weights must be a whole number from 0 for each machine of {stage}")
    column, lightest = instance.stage_names.index(stage), min(weights)
    cells = {job: row[column] for job, row in zip(instance.job_names, instance.times, strict=True)}
    work, heads_tails = 0, {}
    for job, own in _chosen(left, proof, {stage}).items():
        cell, counted = cells[job], lightest * left.times[job][stage]
        if isinstance(cell, tuple):
            counted = min(
                weight * billionths(time) for weight, time in zip(weights, cell, strict=True) if time
            )
        if counted:
            work, heads_tails[job] = work + counted, own
    work += lightest * least_changeovers(instance, left, stage, heads_tails)
    return capacity(left, {stage: weights}, heads_tails, end) < work


def crew_overloaded(left: WorkLeft, proof: Proof, end: int) -> bool:
    crew = left.crew(proof.get("crew"))
    heads_tails = _chosen(left, proof, set(crew.stages))
    work = sum(time for job in heads_tails for stage, time in left.times[job].items() if stage in crew.stages)
    weights = {stage: [1] * left.machines[stage] for stage in crew.stages}
    return capacity(left, weights, heads_tails, end, _people_free(left, crew)) < work


def capacity(
    left: WorkLeft,
    weights: Mapping[str, Sequence[int]],
    heads_tails: HeadsAndTails,
    end: int,
    people: Counter[int] | None = None,
) -> int:
    """The weighted machine time that these jobs can use. `people` is how the number free changes.

    Each machine that is in use has a first job, which has come, and a last one, which has not yet left.
    """
    come = Counter(head for head, _ in heads_tails.values())
    gone = Counter(end - tail for _, tail in heads_tails.values())
    down: Counter[int] = Counter()
    for stage, own in weights.items():
        down.update(left.down(stage, end, own))
    ranked = sorted((weight for own in weights.values() for weight in own), reverse=True)
    heaviest = [0, *accumulate(ranked)]
    people = Counter({0: len(ranked)}) if people is None else people
    up, arrived, staying, free, total = heaviest[-1], 0, len(heads_tails), 0, 0
    for moment, following in pairwise(sorted(at for at in {*come, *gone, *down, *people, end} if at <= end)):
        up, free = up - down[moment], free + people[moment]
        arrived, staying = arrived + come[moment], staying - gone[moment]
        total += min(up, heaviest[min(arrived, staying, free, len(ranked))]) * (following - moment)
    return total


def _chosen(left: WorkLeft, proof: Proof, stages: set[str]) -> HeadsAndTails:
    """The visitors of `stages` whose head and tail are at least the proof's."""
    since = billionths(as_time(proof.get("released_from"), "the proof's released_from"))
    least_tail = billionths(as_time(proof.get("tail", 0), "the proof's tail"))
    found = heads_and_tails_at(left, stages)
    return {job: (head, tail) for job, (head, tail) in found.items() if head >= since and tail >= least_tail}


def heads_and_tails_at(left: WorkLeft, stages: set[str]) -> HeadsAndTails:
    """The head and tail of each job that has work to do at one of `stages`."""
    if "order" in left.instance.rules and sum(len(row) ** 2 for row in left.times.values()) > MOST_PAIRS:
        raise InputError("the jobs have too many visits in order for the proof to be rechecked")
    visits = Visits(left)
    return {
        job: visits.head_and_tail(job, stages)
        for job, row in left.times.items()
        if not stages.isdisjoint(row)
    }


def _people_free(left: WorkLeft, crew: Crew) -> Counter[int]:
    changes = Counter({0: crew.size})
    for item in left.attended(crew):
        changes[max(billionths(item.start), 0)] -= 1
        changes[billionths(item.end)] += 1
    return changes
