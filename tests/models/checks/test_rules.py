"""The check of each rule, against a walk through time and against examples."""

import random
from dataclasses import replace
from datetime import datetime

import brute_rules
import pytest

from mosp import Clock, Crew, Downtime, Hours, Instance, Operation, check
from mosp.models.checks.values import stays, values_of
from mosp.models.problem import AIMS
from mosp.models.rules.catalogue import RULES
from mosp.models.schedule import Schedule


def test_the_brute_force_knows_every_rule():
    assert brute_rules.RULES == RULES


def test_the_check_agrees_with_walking_through_time():
    draw, verdicts = random.Random(0), []
    for seed in range(100):
        shop = brute_rules.tiny(seed, objective="flow", most=5)
        found = brute_rules.schedules(shop)
        for schedule in draw.sample(found, min(3, len(found))):
            assert check(shop, schedule) == []
            values = values_of(AIMS, Schedule(schedule), stays(shop, schedule))
            assert tuple(values) == brute_rules.values(shop, schedule, AIMS)
            for index, item in enumerate(schedule):
                shift, machines = (
                    draw.choice([-3, -1, 0, 1, 4]),
                    shop.machines[shop.stage_names.index(item.stage)],
                )
                moved = Operation(
                    *item[:2],
                    draw.randint(1, machines),
                    item.start + shift,
                    item.end + draw.choice([shift] * 3 + [0]),
                )
                changed = [*schedule[:index], moved, *schedule[index + 1 :]]
                verdicts.append(brute_rules.is_feasible(shop, changed))
                assert (check(shop, changed) == []) == verdicts[-1], (seed, changed)
    assert 0.1 < sum(verdicts) / len(verdicts) < 0.9


SHOP = Instance(
    [[2, 1], [2, 1]], machines=[["Old", "New"], 1], job_names=["A", "B"], stage_names=["Saw", "Pack"]
)
PLAN = [("A", "Saw", 1, 0, 2), ("A", "Pack", 1, 2, 3), ("B", "Saw", 2, 1, 3), ("B", "Pack", 1, 4, 5)]
FRIDAY = Clock("hours", datetime(2026, 3, 6, 8))
RED_TO_BLUE = {"families": ["red", "blue"], "changeover": {"Pack": {"red": {"blue": 1}}}}


@pytest.mark.parametrize(
    ("rules", "kind", "message"),
    [
        ({"after": {"Saw": ["Pack"]}}, "order", "A starts at Saw at 0, but must first be through Pack"),
        ({"orders": {"B": ["Pack", "Saw"]}}, "order", "B starts at Saw at 1"),
        ({"times": [[2, 1], [[2, None], 1]]}, "machine", "B is on machine New of Saw, which cannot do it"),
        ({"times": [[2, 1], [[2, 3], 1]]}, "duration", "B needs 3 on machine New of Saw, not 2"),
        (RED_TO_BLUE | {"changeover": {"Pack": {"red": {"blue": 1.5}}}}, "changeover", "needs 1.5 to change"),
        (
            RED_TO_BLUE | {"downtime": [Downtime("Pack", 3, 3.5)]},
            "changeover",
            "but it is down from 3 to 3.5",
        ),
        ({"travel": {"Saw": {"Pack": 1}}}, "travel", "A needs 1 to get from Saw to Pack, but has 0"),
        (
            {"crews": [Crew("techs", 1, ["Saw"])]},
            "crew",
            "B starts at Saw at 1, when all 1 of techs are busy",
        ),
        ({"clock": FRIDAY, "hours": [Hours("Mon-Fri", "08:00", "12:00")]}, "hours", "to 2026-03-09 08:00"),
        ({"pause": ["Saw"], "downtime": [Downtime("Saw", 2, 2.5)]}, "duration", "B needs 2 at Saw, not 1.5"),
        ({"deadlines": [None, 4]}, "deadline", "B is at Pack until 5, past its deadline of 4"),
    ],
)
def test_each_rule_is_named(rules, kind, message):
    assert check(replace(SHOP, **RED_TO_BLUE), PLAN) == []
    first = check(replace(SHOP, **rules), PLAN)[0]
    assert first.kind == kind and message in first.message


def test_a_pause_spans_its_stages_closing_but_not_its_own_machines():
    shop, paused = Instance([[4]], pause=["S1"]), [("J1", "S1", 1, 0, 6)]
    assert check(replace(shop, downtime=[Downtime("S1", 2, 4)]), paused) == []
    assert [item.kind for item in check(replace(shop, downtime=[Downtime("S1", 0, 2)]), paused)] == ["pause"]
    assert "downtime" in [
        item.kind for item in check(replace(shop, downtime=[Downtime("S1", 2, 4, 1)]), paused)
    ]


def test_a_machine_that_the_stage_lacks_has_no_time_to_compare():
    shop = Instance([[[2, 3]]], machines=[2])
    assert [item.kind for item in check(shop, [("J1", "S1", 3, 0, 9)])] == ["machine"]


def test_an_actual_before_its_release_has_no_negative_flow_or_wait():
    (stay,) = stays(Instance([[2]], [5]), [Operation("J1", "S1", 1, 1, 3)])
    assert (stay.flow, stay.wait) == (0, 0)
