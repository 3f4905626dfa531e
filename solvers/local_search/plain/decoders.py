"""From an order of operations to a schedule. No decoder's cost depends on the size of the times."""

from mosp.solvers.native.arrays import Ints
from mosp.solvers.native.kernels import inner, lean_kernel

from .flat_shop import NEVER, Layout, Timing


@inner
def clear_of_downtime(layout: Layout, machine: int, start: int, length: int) -> int:
    """The first start from `start` on that overlaps none of the machine's windows."""
    window, last = layout.first_window[machine], layout.first_window[machine + 1]
    beyond = last
    while window < beyond:
        middle = (window + beyond) // 2
        if layout.window_end[middle] <= start:
            window = middle + 1
        else:
            beyond = middle
    while window < last and layout.window_start[window] < start + length:
        start = layout.window_end[window]
        window += 1
    return start


@inner
def _clear(layout: Layout, timing: Timing) -> None:
    for job in range(len(layout.job_head)):
        timing.job_end[job] = layout.job_head[job]
    for machine in range(len(layout.machine_head)):
        timing.machine_end[machine] = layout.machine_head[machine]


@inner
def _after_the_rest(layout: Layout, timing: Timing, operation: int) -> tuple[int, int]:
    """The earliest start after all placed so far, on the machine that it leaves idle the least."""
    stage, ready = layout.stage[operation], timing.job_end[layout.job[operation]]
    best_start, best_machine, best_end = NEVER, 0, 0
    for machine in range(layout.first_machine[stage], layout.first_machine[stage + 1]):
        end = timing.machine_end[machine]
        start = ready if ready > end else end
        if len(layout.window_end):
            start = clear_of_downtime(layout, machine, start, layout.length[operation])
        if (start < best_start) | ((start == best_start) & (end > best_end)):
            best_start, best_machine, best_end = start, machine, end
    return best_start, best_machine


@inner
def _place(layout: Layout, timing: Timing, operation: int, start: int, machine: int) -> int:
    job, end = layout.job[operation], start + layout.length[operation]
    timing.start[operation], timing.machine[operation] = start, machine
    timing.job_end[job] = end if end > timing.job_end[job] else timing.job_end[job]
    timing.machine_end[machine] = end if end > timing.machine_end[machine] else timing.machine_end[machine]
    return int(end)


@inner
def overshoot(layout: Layout, timing: Timing, target: int) -> float:
    """How far all jobs and machines end past `target`: a slope where the makespan is a plateau."""
    total = 0.0
    for end in timing.job_end:
        total += end - target if end > target else 0
    for machine in range(len(timing.machine_end)):
        end = timing.machine_end[machine]
        total += end - target if end > target and end > layout.machine_head[machine] else 0
    return total


@lean_kernel
def append(layout: Layout, order: Ints, timing: Timing) -> int:
    """Start each operation as soon as it can after those before it. Returns the makespan."""
    _clear(layout, timing)
    makespan = 0
    for operation in order:
        start, machine = _after_the_rest(layout, timing, operation)
        end = _place(layout, timing, operation, start, machine)
        makespan = end if end > makespan else makespan
    return makespan


@lean_kernel
def non_delay(layout: Layout, order: Ints, timing: Timing, halt: Ints) -> int:
    """Always start the operation that can start soonest; of several, the first in `order`.

    Returns the makespan, or NEVER if `halt[0]` was set meanwhile.
    """
    _clear(layout, timing)
    for operation in order:
        timing.start[operation] = -1
    makespan = now = done = 0
    while done < len(order):
        best_start, best_machine, best_operation = NEVER, 0, 0
        for position in range(done, len(order)):
            operation = order[position]
            if timing.start[operation] < 0 and timing.job_end[layout.job[operation]] < best_start:
                start, machine = _after_the_rest(layout, timing, operation)
                if start < best_start:
                    best_start, best_machine, best_operation = start, machine, operation
                    if start == now:  # starts never go back, so none is sooner
                        break
        now = best_start
        end = _place(layout, timing, best_operation, now, best_machine)
        makespan = end if end > makespan else makespan
        while done < len(order) and timing.start[order[done]] >= 0:
            done += 1
        if halt[0]:
            return NEVER
    return makespan


@lean_kernel
def insert(layout: Layout, order: Ints, timing: Timing, links: Ints) -> int:
    """Put each operation in the earliest gap that fits its job and a machine. Returns the makespan.

    `links` is scratch, 2 x (operations + jobs + machines). Row 0 chains each job's placed operations
    in time order and row 1 each machine's; a chain begins at the cell of its job or machine.
    """
    _clear(layout, timing)
    size = len(layout.length)
    for cell in range(size, links.shape[1]):
        links[0, cell] = links[1, cell] = -1
    makespan = 0
    for operation in order:
        job, stage, length = layout.job[operation], layout.stage[operation], layout.length[operation]
        best_start, best_machine, best_idle, best_in_job, best_in_machine = NEVER, 0, 0, 0, 0
        for machine in range(layout.first_machine[stage], layout.first_machine[stage + 1]):
            in_job, in_machine, free = size + job, size + machine, layout.machine_head[machine]
            start = layout.job_head[job] if layout.job_head[job] > free else free
            while start <= best_start:
                if len(layout.window_end):
                    start = clear_of_downtime(layout, machine, start, length)
                of_job, of_machine = links[0, in_job], links[1, in_machine]
                if of_machine >= 0 and timing.start[of_machine] < start + length:
                    in_machine = of_machine
                    end = free = timing.start[of_machine] + layout.length[of_machine]
                elif of_job >= 0 and timing.start[of_job] < start + length:
                    in_job = of_job
                    end = timing.start[of_job] + layout.length[of_job]
                else:
                    break
                start = end if end > start else start
            if start < best_start or (start == best_start and start - free < best_idle):
                best_start, best_machine, best_idle = start, machine, start - free
                best_in_job, best_in_machine = in_job, in_machine
        links[0, operation], links[0, best_in_job] = links[0, best_in_job], operation
        links[1, operation], links[1, best_in_machine] = links[1, best_in_machine], operation
        end = _place(layout, timing, operation, best_start, best_machine)
        makespan = end if end > makespan else makespan
    return makespan
