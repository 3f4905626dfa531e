"""Kernels that take one job at a time out of an overloaded schedule and put it back at least cost.

A stage draws on the row `row_of[stage]` of `spare` (machines free in each tick, negative if overloaded)
and of `price`. Working in a tick costs its price, plus UNIT for each machine that would be missing, less
UNIT for each left over, and never less than 0: an augmented Lagrangian of the capacity constraints.
"""

import numpy as np

from mosp.solvers.native.arrays import Ints
from mosp.solvers.native.chance import draw
from mosp.solvers.native.kernels import kernel

UNIT = 4096
NOISE = 256  # breaks ties between routes
REPRICINGS = 12  # in as many steps as there are jobs
LOOKS = 256  # for a job that is part of an overload
NEVER = 2**60


@kernel
def _occupy(times: Ints, start: Ints, row_of: Ints, spare: Ints, machines: np.int64) -> int:
    """Take `machines` (1, or -1 to give back) for each of a job's operations. Returns the added overload."""
    added = 0
    for stage in range(len(times)):
        for tick in range(start[stage], start[stage] + times[stage]):
            before = spare[row_of[stage], tick]
            spare[row_of[stage], tick] = before - machines
            if before <= 0 and before - machines <= 0:
                added += int(machines)
    return added


@kernel
def _overloads(times: Ints, start: Ints, row_of: Ints, spare: Ints) -> bool:
    for stage in range(len(times)):
        for tick in range(start[stage], start[stage] + times[stage]):
            if spare[row_of[stage], tick] < 0:
                return True
    return False


@kernel
def _set_costs(
    times: Ints, row_of: Ints, spare: Ints, price: Ints, start_penalty: Ints, seed: Ints, cost: Ints
) -> None:
    """Fill in what the job would pay to start each stage in each tick."""
    for stage in range(len(times)):
        row, ahead = row_of[stage], 0
        for tick in range(spare.shape[1]):
            cost[stage, tick] = ahead
            ahead += max(0, price[row, tick] + UNIT * (1 - spare[row, tick]))
        cost[stage, spare.shape[1]] = ahead
        for tick in range(spare.shape[1] - times[stage] + 1):
            visit = cost[stage, tick + times[stage]] - cost[stage, tick]
            cost[stage, tick] = visit + start_penalty[stage, tick] + draw(seed, NOISE)


@kernel
def _form_chains(times: Ints, start: Ints, cost: Ints, chain_of: Ints, chains: Ints, sizes: Ints) -> None:
    """Let stages of equal time trade places where that is cheaper, then list each chain in order of start."""
    for stage in range(len(times)):
        sizes[stage] = 0
        for other in range(stage):
            here, there = start[stage], start[other]
            gain = cost[stage, here] + cost[other, there] - cost[stage, there] - cost[other, here]
            if times[stage] == times[other] and gain > 0:
                start[stage], start[other] = there, here
    for stage in range(len(times)):
        if times[stage]:
            chain = chain_of[stage]
            place = sizes[chain]
            sizes[chain] += 1
            while place and start[chains[chain, place - 1]] > start[stage]:
                chains[chain, place] = chains[chain, place - 1]
                place -= 1
            chains[chain, place] = stage


@kernel
def _interleave(
    times: Ints, release: int, start: Ints, cost: Ints, chains: Ints, sizes: Ints, work: Ints, least: Ints
) -> None:
    """Set `start` to the cheapest route that keeps the order within each chain.

    A state counts, in mixed radix, the stages done of each chain. `least[state * width + idle]` is the
    least cost of getting there with at most that much idle time.
    """
    done, stride = work[0], work[1]
    states, count, width = 1, 0, cost.shape[1] - release
    for chain in range(len(times)):
        width -= times[chain]
        done[chain], stride[chain] = 0, states
        states *= sizes[chain] + 1
        if sizes[chain]:
            count = chain + 1
    for cell in range(states * width):
        least[cell] = 0 if cell < width else NEVER
    tick = release
    for state in range(1, states):
        chain = 0
        while done[chain] == sizes[chain]:
            for place in range(done[chain]):
                tick -= times[chains[chain, place]]
            done[chain] = 0
            chain += 1
        tick += times[chains[chain, done[chain]]]
        done[chain] += 1
        here = np.uint64(state * width)  # unsigned indices spare the test for negative ones
        for chain in range(count):
            if done[chain]:
                stage = chains[chain, done[chain] - 1]
                before, begin = np.uint64((state - stride[chain]) * width), np.uint64(tick - times[stage])
                for wait in range(np.uint64(width)):
                    least[here + wait] = min(
                        least[here + wait], least[before + wait] + cost[stage, begin + wait]
                    )
        for cell in range(state * width + 1, (state + 1) * width):
            least[cell] = min(least[cell], least[cell - 1])
    cell = states * width - 1
    while cell >= width:
        while cell % width and least[cell - 1] == least[cell]:
            cell -= 1
        for chain in range(count):
            if done[chain]:
                stage = chains[chain, done[chain] - 1]
                begins = tick - times[stage] + cell % width
                if least[cell - stride[chain] * width] + cost[stage, begins] == least[cell]:
                    start[stage] = begins
                    tick -= times[stage]
                    cell -= stride[chain] * width
                    done[chain] -= 1
                    break


@kernel
def _adjust_prices(spare: Ints, price: Ints, rise: int, fall: int) -> None:
    for row in range(spare.shape[0]):
        for tick in range(spare.shape[1]):
            free = spare[row, tick]
            price[row, tick] = max(0, price[row, tick] - free * (rise if free < 0 else fall))


@kernel
def reroute(
    times: Ints,
    releases: Ints,
    starts: Ints,
    row_of: Ints,
    spare: Ints,
    price: Ints,
    start_penalty: Ints,
    groupings: Ints,
    scratch: tuple[Ints, ...],
    seed: Ints,
    rates: tuple[int, int],
    steps: tuple[int, int],
    overload: int,
) -> int:
    """Make the steps in the range `steps`, or stop at no overload. Returns the overload, in machine ticks.

    Step j < n places job j for the first time. Each row of `groupings` is a way to put stages in chains.
    """
    cost, chains, sizes, work, least = scratch
    for step in range(steps[0], steps[1]):
        job = step
        if step >= len(times):
            if overload == 0:
                break
            job = draw(seed, len(times))
            for _ in range(step % 2 * LOOKS):  # the even steps move any job: it may be in the way
                if _overloads(times[job], starts[job], row_of, spare):
                    break
                job = draw(seed, len(times))
            if step % max(8, len(times) // REPRICINGS) == 0:
                _adjust_prices(spare, price, rates[0], rates[1])
        own, start = times[job], starts[job]
        if step >= len(times):
            overload += _occupy(own, start, row_of, spare, np.int64(-1))
        _set_costs(own, row_of, spare, price, start_penalty, seed, cost)
        _form_chains(own, start, cost, groupings[draw(seed, len(groupings))], chains, sizes)
        _interleave(own, releases[job], start, cost, chains, sizes, work, least)
        overload += _occupy(own, start, row_of, spare, np.int64(1))
    return overload
