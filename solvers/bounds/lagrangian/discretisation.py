"""The size of the Lagrangian model: its tick, its pools of machines, and which jobs get a route graph."""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

from mosp.models.in_ticks.shop import Shop
from mosp.solvers.bounds.heads_and_tails import predecessor_masks
from mosp.solvers.portfolio.search import Search

from .route_graph import Move, independent_visits, route_graph

MOST_JOBS, MOST_OPERATIONS = 4_000, 20_000
MOST_POOLS, MOST_POOLS_IN_A_STAGE = 1_000, 12
MOST_CELLS = 1_000_000  # pools x ticks
# Of one job. With no order and no travel, little is lost by pricing its visits apart.
MOST_MOVES, MOST_FREE_MOVES = 3_000, 200
STEPS_IN_A_PASS = 32_000_000  # over all jobs, as the recheck counts them: about one for each move and tick
FINEST, COARSEST = 200, 8  # ticks in an operation of mean length
MOST_PATTERNS = 300  # whose routes are worked out
DELAY_PER_WAIT = 4  # a job looks this much further ahead than jobs wait


class Pool(NamedTuple):
    """Machines of a stage that share their prices."""

    stage: int
    machines: list[int]


class Discretisation(NamedTuple):
    tick: int  # in the grid's ticks, as is the next
    until: int
    pools: list[Pool]
    routes: dict[int, list[Move]]  # by job; one that is missing has its visits priced independently


def discretise(search: Search, delay: float | None = None) -> Discretisation | None:
    """The finest model that is affordable, if any, when jobs look about `delay` ticks ahead."""
    shop = search.shop
    if not 0 < shop.size <= MOST_OPERATIONS or shop.jobs > MOST_JOBS:
        return None
    jobs = [job for job, own in enumerate(shop.by_job) if own]
    pools, mean = _pools(shop), sum(shop.length) / shop.size
    choices = [0] * len(shop.machines)
    for pool in pools:
        choices[pool.stage] += 1
    first, until = min(shop.releases[job] for job in jobs), _last_priced(search)
    waiting = _usual_delay(search, jobs) if delay is None else delay

    def steps(job: int, moves: list[Move] | None) -> float:
        """The job's effort in a pass, at the grid's tick. With no moves, its visits are independent."""
        own = shop.by_job[job]
        width = min(waiting + shop.work[job], until - shop.releases[job])
        per_visit = sum(choices[shop.stage_of[operation]] for operation in own) / len(own)
        moves = moves or independent_visits(len(own))
        return max(width, 1) * ((len(moves) + 2 * len(own)) * per_visit + 2 * moves[-1].target + 4)

    apart = {job: steps(job, None) for job in jobs}
    total = sum(apart.values())
    cells = (until - first) * (len(pools) + len(search.grid.instance.crews))
    tick = 1 + int(max(mean / FINEST, total / STEPS_IN_A_PASS, cells / MOST_CELLS))
    if tick > max(mean / COARSEST, 1) or len(pools) > MOST_POOLS:
        return None
    graph, has_travel = cache(route_graph), bool(shop.rules.travel)
    routes, spare = {}, STEPS_IN_A_PASS * tick - total
    for job in sorted(jobs, key=lambda job: len(shop.by_job[job])):
        if spare < 0 or graph.cache_info().currsize > MOST_PATTERNS:
            break
        pattern = predecessor_masks(shop, job)
        moves = graph(pattern, has_travel, MOST_MOVES if has_travel or any(pattern) else MOST_FREE_MOVES)
        if moves and (extra := steps(job, moves) - apart[job]) <= spare:
            routes[job], spare = moves, spare - extra
    return Discretisation(tick, until, pools, routes)


def _pools(shop: Shop) -> list[Pool]:
    """The groups of machines that take the same time as each other for every job."""
    pools, unrelated = [], shop.rules.on_machines
    for stage, count in enumerate(shop.machines):
        rows = [unrelated[operation] for operation in shop.by_stage[stage] if operation in unrelated]
        alike = defaultdict(list)
        for machine in range(count):
            alike[tuple(row[machine] for row in rows)].append(machine)
        groups = list(alike.values()) if len(alike) <= MOST_POOLS_IN_A_STAGE else [list(range(count))]
        pools += [Pool(stage, machines) for machines in groups]
    return pools


def _busiest_load(shop: Shop) -> int:
    spans = [load // count for load, count in zip(shop.load, shop.machines, strict=True)]
    for crew, people in enumerate(shop.rules.crews):
        spans.append(sum(shop.load[stage] for stage in shop.rules.crew_stages(crew)) // max(len(people), 1))
    return max(spans)


def _last_priced(search: Search) -> int:
    """A tick that no job should want to end after. If one does, the bound is weaker but still true."""
    shop = search.shop
    end = max(shop.releases) + 2 * _busiest_load(shop)
    if search.plan:
        end = search.plan.makespan
    elif search.grid.instance.cycles:
        end *= max(
            -(-length // sum(b - a for a, b in shifts))
            for length, shifts in search.grid.instance.cycles.values()
        )
    return min(end + end // 8 + max(shop.work), search.grid.horizon)


def _usual_delay(search: Search, jobs: list[int]) -> float:
    """How much later than it must a job might choose to end."""
    shop, plan = search.shop, search.plan
    if plan is None:
        backlog = _busiest_load(shop) - max(shop.releases) - sum(shop.length) / len(jobs)
        return DELAY_PER_WAIT * max(backlog, 0) / 2
    ends = shop.job_ends(plan)
    waits = sum(ends[job] - shop.releases[job] - shop.work[job] for job in jobs)
    return DELAY_PER_WAIT * waits / len(jobs)
