"""A stage or a crew as one queue, whose work may be split at will among its machines and over time."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from .relaxation import RelaxedShop, Supply

RATE_BITS = 16  # the least rate of any job has about this many
LEVELS_TRIED = 5
FIRST_STRIDE, STRIDE_KEPT = 0.25, 0.9  # of the changes to single jobs' rates


class Task(NamedTuple):
    """What one job needs of the queue."""

    arrival: int  # the first cell that it can use
    job: int
    work: int
    tail: int  # its work that must come afterwards


class PreemptiveRelaxation:
    """A job's rate is a share of its weight for each cell of its work, in units of `1 / scale`."""

    def __init__(self, relaxed: RelaxedShop, stages: list[int], supply: Supply) -> None:
        self.relaxed, self.supply = relaxed, supply
        self.tasks = sorted(self._tasks(stages))
        weight = relaxed.cost.weight
        slowest = max((task.work // weight[task.job] for task in self.tasks), default=0)
        self.scale = 1 << RATE_BITS + slowest.bit_length()
        self.full_rates = [weight[task.job] * self.scale // task.work for task in self.tasks]

    def _tasks(self, stages: list[int]) -> Iterator[Task]:
        relaxed, shop = self.relaxed, self.relaxed.shop
        before, around = relaxed.rules.before if relaxed.rules else (), cache(_around)
        for job in relaxed.jobs:
            times, own = relaxed.times[job], shop.by_job[job]
            work, head, tail = sum([times[stage] for stage in stages]), 0, 0
            if not (work and relaxed.cost.weight[job]):
                continue
            if before:
                firsts = tuple([tuple([first - own[0] for first in before[item]]) for item in own])
                here = tuple([item - own[0] for item in own if shop.stage_of[item] in stages])
                earlier, later = around(firsts, here)
                head = sum([times[shop.stage_of[own[visit]]] for visit in earlier])
                tail = sum([times[shop.stage_of[own[visit]]] for visit in later])
            yield Task(self.supply.cells_before(relaxed.ready[job] + head), job, work, tail)

    def best_rates(self, passes: int) -> tuple[Fraction, list[int]]:
        """What the queue adds to the jobs' flow or tardiness alone, and the rates that show it.

        A job that is served at once would lower the bound, since the queue knows nothing of its other
        visits. So first a common ceiling is sought for the rates, and then each is moved by itself.
        """
        constants, full = self._constants(), self.full_rates
        best, best_rates = 0, [0] * len(full)

        def attempt(rates: list[int]) -> tuple[int, list[int]]:
            nonlocal best, best_rates
            stretch, (sums, busy_periods) = self.relaxed.cost.stretch, self._serve(rates)
            gains = [stretch * total + constant for total, constant in zip(sums, constants, strict=True)]
            worths = [rate * gain for rate, gain in zip(rates, gains, strict=True)]
            kept, total = list(rates), 0
            for first, end in pairwise(
                busy_periods
            ):  # busy busy_periods do not touch, so a poor one can be left out
                if (worth := sum(worths[first:end])) > 0:
                    total += worth
                else:
                    kept[first:end] = [0] * (end - first)
            if total > best:
                best, best_rates = total, kept
            return total, gains

        ceilings, low, high = sorted(full), 0, len(full)
        rates, start = full, -1
        for _ in range(min(LEVELS_TRIED, passes) if full else 0):
            middle = min((low + high) // 2, len(full) - 1)
            ceiling = ceilings[middle]
            capped = [rate if rate < ceiling else ceiling for rate in full]
            total, gains = attempt(capped)
            if total > start:
                rates, start = capped, total
            rises = sum(gain for gain, rate in zip(gains, full, strict=True) if rate >= ceiling) > 0
            low, high = (middle, high) if rises else (low, middle)
        stride = FIRST_STRIDE
        for _ in range(passes - LEVELS_TRIED):
            gains = attempt(rates)[1]
            rates = [
                min(int(rate * (1 + stride)) + 1, most) if gain > 0 else int(rate / (1 + stride))
                for rate, gain, most in zip(rates, gains, full, strict=True)
            ]
            stride *= STRIDE_KEPT
        return Fraction(best, self.scale), best_rates

    def _constants(self) -> list[int]:
        """A job uses one cell in a tick at most, so work x end >= their ticks + work (work + 1) / 2."""
        relaxed, cost, found = self.relaxed, self.relaxed.cost, []
        for _, job, work, tail in self.tasks:
            alone = max(cost.stretch * (relaxed.first + relaxed.earliest_ends[job]), cost.due[job])
            found.append(
                cost.stretch * (work * (work + 1) // 2 + work * (relaxed.first + tail)) - work * alone
            )
        return found

    def _serve(self, rates: list[int]) -> tuple[list[int], list[int]]:
        """Give each cell to the highest rate that waits, which makes the sum of rate x tick least.

        Returns each task's sum of ticks, and the tasks at which the queue was found empty.
        """
        count, sum_of_ticks = len(rates), self.supply.sum_of_ticks
        left, sums, busy_periods = [task.work for task in self.tasks], [0] * count, []
        arrivals = [task.arrival for task in self.tasks]
        arrivals.append(max(arrivals, default=0) + sum(left))
        waiting: list[int] = []  # the rate and the task in one number, which is quicker to compare
        cell = so_far = 0
        for number, arrival in enumerate(arrivals):
            while waiting and cell < arrival:
                first = waiting[0] % count
                if left[first] <= arrival - cell:
                    cell += left[first]
                    heappop(waiting)
                else:
                    left[first] -= arrival - cell
                    cell = arrival
                before, so_far = so_far, sum_of_ticks(cell)
                sums[first] += so_far - before
            if not waiting:
                busy_periods.append(number)
                cell, so_far = arrival, sum_of_ticks(arrival)
            if number < count:
                heappush(waiting, number - rates[number] * count)
        return sums, busy_periods

    def best_levels(self, passes: int) -> tuple[Fraction, list[int]]:
        """The weight that must be late, beyond the jobs that are late alone, and the levels that show it.

        That weight is the sum, over all levels, of the late work among the jobs of that rate or more.
        """
        relaxed = self.relaxed
        tasks = [
            (arrival, self.supply.cells_before(relaxed.last_on_time(job) - tail), work, rate)
            for (arrival, job, work, tail), rate in zip(self.tasks, self.full_rates, strict=True)
            if relaxed.earliest_ends[job] <= relaxed.last_on_time(job)
        ]
        rates = sorted({task[3] for task in tasks})
        if not rates:
            return Fraction(0), []
        lost = {0: _overflow(tasks, rates[0]), len(rates): 0}  # by the level's place among the rates
        for _ in range(passes - 1):
            doubt, middle = max(
                ((rates[high - 1] - rates[low]) * (lost[low] - lost[high]), (low + high) // 2)
                for low, high in pairwise(sorted(lost))
            )
            if not doubt:
                break
            lost[middle] = _overflow(tasks, rates[middle])
        levels = {rates[place]: lost[place] for place in sorted(lost) if lost[place]}
        total = sum((level - below) * levels[level] for below, level in pairwise([0, *levels]))
        return Fraction(total, self.scale), list(levels)


def _overflow(tasks: list[tuple[int, int, int, int]], level: int) -> int:
    """The work, among tasks of this rate or more, that is left undone when the earliest due goes first."""
    waiting: list[list[int]] = []
    cell = lost = 0
    never = max(task[1] for task in tasks)
    for arrival, due, work, rate in [*tasks, (never, never, 0, level)]:
        if rate < level:
            continue
        while waiting and (cell < arrival or waiting[0][0] <= cell):
            first = waiting[0]
            done = max(min(first[1], first[0] - cell, arrival - cell), 0)
            cell, first[1] = cell + done, first[1] - done
            if not first[1] or first[0] <= cell:
                lost += heappop(waiting)[1]
        cell = arrival
        heappush(waiting, [due, work])
    return lost


def _around(firsts: tuple[tuple[int, ...], ...], here: tuple[int, ...]) -> tuple[list[int], list[int]]:
    """A job's visits that must come before all those `here`, and those that must come after them all."""
    thens: list[list[int]] = [[] for _ in firsts]
    for visit, own in enumerate(firsts):
        for first in own:
            thens[first].append(visit)
    sides = []
    for links in (firsts, thens):
        reached = []
        for visit in here:
            found, ahead = set(), list(links[visit])
            while ahead:
                if (other := ahead.pop()) not in found:
                    found.add(other)
                    ahead += links[other]
            reached.append(found)
        sides.append(list(set.intersection(*reached)))
    return sides[0], sides[1]
