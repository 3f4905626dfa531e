"""A shop, or a stretch of one, as the flat arrays that kernels read."""

from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from mosp.models.in_ticks.colouring import ready_time
from mosp.models.in_ticks.shop import Plan, Shop
from mosp.solvers.native.arrays import Ints, blank, ints

NEVER = 2**61


class Layout(NamedTuple):
    """Machines are numbered across all stages. A head is when a job or machine is first free."""

    job: Ints  # by operation, as are stage and length
    stage: Ints
    length: Ints
    job_head: Ints
    machine_head: Ints
    first_machine: Ints  # by stage, and one past the last
    first_window: Ints  # by machine, and one past the last; windows are downtime after the head
    window_start: Ints
    window_end: Ints


class Timing(NamedTuple):
    """What a decoder writes."""

    start: Ints  # by operation, as is machine
    machine: Ints
    job_end: Ints
    machine_end: Ints


def layout_of(shop: Shop) -> Layout:
    calendars = list(chain(*shop.calendars))
    heads = list(map(ready_time, calendars))
    later = [calendar[1:] if head else calendar for calendar, head in zip(calendars, heads, strict=True)]
    return Layout(
        ints(shop.job_of),
        ints(shop.stage_of),
        ints(shop.length),
        ints(shop.releases),
        ints(heads),
        ints([0, *accumulate(shop.machines)]),
        ints([0, *accumulate(map(len, later))]),
        ints([start for calendar in later for start, _ in calendar]),
        ints([end for calendar in later for _, end in calendar]),
    )


def timing_for(layout: Layout) -> Timing:
    size = len(layout.length)
    return Timing(blank(size), blank(size), layout.job_head.copy(), layout.machine_head.copy())


def timing_of(layout: Layout, plan: Plan) -> Timing:
    """The starts and machines of `plan`; the ends are left at the heads."""
    machine = ints(plan.machine) + layout.first_machine[layout.stage]
    return Timing(ints(plan.start), machine, layout.job_head.copy(), layout.machine_head.copy())


def makespan_of(layout: Layout, timing: Timing) -> int:
    return int((timing.start + layout.length).max())


def plan_of(layout: Layout, timing: Timing) -> Plan:
    machine = timing.machine - layout.first_machine[layout.stage]
    return Plan(timing.start.tolist(), machine.tolist(), makespan_of(layout, timing))


def stretch(layout: Layout, operations: Ints, job_head: Ints, machine_head: Ints) -> tuple[Layout, Ints]:
    """Only `operations`, renumbered in that order, after the given heads; and the jobs that they keep."""
    jobs, job = np.unique(layout.job[operations], return_inverse=True)
    part = layout._replace(
        job=job.astype(np.int64),
        stage=layout.stage[operations],
        length=layout.length[operations],
        job_head=job_head[jobs],
        machine_head=machine_head.copy(),
    )
    return part, jobs
