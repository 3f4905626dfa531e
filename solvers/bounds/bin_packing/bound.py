"""The `bins` bound: a stage's operations cannot be packed, each in one piece, into its machines' time."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property

from mosp.models.result import Proof
from mosp.solvers.bounds.heads_and_tails import HeadsAndTails, heads_and_tails
from mosp.solvers.bounds.machine_weights import least_weighted, weightings
from mosp.solvers.bounds.stage_load import busiest_stages
from mosp.solvers.bounds.witnesses import RELAXED, bins_proof
from mosp.solvers.native.loading import LINEAR_SOLVERS, load_ortools
from mosp.solvers.portfolio.engine import Engine, Turn
from mosp.solvers.portfolio.incumbent import NO_PLAN
from mosp.solvers.portfolio.search import Search

from .availability import available_intervals

MOST_OPERATIONS = 150  # at the stage; the programme has a row for each
MOST_CELLS = 3_000_000  # operations times the ticks of all bins: the work of one round, and of `verify`


class BinPackingBound(Engine):
    valid_for, phase, techniques = RELAXED | {"makespan"}, "bound", ("bounds", "bin packing")

    def is_worthwhile(self) -> bool:
        shop = self.search.shop
        return self.search.value < NO_PLAN and (shop.has_downtime or bool(shop.rules.on_machines))

    def run(self, turn: Turn) -> None:
        for stage in busiest_stages(self.search.shop):
            self.refute(stage, self.search.bound + 1, turn.is_over)

    def refute(self, stage: int, likely: int, give_up: Callable[[], bool]) -> None:
        """Raise the bound by one stage, which is thought to allow a makespan of `likely`."""
        if self._stages and not give_up() and self._stages[stage].is_tractable:
            self._stages[stage].raise_bound(likely, give_up)

    @cached_property
    def _stages(self) -> list["StageBins"]:
        shop = self.search.shop
        heads_tails = heads_and_tails(shop) if min(map(len, shop.by_stage)) <= MOST_OPERATIONS else None
        return (
            [StageBins(self.search, stage, heads_tails) for stage in range(len(shop.machines))]
            if heads_tails
            else []
        )


class StageBins:
    """The destructive bound of one stage: trial makespans are refuted one by one."""

    def __init__(self, search: Search, stage: int, heads_tails: HeadsAndTails) -> None:
        self._search, self._stage, shop = search, stage, search.shop
        self._operations = sorted(shop.by_stage[stage], key=heads_tails.head.__getitem__, reverse=True)
        self._heads = [heads_tails.head[item] for item in self._operations]
        self._tail = min((heads_tails.tail[item] for item in self._operations), default=0)
        self._enough = search.value  # the least end against which no prices were found

    @property
    def is_tractable(self) -> bool:
        shop, count = self._search.shop, len(self._operations)
        if not 1 < count <= MOST_OPERATIONS or self._stage in shop.rules.pauses:
            return False
        intervals = available_intervals(shop, self._stage, min(self._search.value, self._search.grid.horizon))
        return (
            len(intervals) > 1 and count * sum(item.closes - item.opens for item in intervals) <= MOST_CELLS
        )

    def raise_bound(self, likely: int, give_up: Callable[[], bool]) -> None:
        """Refute trial makespans in growing steps, starting just under `likely`."""
        search, step, end = self._search, 1, likely - 1
        while search.bound < (enough := min(self._enough, search.value, search.grid.horizon + 1)):
            if give_up() or not load_ortools(search, LINEAR_SOLVERS):
                return
            end = min(max(end, search.bound), enough - 1)
            if proof := self._proof_against(end, give_up):
                search.prove(end + 1, proof)
                end = min(end + step, (end + enough) // 2)
            elif not give_up():
                self._enough, end = end, max(end - step, (search.bound + end) // 2)
            step *= 2

    def _proof_against(self, end: int, give_up: Callable[[], bool]) -> Proof | None:
        from .column_generation import Bin, farkas_prices

        shop = self._search.shop
        rows = [
            [shop.length_on(item, machine) for machine in range(shop.machines[self._stage])]
            for item in self._operations
        ]
        usable = [
            [length * (length - shop.length[item] <= self._slack(shop.job_of[item], end)) for length in row]
            for item, row in zip(self._operations, rows, strict=True)
        ]
        bins: Counter[Bin] = Counter()
        for opens, closes, machine in available_intervals(shop, self._stage, end - self._tail):
            rooms = [max(closes - max(opens, head), 0) for head in self._heads]
            lengths = [row[machine] * (row[machine] <= room) for row, room in zip(usable, rooms, strict=True)]
            if any(lengths):
                bins[Bin(tuple(lengths), tuple(rooms))] += 1
        guess = [max(worth, 1) for worth in least_weighted(rows, next(weightings(rows)))]
        prices = farkas_prices(bins, guess, give_up)
        if prices is None:
            return None
        by_job = dict(sorted(zip(map(shop.job_of.__getitem__, self._operations), prices, strict=True)))
        return bins_proof(self._search.grid, self._stage, by_job, end + 1)

    def _slack(self, job: int, end: int) -> int:
        """The most by which a slower machine can delay the job, if it is to finish by `end`."""
        shop = self._search.shop
        return end - shop.releases[job] - shop.work[job]
