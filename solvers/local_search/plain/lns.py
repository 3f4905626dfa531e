"""Neighbourhood search: cut a stretch of time out of a plan and let the beam refill it.

Many steps run backwards in time, which also justifies the plan to the right and left again.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mosp.solvers.native.arrays import Ints, blank

from .beam import MOST_STAGES, REWARD_UNIT, Gap, Guide, refill
from .decoders import append
from .flat_shop import NEVER, Layout, Timing, makespan_of, stretch, timing_for
from .stops import stops_of

# One state of the beam costs about as much as decoding this many operations, and more in a large gap.
STATE_EFFORT = 60
WIDEST_BEAM = 5_000
MOST_STOPS_A_MACHINE = 3
Range = tuple[float, float]


class Manner(NamedTuple):
    """The ranges from which each step draws its settings, since none is best on every shop."""

    breadth: Range  # small, only the latest jobs and stages count; large, all idle time does
    calm: float  # by how many scales before the target lateness begins
    delay: Range
    machine_weight: Range
    reward: Range
    noise: Range


# The first suits shops with several machines to a stage, and the second covers all that has been seen to win.
USUAL = Manner((0.8, 1.4), 2.5, (0.2, 1.2), (0.3, 1.0), (0.3, 2), (0.1, 0.5))
BROAD = Manner((0.12, 2), 4, (0.05, 2), (0.4, 1.2), (0.03, 2), (0.2, 1.2))
USUAL_SHARE, BACKWARD_SHARE = 0.75, 0.7
LEAST_SLACK, MOST_SLACK = 0.03, 0.2  # in mean operation lengths; delay and scale are in proportion to it


def can_rebuild(layout: Layout, until: int) -> bool:
    stops = int(np.count_nonzero(layout.window_start < until))
    return len(layout.first_machine) - 1 <= MOST_STAGES and stops <= MOST_STOPS_A_MACHINE * len(
        layout.machine_head
    )


class Rebuilding:
    """Toward plans that end by `target`, from ones that end by `best`."""

    def __init__(
        self, layout: Layout, target: int, best: int, random: np.random.Generator, halt: Ints
    ) -> None:
        self._forward, self._stops = layout, stops_of(layout, best, target)
        self._backward = layout._replace(
            job_head=blank(len(layout.job_head)),
            machine_head=blank(len(layout.machine_head)),
            first_window=blank(len(layout.first_window)),
        )
        self._target, self._best, self._random, self._halt = target, best, random, halt
        self._mean = float(layout.length.mean())
        self._manner = self._any_manner()
        self._stage_of_machine = np.repeat(
            np.arange(len(layout.first_machine) - 1), np.diff(layout.first_machine)
        )

    def afresh(self, effort: int) -> tuple[int, Timing] | None:
        """A whole new plan, with its makespan."""
        size, self._manner = len(self._forward.length), self._any_manner()
        width = int(min(max(effort / _cost_of_a_state(size), 2), WIDEST_BEAM))
        anything = _decoded(self._forward, np.arange(size))
        return self._step(anything, size, width, self._guide(self._slack(self._best), NEVER), math.inf)

    def walk(self, timing: Timing, effort: int) -> Iterator[tuple[int, Timing]]:
        """Each plan that the walk reaches, with its makespan."""
        size, machines = len(timing.start), len(self._stage_of_machine)
        makespan = best = makespan_of(self._forward, timing)
        left = effort
        while left > 0 and best > self._target:
            count = min(size, int(machines * self._between(1.5, 12)))
            width = int(min(max(effort / self._between(4, 60) / _cost_of_a_state(count), 2), WIDEST_BEAM))
            leeway, slack = (
                left / effort,
                self._slack(best),
            )  # early on, slightly worse plans are accepted too
            guide = self._guide(slack, max(makespan, best + int(0.6 * slack * leeway)))
            if found := self._step(timing, count, width, guide, 0.05 * leeway):
                makespan, timing = found
                best = min(best, makespan)
            left -= width * _cost_of_a_state(count) + 10_000
            yield makespan, timing

    def _any_manner(self) -> Manner:
        return (
            USUAL
            if self._random.random() < USUAL_SHARE
            else BROAD._replace(breadth=(self._between(*BROAD.breadth),) * 2)
        )

    def _slack(self, best: int) -> float:
        return min(max(best - self._target, LEAST_SLACK * self._mean), MOST_SLACK * self._mean)

    def _step(
        self, timing: Timing, count: int, width: int, guide: Guide, tolerance: float
    ) -> tuple[int, Timing] | None:
        near, far, length = self._forward, self._backward, self._forward.length
        has_stops = (
            len(self._stops.start) > 0
        )  # they do not move with the end of the plan, so time cannot be reversed
        if not has_stops and self._random.random() < BACKWARD_SHARE:
            near, far = far, near
            timing = _decoded(near, _last_first(timing, length))
        order = np.argsort(timing.start, kind="stable")
        first = min(max(int(self._random.integers(len(order))) - count // 2, 0), len(order) - count)
        first = len(order) - count if has_stops else first
        inside, after = order[first : first + count], order[first + count :]
        after = after[np.argsort(timing.start[after] + length[after], kind="stable")]
        heads, tails = _decoded(near, order[:first]), _decoded(far, after[::-1].copy())
        part, jobs = stretch(near, inside, heads.job_end, heads.machine_end)
        gap = self._gap(part, tails.job_end[jobs], -self._rising(-tails.machine_end))
        filled, cost = refill(gap, part.job_head, self._rising(part.machine_head), guide, width, self._halt)
        allowance = 1 + tolerance * self._random.exponential()
        if cost == math.inf or (allowance < math.inf and cost > self._cost(part, gap, guide) * allowance):
            return None
        timing = _decoded(near, np.concatenate((order[:first], inside[filled], after)))
        if near is self._backward:
            timing = _decoded(far, _last_first(timing, length))
        makespan = makespan_of(self._forward, timing)
        return (makespan, timing) if makespan <= guide.cutoff else None

    def _gap(self, part: Layout, job_tail: Ints, machine_tail: Ints) -> Gap:
        """Long operations are rewarded for going early, so that what is left at the end is small."""
        operation, length, reward = blank(3, len(job_tail), len(part.first_machine) - 1)
        noise = self._between(*self._manner.noise) * self._random.random(len(part.length))
        operation[part.job, part.stage] = np.arange(len(part.length))
        length[part.job, part.stage] = part.length
        reward[part.job, part.stage] = (
            REWARD_UNIT * self._between(*self._manner.reward) * (part.length / self._mean + noise)
        )
        return Gap(operation, length, reward, part.first_machine, job_tail, machine_tail, self._stops)

    def _guide(self, slack: float, cutoff: int) -> Guide:
        manner = self._manner
        scale = slack * self._between(*manner.breadth) * self._between(0.5, 2)
        delay, calm = int(slack * self._between(*manner.delay)), self._target - manner.calm * scale
        return Guide(delay, calm, scale, self._between(*manner.machine_weight), cutoff)

    def _cost(self, part: Layout, gap: Gap, guide: Guide) -> float:
        """What the beam would charge for the gap as it is filled now."""
        ends = _decoded(part, np.arange(len(part.length)))
        jobs, machines = (
            float((((end - guide.calm) / guide.scale).clip(0) ** 2).sum())
            for end in (ends.job_end + gap.job_tail, self._rising(ends.machine_end) + gap.machine_tail)
        )
        return (jobs + guide.machine_weight * machines) * (1 + 1e-9) + 1e-9

    def _rising(self, times: Ints) -> Ints:
        """Machines with stops keep their places."""
        stages = self._stage_of_machine
        return times[np.lexsort((np.where(self._stops.at_stage[stages], 0, times), stages))]

    def _between(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self._random.random())


def _cost_of_a_state(operations: int) -> int:
    """At every depth together."""
    return operations * (STATE_EFFORT + operations // 4)


def _decoded(layout: Layout, order: Ints) -> Timing:
    timing = timing_for(layout)
    append(layout, order, timing)
    return timing


def _last_first(timing: Timing, length: Ints) -> Ints:
    return np.argsort(-(timing.start + length), kind="stable")
