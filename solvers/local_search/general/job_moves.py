"""Moves of whole jobs: one takes another place in a recipe's queue, and the plan is built afresh."""

from collections.abc import Iterator

import numpy as np

from .arena import Arena
from .particles import Built

JOBS_NEARBY = 16  # about how many places a job moves


def with_jobs_moved(arena: Arena, start: Built, tries: int, random: np.random.Generator) -> Iterator[Built]:
    """Yields the best so far after each try."""
    places = np.argsort(np.argsort(start.recipe.keys, kind="stable")).astype(np.float64)
    best = start._replace(recipe=start.recipe._replace(keys=places))
    for _ in range(tries):
        recipe = best.recipe._replace(keys=best.recipe.keys.copy())
        recipe.keys[random.choice(arena.workspace.arrivals)] += random.normal() * min(
            JOBS_NEARBY, len(places) / 4
        )
        timing = arena.built(recipe)
        if (rank := arena.rank_of(timing)) <= best.rank:
            best = Built(rank, timing, recipe)
        yield best
