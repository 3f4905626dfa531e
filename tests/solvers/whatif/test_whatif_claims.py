"""Every verdict on tiny shops, against brute force on shops that are changed here afresh."""

import threading
from collections import Counter
from dataclasses import replace
from functools import cache

import brute_rules as brute
import pytest

import mosp
from mosp import Downtime
from mosp.reports import whatif as words
from mosp.solvers import methods

OBJECTIVES = [None, "makespan", "flow", "tardiness", "late", "late,flow", "tardiness,makespan"]
SEEDS = range(42)


def with_change(shop, scenario):
    """A machine goes by being down for good, so nothing is renumbered."""
    at = shop.stage_names.index(scenario.stage)
    machine = scenario.machine or shop.machines[at]
    if scenario.change == "fewer":
        ends = [item.end for item in shop.fixed if (item.stage, item.machine) == (scenario.stage, machine)]
        gone = Downtime(scenario.stage, max([shop.now, *ends]), None, machine)
        return replace(shop, downtime=[*shop.downtime, gone])
    times = [list(row) for row in shop.times]
    for row in times:
        row[at] = [*row[at], row[at][machine - 1]] if isinstance(row[at], tuple) else row[at]
    machines = [count + (stage == at) for stage, count in enumerate(shop.machines)]
    return replace(shop, times=times, machines=machines, machine_names=None)


optimum = cache(brute.optimum)


@cache
def tiny(seed):
    """Jobs arrive together, and are more than some stage's machines, so that a machine can matter."""
    for draw in range(100 * seed, 100 * seed + 100):
        shop = brute.tiny(draw, objective=OBJECTIVES[seed % len(OBJECTIVES)], running=seed % 3 == 0, most=4)
        if min(shop.machines) < len(shop.times) and max(shop.machines) == 2:
            return shop if shop.fixed else replace(shop, releases=[time // 4 for time in shop.releases])
    raise AssertionError("no such shop was drawn")


def values(result):
    return tuple(aim.value for aim in result.aims)


def assert_is_sound(shop, study):
    best = optimum(shop)
    assert study.present is None or mosp.verify(shop, study.present)["valid"]
    for scenario in study.scenarios:
        changed = optimum(with_change(shop, scenario))
        assert words.explanation(shop, study, scenario).endswith(".")
        if scenario.result:
            assert mosp.verify(scenario.instance, scenario.result)["valid"]
            assert scenario.result.lower_bound <= changed[0] and changed <= values(scenario.result)
        if scenario.result and study.present:
            pair = [values(scenario.result), values(study.present)]
            assert pair == sorted(pair, reverse=scenario.change == "fewer")
        if scenario.verdict in ("cannot help", "impossible"):
            assert scenario.proved
        if scenario.proved:
            assert scenario.verdict == true_verdict(scenario.change, best, changed)
        if scenario.verdict == "cannot help":
            assert changed == values(study.present)


def true_verdict(change, best, changed):
    if changed is None:
        return "impossible"
    if changed == best:
        return "cannot help" if change == "more" else "costs nothing"
    return "helps" if best is None or changed < best else "hurts"


def test_with_time_enough_every_verdict_is_proved_and_true():
    seen = Counter()
    for seed in SEEDS:
        study = mosp.whatif(tiny(seed), workers=1, time_limit=600)
        assert_is_sound(tiny(seed), study)
        assert all(scenario.proved for scenario in study.scenarios)
        seen.update(scenario.verdict for scenario in study.scenarios)
    assert set(seen) == {"helps", "cannot help", "hurts", "costs nothing", "impossible"}


def test_with_only_first_plans_and_bounds_nothing_false_is_claimed(monkeypatch):
    monkeypatch.setitem(methods.ENGINES, "hybrid", methods.OPENING)
    seen = Counter()
    for seed in SEEDS:
        study = mosp.whatif(tiny(seed), workers=1, time_limit=600)
        assert_is_sound(tiny(seed), study)
        seen.update((scenario.verdict, scenario.proved) for scenario in study.scenarios)
    assert seen["no gain found", False] and seen["cannot help", True] and seen["helps", False]


@pytest.mark.parametrize("reports", [1, 4, 9, 20])
def test_a_stop_at_any_moment_keeps_what_is_known(reports):
    for seed in SEEDS[:7]:
        stop, heard = threading.Event(), []

        def on_progress(*report, stop=stop, heard=heard):
            heard.append(report)
            if len(heard) == reports:
                stop.set()

        study = mosp.whatif(tiny(seed), workers=1, on_progress=on_progress, stop=stop)
        assert_is_sound(tiny(seed), study)
        assert study.interrupted == stop.is_set()
