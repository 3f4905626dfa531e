"""Column generation on the configuration LP, which covers each operation by fractional fillings of bins.

If the LP is infeasible, its duals are prices at which the bins cannot hold what the operations are worth.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from mosp.solvers.native.arrays import Floats, Ints

MAX_PRICE = 10**7
# Dual smoothing: columns are priced this close to the best duals so far, as the master's own oscillate.
SMOOTHING = 0.9
MOST_ROUNDS, TOLERANCE = 1_000, 1e-7


class Bin(NamedTuple):
    """A bin as each operation sees it, latest head first: its length (0 if too long), and its room."""

    lengths: tuple[int, ...]
    rooms: tuple[int, ...]


def farkas_prices(
    bins: Counter[Bin], guess: Sequence[float], give_up: Callable[[], bool]
) -> list[int] | None:
    """Integer prices, by operation, that prove the packing infeasible; None if none were found in time."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.SetSolverSpecificParametersAsString("use_preprocessing:false")  # keeps the basis
    covered = solver.NumVar(0, solver.infinity(), "")
    solver.Maximize(covered)
    operations = [solver.Constraint(0, solver.infinity()) for _ in guess]
    for row in operations:
        row.SetCoefficient(covered, -1)
    supplies = [solver.Constraint(0, count) for count in bins.values()]
    trial = centre = _shares(np.array(guess, dtype=np.float64))
    least_held = np.inf
    for _ in range(MOST_ROUNDS):
        prices, held = np.rint(trial / trial.max() * MAX_PRICE).astype(np.int64), 0
        for (own, count), supply in zip(bins.items(), supplies, strict=True):
            worth, filling = solve_knapsack(own, prices)
            held += count * worth
            use = solver.NumVar(0, solver.infinity(), "")
            for row in (supply, *map(operations.__getitem__, filling)):
                row.SetCoefficient(use, 1)
        if held < prices.sum():
            return list(map(int, prices))
        if held / prices.sum() < least_held:
            least_held, centre = held / prices.sum(), trial
        if give_up() or solver.Solve() != solver.OPTIMAL or covered.solution_value() > 1 - TOLERANCE:
            return None
        trial = SMOOTHING * centre + (1 - SMOOTHING) * _shares(
            np.abs([row.dual_value() for row in operations])
        )
    return None


def solve_knapsack(own: Bin, prices: Ints) -> tuple[int, list[int]]:
    """The pricing subproblem: the greatest worth that the bin can hold, and the operations that give it."""
    fitting = [item for item, length in enumerate(own.lengths) if length and prices[item]]
    worth = np.zeros((len(fitting) + 1, max(own.rooms) + 1), dtype=np.int64)  # by the time that they may take
    for row, item in enumerate(fitting):
        length, room, without, with_it = own.lengths[item], own.rooms[item], worth[row], worth[row + 1]
        with_it[:length] = without[:length]
        np.maximum(
            without[length : room + 1],
            without[: room + 1 - length] + prices[item],
            out=with_it[length : room + 1],
        )
        with_it[room + 1 :] = with_it[room]
    left, filling = worth.shape[1] - 1, []
    for row, item in reversed(list(enumerate(fitting))):
        left = min(left, own.rooms[item])
        if worth[row + 1, left] != worth[row, left]:
            filling.append(item)
            left -= own.lengths[item]
    return int(worth[-1, -1]), filling


def _shares(prices: Floats) -> Floats:
    shares: Floats = prices / prices.sum()
    return shares
