"""One worker's search, in rounds of growing effort: particles, moves of whole jobs, and then annealing.

Annealing begins from the best plan of all the workers, or from a rival. Each step gets more when it has paid.
"""

from collections.abc import Callable, Generator, Iterator
from itertools import count

import numpy as np

from mosp.solvers.construction.tables import Timing

from .arena import NO_RANK, Arena, Rank
from .job_moves import with_jobs_moved
from .local_search import LocalSearch, between
from .particles import Built, RecipeSwarm

# A round gets a share of all the effort before it. Past so many sweeps, of a move for each operation, many
# rounds beat long ones.
EFFORT_GROWTH, MOST_SWEEPS, SLOW_GROWTH = 0.3, 600, 0.03
LEAST_EFFORT, MOST_REPEATABLE_EFFORT = 200_000, 5_000_000
EFFORT_A_SECOND = 15e6  # on a slow machine, so that the last annealing has time to cool
# The share of a round that recipes get, with few operations and with many. Annealing takes the rest.
OPERATIONS, LEAST_RECIPE_SHARES, MOST_RECIPE_SHARES = (150, 600, 5000), (0.1, 0.6, 0.8), (0.25, 0.8, 0.9)
FAR_BEHIND = 0.02  # of the best plan's value: recipes that are worse by this much get the least effort
# Of the rounds. A rival seldom catches up in a large shop, or once it must match an earlier aim too.
RIVALS_SHARE, LEAST_RIVALS_SHARE = 0.5, 0.15
MOST_FAILURES = 3  # of a rival's rounds in a row
WINDOW_WIDTHS, WINDOW_HEATS = (30, 90), (0.15, 1.0)
WHOLE_HEATS, SWEEPS_FOR_FULL_HEAT, LEAST_HEAT = (0.3, 1.5), 300, 0.05
LEAST_EFFORT_AN_OPERATION, LEAST_ENDING = 3_000, 100  # with too little for all, only the ending is annealed
LEAST_CHANCE = 0.15  # for a kind of annealing that never pays

Ranked = tuple[Rank, Timing]


class Chain:
    def __init__(self, arena: Arena, random: np.random.Generator) -> None:
        self._arena, self._random, self._search = arena, random, arena.search
        self._swarm, self._local = RecipeSwarm(arena, random), LocalSearch(arena, random)
        self._particles = (built for _ in count() for built in self._swarm.fly_once())
        self._spent = self._rounds = 0
        self._steps = self._work()
        self._known: object = None
        self._best_rank: Rank = NO_RANK
        self._best = arena.blank
        self._best_recipe: Built | None = None  # a particle's, with jobs moved
        self._rival: Ranked | None = None
        self._rivals_failures = 0
        self._last_parent: Rank | None = None  # the best recipe gives only one rival
        self._success = {"window": 0.5, "whole": 0.5}  # how often each kind of annealing has paid of late

    @property
    def is_spent(self) -> bool:
        return self._rounds == self._search.options.iterations

    def run(self, stopped: Callable[[], bool]) -> None:
        while not (stopped() or self.is_spent):
            next(self._steps)

    def _work(self) -> Iterator[None]:
        while True:
            self._catch_up()
            effort = self._next_effort()
            for_recipes = int(effort * self._recipe_share())
            built = yield from self._try_recipes(for_recipes)
            self._catch_up()
            is_open_race = self._search.rank == 0 and self._arena.size <= OPERATIONS[0]
            if self._random.random() < (RIVALS_SHARE if is_open_race else LEAST_RIVALS_SHARE):
                yield from self._anneal_a_rival(built, effort - for_recipes)
            else:
                yield from self._anneal(self._best_rank, self._best, effort - for_recipes)
            self._rounds += 1
            yield

    def _next_effort(self) -> int:
        most = max(MOST_SWEEPS * self._arena.size**2, self._spent * SLOW_GROWTH)
        effort = max(LEAST_EFFORT, min(self._spent * EFFORT_GROWTH, most))
        if self._search.options.iterations is not None:
            effort = min(effort, MOST_REPEATABLE_EFFORT)
        else:
            effort = min(effort, max(self._search.seconds_left, 0.05) * EFFORT_A_SECOND)
        self._spent += int(effort)
        return int(effort)

    def _recipe_share(self) -> float:
        ours, best = self._best_recipe.rank if self._best_recipe else self._best_rank, self._best_rank
        behind = (ours[-1] - best[-1]) / max(best[-1], 1) / FAR_BEHIND if ours[:-1] == best[:-1] else 1
        least, most = (
            float(np.interp(self._arena.size, OPERATIONS, shares))
            for shares in (LEAST_RECIPE_SHARES, MOST_RECIPE_SHARES)
        )
        return max(most * (1 - behind), least)

    def _try_recipes(self, effort: int) -> Generator[None, None, Built]:
        """Returns the best of this round's particles."""
        arena, spent, flown, best = self._arena, 0, 0, None
        least = self._search.options.particles if self._search.options.iterations is not None else 1
        while best is None or spent < effort / 2 or flown < least:
            built = next(self._particles)
            spent, flown = spent + arena.effort_of(built.recipe), flown + 1
            best = built if best is None or built.rank < best.rank else best
            self._share(built.rank, built.timing)
            yield
        start = best
        if self._best_recipe and self._best_recipe.rank <= start.rank:
            start = self._best_recipe
        self._best_recipe = start
        for moved in with_jobs_moved(
            arena, start, effort // 2 // arena.effort_of(start.recipe), self._random
        ):
            self._best_recipe = moved
            self._share(moved.rank, moved.timing)
            yield
        return best

    def _anneal_a_rival(self, particle: Built, effort: int) -> Iterator[None]:
        """A plan of another descent than the best. It is kept for as long as it gains."""
        if self._rival is None or self._rivals_failures >= MOST_FAILURES:
            recipe = self._best_recipe
            fresh = recipe if recipe and recipe.rank != self._last_parent else particle
            self._rival, self._last_parent = (fresh.rank, fresh.timing), recipe and recipe.rank
            self._rivals_failures = 0
        found = yield from self._anneal(*self._rival, effort)
        self._rivals_failures = 0 if found[0] < self._rival[0] else self._rivals_failures + 1
        self._rival = found if found[0] <= self._rival[0] else self._rival

    def _anneal(self, rank: Rank, timing: Timing, effort: int) -> Generator[None, None, Ranked]:
        """A pass of the window ends with a little annealing of the whole, which mends its seams."""
        arena, random, before = self._arena, self._random, rank
        chances = {kind: success + LEAST_CHANCE for kind, success in self._success.items()}
        width = round(between(random, *WINDOW_WIDTHS))
        size = min(arena.size, max(effort // LEAST_EFFORT_AN_OPERATION, LEAST_ENDING))
        in_windows = width < size and random.random() * sum(chances.values()) < chances["window"]
        time_to_cool = min(effort / size**2 / SWEEPS_FOR_FULL_HEAT, 1)
        passes = [(effort, size, size, max(between(random, *WHOLE_HEATS) * time_to_cool, LEAST_HEAT))]
        if in_windows:
            passes = [
                (effort * 3 // 4, size, width, between(random, *WINDOW_HEATS)),
                (effort // 4, size, size, LEAST_HEAT),
            ]
        for settings in passes:
            for found in self._local.improve(timing, self._best_rank, *settings):
                if found is not None:
                    rank, timing = arena.rank_of(found), found
                    self._share(rank, timing)
                yield
        kind = "window" if in_windows else "whole"
        self._success[kind] = (2 * self._success[kind] + (rank < before)) / 3
        return rank, timing

    def _catch_up(self) -> None:
        """Take up the search's best plan, if it is new and no worse."""
        plan = self._search.plan
        if plan is not None and plan is not self._known:
            self._known, timing = plan, self._arena.timing_of(plan)
            self._share(self._arena.rank_of(timing), timing)

    def _share(self, rank: Rank, timing: Timing) -> None:
        if rank < self._best_rank:
            self._search.offer(self._arena.plan_of(timing))
        if rank <= self._best_rank:
            self._best_rank, self._best = rank, timing
