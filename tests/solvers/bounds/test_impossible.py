import random
from collections import Counter
from dataclasses import replace
from datetime import datetime
from itertools import accumulate

import brute_rules
import pytest

from mosp import Clock, Crew, Downtime, Hours, Instance
from mosp.models.in_ticks.grid import Grid
from mosp.solvers.bounds import impossible
from mosp.solvers.bounds.impossible import find_impossibility

SHIFTS = {
    "clock": Clock("minutes", datetime(2026, 12, 21, 8)),
    "hours": [Hours("Mon-Fri", "08:00", "12:00"), Hours("Mon-Fri", "13:00", "17:00")],
}


def cause(instance):
    return find_impossibility(Grid(instance))


def test_a_shop_that_has_a_schedule_is_never_called_impossible():
    found = Counter()
    for seed in range(150):
        shop = brute_rules.tiny(seed, running=seed % 3 == 0, most=4)
        schedules = brute_rules.schedules(shop)
        if not schedules:
            found[bool(cause(shop))] += 1
            continue
        assert cause(shop) is None, seed
        witness = random.Random(seed).choice(schedules)
        ends = [
            max((item.end for item in witness if item.job == job), default=None) for job in shop.job_names
        ]
        assert cause(replace(shop, deadlines=ends)) is None, seed
    assert found[True] > 2 * found[False]


def test_on_one_machine_with_unit_times_every_conflict_is_found():
    verdicts = set()
    for seed in range(100):
        draw = random.Random(seed)
        releases = [draw.randint(0, 3) for _ in range(4)]
        shop = Instance([[1]] * 4, releases, deadlines=[at + draw.randint(1, 2) for at in releases])
        verdicts.add((cause(shop) is None, bool(brute_rules.schedules(shop))))
    assert verdicts == {(True, True), (False, False)}


def test_work_longer_than_any_shift():
    assert cause(Instance([[30, 300]], **SHIFTS)) == (
        "job J1 needs 300 minutes at S2, where the longest shift is 240 minutes; "
        "if work there may stop while it is closed, set pause for S2"
    )
    assert cause(Instance([[30, 240]], **SHIFTS)) is None
    assert cause(Instance([[30, 300]], pause=["S2"], **SHIFTS)) is None


def test_a_shift_that_runs_overnight_is_one_shift():
    nights = SHIFTS | {"hours": [Hours("Mon-Sun", "22:00", "10:00")]}
    assert cause(Instance([[720]], **nights)) is None
    assert "the longest shift is 720" in cause(Instance([[721]], **nights))


def test_the_only_machine_that_can_do_it_goes_down_for_good():
    stops = [Downtime("S1", 4, None, 1)]
    assert cause(Instance([[[5, None]]], machines=[2], downtime=stops)) == (
        "job J1 needs 5 at S1, but from t=0 on no machine that can do it is up for that long "
        "before it goes down for good"
    )
    assert cause(Instance([[[5, 9]]], machines=[2], downtime=stops)) is None
    assert cause(Instance([[[4, None]]], machines=[2], downtime=stops)) is None


def test_a_deadline_that_a_job_misses_alone():
    assert cause(Instance([[200, 200]], deadlines=[480], **SHIFTS)) == (
        "job J1 has a deadline of 2026-12-21 16:00, but even with the shop to itself, "
        "allowing for closed hours, it cannot end before 2026-12-21 16:20"
    )


def test_only_the_jobs_in_conflict_are_named():
    shop = Instance([[6], [1], [6], [3], [5]], [10, 10, 11, 0, 10], deadlines=[20, 19, 21, 21, 90])
    assert cause(shop) == (
        "to meet their deadlines, jobs J1, J3 need 12 at S1 between t=10 and t=21, "
        "when its 1 machine can give only 11"
    )


def test_deadlines_that_overload_a_crew():
    shop = Instance([[5, 0], [0, 5]], deadlines=[9, 9], crews=[Crew("techs", 1, ("S1", "S2"))])
    assert cause(shop) == (
        "to meet their deadlines, jobs J1, J2 need 10 of crew techs between t=0 and t=5, when its 1 person "
        "can give only 5 (work goes in steps of 5, so deadlines are rounded down to a step)"
    )


def test_a_horizon_that_is_not_proved_is_no_cause():
    lengths = [200 + job % 40 for job in range(3000)]
    grid = Grid(Instance([[time] for time in lengths], deadlines=[*accumulate([10**4] * 3000)], **SHIFTS))
    assert not grid.horizon_is_proved
    assert find_impossibility(grid) is None


@pytest.mark.parametrize(
    "shop", [Instance([[5]], downtime=[Downtime("S1", 4)]), Instance([[3, 3]], deadlines=[5])]
)
def test_a_test_that_runs_out_of_steps_claims_nothing(shop, monkeypatch):
    assert cause(shop)
    monkeypatch.setattr(impossible, "MOST_STEPS", -1)
    assert cause(shop) is None
