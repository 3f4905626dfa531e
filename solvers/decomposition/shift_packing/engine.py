"""The engine for work that cannot pause, in short shifts, where the makespan is a bin-packing problem."""

from bisect import bisect_left
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

from mosp.models.support import supports
from mosp.solvers.bounds.bin_packing.bound import raise_bound_by_bins
from mosp.solvers.local_search.plain.crowding import CROWDED
from mosp.solvers.native.loading import load_kernels
from mosp.solvers.native.threads import run_together
from mosp.solvers.portfolio.search import NO_PLAN, Search

if TYPE_CHECKING:
    from .packer import Packer

MOST_STAGES = 62  # a job's operations are the bits of one number
MOST_A_BIN, MOST_LENGTHS, MOST_PACKERS = 12, 2_000_000, 8  # operations; operations times machines
# A turn ends after so many seconds with no gain; each turn has more patience than the last.
LEAST_PATIENCE, PATIENCE_AN_OPERATION, PATIENCE_GROWTH, MOST_PATIENCE_SHARE = 0.1, 0.002, 3, 0.35
PRICING_SHARE = 0.15  # of the time that is left


def has_short_shifts(search: Search) -> bool:
    """Whether the best plan has few operations to a bin, and jobs enough that one is always free."""
    shop = search.shop
    if search.aim != "makespan" or search.value == NO_PLAN or not shop.has_downtime:
        return False
    stops = sum(
        bisect_left(calendar, (search.makespan, 0)) - bisect_left(calendar, (1, 0))
        for calendar in chain(*shop.calendars)
    )
    return (
        supports("packing shifts", search.grid.instance, "makespan")
        and stops * MOST_A_BIN >= shop.size
        and shop.jobs >= CROWDED * sum(shop.machines)
        and len(shop.machines) <= MOST_STAGES
        and shop.size * max(shop.machines) <= MOST_LENGTHS
    )


class ShiftPacking:
    """An engine that takes turns with the others. A turn does nothing in a shop that it does not suit."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._packers: list[Packer] = []
        self._patience = LEAST_PATIENCE + PATIENCE_AN_OPERATION * search.shop.size

    def take_turn(self) -> None:
        search, options = self._search, self._search.options
        if (
            search.over
            or options.iterations is not None
            or "packing" in options.without
            or not has_short_shifts(search)
        ):
            return
        with search.phase("packing"):
            if not load_kernels(search, warm_packing):
                return
            is_first, began = not self._packers, search.seconds
            patience = min(self._patience, MOST_PATIENCE_SHARE * search.seconds_left)

            def stalled() -> bool:
                return search.over or search.seconds - max(search.improved_at, began) > patience

            self._packers = self._packers or self._new_packers()
            run_together(search, [partial(packer.run, stalled) for packer in self._packers])
            self._patience *= PATIENCE_GROWTH
            if is_first:
                raise_bound_by_bins(search, PRICING_SHARE * search.seconds_left)

    def _new_packers(self) -> list["Packer"]:
        import numpy as np

        from .packer import Packer

        options = self._search.options
        randoms = np.random.default_rng(options.seed).spawn(min(options.workers, MOST_PACKERS))
        return [Packer(self._search, random) for random in randoms]


def warm_packing() -> None:
    from .packer import compile_refill

    compile_refill()
