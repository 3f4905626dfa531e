"""The engine for work that cannot pause, in short shifts, where the makespan is a bin-packing problem."""

from bisect import bisect_left
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING

from mosp.solvers.bounds.bin_packing.bound import BinPackingBound
from mosp.solvers.portfolio.engine import PLAIN_SHOP, Engine, Turn, TurnLength
from mosp.solvers.portfolio.incumbent import NO_PLAN
from mosp.solvers.portfolio.parameters import SHARES, SIZES

if TYPE_CHECKING:
    from .packer import Packer

MOST_STAGES = 62  # a job's operations are the bits of one number
MOST_A_BIN, MOST_LENGTHS, MOST_PACKERS = 12, 2_000_000, 8  # operations; operations times machines
LEAST_PATIENCE, PATIENCE_AN_OPERATION, PATIENCE_GROWTH = 0.1, 0.002, 3  # seconds with no gain, turn by turn


def warm_packing() -> None:
    from .packer import compile_refill

    compile_refill()


class ShiftPacking(Engine):
    valid_for, is_lexicographic = PLAIN_SHOP | {"order", "unlike machines", "deadline"}, True
    phase, source, techniques, kernels, resumes = "packing", "packing", ("packing",), (warm_packing,), True

    def is_worthwhile(self) -> bool:
        """Whether the best plan has few operations to a bin, and jobs enough that one is always free."""
        search, shop = self.search, self.search.shop
        if search.options.iterations is not None or search.value == NO_PLAN or not shop.has_downtime:
            return False
        stops = sum(
            bisect_left(calendar, (search.makespan, 0)) - bisect_left(calendar, (1, 0))
            for calendar in chain(*shop.calendars)
        )
        return (
            stops * MOST_A_BIN >= shop.size
            and shop.jobs >= SIZES.crowded * sum(shop.machines)
            and len(shop.machines) <= MOST_STAGES
            and shop.size * max(shop.machines) <= MOST_LENGTHS
        )

    def next_turn(self) -> TurnLength | None:
        search = self.search
        if search.shop.rules.before and not search.has_run("pso"):  # the flow through the stages comes first
            return None
        patience = (LEAST_PATIENCE + PATIENCE_AN_OPERATION * search.shop.size) * PATIENCE_GROWTH**self.turns
        return TurnLength(patience=min(patience, SHARES.packing_patience * search.seconds_left))

    def run(self, turn: Turn) -> None:
        turn.run_on_workers([partial(packer.run, turn.is_over) for packer in self._packers])

    @cached_property
    def _packers(self) -> list["Packer"]:
        import numpy as np

        from .packer import Packer

        options = self.search.options
        randoms = np.random.default_rng(options.seed).spawn(min(options.workers, MOST_PACKERS))
        return [Packer(self.search, random) for random in randoms]


class ShiftBound(BinPackingBound):
    """The bin-packing bound, once the shifts have been packed."""

    phase, is_lexicographic = "packing", True

    def is_worthwhile(self) -> bool:
        return self.search.has_run(ShiftPacking.phase)

    def next_turn(self) -> TurnLength:
        return TurnLength(SHARES.bin_packing_bound * self.search.seconds_left)
