"""The particles of a swarm: random keys, their movement, and what each remembers."""

from typing import NamedTuple

import numpy as np

from mosp.solvers.native.arrays import Floats, Ints
from mosp.solvers.native.kernels import lean_kernel
from mosp.solvers.portfolio.options import Options

KEY_LIMIT = 5.0  # positions and velocities are drawn from [-5, 5], and velocities stay there


class Weights(NamedTuple):
    inertia: float
    cognitive: float
    social: float

    def unless_set(self, options: Options) -> "Weights":
        given = (options.inertia, options.cognitive, options.social)
        return Weights(
            *(own if value is None else float(value) for own, value in zip(self, given, strict=True))
        )


class Particles:
    """The positions, velocities and personal bests of a swarm, with a row for each particle."""

    def __init__(self, count: int, keys: int, weights: Weights, random: np.random.Generator) -> None:
        self._weights, self._random = weights, random
        self.position: Floats = random.uniform(-KEY_LIMIT, KEY_LIMIT, (count, keys))
        self.velocity: Floats = random.uniform(-KEY_LIMIT, KEY_LIMIT, (count, keys))
        self.best_position = self.position.copy()
        self.best_fitness: Floats = np.full(count, np.inf)

    def remember(self, fitness: Floats) -> None:
        better = fitness < self.best_fitness
        self.best_fitness[better], self.best_position[better] = fitness[better], self.position[better]

    def move(self) -> None:
        leader = self.best_position[self.best_fitness.argmin()]
        pulls = self._random.random((2, *self.position.shape))
        move(self.position, self.velocity, self.best_position, leader, pulls, *self._weights)


def rank_order(keys: Floats | Ints) -> Ints:
    """The operations, from the least key to the greatest."""
    return np.argsort(keys, axis=-1).astype(np.int64, copy=False)


@lean_kernel
def move(
    position: Floats,
    velocity: Floats,
    own_best: Floats,
    leader: Floats,
    pulls: Floats,
    inertia: float,
    cognitive: float,
    social: float,
) -> None:
    """v = w v + c1 r1 (pbest - x) + c2 r2 (gbest - x), within the limit; then x = x + v."""
    for particle in range(position.shape[0]):
        for key in range(position.shape[1]):
            here = position[particle, key]
            speed = (
                inertia * velocity[particle, key]
                + cognitive * pulls[0, particle, key] * (own_best[particle, key] - here)
                + social * pulls[1, particle, key] * (leader[key] - here)
            )
            speed = KEY_LIMIT if speed > KEY_LIMIT else -KEY_LIMIT if speed < -KEY_LIMIT else speed
            velocity[particle, key] = speed
            position[particle, key] = here + speed
