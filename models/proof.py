"""Rechecking a lower bound's witness by plain arithmetic on the instance. Shares no code with the solvers.

Pushing every operation as early as it can go puts each end a whole number of steps after the first
release, where the step divides all the data. So "nothing ends before B" is confirmed by showing
that nothing ends by the last such moment before B.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Callable
from itertools import chain, pairwise
from math import gcd
from typing import Any

from .errors import InputError
from .instance import Instance
from .limits import MAX_DECIMALS
from .result import Proof
from .times import Time, as_time, exact, show

SCALE: int = 10**MAX_DECIMALS


def can_recheck(proof: Proof) -> bool:
    """False for a bound that rests on a solver's search."""
    return proof.get("kind") != "solver"


def fingerprint(instance: Instance) -> str:
    """Ties a solver's bound to the shop it was proved for. Saved results hold it, so it must never change.

    Names of jobs and their order are left out, as they do not bear on the bound.
    """
    started = {item[:2]: item[2:] for item in instance.fixed}
    jobs = [
        [release, times, [started.get((job, stage)) for stage in instance.stage_names] if started else []]
        for job, release, times in zip(instance.job_names, instance.releases, instance.times, strict=True)
    ]
    stops = [[instance.stage_names.index(stop.stage), *stop[1:]] for stop in instance.downtime]
    shop = [instance.machines, instance.now, sorted(map(json.dumps, jobs)), sorted(map(json.dumps, stops))]
    return hashlib.sha256(json.dumps(shop).encode()).hexdigest()[:16]


def recheck(instance: Instance, proof: Proof) -> str | None:
    """Why `proof` does not show its "bound" for `instance`; None if it does."""
    kind = proof.get("kind")
    if kind == "prices":
        from .prices import recheck_prices

        return recheck_prices(instance, proof)
    if not isinstance(kind, str) or kind not in _RULES_OUT:
        return f"a proof of kind {kind!r:.60} cannot be rechecked"
    try:
        bound = as_time(proof.get("bound"), "the proof's bound")
        if bound <= instance.fixed.makespan:
            return None
        left = _WorkLeft(instance)
        if left.times and _RULES_OUT[kind](left, proof, left.last_end_before(_whole(bound))):
            return None
    except InputError as error:
        return str(error)
    return f"the {kind} witness does not show that nothing ends before {show(bound)}"


def _whole(time: Time) -> int:
    return int(exact(time) * SCALE)


class _WorkLeft:
    """The operations that are not fixed, and what blocks the machines, in whole billionths."""

    def __init__(self, instance: Instance) -> None:
        self.machines = dict(zip(instance.stage_names, instance.machines, strict=True))
        times = {
            job: {stage: _whole(time) for stage, time in zip(instance.stage_names, row, strict=True) if time}
            for job, row in zip(instance.job_names, instance.times, strict=True)
        }
        ready = {
            job: _whole(max(release, instance.now))
            for job, release in zip(instance.job_names, instance.releases, strict=True)
        }
        for item in instance.fixed:
            del times[item.job][item.stage]
            ready[item.job] = max(ready[item.job], _whole(item.end))
        self.times = {job: row for job, row in times.items() if row}
        self.ready = {job: ready[job] for job in self.times}
        self.stops = [
            (item.stage, item.machine, _whole(item.start), None if item.end is None else _whole(item.end))
            for item in instance.stops()
        ]

    def last_end_before(self, bound: int) -> int:
        first = min(self.ready.values())
        moments = chain(self.ready.values(), *((start, end or 0) for *_, start, end in self.stops))
        lengths = {time for row in self.times.values() for time in row.values()}
        step = gcd(*lengths, *(moment - first for moment in moments if moment > first))
        return first + (bound - 1 - first) // step * step

    def stage(self, name: Any) -> str:
        if not isinstance(name, str) or name not in self.machines:
            raise InputError(f"the proof names stage {name!r:.60}, which the instance does not have")
        return name

    def down(self, stage: str) -> Counter[int]:
        """By how much the number of the stage's machines that are down changes, at each moment."""
        changes: Counter[int] = Counter()
        edges = [(start, 1, machine) for name, machine, start, _ in self.stops if name == stage]
        edges += [(end, -1, machine) for name, machine, _, end in self.stops if name == stage and end]
        causes: Counter[int | None] = Counter()
        down = 0
        for moment, change, machine in sorted(edges, key=lambda edge: edge[:2]):
            causes[machine] += change
            causes = +causes
            before, down = down, self.machines[stage] if None in causes else len(causes)
            changes[moment] += down - before
        return changes


def _no_start(left: _WorkLeft, proof: Proof, end: int) -> bool:
    return end <= min(left.ready.values())


def _job_too_long(left: _WorkLeft, proof: Proof, end: int) -> bool:
    job = proof.get("job")
    if not isinstance(job, str) or job not in left.times:
        raise InputError(f"the proof names job {job!r:.60}, which has no work to do in the instance")
    return left.ready[job] + sum(left.times[job].values()) > end


def _too_much_work(left: _WorkLeft, proof: Proof, end: int) -> bool:
    names = proof.get("stages") if proof["kind"] == "stages" else [proof.get("stage")]
    stages = {left.stage(name) for name in (names if isinstance(names, list) else [names])}
    since = _whole(as_time(proof.get("released_from"), "the proof's released_from"))
    work = {
        job: sum(time for stage, time in row.items() if stage in stages)
        for job, row in left.times.items()
        if left.ready[job] >= since
    }
    arrivals = Counter(left.ready[job] for job in work if work[job])
    breakdowns: Counter[int] = Counter()
    for stage in stages:
        breakdowns.update(left.down(stage))
    up, present, capacity = sum(left.machines[stage] for stage in stages), 0, 0
    for moment, following in pairwise(sorted(at for at in {*arrivals, *breakdowns, end} if at <= end)):
        up, present = up - breakdowns[moment], present + arrivals[moment]
        capacity += min(up, present) * (following - moment)
    return capacity < sum(work.values())


def _one_machine_overfull(left: _WorkLeft, proof: Proof, end: int) -> bool:
    stage, count = left.stage(proof.get("stage")), proof.get("longest")
    visitors = [job for job, row in left.times.items() if stage in row]
    if type(count) is not int or not 1 <= count <= len(visitors):
        raise InputError(f"the proof counts {count!r:.60} operations at {stage}, which has {len(visitors)}")
    longest = sorted(left.times[job][stage] for job in visitors)[-count:]
    on_one_machine = -(-count // left.machines[stage])
    return min(left.ready[job] for job in visitors) + sum(longest[:on_one_machine]) > end


_RULES_OUT: dict[str, Callable[[_WorkLeft, Proof, int], bool]] = {
    "none": _no_start,
    "fixed": _no_start,
    "job": _job_too_long,
    "stage": _too_much_work,
    "stages": _too_much_work,
    "packing": _one_machine_overfull,
}
