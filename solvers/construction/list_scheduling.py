"""List scheduling: a few jobs at a time are let in, by priority, and the best-scored operation is placed.

Like the decoder, this runs both as plain Python and compiled.
"""

from typing import NamedTuple

from .decoder import LOSS_WEIGHT_UNIT, best_machine, place
from .tables import NEVER, NONE, Column, State, Tables, Timing

MOST_STEPS_TRIED = 24  # of one job at a time


class Scoring(NamedTuple):
    """The operation to place next is the one with the least start, after these additions in ticks."""

    jobs_inside: int
    look_at_all: bool  # or only at the job that has been free longest, which is far cheaper
    rank: float  # for each job inside that has a lower key
    lost: float  # for each tick lost to a changeover or a slow machine
    length: float  # for each tick of the operation; negative prefers long ones
    work_left: float  # for each tick of work that the job has left; negative prefers jobs with much
    nearly_done: float  # times the job's weight, over its work left
    slack_stage: float  # for a stage with no work left; in proportion for one with less than the busiest


class Workspace(NamedTuple):
    arrivals: Column  # the jobs that have work, in order of release
    queue: Column  # a heap of the released jobs not yet inside; as long as `arrivals`, as is the next
    inside: Column  # in order of key
    work_left: Column  # by job, as is the next
    weight: Column
    load: Column  # by stage, as are the next two: the work left
    free: Column  # no machine is free before this; with quick steps, a guess
    slack: Column  # what the scoring adds for the stage
    order: Column  # the operations as they were placed


class PriorityRule(NamedTuple):
    keys: Column  # by job: those with lower keys are let in first
    scoring: Scoring


def construct(tables: Tables, state: State, timing: Timing, rule: PriorityRule, space: Workspace) -> None:
    """`timing` must be blank, and `space` hold all the work."""
    keys, scoring = rule.keys, rule.scoring
    arrived = queued = inside = now = 0
    for step in range(len(space.order)):
        while inside < scoring.jobs_inside and (queued or arrived < len(space.arrivals)):
            while arrived < len(space.arrivals) and (
                queued == 0 or tables.release[space.arrivals[arrived]] <= now
            ):
                push(space.queue, queued, space.arrivals[arrived], keys)
                arrived, queued = arrived + 1, queued + 1
            job, slot = pop(space.queue, queued, keys), inside
            while slot and keys[space.inside[slot - 1]] > keys[job]:
                space.inside[slot] = space.inside[slot - 1]
                slot -= 1
            space.inside[slot] = job
            if state.job_stage[job] == NONE:
                state.job_end[job] = tables.release[job]
            queued, inside = queued - 1, inside + 1
        if scoring.look_at_all:
            rank, operation, machine, start, end = best_step(tables, state, timing, scoring, space, inside)
        else:
            rank, operation = quick_step(tables, state, timing, space, inside)
            machine, start, end, _ = best_machine(
                tables, state, operation, NONE, int(LOSS_WEIGHT_UNIT * scoring.lost)
            )
        place(tables, state, timing, operation, machine, start, end)
        space.order[step], now = operation, start if start > now else now
        space.load[tables.stage[operation]] -= tables.length[operation]
        space.work_left[tables.job[operation]] -= tables.length[operation]
        if scoring.look_at_all:
            review_stages(tables, state, scoring, space, tables.stage[operation])
        else:
            stage = tables.stage[operation]
            share = tables.length[operation] // (
                tables.first_machine[stage + 1] - tables.first_machine[stage]
            )
            space.free[stage] = start + share
        if space.work_left[tables.job[operation]] == 0:
            inside -= 1
            for slot in range(rank, inside):
                space.inside[slot] = space.inside[slot + 1]


def review_stages(tables: Tables, state: State, scoring: Scoring, space: Workspace, used: int) -> None:
    free, busiest = NEVER, 1e-9
    for machine in range(tables.first_machine[used], tables.first_machine[used + 1]):
        free = state.machine_end[machine] if state.machine_end[machine] < free else free
    space.free[used] = free
    for stage in range(len(space.load)):
        load = space.load[stage] / (tables.first_machine[stage + 1] - tables.first_machine[stage])
        busiest = load if load > busiest else busiest
    for stage in range(len(space.load)):
        load = space.load[stage] / (tables.first_machine[stage + 1] - tables.first_machine[stage])
        space.slack[stage] = int(scoring.slack_stage * (1 - load / busiest))


def best_step(
    tables: Tables, state: State, timing: Timing, scoring: Scoring, space: Workspace, inside: int
) -> tuple[int, int, int, int, int]:
    """The job's rank, the operation, its machine, its start and its end."""
    best_score, best = 1e30, (0, 0, 0, 0, 0)
    loss_weight = int(LOSS_WEIGHT_UNIT * scoring.lost)
    for rank in range(inside):
        job, tried = space.inside[rank], 0
        left = space.work_left[job]
        handicap = (
            rank * scoring.rank + left * scoring.work_left + scoring.nearly_done * space.weight[job] / left
        )
        free = state.job_end[job] if state.job_end[job] > tables.release[job] else tables.release[job]
        for operation in range(tables.first_operation[job], tables.first_operation[job + 1]):
            stage = tables.stage[operation]
            score = handicap + tables.length[operation] * scoring.length + space.slack[stage]
            may_win = score + (free if free > space.free[stage] else space.free[stage]) < best_score
            if may_win and tried < MOST_STEPS_TRIED and may_start(tables, timing, operation):
                machine, start, end, lost = best_machine(tables, state, operation, NONE, loss_weight)
                score, tried = score + start + lost * scoring.lost, tried + 1
                if score < best_score:
                    best_score, best = score, (rank, operation, machine, start, end)
    return best


def quick_step(
    tables: Tables, state: State, timing: Timing, space: Workspace, inside: int
) -> tuple[int, int]:
    """The rank of the job that has been free longest, and its operation at the stage that is free first."""
    chosen, soonest, job_end, jobs = 0, NEVER, state.job_end, space.inside
    for rank in range(inside):
        if job_end[jobs[rank]] < soonest:
            soonest, chosen = job_end[jobs[rank]], rank
    best, soonest = NONE, 2 * NEVER
    for operation in range(tables.first_operation[jobs[chosen]], tables.first_operation[jobs[chosen] + 1]):
        free = space.free[tables.stage[operation]]
        if (free < soonest or best == NONE) and may_start(tables, timing, operation):
            best, soonest = operation, free
    return chosen, best


def may_start(tables: Tables, timing: Timing, operation: int) -> bool:
    """Whether it is still to be placed, and all that must come before it is not."""
    if timing.start[operation] != NONE:
        return False
    index, last = tables.first_before[operation], tables.first_before[operation + 1]
    while index < last and timing.start[tables.before[index]] != NONE:
        index += 1
    return bool(index == last)


def push(heap: Column, size: int, job: int, keys: Column) -> None:
    while size and keys[heap[(size - 1) // 2]] > keys[job]:
        heap[size] = heap[(size - 1) // 2]
        size = (size - 1) // 2
    heap[size] = job


def pop(heap: Column, size: int, keys: Column) -> int:
    top, last, slot = heap[0], heap[size - 1], 0
    while 2 * slot + 2 < size:
        child = 2 * slot + 1 + (2 * slot + 3 < size and keys[heap[2 * slot + 2]] < keys[heap[2 * slot + 1]])
        if keys[heap[child]] >= keys[last]:
            break
        heap[slot], slot = heap[child], child
    heap[slot] = last
    return int(top)
