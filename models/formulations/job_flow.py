"""The aggregated flow model for CP-SAT: whether an integer flow of jobs can meet a deadline."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from mosp.models.in_ticks.job_types import AggregatedShop, JobType, Route

from .cp_sat import cp_model

Node = tuple[int, tuple[int, ...], int]  # a job type, the visits made to each pool, and the tick
WAIT = -1  # in place of a pool


class FlowModel:
    """The model is exact if every pool is one stage. Otherwise its solutions must be disaggregated."""

    def __init__(self, aggregated: AggregatedShop, deadline: int) -> None:
        self.model = cp_model.CpModel()
        self._aggregated, self._deadline = aggregated, deadline
        self._leaving: dict[Node, list[tuple[cp_model.IntVar, int, Node]]] = defaultdict(list)
        self._entering: dict[Node, list[cp_model.IntVar]] = defaultdict(list)
        self._starting: dict[tuple[int, int, int], list[cp_model.IntVar]] = defaultdict(list)

    def build(self) -> Iterator[None]:
        """State the model, yielding often so that the caller can stop."""
        for index, job_type in enumerate(self._aggregated.job_types):
            yield from self._conserve_jobs(index, job_type)
        yield from self._respect_capacity()

    def routes(self, values: Sequence[int]) -> list[tuple[int, Route]]:
        """Each job and its route, by following the flow from its release and using it up."""
        left, taken = list(values), []
        for index, job_type in enumerate(self._aggregated.job_types):
            for release, job in ((at, job) for at, jobs in job_type.batches.items() for job in jobs):
                node, route = (index, (0,) * len(self._aggregated.pools), release), []
                while node in self._leaving:
                    arc, pool, following = next(move for move in self._leaving[node] if left[move[0].index])
                    left[arc.index] -= 1
                    if pool != WAIT:
                        route.append((pool, node[2]))
                    node = following
                taken.append((job, tuple(route)))
        return taken

    def _conserve_jobs(self, index: int, job_type: JobType) -> Iterator[None]:
        """Each job that is released at a node or reaches it waits a tick or starts a visit."""
        pools, slack = self._aggregated.pools, job_type.slack(self._deadline)
        times = [job_type.times[pool[0]] for pool in pools]
        needed = [len(pool) if time else 0 for pool, time in zip(pools, times, strict=True)]
        jobs = sum(map(len, job_type.batches.values()))
        *unfinished, _ = product(*(range(visits + 1) for visits in needed))
        for made in unfinished:
            earliest = min(job_type.batches) + sum(map(int.__mul__, made, times))
            for tick in range(earliest, earliest + slack + 1):
                node = index, made, tick
                if tick < earliest + slack:
                    self._add_arc(node, WAIT, (index, made, tick + 1), jobs)
                for pool, time in enumerate(times):
                    if made[pool] < needed[pool]:
                        after = (*made[:pool], made[pool] + 1, *made[pool + 1 :])
                        arc = self._add_arc(node, pool, (index, after, tick + time), jobs)
                        self._starting[pool, tick, time].append(arc)
                released = 0 if any(made) else len(job_type.batches.get(tick, ()))
                leaving = sum(arc for arc, *_ in self._leaving[node])
                self.model.add(leaving == released + sum(self._entering[node]))
                yield

    def _add_arc(self, tail: Node, pool: int, head: Node, most: int) -> cp_model.IntVar:
        arc = self.model.new_int_var(0, most, "")
        self._leaving[tail].append((arc, pool, head))
        self._entering[head].append(arc)
        return arc

    def _respect_capacity(self) -> Iterator[None]:
        """In no tick does a pool have more visits under way than machines that can work."""
        capacity = self._aggregated.capacity(self._deadline)
        under_way: dict[tuple[int, int], list[cp_model.IntVar]] = defaultdict(list)
        for (pool, start, time), arcs in self._starting.items():
            starts = self.model.new_int_var(0, capacity[pool][start], "")
            self.model.add(starts == sum(arcs))
            for tick in range(start, start + time):
                under_way[pool, tick].append(starts)
            yield
        for (pool, tick), visits in under_way.items():
            self.model.add(cp_model.LinearExpr.sum(visits) <= capacity[pool][tick])
            yield
