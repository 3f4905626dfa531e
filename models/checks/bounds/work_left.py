"""What is still to be scheduled, in whole numbers, worked out apart from the solvers' own `Grid`.

Pushing every operation as early as it can go puts each end a whole number of steps after the first
release, where the step divides all the data. So "nothing ends before B" is confirmed by showing
that nothing ends by the last such moment before B.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain
from math import gcd
from operator import attrgetter
from typing import Any

from mosp.models.errors import InputError
from mosp.models.limits import MAX_DECIMALS
from mosp.models.problem import Crew, Problem
from mosp.models.schedule import Operation
from mosp.models.times import Time, exact

SCALE: int = 10**MAX_DECIMALS
MAX_CLOSINGS = 1_000_000


def billionths(time: Time) -> int:
    return int(exact(time) * SCALE)


class WorkLeft:
    """The operations that are not fixed, and what blocks the machines, in whole billionths."""

    def __init__(self, instance: Problem) -> None:
        self.instance, stages = instance, instance.stage_names
        self.machines = dict(zip(stages, instance.machines, strict=True))
        times = {
            job: {stage: billionths(time) for stage, time in zip(stages, row, strict=True) if time}
            for job, row in zip(instance.job_names, instance.fastest, strict=True)
        }
        ready = {
            job: billionths(max(release, instance.now))
            for job, release in zip(instance.job_names, instance.releases, strict=True)
        }
        for item in instance.fixed:
            del times[item.job][item.stage]
            ready[item.job] = max(ready[item.job], billionths(item.end))
        self.times = {job: row for job, row in times.items() if row}
        self.ready = {job: ready[job] for job in self.times}
        # By stage: the moment, 1 for a stop's start or -1 for its end, and its machine.
        self._edges: dict[str, list[tuple[int, int, int | None]]] = defaultdict(list)
        for stop in instance.stops():
            self._edges[stop.stage].append((billionths(stop.start), 1, stop.machine))
            if stop.end is not None:
                self._edges[stop.stage].append((billionths(stop.end), -1, stop.machine))
        self.first = first = min(self.ready.values(), default=0)
        self._cycles = instance.cycles
        moments = chain(self.ready.values(), (edge[0] for edge in chain(*self._edges.values())))
        lengths = {time for row in self.times.values() for time in row.values()}
        self.step = (
            gcd(*lengths, *(at - first for at in moments if at > first), *self._rule_steps(instance)) or 1
        )

    def _rule_steps(self, instance: Problem) -> Iterator[int]:
        """The lengths that the rules add, and how far from the first release their moments are."""
        if set(instance.rules) - {"hours"}:
            yield from map(billionths, set(instance.lengths()))
            # A changeover or a walk that leads to new work may begin before the first release.
            yield from (edge[0] - self.first for edge in chain(*self._edges.values()))
        for length, periods in instance.cycles.values():
            yield int(length * SCALE)
            edges = [edge for edge in chain(*periods) if edge % length]
            if (periods[0][0] == 0) != (periods[-1][1] == length):  # it opens or closes as the cycle turns
                edges.append(0)
            yield from (int(edge * SCALE) - self.first for edge in edges)

    def attended(self, crew: Crew) -> list[Operation]:
        """The fixed work that its people are last to leave. Facts may have had more people than it has."""
        work = [item for item in self.instance.fixed if item.stage in crew.stages]
        return sorted(work, key=attrgetter("end"))[-crew.size :]

    def last_end_before(self, bound: int) -> int:
        return self.first + (bound - 1 - self.first) // self.step * self.step

    def stage(self, name: Any) -> str:
        if not isinstance(name, str) or name not in self.machines:
            raise InputError(f"the proof names stage {name!r:.60}, which the instance does not have")
        return name

    def job(self, name: Any) -> str:
        if not isinstance(name, str) or name not in self.times:
            raise InputError(f"the proof names job {name!r:.60}, which has no work to do in the instance")
        return name

    def crew(self, name: Any) -> Crew:
        crew = next((crew for crew in self.instance.crews if crew.name == name), None)
        if crew is None:
            raise InputError(f"the proof names crew {name!r:.60}, which the instance does not have")
        return crew

    def down(self, stage: str, until: int, weights: Sequence[int] = ()) -> Counter[int]:
        """How the number of the stage's machines that are down changes, at each moment before `until`.

        With `weights`, each machine counts its own.
        """
        changes: Counter[int] = Counter()
        causes: Counter[int | None] = Counter()
        down, stopped, whole = 0, 0, sum(weights) if weights else self.machines[stage]
        for moment, change, machine in self._edges_until(stage, until):
            was_stopped = causes[machine] > 0
            causes[machine] += change
            if machine is not None:
                stopped += ((causes[machine] > 0) - was_stopped) * (weights[machine - 1] if weights else 1)
            before, down = down, whole if causes[None] else stopped
            changes[moment] += down - before
        return changes

    def stops(self, stage: str, until: int) -> dict[int | None, tuple[tuple[int, int], ...]]:
        """Each machine's own stops in order, and under None the whole stage's; complete up to `until`."""
        found: dict[int | None, list[tuple[int, int]]] = defaultdict(list)
        causes: Counter[int | None] = Counter()
        for moment, change, machine in self._edges_until(stage, until):
            if not causes[machine]:
                found[machine].append((moment, max(moment, until) + 1))
            causes[machine] += change
            if not causes[machine]:
                found[machine][-1] = (found[machine][-1][0], moment)
        return {machine: tuple(periods) for machine, periods in found.items()}

    def _edges_until(self, stage: str, until: int) -> list[tuple[int, int, int | None]]:
        edges = list(self._edges[stage])
        if cycle := self._cycles.get(stage):
            if (until - self.first) * len(cycle.open) > MAX_CLOSINGS * cycle.length * SCALE:
                raise InputError("the proof reaches too far into the future to be rechecked")
            for closes, opens in cycle.closed(Fraction(self.first, SCALE), Fraction(until, SCALE)):
                edges += [(int(closes * SCALE), 1, None), (int(opens * SCALE), -1, None)]
        return sorted(edges, key=lambda edge: (edge[0], -edge[1]))
