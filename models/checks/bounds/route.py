"""The `route` proof: one job cannot end by `end`, even with the shop to itself."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from operator import itemgetter

from mosp.models.errors import InputError
from mosp.models.result import Proof

from .heads_and_tails import Visits, least_travel
from .loads import capacity
from .work_left import WorkLeft, billionths

MOST_STEPS = 3_000_000

Stops = Sequence[tuple[int, int]]


def no_route_in_time(left: WorkLeft, proof: Proof, end: int) -> bool:
    job, visits = left.job(proof.get("job")), Visits(left)
    return (
        _exceeds_simple_bounds(left, visits, job, end) or not _RouteSearch(left, visits, job, end).succeeds()
    )


def _exceeds_simple_bounds(left: WorkLeft, visits: Visits, job: str, end: int) -> bool:
    """By its work and the shortest way into each stage but one, or by the time that any machine is up."""
    times, ready = left.times[job], visits.ready(job)
    work, weights = sum(times.values()), {stage: [1] * left.machines[stage] for stage in times}
    return (
        ready + work + least_travel(times, visits.walk) > end
        or capacity(left, weights, {job: (ready, 0)}, end) < work
    )


class _RouteSearch:
    """Tries every order of the job's visits. Changeovers and crews could only delay it further."""

    def __init__(self, left: WorkLeft, visits: Visits, job: str, end: int) -> None:
        self._visits, self._job, self._end, self._steps = visits, job, end, 0
        self._instance = instance = left.instance
        cells = dict(zip(instance.stage_names, instance.times[visits.number[job]], strict=True))
        self._closed: dict[str, Stops] = {}
        self._machines: dict[str, set[tuple[int, Stops]]] = defaultdict(set)  # the time there, and own stops
        for stage in left.times[job]:
            stops, cell = left.stops(stage, end), cells[stage]
            self._closed[stage] = stops.get(None, ())
            for machine, time in enumerate(
                cell if isinstance(cell, tuple) else [cell] * left.machines[stage], 1
            ):
                if time:
                    self._machines[stage].add((billionths(time), stops.get(machine, ())))

    def succeeds(self) -> bool:
        earlier = self._visits.earlier(self._job)
        # By the visits made, and the last of them.
        soonest: dict[tuple[frozenset[str], str], int] = {(frozenset(), ""): 0}
        for _ in earlier:
            further: dict[tuple[frozenset[str], str], int] = {}
            for (made, last), free in soonest.items():
                self._count(len(earlier))
                for stage in earlier.keys() - made:
                    if earlier[stage] <= made:
                        self._count(1 + len(made) // 10)
                        there = free + self._visits.walk(last, stage)
                        done = self._done(stage, there if made else self._visits.arrival(self._job, stage))
                        state = made | {stage}, stage if self._instance.travel else ""
                        if done < further.get(state, self._end + 1):
                            further[state] = done
            soonest = further
        return bool(soonest)

    def _done(self, stage: str, there: int) -> int:
        return min(self._done_on(stage, time, own, there) for time, own in self._machines[stage])

    def _done_on(self, stage: str, time: int, own: Stops, now: int) -> int:
        """Work on from stop to stop, and begin again after any that the work may not span."""
        closed, to_do = self._closed[stage], time
        while now <= self._end:
            self._count(1)
            closing, stop = _next(closed, now), _next(own, now)
            first = min(filter(None, (closing, stop)), default=None)
            if first is None or now + to_do <= first[0]:
                return now + to_do
            may_span = stage in self._instance.pause and not (stop and stop[0] < first[1])
            now, to_do = first[1], to_do - max(first[0] - now, 0) if may_span else time
        return now

    def _count(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MOST_STEPS:
            raise InputError(f"job {self._job} has too many routes for the proof to be rechecked")


def _next(stops: Stops, now: int) -> tuple[int, int] | None:
    """The first stop that is not over."""
    index = bisect_right(stops, now, key=itemgetter(1))
    return stops[index] if index < len(stops) else None
