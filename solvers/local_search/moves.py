"""Annealing's changes to an order of operations. Each returns the first and last place touched."""

from typing import NamedTuple

from mosp.solvers.construction.compiled import length_on
from mosp.solvers.construction.tables import NONE, Tables, Timing
from mosp.solvers.native.arrays import Ints
from mosp.solvers.native.chance import draw
from mosp.solvers.native.kernels import inner

(
    SHIFT,
    REROUTE,
    SWAP_AT_STAGE,
    PASS_AT_STAGE,
    OTHER_MACHINE,
    SWAP_JOBS,
    SHIFT_JOB,
    JOIN_FAMILY,
    SWAP_BATCHES,
) = range(9)
ANY, SAME_JOB, SAME_STAGE, SAME_FAMILY = range(4)


class Neighbour(NamedTuple):
    """The order and machines on trial, which a move changes."""

    order: Ints
    chosen: Ints  # by operation: its machine, or NONE to let the decoder pick
    seed: Ints
    scratch: Ints  # as long as the order, and as twice the stages


@inner
def change(tables: Tables, timing: Timing, neighbour: Neighbour, kind: int) -> tuple[int, int]:
    """`timing` is that of the order as it stands. The first place is past the last if nothing changed."""
    order, chosen, seed = neighbour.order, neighbour.chosen, neighbour.seed
    here, direction = draw(seed, len(order)), 2 * draw(seed, 2) - 1
    operation = order[here]
    stage = tables.stage[operation]
    machines = tables.first_machine[stage + 1] - tables.first_machine[stage]
    nearby = min(len(tables.blocked), len(order) // 3 + 1)  # about how many operations run at once
    if kind == SHIFT_JOB:
        return shift_job(tables, neighbour, tables.job[operation], direction * (1 + draw(seed, 2 * nearby)))
    if kind == SWAP_BATCHES:
        return swap_batches(tables, timing, neighbour, here, direction)
    alike, steps = SAME_STAGE, 1 + draw(seed, 2 * machines)
    if kind in (SHIFT, SWAP_JOBS):
        alike, steps = ANY, 1 + draw(seed, (2 if kind == SHIFT else 4) * nearby)
    elif kind == REROUTE:
        alike, steps = SAME_JOB, 1 + draw(seed, 4) // 3
    elif kind == JOIN_FAMILY:
        alike, steps = SAME_FAMILY, 1 + draw(seed, 1 + draw(seed, 12))
    there = here if kind == OTHER_MACHINE else nearby_place(tables, order, here, direction, steps, alike)
    other = order[there]
    if kind == SWAP_JOBS:
        return swap_jobs(tables, neighbour, tables.job[operation], tables.job[other])
    if kind == OTHER_MACHINE:
        machine = tables.first_machine[stage] + draw(seed, machines)
        if machine == timing.machine[operation] or length_on(tables, operation, machine) == 0:
            return 1, 0
        chosen[operation] = machine
        return here, here
    if there == here:
        return 1, 0
    if kind == SWAP_AT_STAGE or (kind == REROUTE and draw(seed, 2)):
        order[here], order[there] = other, operation
        if kind == SWAP_AT_STAGE:
            trade_machines(tables, chosen, operation, other)
    else:
        shift(order, here, there)
        if kind == JOIN_FAMILY and length_on(tables, operation, timing.machine[other]):
            chosen[operation] = timing.machine[other]
        elif draw(seed, 2):
            chosen[operation] = NONE
    return min(here, there), max(here, there)


@inner
def nearby_place(tables: Tables, order: Ints, here: int, direction: int, steps: int, alike: int) -> int:
    """The place of the `steps`-th operation in that direction that is alike, or of the last one that is."""
    operation, there, position = order[here], here, here + direction
    job, stage = tables.job[operation], tables.stage[operation]
    while steps and 0 <= position < len(order):
        other = order[position]
        if alike == SAME_JOB:
            found = tables.job[other] == job
        else:
            found = alike == ANY or tables.stage[other] == stage
            found &= alike != SAME_FAMILY or tables.family[tables.job[other]] == tables.family[job]
        if found:
            there, steps = position, steps - 1
        position += direction
    return there


@inner
def shift(order: Ints, here: int, there: int) -> None:
    operation, direction = order[here], 1 if there > here else -1
    while here != there:
        order[here] = order[here + direction]
        here += direction
    order[there] = operation


@inner
def trade_machines(tables: Tables, chosen: Ints, first: int, second: int) -> None:
    ours, theirs = chosen[first], chosen[second]
    chosen[first] = theirs if theirs != NONE and length_on(tables, first, theirs) else NONE
    chosen[second] = ours if ours != NONE and length_on(tables, second, ours) else NONE


@inner
def shift_job(tables: Tables, neighbour: Neighbour, job: int, distance: int) -> tuple[int, int]:
    """All its operations, the leading one first, so that they keep their order."""
    order = neighbour.order
    first, last, direction = len(order), 0, 1 if distance > 0 else -1
    limit = here = len(order) - 1 if distance > 0 else 0
    while 0 <= here < len(order):
        if tables.job[order[here]] == job:
            there = min(here + distance, limit) if distance > 0 else max(here + distance, limit)
            neighbour.chosen[order[here]] = NONE
            shift(order, here, there)
            first, last, limit = min(first, min(here, there)), max(last, max(here, there)), there - direction
        here -= direction
    return first, last


@inner
def swap_jobs(tables: Tables, neighbour: Neighbour, ours: int, theirs: int) -> tuple[int, int]:
    """Each takes the other's place and machine at every stage that both visit."""
    order, place_of = neighbour.order, neighbour.scratch
    first, last = len(order), 0
    for stage in range(len(tables.crew)):
        place_of[stage] = NONE
    for here in range(len(order) if ours != theirs else 0):
        operation = order[here]
        if tables.job[operation] == ours or tables.job[operation] == theirs:
            there = place_of[tables.stage[operation]]
            place_of[tables.stage[operation]] = here
            if there != NONE:
                order[here], order[there] = order[there], operation
                trade_machines(tables, neighbour.chosen, operation, order[here])
                first, last = min(first, there), here
    return first, last


@inner
def swap_batches(
    tables: Tables, timing: Timing, neighbour: Neighbour, here: int, direction: int
) -> tuple[int, int]:
    """From `here` on, the run of one family on a machine trades places with the run that follows it."""
    order, places = neighbour.order, neighbour.scratch
    machine, family = timing.machine[order[here]], tables.family[tables.job[order[here]]]
    count = first_run = 0
    position = here
    while 0 <= position < len(order):
        operation = order[position]
        if timing.machine[operation] == machine:
            if tables.family[tables.job[operation]] != family:
                if first_run:
                    break
                first_run, family = count, tables.family[tables.job[operation]]
            places[count], neighbour.chosen[operation] = position, machine
            count += 1
        position += direction
    for _ in range(first_run):
        leader = order[places[0]]
        for index in range(count - 1):
            order[places[index]] = order[places[index + 1]]
        order[places[count - 1]] = leader
    return min(here, places[count - 1]), max(here, places[count - 1])
