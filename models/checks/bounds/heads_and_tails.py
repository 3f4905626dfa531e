"""Heads and tails: what precedences and travel put before and after each visit, in billionths."""

from collections.abc import Callable, Collection
from functools import cached_property
from graphlib import TopologicalSorter
from operator import attrgetter

from .work_left import WorkLeft, billionths


def least_travel(stages: Collection[str], walk: Callable[[str, str], int]) -> int:
    """Every stage but the first is reached from another."""
    return sum(sorted(min((walk(a, b) for a in stages if a != b), default=0) for b in stages)[:-1])


class Visits:
    def __init__(self, left: WorkLeft) -> None:
        instance = left.instance
        self._instance, self._left = instance, left
        self._walks = {
            (first, then): billionths(time)
            for first, row in instance.travel.items()
            for then, time in row.items()
        }
        self._last_fixed = {item.job: item for item in sorted(instance.fixed, key=attrgetter("start"))}

    @cached_property
    def number(self) -> dict[str, int]:
        return {job: number for number, job in enumerate(self._instance.job_names)}

    def walk(self, first: str, then: str) -> int:
        return self._walks.get((first, then), 0)

    def arrival(self, job: str, stage: str) -> int:
        """When the job can be at `stage`, if it goes there before any other new work."""
        ready, last = self._left.ready[job], self._last_fixed.get(job)
        return max(ready, billionths(last.end) + self.walk(last.stage, stage)) if last else ready

    def ready(self, job: str) -> int:
        return min(self.arrival(job, stage) for stage in self._left.times[job])

    def earlier(self, job: str) -> dict[str, set[str]]:
        """For each visit, all that must end before it, directly or not."""
        found: dict[str, set[str]] = {stage: set() for stage in self._left.times[job]}
        pairs = [pair for pair in self._instance.precedences(self.number[job]) if found.keys() >= set(pair)]
        for first, then in pairs:
            found[then].add(first)
        for stage in list(TopologicalSorter(found).static_order()) if pairs else ():
            found[stage] = found[stage].union(*(found[first] for first in found[stage]))
        return found

    def head_and_tail(self, job: str, stages: set[str]) -> tuple[int, int]:
        """How soon the job can start at one of `stages`, and the least that is left after its last."""
        times, ready = self._left.times[job], self.ready(job)
        if "order" not in self._instance.rules:
            return ready, 0
        earlier = self.earlier(job)
        later = {stage: {then for then in times if stage in earlier[then]} for stage in times}
        leaving: dict[str, int] = {}
        reaching: dict[str, int] = {}
        for first in times if self._walks else ():
            for then in times.keys() - earlier[first] - {first}:
                if later[first].isdisjoint(earlier[then]):  # nothing has to come between the two
                    walk = self.walk(first, then)
                    leaving[first] = min(walk, leaving.get(first, walk))
                    reaching[then] = min(walk, reaching.get(then, walk))
        own = stages.intersection(times)
        head = min(sum(times[other] + leaving.get(other, 0) for other in earlier[stage]) for stage in own)
        tail = min(sum(times[other] + reaching.get(other, 0) for other in later[stage]) for stage in own)
        return ready + head, tail
