"""The last step of a replan: among plans as good as the best, one that moves little."""

from operator import itemgetter

from mosp.models.in_ticks.shop import Plan, Shop, merged
from mosp.solvers.construction.dispatch import dispatch
from mosp.solvers.construction.insertion import Board
from mosp.solvers.exact.with_rules import stated_model, why_not_cpsat
from mosp.solvers.local_search.plain.warm_up import warm_local_search
from mosp.solvers.native.loading import CP_SAT, load_kernels, load_ortools
from mosp.solvers.portfolio.search import Search

from .repair import Places

# Settling by CP-SAT is for shops where it is quick.
MOST_OPERATIONS_FOR_CPSAT, CPSAT_SECONDS, CPSAT_IMPORT_SECONDS = 120, 1.0, 0.7
MOST_OPERATIONS_FOR_LOCAL_SEARCH, EFFORTS = 1_500, (100_000, 200_000, 400_000, 800_000, 1_600_000)


def settle(search: Search, best: Plan, repaired: Plan | None, places: Places) -> Plan:
    """A plan that is as good as `best` by every aim, with as many operations in their old places as is cheap.

    `search` is a fresh one, which serves as the clock.
    """
    shop, search.rank = search.shop, len(search.aims) - 1

    def moved(plan: Plan) -> int:
        return sum((plan.start[item], plan.machine[item]) != place for item, place in places.items())

    search.offer(best)
    plans = [best]
    if repaired and search.score_of(repaired) <= search.score:
        plans.append(repaired)
    elif repaired and search.is_plain:
        plans += _with_longest_past(search, repaired, best.makespan)
    plan = min((_put_back(search, plan, places) for plan in plans), key=moved)
    is_small = shop.size <= MOST_OPERATIONS_FOR_CPSAT and max(shop.machines) <= shop.size
    if (
        moved(plan)
        and is_small
        and search.seconds_left > CPSAT_IMPORT_SECONDS
        and not why_not_cpsat(search)
        and load_ortools(search, CP_SAT)
    ):
        plan = min(plan, _fewest_moves(search, plan, places), key=moved)
    return plan


def _with_longest_past(search: Search, repaired: Plan, makespan: int) -> list[Plan]:
    """By bisection, the most of `repaired` that can stay while the rest is still made to end in time."""
    order = sorted(range(search.shop.size), key=repaired.start.__getitem__)
    found, low, high = [], 0, len(order)
    while high - low > 1 and not search.over:
        count = (low + high) // 2
        plan = _finished_after(search, repaired, order[:count], makespan)
        if plan.makespan <= makespan:
            found, low = [plan], count
        else:
            high = count
    return found


def _finished_after(search: Search, plan: Plan, kept: list[int], makespan: int) -> Plan:
    shop = search.shop
    times, releases = [list(row) for row in shop.times], list(shop.releases)
    busy_until = [[0] * count for count in shop.machines]
    for item in kept:
        job, stage, end = shop.job_of[item], shop.stage_of[item], plan.start[item] + shop.length[item]
        times[job][stage], releases[job], busy_until[stage][plan.machine[item]] = 0, end, end
    calendars = [
        [merged([(0, until), *calendar]) for until, calendar in zip(untils, stage, strict=True)]
        for untils, stage in zip(busy_until, shop.calendars, strict=True)
    ]
    remainder = Shop.of_table(times, releases, calendars)
    rest = dispatch(remainder)
    if rest.makespan > makespan and remainder.size <= MOST_OPERATIONS_FOR_LOCAL_SEARCH:
        rest = _shortened(search, remainder, rest, makespan)
    start, machine = list(plan.start), list(plan.machine)
    for index, item in enumerate(sorted(set(range(shop.size)).difference(kept))):
        start[item], machine[item] = rest.start[index], rest.machine[index]
    return shop.plan(start, machine)


def _shortened(search: Search, shop: Shop, plan: Plan, makespan: int) -> Plan:
    """`plan` after a brief local search for one that ends by `makespan`."""
    if not load_kernels(search, warm_local_search):
        return plan
    import numpy as np

    from mosp.solvers.local_search.plain.flat_shop import layout_of, makespan_of, plan_of, timing_of
    from mosp.solvers.local_search.plain.local_search import improve
    from mosp.solvers.native.arrays import blank

    layout, random = layout_of(shop), np.random.default_rng(search.options.seed)
    timing = timing_of(layout, plan)
    for effort in EFFORTS:
        for better in improve(layout, timing, makespan, effort, random, blank(1), frozenset()):
            timing = timing if better is None else better
            if search.over or makespan_of(layout, timing) <= makespan:
                return plan_of(layout, timing)
    return plan


def _put_back(search: Search, plan: Plan, places: Places) -> Plan:
    """Return each operation to its old place if that is free and costs nothing, until none can go."""
    shop, board, costs = search.shop, Board(search.shop, plan), search.grid.costs.values()
    job_ends = shop.job_ends(plan)
    latest = plan.makespan if "makespan" in search.aims else search.grid.horizon

    def costs_nothing(job: int, end: int) -> bool:
        return end <= latest and all(
            cost.of_job(job, end) <= cost.of_job(job, job_ends[job]) for cost in costs
        )

    progress = True
    while progress and not search.over:
        progress = False
        for operation, (start, machine) in sorted(places.items(), key=itemgetter(1), reverse=True):
            here = board.machine[operation], board.start[operation], board.end[operation]
            if here[:2] == (machine, start) or not costs_nothing(
                shop.job_of[operation], shop.end_of(operation, machine, start)
            ):
                continue
            followers = board.followers(operation)
            board.lift(operation)
            if board.put_exactly(operation, machine, start):
                if all(map(board.has_its_lead_up, followers)):
                    progress = True
                    continue
                board.lift(operation)
            board.put(operation, *here)
    return board.plan()


def _fewest_moves(search: Search, plan: Plan, places: Places) -> Plan:
    from mosp.solvers.exact.cpsat_runner import run_cpsat

    stated = stated_model(search, "intervals", breaks_symmetry=False)
    list(stated.build())
    stated.keep_most(places)
    list(stated.hint(plan))
    found = [plan]
    run_cpsat(
        search,
        stated.model,
        CPSAT_SECONDS,
        on_solution=lambda values: found.append(stated.plan(values)),
        linearization_level=0,
    )
    return found[-1]
