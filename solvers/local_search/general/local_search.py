"""Improving one plan for a given effort: whole, or in a window that rolls through time.

Effort is counted in operations decoded, so a run can be repeated exactly.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mosp.solvers.construction.compiled import follow
from mosp.solvers.construction.decoder import THRIFT_UNIT
from mosp.solvers.construction.tables import NONE, State, Timing
from mosp.solvers.native.arrays import Ints, blank, ints

from . import moves
from .annealing import BEST_EXCESS, BEST_VALUE, FIGURES, IS_FEASIBLE, Goal, Walk, anneal
from .arena import Arena, Rank, as_arrays
from .goals import goal_for
from .moves import Draft

EFFORT_BETWEEN_PAUSES = 200_000  # a few milliseconds
LEAST_COOLING_STEPS = 30
COLD, LEAST_COOLING = 0.05, 4  # heats are in mean operation lengths; the last is at most the first over this
THRIFTS = (0.2, 2)  # what a tick lost to a changeover or a slow machine counts, when the decoder picks one
AMBITIONS = (0.1, 2)  # how far below the best makespan to aim, in mean operation lengths
# For each tick past a deadline or an earlier aim. It grows while the walk is past them, and else shrinks.
LEAST_PENALTY, FIRST_PENALTY, MOST_PENALTY, PENALTY_GROWTH, PENALTY_DECAY = 0.5, 2.0, 1000.0, 1.25, 0.9


class Manner(NamedTuple):
    """The settings of one run. Most are drawn afresh each time, since no one choice suits every shop."""

    hot: float
    sticky: bool  # whether an operation keeps its machine until a move changes that
    thrift: int


class LocalSearch:
    def __init__(self, arena: Arena, random: np.random.Generator) -> None:
        self._arena, self._random = arena, random
        menu = [moves.SHIFT, moves.SWAP_AT_STAGE, moves.PASS_AT_STAGE] * 2 + [moves.REROUTE] * 3
        menu += [moves.SWAP_JOBS] + [moves.SHIFT_JOB] * bool(arena.costs)
        menu += [moves.OTHER_MACHINE] * 2 * bool(arena.machines_differ.any())
        menu += [moves.JOIN_FAMILY, moves.JOIN_FAMILY, moves.SWAP_BATCHES] * bool(arena.tables.families)
        self._menu = ints(menu)

    def improve(
        self, timing: Timing, kept: Rank, effort: int, last: int, width: int, hot: float
    ) -> Iterator[Timing | None]:
        """Of the `last` operations to start. The earlier aims must not get worse than in `kept`.

        Yields None at each pause, and whole plans.
        """
        arena, random, timing = self._arena, self._random, as_arrays(timing)
        sticky = random.random() < 0.5 and bool(arena.machines_differ.any())
        manner = Manner(hot, sticky, int(THRIFT_UNIT * between(random, *THRIFTS)))
        order, stride = np.argsort(timing.start, kind="stable"), max(1, width // 2)
        head, rest = arena.state_after(arena.opening, timing, order[:-last]), order[-last:]
        windows = 1 + max(0, math.ceil((len(rest) - width) / stride))
        while True:
            window, later = rest[:width].copy(), rest[width:]
            goal = goal_for(arena, timing, window, later, kept, between(random, *AMBITIONS))
            for has_news in self._cool(manner, goal, head, timing, window, effort // windows):
                yield as_arrays(timing) if has_news and not len(later) else None
            if not len(later):
                return
            window = window[np.argsort(timing.start[window], kind="stable")]
            head = arena.state_after(head, timing, window[:stride])
            rest = np.concatenate((window[stride:], later))
            near, chosen = rest[: width + stride], np.where(arena.machines_differ, timing.machine, NONE)
            follow(arena.tables, as_arrays(head), timing, near, chosen, manner.thrift)

    def _cool(
        self, manner: Manner, goal: Goal, head: State, timing: Timing, window: Ints, effort: int
    ) -> Iterator[bool]:
        """`timing` holds the best plan seen. Yields at each pause whether that is worth a look."""
        arena, size, (hot, sticky, thrift) = self._arena, len(window), manner
        chosen = np.where(arena.machines_differ & sticky, timing.machine, NONE)
        seed, figures = self._random.integers(2**62, size=1), np.full(FIGURES, math.inf)
        walk = Walk(
            head=head,
            state=as_arrays(head),
            order=window.copy(),
            chosen=chosen,
            timing=as_arrays(timing),
            draft=Draft(window.copy(), chosen.copy(), seed, blank(size + len(arena.tables.crew))),
            trial=as_arrays(timing),
            best=timing,
            figures=figures,
            menu=self._menu,
            pending=blank(arena.size),
        )
        steps = max(effort // (size + len(head.machine_end) // 4), LEAST_COOLING_STEPS)
        pauses = max(LEAST_COOLING_STEPS, effort // EFFORT_BETWEEN_PAUSES)
        penalty, best = FIRST_PENALTY, None
        for pause, heat in enumerate(np.geomspace(hot, min(hot / LEAST_COOLING, COLD), pauses).tolist(), 1):
            anneal(arena.tables, goal, walk, steps // pauses, heat * arena.unit, penalty, thrift, sticky)
            penalty *= PENALTY_DECAY if figures[IS_FEASIBLE] else PENALTY_GROWTH
            penalty = min(max(penalty, LEAST_PENALTY), MOST_PENALTY)
            found = figures[BEST_EXCESS], figures[BEST_VALUE]
            yield best is None or found < best or pause == pauses
            best = found


def between(random: np.random.Generator, low: float, high: float) -> float:
    """Each ratio is as likely as any other."""
    return float(low * (high / low) ** random.random())
