"""One worker's search over target makespans, each of which is a bin-packing problem."""

from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate

import numpy as np

from mosp.models.in_ticks.shop import Plan, Shop
from mosp.solvers.bounds.bin_packing.availability import available_intervals
from mosp.solvers.bounds.heads_and_tails import predecessor_masks
from mosp.solvers.native.arrays import blank, ints
from mosp.solvers.portfolio.search import Search

from .annealing import NEVER, Bins, Filling, Work, refill

STEPS_BETWEEN_PAUSES = 50_000  # about ten milliseconds
SPARE_PLACES = 4  # in a bin, beyond the most that any holds at first
TEMPERATURES = (0.002, 0.02)  # in mean operation lengths
PATIENCE_AN_OPERATION, PATIENCE_GROWTH = 500, 1.3  # steps with no gain, before a try is given up


class Packer:
    """Sets targets below the best makespan: further below after a success, and less after a failure."""

    def __init__(self, search: Search, random: np.random.Generator) -> None:
        self._search, self._random, shop = search, random, search.shop
        self._work, self._mean = _work_of(shop), sum(shop.length) / shop.size
        self._step, self._patience = self._mean, float(PATIENCE_AN_OPERATION * shop.size)

    def run(self, give_up: Callable[[], bool]) -> None:
        search = self._search
        while not give_up() and (plan := search.plan):
            target = max(plan.makespan - max(int(self._step), 1), search.bound)
            if found := self._packed(plan, target, give_up):
                search.offer(found)
            if search.makespan <= target:
                self._step *= 1.5
            elif self._step >= 2:
                self._step = min(self._step, plan.makespan - target) / 3
            else:
                self._patience *= PATIENCE_GROWTH
                self._step = self._mean * self._random.random() ** 2

    def _packed(self, plan: Plan, target: int, give_up: Callable[[], bool]) -> Plan | None:
        bins, filling = _filling_of(self._search.shop, plan, target)
        work = self._work._replace(latest=ints(self._latest_ends(plan)))
        temperature = (
            self._mean * TEMPERATURES[0] * (TEMPERATURES[1] / TEMPERATURES[0]) ** self._random.random()
        )
        seed, least, idle = self._random.integers(2**62, size=1), np.inf, 0
        while idle < self._patience and self._search.makespan > target and not give_up():
            excess = refill(work, bins, filling, STEPS_BETWEEN_PAUSES, temperature, seed)
            if not excess:
                return self._plan_of(bins, filling)
            idle, least = 0 if excess < least else idle + STEPS_BETWEEN_PAUSES, min(least, excess)
        return None

    def _latest_ends(self, plan: Plan) -> list[int]:
        """Each job's latest end that keeps its deadline, and its cost under each earlier objective."""
        search = self._search
        deadlines, ends = search.shop.rules.deadline, search.shop.job_ends(plan)
        latest = [deadlines.get(job, NEVER) for job in range(len(ends))]
        for cost in map(search.grid.costs.__getitem__, search.aims[: search.rank]):
            for job, end in enumerate(ends):
                if cost.weight[job]:
                    latest[job] = min(latest[job], max(end, cost.due[job] // cost.stretch))
        return latest

    def _plan_of(self, bins: Bins, filling: Filling) -> Plan:
        machine = blank(len(filling.start))
        numbers, places = np.nonzero(np.arange(filling.held.shape[1]) < filling.size[:, None])
        machine[filling.held[numbers, places]] = bins.machine[numbers]
        return self._search.shop.plan(filling.start.tolist(), machine.tolist())


def _work_of(shop: Shop) -> Work:
    rules = shop.rules
    lengths = np.repeat(ints(shop.length)[:, None], max(shop.machines), axis=1)
    for operation, own in rules.on_machines.items():
        lengths[operation, : len(own)] = own
    earlier = [bits for job in range(shop.jobs) for bits in predecessor_masks(shop, job)]
    firsts = [0, *accumulate(map(len, shop.by_job))]
    return Work(ints(shop.job_of), lengths, ints(earlier), ints(shop.releases), blank(0), ints(firsts))


def _filling_of(shop: Shop, plan: Plan, target: int) -> tuple[Bins, Filling]:
    """The plan in its bins, which close by `target`."""
    rows: list[tuple[int, ...]] = []
    contents: list[list[int]] = []
    for stage, operations in enumerate(shop.by_stage):
        intervals = available_intervals(shop, stage, plan.makespan) if operations else []
        first = len(rows)
        openings: list[list[tuple[int, int]]] = [[] for _ in range(shop.machines[stage])]
        for number, (opens, closes, machine) in enumerate(intervals, first):
            rows.append((opens, max(opens, min(closes, target)), machine, first, first + len(intervals)))
            contents.append([])
            openings[machine].append((opens, number))
        for item in sorted(operations, key=plan.start.__getitem__):
            own = openings[plan.machine[item]]
            contents[own[bisect_right(own, (plan.start[item], len(rows))) - 1][1]].append(item)
    held = blank(len(rows) + 2, max(map(len, contents)) + SPARE_PLACES)
    for row, items in zip(held, contents, strict=False):
        row[: len(items)] = items
    counts = ints(list(map(len, contents)))
    filling = Filling(
        held, counts, blank(len(rows)), ints(plan.start), ints(shop.ends(plan)), blank(len(rows))
    )
    return Bins(*(ints(column) for column in zip(*rows, strict=True))), filling


def compile_refill() -> None:
    shop = Shop.of_table([[1]], [0], [[()]])
    work = _work_of(shop)._replace(latest=ints([1]))
    refill(work, *_filling_of(shop, shop.plan([0], [0]), 1), 1, 1.0, blank(1))
