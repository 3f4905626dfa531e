"""Capacity profiles: how many machines or people can work in each tick."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import accumulate, islice, pairwise, repeat
from operator import itemgetter

from mosp.models.in_ticks.shop import Calendar, Shop, Window


class Capacity:
    """A step function that is `counts[k]` from `ticks[k]` on. A cell is one unit of it for one tick."""

    def __init__(self, ticks: list[int], counts: list[int]) -> None:
        self.ticks, self.counts = ticks, counts
        areas = (count * (end - start) for count, (start, end) in zip(counts, pairwise(ticks), strict=False))
        self._cells = list(accumulate(areas, initial=0))

    @classmethod
    def of(
        cls,
        calendars: Sequence[Calendar],
        weights: Sequence[int] = (),
        windows: Callable[[Calendar], Iterable[Window]] = iter,
    ) -> "Capacity":
        """The total weight of the machines that are up. Each weighs 1 unless `weights` are given."""
        changes = capacity_changes(calendars, weights, windows)
        changes[0] += sum(weights) if weights else len(calendars)
        ticks = sorted(changes)
        return cls(ticks, list(accumulate(map(changes.__getitem__, ticks))))

    def band(self, low: int, high: int) -> "Capacity":
        """The part of the profile between two heights."""
        return Capacity(self.ticks, [0 if count < low else min(count, high) - low for count in self.counts])

    def count_at(self, tick: int) -> int:
        return self.counts[bisect_right(self.ticks, tick) - 1]

    def cells_before(self, tick: int) -> int:
        step = bisect_right(self.ticks, tick) - 1
        return self._cells[step] + self.counts[step] * (tick - self.ticks[step]) if tick > 0 else 0

    def end_of(self, work: int, start: int = 0) -> int:
        """The first tick by which there have been `work` cells since `start`."""
        cells = self.cells_before(start) + work
        step = bisect_left(self._cells, cells) - 1
        return self.ticks[step] - (self._cells[step] - cells) // self.counts[step] if cells else 0

    def sum_of_ticks(self, cells: int) -> int:
        """The sum of the ticks in which the first so many cells lie."""
        step = bisect_right(self._cells, cells) - 1
        tick, count = self.ticks[step], self.counts[step]
        whole, rest = divmod(cells - self._cells[step], count)
        return self._sums[step] + count * whole * (2 * tick + whole - 1) // 2 + rest * (tick + whole)

    @cached_property
    def _sums(self) -> list[int]:
        steps = zip(self.counts, pairwise(self.ticks), strict=False)
        return [
            0,
            *accumulate(count * (end - start) * (end + start - 1) // 2 for count, (start, end) in steps),
        ]


def capacity_changes(
    calendars: Sequence[Calendar],
    weights: Sequence[int] = (),
    windows: Callable[[Calendar], Iterable[Window]] = iter,
) -> Counter[int]:
    """By tick: the weight of the machines that come up then, less that of those that stop."""
    weight_of: Counter[int] = Counter()  # by identity: most machines share their calendar
    for calendar, weight in zip(calendars, weights or repeat(1), strict=False):
        weight_of[id(calendar)] += weight
    changes: Counter[int] = Counter()
    for key, calendar in {id(calendar): calendar for calendar in calendars}.items():
        for start, end in windows(calendar):
            changes[start] -= weight_of[key]
            changes[end] += weight_of[key]
    return changes


def calendars_at(shop: Shop, stages: Sequence[int], since: int, work: int) -> list[Calendar]:
    """The calendars of the stages' machines, cut where each alone could have done `work` after `since`.

    Hours are listed far past any good plan. Dropping later stops only adds room, so bounds stay true.
    """
    calendars = [calendar for stage in stages for calendar in shop.calendars[stage]]
    shared = {id(calendar): calendar for calendar in calendars}
    until = max(_done_alone(calendar, since, work) for calendar in shared.values())
    cut = {key: own[: bisect_right(own, until, key=itemgetter(0))] for key, own in shared.items()}
    return [cut[id(calendar)] for calendar in calendars]


def _done_alone(calendar: Calendar, now: int, work: int) -> int:
    for start, end in islice(calendar, bisect_right(calendar, now, key=itemgetter(1)), None):
        if start - now >= work:
            break
        work, now = work - max(start - now, 0), end
    return now + work
