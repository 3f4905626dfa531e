"""Our particle swarm. A particle is a priority rule: it mixes the classic ones, and sets the scoring."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mosp.solvers.construction.list_scheduling import PriorityRule, Scoring
from mosp.solvers.construction.priority_rules import job_features
from mosp.solvers.construction.tables import Timing
from mosp.solvers.native.arrays import Floats

from .particles import KEY_LIMIT, Particles, Weights
from .shop_arrays import NO_RANK, Rank, ShopArrays

# Clerc and Kennedy's constriction values: the paper's own never let the swarm settle.
WEIGHTS = Weights(inertia=0.73, cognitive=1.5, social=1.5)
JOBS_NEARBY = 16  # about how many places a job moves
FEATURES = ("release", "long", "short", "short at the bottleneck", "due", "deadline", "priced")
SCORING_KEYS = 8
MOST_LOOKS = 4_000_000  # at a step, in one construction: some tens of milliseconds


class Candidate(NamedTuple):
    rank: Rank
    timing: Timing
    rule: PriorityRule


class RuleSwarm:
    def __init__(self, arrays: ShopArrays, random: np.random.Generator) -> None:
        self._arrays, options = arrays, arrays.search.options
        keys = SCORING_KEYS + len(FEATURES) + arrays.tables.families
        self._particles = Particles(options.particles, keys, WEIGHTS.unless_set(options), random)
        self._ranks: list[Rank] = [NO_RANK] * options.particles
        self._advice: object = False
        self._features = np.zeros((len(FEATURES), len(arrays.deadline)))

    def move_once(self) -> Iterator[Candidate]:
        """Yield each particle's plan, and then move them all."""
        particles, search = self._particles, self._arrays.search
        if self._advice is not search.job_keys:
            self._advice, features = search.job_keys, job_features(search)
            self._features = np.array(
                [features.get(name, row) for name, row in zip(FEATURES, self._features, strict=True)]
            )
        for index, position in enumerate(particles.position):
            rule = self._rule_at(position)
            timing = self._arrays.built(rule)
            rank = self._arrays.rank_of(timing)
            if rank < self._ranks[index]:
                self._ranks[index], particles.best_position[index] = rank, position
            yield Candidate(rank, timing, rule)
        particles.best_fitness[sorted(range(len(self._ranks)), key=self._ranks.__getitem__)] = range(
            len(self._ranks)
        )
        particles.move()

    def _rule_at(self, position: Floats) -> PriorityRule:
        arrays = self._arrays
        shares = np.clip(position / (2 * KEY_LIMIT) + 0.5, 0, 1)
        inside, rank, lost, length, work_left, nearly_done, slack_stage, by_family = shares[
            :SCORING_KEYS
        ].tolist()
        keys = shares[SCORING_KEYS : SCORING_KEYS + len(FEATURES)] ** 3 @ self._features
        if arrays.tables.families:
            keys += 20 * by_family**4 * shares[SCORING_KEYS + len(FEATURES) :][arrays.tables.family]
        jobs, machines = len(arrays.workspace.arrivals), len(arrays.opening.machine_end)
        most = min(jobs, MOST_LOOKS * jobs // arrays.size**2 + 1)
        count = max(1, round(min(machines / 2, most) ** (1 - inside) * most**inside))
        scoring = Scoring(
            jobs_inside=count if most >= min(machines, jobs) else min(2 * machines, 200),
            look_at_all=most >= min(machines, jobs),
            rank=arrays.unit * rank**3,
            lost=6 * lost**2,
            length=(2 * length - 1) ** 3,
            work_left=(2 * work_left - 1) ** 3,
            nearly_done=-20 * arrays.unit**2 * nearly_done**3 / (arrays.scale[-1] if arrays.costs else 1),
            slack_stage=10 * arrays.unit * slack_stage**3,
        )
        return PriorityRule(keys, scoring)


def with_jobs_moved(
    arrays: ShopArrays, start: Candidate, tries: int, random: np.random.Generator
) -> Iterator[Candidate]:
    """Local search on a rule: one job at a time takes another priority. Yields the best after each try."""
    places = np.argsort(np.argsort(start.rule.keys, kind="stable")).astype(np.float64)
    best, reach = start._replace(rule=start.rule._replace(keys=places)), min(JOBS_NEARBY, len(places) / 4)
    for _ in range(tries):
        rule = best.rule._replace(keys=best.rule.keys.copy())
        rule.keys[random.choice(arrays.workspace.arrivals)] += random.normal() * reach
        timing = arrays.built(rule)
        if (rank := arrays.rank_of(timing)) <= best.rank:
            best = Candidate(rank, timing, rule)
        yield best
