"""The bins of a stage: the stretches of time in which each of its machines is up."""

from collections.abc import Iterator
from typing import NamedTuple

from mosp.models.in_ticks.shop import Shop


class Interval(NamedTuple):
    opens: int
    closes: int
    machine: int


def available_intervals(shop: Shop, stage: int, until: int) -> list[Interval]:
    """In order of time, and cut at `until`."""
    return sorted(
        stretch for machine in range(shop.machines[stage]) for stretch in _own(shop, stage, machine, until)
    )


def _own(shop: Shop, stage: int, machine: int, until: int) -> Iterator[Interval]:
    opens = 0
    for start, end in shop.calendars[stage][machine]:
        if start >= until:
            break
        if start > opens:
            yield Interval(opens, start, machine)
        opens = end
    if opens < until:
        yield Interval(opens, until, machine)
