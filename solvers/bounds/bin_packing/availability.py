"""The bins of a stage: the intervals in which each of its machines is available."""

from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

from mosp.models.in_ticks.shop import Shop


class Interval(NamedTuple):
    opens: int
    closes: int
    machine: int


def available_intervals(shop: Shop, stage: int, until: int) -> list[Interval]:
    """The intervals of all the stage's machines, in order of time and cut at `until`."""
    intervals = []
    for machine, calendar in enumerate(shop.calendars[stage]):
        stops = [(0, 0), *calendar[: bisect_left(calendar, (until, 0))], (until, until)]
        intervals += [
            Interval(opens, closes, machine) for (_, opens), (closes, _) in pairwise(stops) if opens < closes
        ]
    return sorted(intervals)
