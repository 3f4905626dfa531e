"""How much work a set of machines can do between two moments."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate, islice, pairwise
from operator import itemgetter

from mosp.models.in_ticks.shop import Calendar, Shop

# Machines times moments at which one stops or starts. Past this, only stops of them all are counted.
MOST_ENTRIES = 200_000

Running = Callable[[int], int]  # a total from tick 0 to a tick


def calendars_at(shop: Shop, stages: Sequence[int], since: int, work: int) -> list[Calendar]:
    """Those of the stages' machines, each up to where it alone could have done `work` after `since`.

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


class Supply:
    """A tick of a machine's time counts its weight. At most `most` machines work at once.

    While k machines work they give no more than the k greatest weights, nor than the weights of all
    that are up. What the k-th adds to that is called its place.
    """

    def __init__(self, calendars: Sequence[Calendar], weights: Sequence[int], most: int) -> None:
        self.weights = sorted(filter(None, weights), reverse=True)[:most]
        shared = {id(calendar): calendar for calendar in calendars}
        weight_of: Counter[int] = Counter()
        for calendar, weight in zip(calendars, weights, strict=True):
            weight_of[id(calendar)] += weight
        changes = Counter({0: sum(weights)})
        for key, calendar in shared.items():
            for start, end in calendar:
                changes[start] -= weight_of[key]
                changes[end] += weight_of[key]
        self._moments = sorted(changes)
        self._up = list(accumulate(map(changes.__getitem__, self._moments)))
        if len(shared) == 1 or len(self.weights) * len(self._moments) > MOST_ENTRIES:
            any_up = self._running(0, 1)
            self._places = [(any_up, weight) for weight in self.weights]
        else:
            tops = pairwise(accumulate(self.weights, initial=0))
            self._places = [(self._running(low, high), 1) for low, high in tops]

    def total(self) -> Running:
        """With every place taken."""
        return self._running(0, sum(self.weights))

    def within(self, heads: Sequence[int], tails: Sequence[int], end: int) -> int:
        """With the k-th place taken from the k-th of `heads`, until the k-th of `tails` before `end`."""
        return sum(
            weight * (running(end - tail) - running(head))
            for (running, weight), head, tail in zip(self._places, heads, tails, strict=False)
            if head < end - tail
        )

    def time_for(self, work: int, heads: Sequence[int], tails: Sequence[int]) -> int:
        """The first end that leaves room for `work`."""
        short, enough = heads[0], max(heads[0], self._moments[-1]) + tails[0] + work
        while enough - short > 1:
            middle = (short + enough) // 2
            short, enough = (middle, enough) if self.within(heads, tails, middle) < work else (short, middle)
        return enough

    def _running(self, low: int, high: int) -> Running:
        moments = self._moments
        rates = [0 if up < low else min(up, high) - low for up in self._up]
        pieces = (rate * (end - start) for rate, (start, end) in zip(rates, pairwise(moments), strict=False))
        totals = list(accumulate(pieces, initial=0))

        def until(tick: int) -> int:
            piece = bisect_right(moments, tick) - 1
            return totals[piece] + rates[piece] * (tick - moments[piece]) if tick > 0 else 0

        return until
