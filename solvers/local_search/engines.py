"""The swarms and the beam as engines. Their compiled code is imported only when one takes a turn."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import TYPE_CHECKING

from mosp.models.instance import Instance
from mosp.solvers.construction.engines import DECODED
from mosp.solvers.portfolio.engine import PLAIN_SHOP, Engine, Turn, TurnLength
from mosp.solvers.portfolio.options import Options
from mosp.solvers.portfolio.parameters import beam_share, local_search_turn
from mosp.solvers.portfolio.search import Search

if TYPE_CHECKING:
    from numpy.random import Generator

    from .shop_arrays import ShopArrays

MOST_WORKERS = 16
PUBLISHED_SECONDS = 1.0  # as in the paper
MOST_STAGES_FOR_THE_BEAM, MOST_STOPS_A_MACHINE = 62, 3  # a job's stages are the bits of one number
Steps = Iterator[None]  # a worker's search, which yields every few milliseconds


def _trivial_search() -> Search:
    return Search(Instance([[1]]), Options(time_limit=math.inf, workers=1, iterations=1))


def _warm(kind: type["_OnWorkers"]) -> None:
    search = _trivial_search()
    search.offer(search.shop.plan([0], [0]))
    for _ in kind(search).workers[0]:
        pass


def warm_swarm() -> None:
    _warm(Swarm)


def warm_beam() -> None:
    _warm(BeamSearch)


def warm_published() -> None:
    from .published_swarm import run_published

    run_published(_trivial_search(), bool)


class _OnWorkers(Engine):
    """A search on each worker. With `iterations` there is one, so that any number of workers do the same."""

    phase, source, resumes = "pso", "swarm", True

    def steps(self, arrays: "ShopArrays", random: "Generator") -> Steps:
        raise NotImplementedError

    def halt(self) -> None:
        """Cut short any long call of a kernel."""

    def is_worthwhile(self) -> bool:
        """Not where the published swarm was asked for in its place."""
        return not (self.search.options.paper and self.search.rank == 0)

    def run(self, turn: Turn) -> None:
        turn.run_on_workers([partial(self._work, steps, turn.is_over) for steps in self.workers], self.halt)
        if self.search.incumbent.source == "dispatch":  # it answers for the plan that it began from
            self.search.incumbent.source = self.source

    @cached_property
    def workers(self) -> list[Steps]:
        import numpy as np

        from .shop_arrays import ShopArrays

        options, arrays = self.search.options, ShopArrays(self.search)
        count = 1 if options.iterations is not None else min(options.workers, MOST_WORKERS)
        return [self.steps(arrays, random) for random in np.random.default_rng(options.seed).spawn(count)]

    def _work(self, steps: Steps, is_over: Callable[[], bool]) -> None:
        for _ in steps:
            if is_over():
                return
        self.is_spent = True

    def _turn(self, share: float) -> TurnLength:
        is_counted = self.search.options.iterations is not None
        return TurnLength() if is_counted else local_search_turn(self.search, self.turns, share)


class Swarm(_OnWorkers):
    """Our particle swarm on priority rules, with simulated annealing on the best plans."""

    valid_for, is_lexicographic, techniques, kernels = DECODED, True, ("swarm",), (warm_swarm,)

    def steps(self, arrays: "ShopArrays", random: "Generator") -> Steps:
        from .memetic import MemeticSearch

        return MemeticSearch(arrays, random).steps()

    def is_host(self) -> bool:
        return self.search.options.iterations is None

    def next_turn(self) -> TurnLength:
        return self._turn(1 - beam_share(self.search) * self.search.has_run(self.phase))


class BriefSwarm(Swarm):
    """Under `--plain`, our swarm stands in for the published one where that is not valid."""

    resumes = False

    def is_worthwhile(self) -> bool:
        return not self.search.is_plain

    def next_turn(self) -> TurnLength:
        return _published_turn(self.search) if self.is_host() else TurnLength()


class BeamSearch(_OnWorkers):
    """Multi-start beam search, and large neighbourhood search that refills its windows by the beam."""

    valid_for, techniques, kernels = PLAIN_SHOP, ("swarm", "local search", "beam"), (warm_beam,)

    def steps(self, arrays: "ShopArrays", random: "Generator") -> Steps:
        from .beam.multistart import beam_steps

        self._halt = arrays.halt
        return beam_steps(arrays, random)

    def halt(self) -> None:
        self._halt[0] = 1

    def is_worthwhile(self) -> bool:
        search, shop = self.search, self.search.shop
        if (
            not (super().is_worthwhile() and beam_share(search))
            or len(shop.machines) > MOST_STAGES_FOR_THE_BEAM
        ):
            return False
        stops = sum(
            0 < start < search.makespan for stage in shop.calendars for own in stage for start, _ in own
        )
        return stops <= MOST_STOPS_A_MACHINE * sum(shop.machines)

    def next_turn(self) -> TurnLength:
        """It leaves the swarm its share of the last round too."""
        length, share = self._turn(beam_share(self.search)), beam_share(self.search)
        is_counted = self.search.options.iterations is not None
        return (
            length
            if is_counted
            else length._replace(seconds=min(length.seconds, share * self.search.seconds_left))
        )


class PublishedSwarm(Engine):
    """The swarm of the paper. Before CP-SAT it has the paper's second; by itself, the whole limit."""

    valid_for, phase, source, kernels = PLAIN_SHOP, "pso", "published swarm", (warm_published,)
    is_essential = True  # so that its phase shows, if it has no time

    def is_worthwhile(self) -> bool:
        return (self.search.options.paper or self.search.options.plain) and self.search.shop.size > 0

    def loads_off_the_clock(self) -> bool:
        return True

    def next_turn(self) -> TurnLength:
        return TurnLength() if self.search.options.repeatable else _published_turn(self.search)

    def run(self, turn: Turn) -> None:
        from .published_swarm import run_published

        run_published(self.search, turn.is_over)


class PublishedSwarmAlone(PublishedSwarm):
    def next_turn(self) -> TurnLength:
        return TurnLength()


def _published_turn(search: Search) -> TurnLength:
    return TurnLength(min(PUBLISHED_SECONDS, search.seconds_left / 2))
