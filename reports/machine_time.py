"""What a schedule implies and does not list: changeovers, pauses and closed hours."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import chain, islice, pairwise
from operator import itemgetter
from typing import Any, cast

from mosp.models.checks.calendar import Calendar
from mosp.models.in_ticks.shop import merged
from mosp.models.instance import Instance
from mosp.models.problem import looked_up
from mosp.models.schedule import Operation
from mosp.models.times import Time, exact, plain

Period = tuple[Time, Time]
MOST_CLOSINGS = 20_000  # of one stage; more are too fine to draw, though they still count in the figures


class MachineTime:
    """The changeovers, pauses and closed hours of a schedule, from `start` to `end`.

    The mappings hold only the operations that have a changeover or a pause.
    """

    def __init__(self, instance: Instance, start: Time, end: Time) -> None:
        self._instance = instance
        self._calendar = Calendar(instance) if instance.cycles or instance.pause else None
        self._family = dict(zip(instance.job_names, instance.families, strict=False))
        self.changeover: dict[Operation, Time] = {}  # how long it takes; it ends as the operation starts
        self.paused: dict[Operation, Time] = {}  # for how long in all
        self.pauses: dict[Operation, Sequence[Period]] = {}
        by_cycle = {}
        for cycle in set(instance.cycles.values()):
            periods = list(islice(cycle.closed(exact(start), exact(end)), MOST_CLOSINGS + 1))
            cut = tuple((max(plain(closes), start), min(plain(opens), end)) for closes, opens in periods)
            by_cycle[cycle] = cut if len(cut) <= MOST_CLOSINGS else ()
        self.closed: dict[str, tuple[Period, ...]] = {
            stage: by_cycle[cycle] for stage, cycle in instance.cycles.items()
        }

    def add_stage(self, stage: str, queues: Sequence[Sequence[Operation]], down: Sequence[Period]) -> None:
        """Record a stage's changeovers and pauses.

        `queues` has each machine's work in order. `down` is the downtime of the whole stage.
        """
        if self._family and (table := self._instance.changeover.get(stage)):
            for first, then in (pair for queue in queues for pair in pairwise(queue)):
                if length := looked_up(table, self._family[first.job], self._family[then.job]):
                    self.changeover[then] = length
        if stage in self._instance.pause:
            stops = joined([*self.closed.get(stage, ()), *down])
            for item in (item for queue in queues for item in queue):
                assert self._calendar is not None
                start, end = exact(item.start), exact(item.end)
                if lost := end - start - self._calendar.time_open(stage, start, end):
                    first_stop, past = (bisect_left(stops, edge, key=itemgetter(0)) for edge in item[3:])
                    self.paused[item], self.pauses[item] = plain(lost), stops[first_stop:past]

    def changing(self, operation: Operation) -> list[Period]:
        """The period of the changeover before an operation, as a list of one or none."""
        length = self.changeover.get(operation)
        return [(plain(exact(operation.start) - exact(length)), operation.start)] if length else []

    def working(self, operation: Operation) -> list[Period]:
        """The periods in which an operation is worked on, between its pauses."""
        if not self.pauses or operation not in self.pauses:
            return [(operation.start, operation.end)]
        return complement(self.pauses[operation], operation.start, operation.end)

    def time_open(self, stage: str, start: Time, end: Time) -> float:
        """The working hours of a stage between `start` and `end`, a period in which it must not be down."""
        if self._calendar is None or stage not in self._instance.cycles:
            return end - start
        return float(self._calendar.time_open(stage, exact(start), exact(end)))


def complement(periods: Iterable[Period], start: Time, end: Time) -> list[Period]:
    """The time before, between and after `periods`, which are in order. Some of the parts may be empty."""
    edges = [start, *chain(*periods), end]
    return list(zip(edges[::2], edges[1::2], strict=True))


def joined(periods: list[Period]) -> tuple[Period, ...]:
    return merged(cast(Any, periods))  # it only compares, so decimals are as good as ticks
