"""The last step of a replan: among plans as good as the best, one that moves little."""

from operator import itemgetter

from mosp.models.in_ticks.shop import Plan, Shop, merged
from mosp.solvers.bounds.engines import WorkloadBounds
from mosp.solvers.construction.engines import DECODED, Dispatch
from mosp.solvers.construction.insertion import PartialSchedule
from mosp.solvers.exact import cpsat_statement as statement
from mosp.solvers.local_search.engines import BeamSearch, Swarm
from mosp.solvers.portfolio.engine import Engine, Turn
from mosp.solvers.portfolio.incumbent import NO_PLAN
from mosp.solvers.portfolio.search import Search
from mosp.solvers.portfolio.subproblem import Subproblem

from .repair import Places

MOST_OPERATIONS_FOR_CPSAT, CPSAT_SECONDS, CPSAT_IMPORT_SECONDS = 120, 1.0, 0.7
MOST_OPERATIONS_FOR_LOCAL_SEARCH, ITERATIONS = 1_500, 4


class MinimalPerturbation(Engine):
    """It pursues the last objective, so that its plan is as good as the best by all of them."""

    valid_for, is_lexicographic, phase = DECODED & statement.STATED, True, "settle"

    def __init__(self, search: Search, places: Places, repaired: Plan | None) -> None:
        super().__init__(search)
        self._places, self._repaired = places, repaired

    def is_worthwhile(self) -> bool:
        return bool(self._places) and self.search.value < NO_PLAN and self.search.plan is not self._repaired

    def run(self, turn: Turn) -> None:
        search, shop, places, repaired = self.search, self.search.shop, self._places, self._repaired

        def moved(plan: Plan) -> int:
            return sum((plan.start[item], plan.machine[item]) != place for item, place in places.items())

        assert search.plan
        plans = [search.plan]
        if repaired and search.incumbent.score_of(repaired) <= search.incumbent.score:
            plans.append(repaired)
        elif repaired and search.is_plain:
            plans += _with_longest_past(search, repaired, search.makespan)
        plan = min((plan if search.over else _put_back(search, plan, places) for plan in plans), key=moved)
        is_small = max(shop.machines) <= shop.size <= MOST_OPERATIONS_FOR_CPSAT
        if (
            moved(plan)
            and is_small
            and search.seconds_left > CPSAT_IMPORT_SECONDS
            and not statement.too_fine(search)
        ):
            plan = min(plan, _fewest_moves(search, plan, places), key=moved)
        search.offer(plan, on_a_tie=True)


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
    """`plan` for the operations `kept`, and for the rest a brief search for a way to end by `makespan`."""
    shop = search.shop
    releases, busy_until = list(shop.releases), [[0] * count for count in shop.machines]
    for item in kept:
        end = plan.start[item] + shop.length[item]
        releases[shop.job_of[item]] = busy_until[shop.stage_of[item]][plan.machine[item]] = end
    calendars = [
        [merged([(0, until), *calendar]) for until, calendar in zip(untils, stage, strict=True)]
        for untils, stage in zip(busy_until, shop.calendars, strict=True)
    ]
    left = sorted(set(range(shop.size)).difference(kept))
    job_of, stage_of, length = (
        [column[item] for item in left] for column in (shop.job_of, shop.stage_of, shop.length)
    )
    part = Subproblem(
        search,
        Shop(job_of, stage_of, length, releases, calendars),
        makespan,
        iterations=ITERATIONS,
        paper=False,
    )
    engines = [Dispatch, WorkloadBounds] + [BeamSearch, Swarm] * (
        len(left) <= MOST_OPERATIONS_FOR_LOCAL_SEARCH
    )
    rest = part.solve(engines, lambda: part.bound > makespan, makespan)
    start, machine = list(plan.start), list(plan.machine)
    for index, item in enumerate(left):
        start[item], machine[item] = rest.start[index], rest.machine[index]
    return shop.plan(start, machine)


def _put_back(search: Search, plan: Plan, places: Places) -> Plan:
    """Return each operation to its old place if that is free and costs nothing, until none can go."""
    shop, partial, costs = search.shop, PartialSchedule(search.shop, plan), search.grid.costs.values()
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
            if search.over:
                break
            here = partial.machine[operation], partial.start[operation], partial.end[operation]
            if here[:2] == (machine, start) or not costs_nothing(
                shop.job_of[operation], shop.end_of(operation, machine, start)
            ):
                continue
            followers = partial.followers(operation)
            partial.lift(operation)
            if partial.put_exactly(operation, machine, start):
                if all(map(partial.has_its_lead_up, followers)):
                    progress = True
                    continue
                partial.lift(operation)
            partial.put(operation, *here)
    return partial.plan()


def _fewest_moves(search: Search, plan: Plan, places: Places) -> Plan:
    found, limits = [plan], statement.limits_of(search)
    latest = statement.latest_ends(search, limits)
    if stated := statement.built_model(search, limits, latest, hint=plan, keep=places, breaks_symmetry=False):
        from mosp.solvers.exact.cpsat_runner import run_cpsat

        run_cpsat(
            search,
            stated.model,
            CPSAT_SECONDS,
            on_solution=lambda values: found.append(stated.plan(values)),
            linearization_level=0,
        )
    return found[-1]
