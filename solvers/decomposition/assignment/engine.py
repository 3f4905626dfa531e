"""The makespan on unrelated machines: balance the stages, bound the fullest, and sequence the result."""

from collections.abc import Callable
from itertools import chain

from mosp.models.in_ticks.shop import Shop
from mosp.models.support import supports
from mosp.solvers.bounds.bin_packing.bound import StageBins
from mosp.solvers.bounds.heads_and_tails import heads_and_tails
from mosp.solvers.native.loading import load_kernels
from mosp.solvers.portfolio.search import Search

from .sequencing import Sequencing

MOST_MACHINES, MOST_TIMES, MOST_STOPS = 500, 200_000, 5_000  # the second is jobs times machines
# Steps of annealing for every stage, and then for the fullest; more each round, while that is over the bound.
FIRST_STEPS, FULLEST_STEPS, GROWTH, MOST_STEPS = 20_000, 200_000, 4, 30_000_000
SLACK_SHARES = (0.05, 0.5)  # of a job's, that any one stage but the fullest may use up
FIRST_PATIENCE, PATIENCE_GROWTH = 0.05, 1.4  # seconds of sequencing with no gain
TURNS_PATIENCE, MOST_SHARE = 0.8, 0.6  # seconds of rounds with no gain; of the time that is left


def _pays(search: Search) -> bool:
    shop, machines = search.shop, sum(search.shop.machines)
    return (
        search.rank == 0
        and "assignment" not in search.options.without
        and bool(shop.rules.on_machines)
        and supports("assignment", search.grid.instance, search.aim)
        and machines <= MOST_MACHINES
        and shop.jobs * machines <= MOST_TIMES
        and sum(map(len, chain(*shop.calendars))) <= MOST_STOPS
    )


class AssignThenSequence:
    """An engine that takes turns with the others. A turn does nothing in a shop that it does not suit."""

    def __init__(self, search: Search) -> None:
        self._search, self._rounds = search, 0
        self._bins: list[StageBins] = []
        self._steps, self._patience, self._turns_patience = FULLEST_STEPS, FIRST_PATIENCE, TURNS_PATIENCE

    def take_turn(self) -> None:
        """Run rounds until they have improved neither the plan nor the bound for some time."""
        search = self._search
        if search.over or not _pays(search):
            return
        with search.phase("assign"):
            if not load_kernels(search, warm_balancing):
                return
            gained_at, end = search.seconds, search.seconds + MOST_SHARE * search.seconds_left
            while not (search.over or search.seconds > min(end, gained_at + self._turns_patience)):
                before = search.value, search.bound
                self.run_round(lambda: search.over or search.seconds > end)
                gained_at = gained_at if before == (search.value, search.bound) else search.seconds
            self._turns_patience *= GROWTH

    def run_round(self, give_up: Callable[[], bool]) -> None:
        import numpy as np

        from .load_balancing import Assignment

        search, stages = self._search, range(len(self._search.shop.machines))
        self._rounds += 1
        random = np.random.default_rng([search.options.seed, self._rounds])
        assignment, share = Assignment(search.shop, random, give_up), random.uniform(*SLACK_SHARES)
        for stage in sorted(stages, key=assignment.ends.__getitem__, reverse=True):
            assignment.balance(stage, 0, FIRST_STEPS, search.bound, share)
        balanced = set()
        while (fullest := max(stages, key=assignment.ends.__getitem__)) not in balanced:
            balanced.add(fullest)
            assignment.balance(fullest, search.bound, self._steps, search.bound, 1)
        sequencing = Sequencing(search, assignment.machines(), give_up)
        self._raise_bound({stage: assignment.ends[stage] for stage in balanced}, give_up)
        if assignment.ends[fullest] > search.bound:
            self._steps = min(self._steps * GROWTH, MOST_STEPS)
        sequencing.search(self._patience)
        self._patience *= PATIENCE_GROWTH

    def _raise_bound(self, ends: dict[int, int], give_up: Callable[[], bool]) -> None:
        search = self._search
        if (
            not self._bins
            and "bounds" not in search.options.without
            and (heads_tails := heads_and_tails(search.shop))
        ):
            self._bins = [StageBins(search, stage, heads_tails) for stage in range(len(search.shop.machines))]
        for stage in sorted(ends, key=ends.__getitem__, reverse=True) if self._bins else ():
            if ends[stage] > search.bound and self._bins[stage].is_tractable:
                self._bins[stage].raise_bound(ends[stage], give_up)


def warm_balancing() -> None:
    import numpy as np

    from .load_balancing import Assignment

    Assignment(Shop.of_table([[1]], [0], [[(), ()]]), np.random.default_rng(0), bool).balance(0, 0, 1, 1, 1)
