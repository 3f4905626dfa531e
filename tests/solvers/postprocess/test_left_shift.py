"""No operation could start earlier with nothing else moved, and identical jobs do not linger."""

import random

import brute_rules as brute
import pytest
from turns import give_turn, search_of

import mosp
from mosp import Instance, Operation
from mosp.solvers.delivery import result_of
from mosp.solvers.postprocess.engine import LeftShift


def could_start_sooner(shop, schedule):
    """On any machine, without ending later."""
    world = brute.World(shop)
    for item in schedule:
        others = [other for other in schedule if other != item]
        for machine in range(1, world.machines[item.stage] + 1):
            for start in range(item.start):
                moved = world.at([], item.job, item.stage, machine, start)
                if moved and moved.end <= item.end and brute.is_feasible(shop, [*others, moved]):
                    return moved
    return None


def tidied(shop, schedule):
    search = search_of(shop)
    search.offer(search.grid.plan(mosp.Schedule(schedule)))
    return result_of(give_turn(LeftShift(search)), "hybrid").schedule


@pytest.mark.parametrize(("objective", "rules"), [(None, ()), (None, None), ("late,flow", None)])
def test_any_schedule_is_made_tidy_and_no_aim_gets_worse(objective, rules):
    were_untidy = 0
    for seed in range(40):
        shop = brute.tiny(seed, rules, objective, most=5)
        found = brute.schedules(shop)
        for schedule in random.Random(seed).sample(found, min(len(found), 3)):
            after = tidied(shop, schedule)
            were_untidy += bool(could_start_sooner(shop, schedule))
            assert could_start_sooner(shop, after) is None
            assert brute.values(shop, after, shop.aims) <= brute.values(shop, schedule, shop.aims)
    assert were_untidy > 10


@pytest.mark.parametrize("method", ["hybrid", "exact", "pso", "mip"])
def test_every_method_delivers_a_tidy_plan(method):
    for seed in range(4):
        draw = random.Random(seed)
        times = [[draw.randint(1, 9) for _ in range(2)] for _ in range(4)]
        shop = Instance(times, machines=[1, 2], releases=[0, 1, 3, 40])
        settings = {"exact": {"plain": True}, "pso": {"iterations": 2}}.get(method, {})
        assert could_start_sooner(shop, mosp.solve(shop, method, workers=1, **settings).schedule) is None


def test_identical_jobs_are_served_as_they_came():
    shop = Instance([[5], [5], [5]], releases=[0, 1, 2])
    jumped = [Operation(job, "S1", 1, at, at + 5) for job, at in (("J1", 0), ("J3", 5), ("J2", 10))]
    assert [item.job for item in sorted(tidied(shop, jumped), key=lambda item: item.start)] == [
        "J1",
        "J2",
        "J3",
    ]


def test_a_job_does_not_wait_while_its_twins_pass_through():
    shop = Instance([[2, 2]] * 4)
    visits = {"J1": (0, 6), "J2": (2, 0), "J3": (4, 2), "J4": (6, 4)}
    chained = [
        Operation(job, stage, 1, at, at + 2)
        for job, starts in visits.items()
        for stage, at in zip(("S1", "S2"), starts, strict=True)
    ]
    assert brute.values(shop, chained, ["flow"]) == (26,)
    assert brute.values(shop, tidied(shop, chained), ["flow", "makespan"]) == (24, 8)
