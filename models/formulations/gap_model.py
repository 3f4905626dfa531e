"""Gaps between operations in a row, for CP-SAT: a job's travel, and a machine's changeovers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

from mosp.models.in_ticks.shop import Calendar, Plan

from .cp_sat import Domain, IntVar, cp_model
from .detours import least_gaps
from .resource_model import ResourceModel


class Line(NamedTuple):
    """The operations of one job, or those that one machine may do, with a gap between any two in a row."""

    present: Mapping[int, IntVar | None]  # by operation; None if it always is
    kind: Callable[[int], int]  # of an operation: its stage, or its job's family
    gaps: Sequence[Sequence[int]]  # from and to kind
    opening: tuple[int, int] | None  # the kind and the end of the fixed work before them
    stops: Calendar  # which no gap may overlap
    is_on: Callable[[Plan, int], bool]


class GapModel(ResourceModel):
    def _gaps_in(self, line: Line) -> Iterator[None]:
        """Any two are apart by the least detour. Only if that does not say it all are neighbours named."""
        shortest: dict[int, int] = {}
        for operation in sorted(line.present, key=self.shop.length.__getitem__):
            shortest.setdefault(line.kind(operation), self.shop.length[operation])
        least = least_gaps(line.gaps, shortest)
        for first, second in combinations(line.present, 2):
            both = [on for item in (first, second) if (on := line.present[item]) is not None]
            before = self._order_of(first, second)
            for a, b, in_this_order in (first, second, before), (second, first, ~before):
                gap = least[line.kind(a), line.kind(b)]
                self.model.add(self._end[a] + gap <= self.start[b]).only_enforce_if([in_this_order, *both])
            yield
        if line.opening or line.stops or any(line.gaps[a][b] > gap for (a, b), gap in least.items()):
            yield from self._gaps_between_neighbours(line)

    def _gaps_between_neighbours(self, line: Line) -> Iterator[None]:
        """A circuit through the operations that are present. Node 0 has none, and opens and closes it."""
        nodes: list[int | None] = [None, *line.present]
        neighbours = _Neighbours(line)
        arcs: list[tuple[int, int, cp_model.LiteralT]] = []
        for tail, first in enumerate(nodes):
            for head, then in enumerate(nodes):
                if first is None and then is None and any(on is None for on in line.present.values()):
                    continue  # the line is never empty
                if first is not None and first == then:
                    arcs += [(tail, head, ~on) for on in [line.present[first]] if on is not None]
                    continue
                arc = self._variable(partial(neighbours.follow, first, then))
                arcs.append((tail, head, arc))
                last = line.opening if first is None else (line.kind(first), self._end[first])
                if then is not None and last is not None:
                    gap = line.gaps[last[0]][line.kind(then)]
                    self.model.add(last[1] + gap <= self.start[then]).only_enforce_if(arc)
                    if gap and line.stops:
                        spoilt = Domain.from_intervals(
                            [[closes + 1, opens + gap - 1] for closes, opens in line.stops]
                        )
                        self.model.add_linear_expression_in_domain(
                            self.start[then], spoilt.complement()
                        ).only_enforce_if(arc)
            yield
        self.model.add_circuit(arcs)


class _Neighbours:
    """Which operations of a line follow each other in a plan, worked out once for all its arcs."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self._plan: Plan | None = None
        self._next: dict[int | None, int | None] = {}

    def follow(self, first: int | None, then: int | None, plan: Plan) -> bool:
        if plan is not self._plan:
            order = sorted(
                (item for item in self._line.present if self._line.is_on(plan, item)),
                key=plan.start.__getitem__,
            )
            self._plan, self._next = plan, dict(zip([None, *order], [*order, None], strict=True))
        return self._next.get(first, -1) == then
