"""A bound on a later objective holds only for the earlier values that it was proved under."""

import functools
import itertools
import time
from pathlib import Path

import brute_rules as brute
import pytest

import mosp
from mosp.solvers.portfolio.options import Options
from mosp.solvers.portfolio.search import Search

FAULTS = Path(__file__).parents[1] / "faults"
LIMIT = 1000


class Clock:
    """It stands still, but for a leap at each of the given readings."""

    def __init__(self, leaps):
        self.readings, self._leaps, self._now = 0, leaps, 0.0

    def __call__(self):
        self.readings += 1
        if self.readings in self._leaps:
            self._now += 0.65 * (LIMIT - self._now)  # more than any objective but the last may take
        return self._now


def solved(monkeypatch, shop, method, leaps):
    monkeypatch.setattr(time, "perf_counter", clock := Clock(leaps))
    return mosp.solve(shop, method, time_limit=LIMIT, workers=1), clock.readings


@pytest.mark.parametrize("name", ["three-aims.json", "three-aims-six-jobs.json"])
def test_wherever_the_time_runs_out_no_bound_is_false(monkeypatch, name):
    shop = mosp.read(FAULTS / name)
    least = functools.cache(functools.partial(brute.least, shop))
    whole, readings = solved(monkeypatch, shop, "exact", ())
    assert tuple(aim.value for aim in whole.aims) == brute.optimum(shop)
    courses = set()
    for first, gap in zip(range(2, readings), itertools.cycle((0, 40))):
        result, _ = solved(monkeypatch, shop, "exact", (first, first + gap))
        values = tuple(aim.value for aim in result.aims)
        for rank, aim in enumerate(result.aims):
            assert aim.lower_bound <= least(rank, values[:rank]), (first, gap, aim)
        assert not any("contradicted" in note for note in result.notes)
        courses.add(tuple(phase.aim for phase in result.phases))
    assert len(courses) > 3  # the leaps did cut steps short


def test_a_claim_lapses_when_an_earlier_value_rises():
    shop = mosp.Instance(
        [[1], [4]], releases=[1, 0], due_dates=[None, 4], weights=[9, 1], objective="flow,makespan,late"
    )
    search = Search(shop, Options(time_limit=60, workers=1))
    search.offer(search.shop.plan([4, 0], [0, 0]))
    last = search.of_rank(2)
    last.prove_by_solver(0, "CP-SAT", search.incumbent.values[:2], confirmed=True)
    assert last.incumbent.best_claim(2).is_by_solver
    search.offer(search.shop.plan([1, 2], [0, 0]))  # less flow, and a later end
    assert not last.incumbent.best_claim(2).is_by_solver
