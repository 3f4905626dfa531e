"""The swarm alone as a method: ours, or the paper's."""

import math

from .bounds.makespan import prove_bounds
from .first_plan import first_plan_and_bounds
from .local_search.plain.flight import Flight
from .local_search.plain.warm_up import warm_published
from .native.loading import load_kernels
from .native.threads import never
from .portfolio.search import Search


def pso(search: Search) -> None:
    if search.options.paper:
        with search.phase("pso"):
            published_swarm(search, math.inf)
        with search.phase("bound"):  # only now, so that it cannot end the published swarm's second early
            prove_bounds(search)
        return
    first_plan_and_bounds(search)
    if not search.over:
        with search.phase("pso"):
            Flight(search).fly(never)


def published_swarm(search: Search, seconds: float) -> None:
    with search.off_the_clock("pso"):  # the paper's second is all search
        loaded = search.shop.size and load_kernels(search, warm_published)
    if loaded:
        from .local_search.plain.paper_swarm import fly_published

        before = search.makespan
        fly_published(search, seconds)
        if search.makespan < before:
            search.source = "published swarm"
    if search.plan is None and search.shop.size and (loaded or search.over):
        search.note(
            "the published swarm decoded no particle in the time given; this is a dispatch rule's schedule"
        )
