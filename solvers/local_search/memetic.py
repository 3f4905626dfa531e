"""One worker's memetic search, in rounds of growing effort: particles, moves of jobs, and annealing.

Annealing begins from the incumbent, or from a second solution. Each step gets more effort when it has paid.
"""

from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from mosp.solvers.construction.tables import Timing

from .rolling_horizon import RollingHorizon
from .rule_swarm import Candidate, RuleSwarm, with_jobs_moved
from .shop_arrays import NO_RANK, Rank, ShopArrays, log_uniform

# A round gets a share of all the effort before it. Past so many sweeps, of a move for each operation, many
# rounds beat long ones.
EFFORT_GROWTH, MOST_SWEEPS, SLOW_GROWTH = 0.3, 600, 0.03
LEAST_EFFORT, MOST_REPEATABLE_EFFORT = 200_000, 1_000_000
EFFORT_A_SECOND = 15e6  # on a slow machine, so that the last annealing has time to cool
# The share of a round that priority rules get, with few operations and with many. Annealing takes the rest.
OPERATIONS, LEAST_RULE_SHARES, MOST_RULE_SHARES = (150, 600, 5000), (0.1, 0.6, 0.8), (0.25, 0.8, 0.9)
FAR_BEHIND = 0.02  # of the best plan's value: priority rules that are worse by this much get the least effort
# Of the rounds. A second solution seldom catches up in a large shop, or under an earlier objective.
SECOND_SHARE, LEAST_SECOND_SHARE = 0.5, 0.15
MOST_FAILURES = 3  # of a second solution's rounds in a row
WINDOW_WIDTHS, WINDOW_TEMPERATURES = (30, 90), (0.15, 1.0)
WHOLE_TEMPERATURES, SWEEPS_TO_COOL, LEAST_TEMPERATURE = (0.3, 1.5), 300, 0.05
LEAST_EFFORT_AN_OPERATION, LEAST_ENDING = 3_000, 100  # with too little for all, only the ending is annealed
LEAST_CHANCE = 0.15  # for a kind of annealing that never pays

Ranked = tuple[Rank, Timing]


class MemeticSearch:
    def __init__(self, arrays: ShopArrays, random: np.random.Generator) -> None:
        self._arrays, self._random, self._search = arrays, random, arrays.search
        self._swarm, self._local = RuleSwarm(arrays, random), RollingHorizon(arrays, random)
        self._particles = (candidate for _ in count() for candidate in self._swarm.move_once())
        self._spent = 0
        self._known: object = None
        self._best_rank: Rank = NO_RANK
        self._best = arrays.blank
        self._best_rule: Candidate | None = None  # a particle's, with jobs moved
        self._second: Ranked | None = None
        self._failures = 0
        self._last_parent: Rank | None = None  # the best rule gives only one second solution
        self._success = {"window": 0.5, "whole": 0.5}  # how often each kind of annealing has paid of late

    def steps(self) -> Iterator[None]:
        """The rounds, with a pause every few milliseconds."""
        iterations = self._search.options.iterations
        for _ in count() if iterations is None else range(iterations):
            self._take_up_incumbent()
            effort = self._next_effort()
            for_rules = int(effort * self._rule_share())
            candidate = yield from self._try_rules(for_rules)
            self._take_up_incumbent()
            if "local search" in self._search.options.without:
                continue
            is_small = self._search.rank == 0 and self._arrays.size <= OPERATIONS[0]
            if self._random.random() < (SECOND_SHARE if is_small else LEAST_SECOND_SHARE):
                yield from self._anneal_second(candidate, effort - for_rules)
            else:
                yield from self._anneal(self._best_rank, self._best, effort - for_rules)
            yield

    def _next_effort(self) -> int:
        most = max(MOST_SWEEPS * self._arrays.size**2, self._spent * SLOW_GROWTH)
        effort = max(LEAST_EFFORT, min(self._spent * EFFORT_GROWTH, most))
        if self._search.options.iterations is not None:
            effort = min(effort, MOST_REPEATABLE_EFFORT)
        else:
            effort = min(effort, max(self._search.seconds_left, 0.05) * EFFORT_A_SECOND)
        self._spent += int(effort)
        return int(effort)

    def _rule_share(self) -> float:
        ours, best = self._best_rule.rank if self._best_rule else self._best_rank, self._best_rank
        behind = (ours[-1] - best[-1]) / max(best[-1], 1) / FAR_BEHIND if ours[:-1] == best[:-1] else 1
        least, most = (
            float(np.interp(self._arrays.size, OPERATIONS, shares))
            for shares in (LEAST_RULE_SHARES, MOST_RULE_SHARES)
        )
        return max(most * (1 - behind), least)

    def _try_rules(self, effort: int) -> Generator[None, None, Candidate]:
        """Returns the best of this round's particles."""
        arrays, spent, flown, best = self._arrays, 0, 0, None
        least = self._search.options.particles if self._search.options.iterations is not None else 1
        while best is None or spent < effort / 2 or flown < least:
            candidate = next(self._particles)
            spent, flown = spent + arrays.effort_of(candidate.rule), flown + 1
            best = candidate if best is None or candidate.rank < best.rank else best
            self._share(candidate.rank, candidate.timing)
            yield
        start = best
        if self._best_rule and self._best_rule.rank <= start.rank:
            start = self._best_rule
        self._best_rule = start
        for moved in with_jobs_moved(
            arrays, start, effort // 2 // arrays.effort_of(start.rule), self._random
        ):
            self._best_rule = moved
            self._share(moved.rank, moved.timing)
            yield
        return best

    def _anneal_second(self, particle: Candidate, effort: int) -> Iterator[None]:
        """Anneal a second solution, kept while it improves so that the search has two starting points."""
        if self._second is None or self._failures >= MOST_FAILURES:
            rule = self._best_rule
            fresh = rule if rule and rule.rank != self._last_parent else particle
            self._second, self._last_parent = (fresh.rank, fresh.timing), rule and rule.rank
            self._failures = 0
        found = yield from self._anneal(*self._second, effort)
        self._failures = 0 if found[0] < self._second[0] else self._failures + 1
        self._second = found if found[0] <= self._second[0] else self._second

    def _anneal(self, rank: Rank, timing: Timing, effort: int) -> Generator[None, None, Ranked]:
        """A pass of the window ends with a little annealing of the whole, which mends its seams."""
        arrays, random, before = self._arrays, self._random, rank
        chances = {kind: success + LEAST_CHANCE for kind, success in self._success.items()}
        width = round(log_uniform(random, *WINDOW_WIDTHS))
        size = min(arrays.size, max(effort // LEAST_EFFORT_AN_OPERATION, LEAST_ENDING))
        in_windows = width < size and random.random() * sum(chances.values()) < chances["window"]
        time_to_cool = min(effort / size**2 / SWEEPS_TO_COOL, 1)
        passes = [
            (
                effort,
                size,
                size,
                max(log_uniform(random, *WHOLE_TEMPERATURES) * time_to_cool, LEAST_TEMPERATURE),
            )
        ]
        if in_windows:
            passes = [
                (effort * 3 // 4, size, width, log_uniform(random, *WINDOW_TEMPERATURES)),
                (effort // 4, size, size, LEAST_TEMPERATURE),
            ]
        for settings in passes:
            for found in self._local.improve(timing, self._best_rank, *settings):
                if found is not None:
                    rank, timing = arrays.rank_of(found), found
                    self._share(rank, timing)
                yield
        kind = "window" if in_windows else "whole"
        self._success[kind] = (2 * self._success[kind] + (rank < before)) / 3
        return rank, timing

    def _take_up_incumbent(self) -> None:
        """Take up the search's best plan, if it is new and no worse."""
        plan = self._search.plan
        if plan is not None and plan is not self._known:
            self._known, timing = plan, self._arrays.timing_of(plan)
            self._share(self._arrays.rank_of(timing), timing)

    def _share(self, rank: Rank, timing: Timing) -> None:
        if rank < self._best_rank:
            self._search.offer(self._arrays.plan_of(timing))
        if rank <= self._best_rank:
            self._best_rank, self._best = rank, timing
