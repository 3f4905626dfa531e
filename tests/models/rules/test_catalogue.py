"""No field escapes rescaling, the tick, the horizon, the fingerprint or the test for identical jobs.

A new field fails the first test until `values` has a value for it. The rest then find out for themselves
whether it holds times, so a record that says otherwise fails.
"""

from dataclasses import fields, replace
from datetime import datetime
from fractions import Fraction

import pytest

from mosp import Clock, Crew, Downtime, Hours, Instance, Operation
from mosp.instances.sheets.rescaling import fine_enough
from mosp.models.checks import fingerprint as digests
from mosp.models.checks.fingerprint import fingerprint, sealed
from mosp.models.formulations.symmetry import twin_jobs, twin_machines
from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.shop import Rules, Shop
from mosp.models.problem import Problem
from mosp.models.rules import catalogue
from mosp.models.rules.catalogue import FIELDS, RULES
from mosp.models.rules.record import Field, Rule

MONDAY = datetime(2026, 3, 2)
NO_BEARING = {"name", "job_names", "stage_names", "machine_names", "source", "clock", "objective"}
PLAIN = {"times", "releases", "machines", "downtime", "now", "fixed", "actual"}
BETWEEN_TICKS = {"deadlines", "due_dates"}


def values(unit):
    """Every field that bears on a schedule, with each time a multiple of `unit`."""
    started = [Operation("J3", "S2", 1, 0, unit)]
    return {
        "times": [[[unit, 2 * unit], unit]] * 3,
        "releases": [3 * unit, 3 * unit, 0],
        "machines": [2, 1],
        "downtime": [Downtime("S1", 5 * unit, 6 * unit, 2), Downtime("S2", 7 * unit, 8 * unit)],
        "now": unit,
        "fixed": started,
        "actual": started,
        "after": {"S1": ["S2"]},
        "orders": [["S2", "S1"], None, None],
        "changeover": {"S1": {"a": {"b": unit}}},
        "families": ["a", "b", "b"],
        "travel": {"S2": {"S1": unit}},
        "crews": [Crew("fitters", 2, ["S1"])],
        "hours": [Hours("Mon-Fri", "00:00", "12:00")],
        "pause": ["S2"],
        "deadlines": [91 * unit, None, None],
        "due_dates": [-unit, 9 * unit, None],
        "weights": [3, 1, 1],
    }


def shop(unit=6, clock="hours", **changes):
    return Instance(**values(unit) | changes, clock=Clock(clock, MONDAY), objective="tardiness")


TIMED = [name for name in values(1) if values(1)[name] != values(2)[name] and name not in PLAIN]


def test_every_field_has_a_record_and_a_value_here():
    recorded = [field.name for field in FIELDS]
    assert sorted(field.name for field in fields(Problem)) == sorted([*NO_BEARING, *PLAIN, *recorded])
    assert set(values(1)) == {*PLAIN, *recorded}
    assert shop().rules == RULES


def test_rescaling_changes_every_time_and_nothing_else():
    assert fine_enough(shop(1), [Fraction(1, 3)]) == (shop(60, "minutes"), 60)


@pytest.mark.parametrize("name", TIMED)
def test_the_tick_divides_a_rules_times(name):
    assert Grid(shop()).step == 6
    assert Grid(shop(**{name: values(2)[name]})).step == (6 if name in BETWEEN_TICKS else 2)
    assert shop(**{name: values(0.25)[name]}).decimals == 2


@pytest.mark.parametrize("name", sorted(set(TIMED) - BETWEEN_TICKS))
def test_the_horizon_leaves_room_for_a_rules_times(name):
    grid = Grid(shop(hours=(), **{name: values(6000)[name]}))
    assert grid.time(grid.horizon) > 6000


def test_a_field_of_moments_gets_ticks_within_the_horizon(monkeypatch):
    as_moments = [field._replace(times="moments") if field.name == "deadlines" else field for field in FIELDS]
    monkeypatch.setattr(catalogue, "FIELDS", as_moments)
    grid = Grid(Instance([[6]], [1], deadlines=[604]))
    assert grid.step == 3 and grid.time(grid.horizon) == 610


@pytest.mark.parametrize("name", [field.name for field in FIELDS])
def test_the_fingerprint_sees_every_field(name):
    without = shop(**{name: None if isinstance(values(1)[name], dict) else ()})
    assert fingerprint(without, ["late"]) != fingerprint(shop(), ["late"])


def test_fingerprints_are_those_that_saved_results_hold():
    released = dict(list(values(6).items())[:18])  # later fields come after these
    saved = Instance(**released, clock=Clock("hours", MONDAY))
    assert fingerprint(saved) == "1eee0616fdcf8f63"
    assert sealed(saved, ["makespan", "late"], [40], 1.5) == {
        "shop": "688c164e47d1cd71",
        "seal": "a1043f9811e5ddaa",
    }


@pytest.mark.parametrize("scope", ["job", "shop"])
def test_a_later_rule_is_in_the_fingerprint_only_while_in_force(scope, monkeypatch):
    plain, ruled = Instance([[1]], travel={"S1": {"S1": 1}}), Instance([[1]], travel={"S1": {"S1": 1}})
    before = fingerprint(plain)
    field = Field("lags", "lag", scope, None, times="lengths")
    monkeypatch.setattr(digests, "RECORDS", (*digests.RECORDS, Rule("lag", (field,), None, None)))
    monkeypatch.setattr(digests, "FIELDS", (*FIELDS, field))
    vars(plain).update(lags=())
    vars(ruled).update(lags=(5,), rules=("travel", "lag"))
    assert fingerprint(plain) == before != fingerprint(ruled)


@pytest.mark.parametrize("name", [field.name for field in FIELDS if field.scope == "job"])
def test_a_field_by_job_tells_jobs_apart(name):
    def twins(instance):
        grid = Grid(instance)
        return twin_jobs(grid.shop, list(grid.costs.values()))

    alike = {field.name: values(6)[field.name][1:2] * 3 for field in FIELDS if field.scope == "job"}
    same = shop(after=None, **alike)
    assert twins(same) == [[0, 1]]
    assert twins(replace(same, **{name: values(6)[name]})) == []


# For two jobs at two stages of two machines: a value, and whether it tells apart the jobs and the machines.
IN_TICKS = {
    "on_machines": ({0: [1, 2]}, True, True),
    "before": ([[], [0], [], []], True, False),
    "family": ([1, 2], True, False),
    "changeover": ({0: [[0, 0], [0, 1]]}, False, False),
    "last_family": ({(0, 1): 1}, False, True),
    "travel": ([[0, 1], [1, 0]], False, False),
    "last_visit": ({0: (1, 0)}, True, False),
    "crew_of": ({0: 0}, False, False),
    "crews": ([[0, 1]], False, False),
    "pauses": ({0: ((1, 2),)}, False, False),
    "stops": ({0: [(), ((1, 2),)]}, False, True),
    "deadline": ({0: 0}, True, False),
}


@pytest.mark.parametrize("name", [field.name for field in fields(Rules)])
def test_twins_are_alike_in_every_field_in_ticks(name):
    value, jobs_differ, machines_differ = IN_TICKS[name]
    ticked = Shop.of_table([[1, 1], [1, 1]], [0, 0], [[(), ()], [(), ()]])
    ticked.rules = Rules(**{name: value})
    assert twin_jobs(ticked) == ([] if jobs_differ else [[0, 1]])
    assert twin_machines(ticked, 0) == ([[0], [1]] if machines_differ else [[0, 1]])


def test_jobs_with_the_same_visits_and_order_are_twins_even_if_a_stage_recurs():
    ticked = Shop([0, 0, 1, 1, 2, 2], [0] * 6, [1, 2, 1, 2, 2, 1], [0, 0, 0], [[()]])
    ticked.rules = Rules(before=[[], [0], [], [2], [], [4]])
    assert twin_jobs(ticked) == [[0, 1]]
