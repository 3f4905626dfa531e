"""Downtime as the beam sees it."""

from typing import NamedTuple

import numpy as np

from mosp.solvers.native.arrays import Ints, ints
from mosp.solvers.native.kernels import inner

from .flat_shop import NEVER, Layout


class Stops(NamedTuple):
    at_stage: Ints  # 1 where a machine of the stage has any
    first: Ints  # by machine, and one past the last
    start: Ints
    end: Ints
    closed_start: Ints  # the stops that every machine has, in which no job gets on
    closed_end: Ints
    horizon: int  # time that is lost after this is not counted


def stops_of(layout: Layout, until: int, horizon: int) -> Stops:
    """Those that begin before `until`."""
    machines, kept = len(layout.machine_head), layout.window_start < until
    first = np.concatenate(([0], np.cumsum(kept)))[layout.first_window]
    start, end = layout.window_start[kept], layout.window_end[kept]
    windows, counts = np.unique(np.stack((start, end), axis=1), axis=0, return_counts=True)
    closed = windows[counts == machines].reshape(-1, 2)
    at_stage = np.diff(first[layout.first_machine]) > 0
    return Stops(ints(at_stage), ints(first), start, end, ints(closed[:, 0]), ints(closed[:, 1]), horizon)


@inner
def first_fit(stops: Stops, free: Ints, first: int, beyond: int, ready: int, length: int) -> tuple[int, int]:
    """The earliest start, and the machine that allows it and was free last, as in the decoder."""
    soonest, chosen = NEVER, first
    for machine in range(first, beyond):
        start = ready if ready > free[machine] else free[machine]
        for stop in range(stops.first[machine], stops.first[machine + 1]):
            if stops.start[stop] < start + length and start < stops.end[stop]:
                start = stops.end[stop]
        if start < soonest or (start == soonest and free[machine] > free[chosen]):
            soonest, chosen = start, machine
    return soonest, chosen


@inner
def down_after(stops: Stops, machine: int, since: int) -> int:
    return _within(
        stops.start, stops.end, stops.first[machine], stops.first[machine + 1], since, stops.horizon
    )


@inner
def closed_after(stops: Stops, since: int) -> int:
    return _within(stops.closed_start, stops.closed_end, 0, len(stops.closed_end), since, stops.horizon)


@inner
def _within(starts: Ints, ends: Ints, first: int, beyond: int, since: int, until: int) -> int:
    total = 0
    for stop in range(first, beyond):
        start, end = (
            starts[stop] if starts[stop] > since else since,
            ends[stop] if ends[stop] < until else until,
        )
        total += end - start if end > start else 0
    return total
