"""Simulated annealing on what each bin holds, and in which order, until none runs over.

An operation always waits for its release, and for its job to be free as the other bins stand. So all that
can be wrong with a filling is that it ends too late, and that is its cost.
"""

import math
from typing import NamedTuple

from mosp.solvers.native.arrays import Ints
from mosp.solvers.native.chance import draw, fraction
from mosp.solvers.native.kernels import inner, lean_kernel

NEVER = 2**56
OVERFULL_SHARE, REORDER_SHARE = 0.9, 0.15  # of the tries: from a bin that runs over; within one bin
FARTHEST = 12  # a partner is up to 2 to this power bins away, and near ones are tried most


class Work(NamedTuple):
    job: Ints  # by operation, as are the next two
    lengths: Ints  # and by machine; 0 if it cannot
    earlier: Ints  # a bit for each operation of its job that must end first, from the job's first
    release: Ints  # by job, as is the next
    latest: Ints
    first_operation: Ints  # by job, and one past the last


class Bins(NamedTuple):
    """The bins of all stages. Those of one stage are numbered in order of time."""

    opens: Ints
    limit: Ints
    machine: Ints
    first: Ints  # the first bin of its stage
    last: Ints  # and one past the last


class Filling(NamedTuple):
    held: Ints  # by bin and place; two more rows are for trials
    size: Ints  # by bin, as is the next
    excess: Ints
    start: Ints  # by operation, as is the next
    end: Ints
    overfull: Ints  # scratch, as long as the bins


@lean_kernel
def refill(work: Work, bins: Bins, filling: Filling, steps: int, temperature: float, seed: Ints) -> int:
    """Returns by how much all bins together run over; it stops at 0."""
    total = listed = 0
    for number in range(len(bins.opens)):
        filling.excess[number] = _timed(work, bins, filling, number, number, filling.size[number], True)
        total += filling.excess[number]
        if filling.excess[number]:
            filling.overfull[listed], listed = number, listed + 1
    for _ in range(steps):
        if total == 0:
            break
        here = draw(seed, len(bins.opens))
        if fraction(seed) < OVERFULL_SHARE:
            place = draw(seed, listed)
            here = filling.overfull[place]
            if filling.excess[here] == 0:
                filling.overfull[place], listed = filling.overfull[listed - 1], listed - 1
                continue
        if filling.size[here] == 0:
            continue
        allowed = -temperature * math.log(1 - fraction(seed))
        there = here if fraction(seed) < REORDER_SHARE else _partner(bins, here, seed)
        were_overfull = filling.excess[here] > 0, filling.excess[there] > 0
        if here == there:
            total += _reorder(work, bins, filling, here, allowed, seed)
        else:
            total += _trade(work, bins, filling, here, there, allowed, seed)
        if filling.excess[here] and not were_overfull[0]:
            listed = _enlisted(filling.overfull, listed, here)
        if filling.excess[there] and not were_overfull[1]:
            listed = _enlisted(filling.overfull, listed, there)
    return total


@inner
def _enlisted(overfull: Ints, listed: int, number: int) -> int:
    for place in range(listed):
        if overfull[place] == number:
            return listed
    overfull[listed] = number
    return listed + 1


@inner
def _partner(bins: Bins, here: int, seed: Ints) -> int:
    """A bin of the same stage; perhaps the same one."""
    reach = 2 << draw(seed, FARTHEST)
    first = here - reach if here - reach > bins.first[here] else bins.first[here]
    last = here + reach + 1 if here + reach < bins.last[here] else bins.last[here]
    return int(first + draw(seed, last - first))


@inner
def _reorder(work: Work, bins: Bins, filling: Filling, here: int, allowed: float, seed: Ints) -> int:
    trial, count = len(bins.opens), filling.size[here]
    moved = draw(seed, count)
    _copy_without(filling, here, trial, moved, moved)
    _insert(filling, trial, count - 1, draw(seed, count), filling.held[here, moved])
    rise: int = _timed(work, bins, filling, here, trial, count, False) - filling.excess[here]
    if rise > allowed:
        return 0
    _adopt(work, bins, filling, here, trial, count)
    return rise


@inner
def _trade(
    work: Work, bins: Bins, filling: Filling, here: int, there: int, allowed: float, seed: Ints
) -> int:
    """One or two operations leave `here`, and up to two come back. Returns the rise in cost."""
    ours, theirs, held = len(bins.opens), len(bins.opens) + 1, filling.held
    count_here, count_there = filling.size[here], filling.size[there]
    give, take = draw(seed, count_here), draw(seed, count_there + 1)
    give_too = draw(seed, count_here) if draw(seed, 3) == 0 else give
    take_too = draw(seed, count_there + 1) if draw(seed, 3) == 0 else take
    if take == count_there:
        take = take_too
    elif take_too == count_there:
        take_too = take
    kept_here = _copy_without(filling, here, ours, give, give_too)
    kept_there = _copy_without(filling, there, theirs, take, take_too)
    new_here, new_there = kept_here + count_there - kept_there, kept_there + count_here - kept_here
    if new_here > held.shape[1] or new_there > held.shape[1]:
        return 0
    _insert(filling, theirs, kept_there, draw(seed, kept_there + 1), held[here, give])
    if give_too != give:
        _insert(filling, theirs, kept_there + 1, draw(seed, kept_there + 2), held[here, give_too])
    if take < count_there:
        _insert(filling, ours, kept_here, draw(seed, kept_here + 1), held[there, take])
    if take_too != take:
        _insert(filling, ours, kept_here + 1, draw(seed, kept_here + 2), held[there, take_too])
    before = filling.excess[here] + filling.excess[there]
    least = _overload(work, bins, filling, here, ours, new_here) + _overload(
        work, bins, filling, there, theirs, new_there
    )
    if least - before > allowed:
        return 0
    rise: int = _timed(work, bins, filling, here, ours, new_here, False) - before
    rise += _timed(work, bins, filling, there, theirs, new_there, False)
    if rise > allowed:
        return 0
    _adopt(work, bins, filling, here, ours, new_here)
    _adopt(work, bins, filling, there, theirs, new_there)
    return rise


@inner
def _copy_without(filling: Filling, source: int, row: int, first: int, second: int) -> int:
    count = 0
    for place in range(filling.size[source]):
        if place != first and place != second:
            filling.held[row, count] = filling.held[source, place]
            count += 1
    return count


@inner
def _insert(filling: Filling, row: int, count: int, place: int, operation: int) -> None:
    for later in range(count, place, -1):
        filling.held[row, later] = filling.held[row, later - 1]
    filling.held[row, place] = operation


@inner
def _adopt(work: Work, bins: Bins, filling: Filling, number: int, row: int, count: int) -> None:
    for place in range(count):
        filling.held[number, place] = filling.held[row, place]
    filling.size[number] = count
    filling.excess[number] = _timed(work, bins, filling, number, number, count, True)


@inner
def _overload(work: Work, bins: Bins, filling: Filling, number: int, row: int, count: int) -> int:
    """A lower bound on `_timed`, which ignores all waiting."""
    over = bins.opens[number] - bins.limit[number]
    for place in range(count):
        length = work.lengths[filling.held[row, place], bins.machine[number]]
        if length == 0:
            return NEVER
        over += length
    return int(over) if over > 0 else 0


@inner
def _timed(work: Work, bins: Bins, filling: Filling, number: int, row: int, count: int, keep: bool) -> int:
    """By how much the bin would run over with this row in it, and its jobs end late or out of order."""
    at, late = bins.opens[number], 0
    for place in range(count):
        operation = filling.held[row, place]
        job, length = work.job[operation], work.lengths[operation, bins.machine[number]]
        at = work.release[job] if work.release[job] > at else at
        first, last = work.first_operation[job], work.first_operation[job + 1]
        other = first
        while other < last:
            follows = work.earlier[operation] >> (other - first) & 1
            if (
                other != operation
                and at < filling.end[other]
                and (follows or filling.start[other] < at + length)
            ):
                at, other = filling.end[other], first
            else:
                other += 1
        if keep:
            filling.start[operation], filling.end[operation] = at, at + length
        at += length
        late += at - work.latest[job] if at > work.latest[job] else 0
        for other in range(first, last):
            if work.earlier[other] >> (operation - first) & 1 and at > filling.start[other]:
                late += at - filling.start[other]
    return int(late + (at - bins.limit[number] if at > bins.limit[number] else 0))
