"""Placing one operation after all placed so far. Every rule is one step here, and nowhere else in the search.

These functions run as they are on lists, for a first schedule that needs nothing loaded, and
`compiled.py` gives the same source to numba. So they use only what both understand.
"""

from .tables import NEVER, NONE, Column, State, Tables, Timing

LOSS_WEIGHT_UNIT = 8  # `loss_weight` counts in such parts


def arrival(tables: Tables, operation: int, job_end: int, job_stage: int) -> int:
    """When the job can be at the operation's stage: once released, and after its travel from the last one."""
    if len(tables.travel) and job_stage != NONE:
        job_end += tables.travel[job_stage * len(tables.crew) + tables.stage[operation]]
    release: int = tables.release[tables.job[operation]]
    return job_end if job_end > release else release


def length_on(tables: Tables, operation: int, machine: int) -> int:
    """0 if the machine cannot do it."""
    own = tables.own_lengths[operation]
    place = own + machine - tables.first_machine[tables.stage[operation]]
    length: int = tables.length[operation] if own == NONE else tables.lengths[place]
    return length


def changeover(tables: Tables, operation: int, last_family: int) -> int:
    table = tables.changeovers_at[tables.stage[operation]]
    place = table + last_family * tables.families + tables.family[tables.job[operation]]
    return 0 if table == NONE else int(tables.changeovers[place])


def window_after(tables: Tables, calendar: int, moment: int) -> int:
    """The calendar's first window that ends after `moment`, or one past its last."""
    low: int = tables.first_window[calendar]
    high = tables.first_window[calendar + 1]
    while low < high:
        middle = (low + high) // 2
        if tables.window_end[middle] <= moment:
            low = middle + 1
        else:
            high = middle
    return low


def clear_of(tables: Tables, calendar: int, start: int, length: int) -> int:
    """The first moment from `start` on at which a stretch of this length overlaps none of the calendar."""
    if calendar != NONE:
        window, last = window_after(tables, calendar, start), tables.first_window[calendar + 1]
        while window < last and tables.window_start[window] < start + length:
            start = tables.window_end[window]
            window += 1
    return start


def on_calendar(
    tables: Tables, stage: int, machine: int, start: int, change: int, length: int
) -> tuple[int, int]:
    """The first start and end from `start` on, with the changeover just before it clear of all stops."""
    pauses = tables.pauses[stage]
    while True:
        unbroken = change + (length if pauses == NONE else 1)
        start = clear_of(tables, tables.blocked[machine], start - change, unbroken) + change
        end = start + length
        if pauses == NONE:
            return start, end
        window, last = window_after(tables, pauses, start), tables.first_window[pauses + 1]
        while window < last and tables.window_start[window] < end:
            end += tables.window_end[window] - tables.window_start[window]
            window += 1
        stops = tables.stops[machine]
        if stops == NONE:
            return start, end
        stop = window_after(tables, stops, start)
        if stop == tables.first_window[stops + 1] or tables.window_start[stop] >= end:
            return start, end
        start = tables.window_end[stop]


def earliest(
    tables: Tables, operation: int, machine: int, ready: int, machine_end: int, last_family: int
) -> tuple[int, int, int]:
    """Its start and end on the machine, and the time lost to changeover and slowness. NEVER if it cannot."""
    length = length_on(tables, operation, machine)
    if length == 0:
        return NEVER, NEVER, 0
    change = changeover(tables, operation, last_family)
    start = ready if ready > machine_end + change else machine_end + change
    end = start + length
    if tables.blocked[machine] != NONE:
        start, end = on_calendar(tables, tables.stage[operation], machine, start, change, length)
    return start, end, change + length - tables.length[operation]


def people_for(tables: Tables, operation: int) -> tuple[int, int]:
    """The range of those who may attend it."""
    crew = tables.crew[tables.stage[operation]]
    if crew == NONE:
        return 0, 0
    first, last = tables.first_person[crew], tables.first_person[crew + 1]
    if last - first > tables.most_tried:
        first += operation * tables.most_tried % (last - first - tables.most_tried + 1)
        last = first + tables.most_tried
    return first, last


def best_machine(
    tables: Tables, state: State, operation: int, chosen: int, loss_weight: int
) -> tuple[int, int, int, int]:
    """The machine, start, end and lost time: on the `chosen` machine, or if that is NONE where it ends first.

    Each tick lost counts `loss_weight` parts of a tick on top. Of equals, the machine that waits least wins.
    """
    job, stage = tables.job[operation], tables.stage[operation]
    ready = arrival(tables, operation, state.job_end[job], state.job_stage[job])
    first_person, last_person = people_for(tables, operation)
    attended = NEVER if last_person else ready
    for person in range(first_person, last_person):
        attended = state.person_end[person] if state.person_end[person] < attended else attended
    ready = attended if attended > ready else ready
    first, last = tables.first_machine[stage], tables.first_machine[stage + 1]
    if chosen != NONE:
        first, last = chosen, chosen + 1
    elif last - first > tables.most_tried and tables.own_lengths[operation] == NONE:
        first += operation * tables.most_tried % (last - first - tables.most_tried + 1)
        last = first + tables.most_tried
    best, best_score, best_free, best_start, best_end, best_lost = first, 16 * NEVER, 0, NEVER, NEVER, 0
    for machine in range(first, last):
        free = state.machine_end[machine]
        start, end, lost = earliest(tables, operation, machine, ready, free, state.machine_family[machine])
        score = LOSS_WEIGHT_UNIT * end + loss_weight * lost
        if (score < best_score) | ((score == best_score) & (free > best_free)):
            best, best_score, best_free = machine, score, free
            best_start, best_end, best_lost = start, end, lost
    return best, best_start, best_end, best_lost


def place(
    tables: Tables, state: State, timing: Timing, operation: int, machine: int, start: int, end: int
) -> None:
    """Record the operation, attended by whoever has been free for the least time."""
    attendant, (first_person, last_person) = NONE, people_for(tables, operation)
    for person in range(first_person, last_person):
        free = state.person_end[person]
        if free <= start and (attendant == NONE or free > state.person_end[attendant]):
            attendant = person
    timing.start[operation], timing.end[operation] = start, end
    timing.machine[operation], timing.person[operation] = machine, attendant
    occupy(tables, state, timing, operation)


def occupy(tables: Tables, state: State, timing: Timing, operation: int) -> None:
    """Bring `state` past an operation that `timing` already has."""
    job, machine, end = tables.job[operation], timing.machine[operation], timing.end[operation]
    state.job_end[job], state.job_stage[job] = end, tables.stage[operation]
    state.machine_end[machine], state.machine_family[machine] = end, tables.family[job]
    if timing.person[operation] != NONE:
        state.person_end[timing.person[operation]] = end


def follow(
    tables: Tables, state: State, timing: Timing, order: Column, chosen: Column, loss_weight: int
) -> None:
    """Place the operations in this order, which must keep each job's own. `chosen` is by operation."""
    for operation in order:
        machine, start, end, _ = best_machine(tables, state, operation, chosen[operation], loss_weight)
        place(tables, state, timing, operation, machine, start, end)
