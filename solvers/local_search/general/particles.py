"""The general swarm. A particle is a recipe for the construction: what to let in first, and in what style."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mosp.solvers.construction.list_scheduling import Recipe, Style
from mosp.solvers.construction.priority_rules import job_features
from mosp.solvers.construction.tables import Timing
from mosp.solvers.local_search.plain.our_swarm import WEIGHTS
from mosp.solvers.local_search.plain.particles import KEY_LIMIT, Particles
from mosp.solvers.native.arrays import Floats

from .arena import NO_RANK, Arena, Rank

FEATURES = ("release", "long", "short", "short at the bottleneck", "due", "deadline", "priced")
STYLE_KEYS = 8
MOST_LOOKS = 4_000_000  # at a step, in one construction: some tens of milliseconds


class Built(NamedTuple):
    rank: Rank
    timing: Timing
    recipe: Recipe


class RecipeSwarm:
    def __init__(self, arena: Arena, random: np.random.Generator) -> None:
        self._arena, options = arena, arena.search.options
        keys = STYLE_KEYS + len(FEATURES) + arena.tables.families
        self._particles = Particles(options.particles, keys, WEIGHTS.unless_set(options), random)
        self._ranks: list[Rank] = [NO_RANK] * options.particles
        self._advice: object = False
        self._features = np.zeros((len(FEATURES), len(arena.deadline)))

    def fly_once(self) -> Iterator[Built]:
        """Each particle's plan; then they all move."""
        particles, search = self._particles, self._arena.search
        if self._advice is not search.job_keys:
            self._advice, features = search.job_keys, job_features(search)
            self._features = np.array(
                [features.get(name, row) for name, row in zip(FEATURES, self._features, strict=True)]
            )
        for index, position in enumerate(particles.position):
            recipe = self._recipe_at(position)
            timing = self._arena.built(recipe)
            rank = self._arena.rank_of(timing)
            if rank < self._ranks[index]:
                self._ranks[index], particles.best_position[index] = rank, position
            yield Built(rank, timing, recipe)
        particles.best_fitness[sorted(range(len(self._ranks)), key=self._ranks.__getitem__)] = range(
            len(self._ranks)
        )
        particles.move()

    def _recipe_at(self, position: Floats) -> Recipe:
        arena = self._arena
        shares = np.clip(position / (2 * KEY_LIMIT) + 0.5, 0, 1)
        inside, rank, lost, length, work_left, nearly_done, slack_stage, by_family = shares[
            :STYLE_KEYS
        ].tolist()
        keys = shares[STYLE_KEYS : STYLE_KEYS + len(FEATURES)] ** 3 @ self._features
        if arena.tables.families:
            keys += 20 * by_family**4 * shares[STYLE_KEYS + len(FEATURES) :][arena.tables.family]
        jobs, machines = len(arena.workspace.arrivals), len(arena.opening.machine_end)
        most = min(jobs, MOST_LOOKS * jobs // arena.size**2 + 1)
        count = max(1, round(min(machines / 2, most) ** (1 - inside) * most**inside))
        style = Style(
            jobs_inside=count if most >= min(machines, jobs) else min(2 * machines, 200),
            look_at_all=most >= min(machines, jobs),
            rank=arena.unit * rank**3,
            lost=6 * lost**2,
            length=(2 * length - 1) ** 3,
            work_left=(2 * work_left - 1) ** 3,
            nearly_done=-20 * arena.unit**2 * nearly_done**3 / (arena.scale[-1] if arena.costs else 1),
            slack_stage=10 * arena.unit * slack_stage**3,
        )
        return Recipe(keys, style)
