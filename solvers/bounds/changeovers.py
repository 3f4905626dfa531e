"""The least changeover time that a stage's machines need to get through a set of families."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

from mosp.models.in_ticks.shop import Shop

FEW_FAMILIES = 8  # at one stage: every order of so many is tried


class Changeovers:
    """Each machine's work is one run of families, whose first is free.

    A job whose family never needs a changeover gives a free change, as one more run would.
    """

    def __init__(self, shop: Shop, stage: int) -> None:
        table = shop.rules.changeover[stage]
        jobs = Counter(shop.rules.family[shop.job_of[operation]] for operation in shop.by_stage[stage])
        self._families = families = [
            one for one in jobs if any(table[one][other] or table[other][one] for other in jobs)
        ]
        self._runs = shop.machines[stage] + jobs.total() - sum(jobs[family] for family in families)
        self._cheapest_runs = cache(self._cheapest)
        if self._runs >= len(families):
            self._families = []
        elif len(families) <= FEW_FAMILIES:
            self._quickest = _with_detours(table, families)
        else:
            self._enter = {b: min([table[a][b] for a in families if a != b]) for b in families}
            self._leave = {
                a: min([table[a][b] - self._enter[b] for b in families if a != b]) for a in families
            }

    def least(self, families: frozenset[int]) -> int:
        """A lower bound on the changeover time among `families`: exact for a few, by row reduction for many.

        Any change costs at least a sum for leaving one family plus a sum for entering the next.
        All but the first family of each run are entered, and all but the last are left.
        """
        families = families.intersection(self._families)
        changes = len(families) - self._runs
        if changes <= 0:
            return 0
        if len(self._families) <= FEW_FAMILIES:
            return self._cheapest_runs(families, None, self._runs)
        return sum(
            sum(sorted(map(side.__getitem__, families))[:changes]) for side in (self._enter, self._leave)
        )

    def _cheapest(self, left: frozenset[int], last: int | None, runs: int) -> int:
        """The least time to get through the families `left` after `last`, with `runs` new runs to spare."""
        if len(left) <= runs:
            return 0
        if last is None:
            return min(self._cheapest_runs(left - {first}, first, runs - 1) for first in left)
        go_on = min(
            self._quickest[last, then] + self._cheapest_runs(left - {then}, then, runs) for then in left
        )
        return min(go_on, self._cheapest_runs(left, None, runs)) if runs else go_on


def _with_detours(table: Sequence[Sequence[int]], families: list[int]) -> dict[tuple[int, int], int]:
    """The shortest paths between families. With these no family need be met twice."""
    quickest = {(first, then): table[first][then] for first in families for then in families}
    for via in families:
        for first, then in quickest:
            quickest[first, then] = min(quickest[first, then], quickest[first, via] + quickest[via, then])
    return quickest
