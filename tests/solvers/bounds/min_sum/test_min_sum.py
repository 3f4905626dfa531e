"""The quick bounds on the summed aims, and their rechecks."""

import json
import random
from datetime import datetime

import pytest
from brute_rules import optimum
from pressed import pressed
from turns import give_turn, quick_proofs, search_of

from mosp import Clock, Crew, Downtime, Hours, Instance, Operation
from mosp.models.checks.bounds.min_sum import recheck_sum, shown_by
from mosp.models.in_ticks.grid import Grid
from mosp.solvers.bounds.engines import MinSumBounds
from mosp.solvers.bounds.min_sum.bound import min_sum_bounds

AIMS = ("flow", "tardiness", "late")


def best(instance):
    return quick_proofs(instance)[0]


@pytest.mark.parametrize("aim", AIMS)
def test_no_bound_passes_the_optimum_and_each_is_rechecked(aim):
    kinds, raised = set(), 0
    for seed in range(100):
        instance, least = pressed(seed, aim)
        for proof in json.loads(json.dumps([proof for _, proof in min_sum_bounds(Grid(instance), aim)])):
            kinds.add(proof["kind"])
            assert recheck_sum(instance, proof, aim) is None, seed
            assert least is None or shown_by(instance, proof, aim) <= least, seed
            raised += least is not None and proof["bound"] > shown_by(
                instance, proof | {"kind": "alone"}, aim
            )
    assert raised
    assert kinds == {"alone", "overflow" if aim == "late" else "queue"}


@pytest.mark.parametrize("aim", AIMS)
def test_no_forged_queue_passes_the_optimum(aim):
    draw, raised = random.Random(aim), 0
    for seed in range(100):
        instance, least = pressed(seed, aim)
        if least is None:
            continue
        jobs = sum(map(bool, Grid(instance).shop.by_job))
        for _ in range(10):
            servers = [{"stage": name} for name in instance.stage_names] + [{"crew": "crew"}]
            proof = {
                "kind": "overflow" if aim == "late" else "queue",
                "bound": least + 0.25,
                "tick": draw.choice([1, 1, 0.5, 0.7, 2, 3]),
                "horizon": draw.randint(0, 60),
                "unit": [1, draw.choice([3, 12, 60])],
                "rates": [draw.randint(0, 6) for _ in range(jobs)],
                "levels": [draw.randint(0, 20) for _ in range(3)],
                **draw.choice(servers),
            }
            fault = recheck_sum(instance, proof, aim)
            assert fault, (seed, proof)
            if fault.startswith("the proof shows"):
                raised += shown_by(instance, proof, aim) > shown_by(instance, proof | {"kind": "alone"}, aim)
    assert raised  # or no forgery came near


def test_one_machine_with_no_releases_is_bounded_exactly():
    shop = Instance([[4], [1], [2]], [0, 0, 0], [1], weights=[1, 1, 0.5], objective="flow")
    assert best(shop)["bound"] == optimum(shop)[0] == 9.5


def test_a_crew_queues_for_all_its_stages():
    crew = Crew("techs", 1, ("S1", "S2"))
    proof = best(Instance([[3, 0], [0, 3]], [0, 0], [1, 1], crews=[crew], objective="flow"))
    assert (proof["crew"], proof["bound"]) == ("techs", 9)
    assert "crew techs" in proof["reason"]


def test_work_before_and_after_a_stage_counts():
    after = {"S2": ["S1"], "S3": ["S2"]}
    shop = Instance([[2, 5, 3]] * 2, [0, 0], [2, 1, 2], after=after, objective="flow")
    assert best(shop)["bound"] == 10 + 15


def test_a_job_alone_walks_and_waits_for_the_shop_to_open():
    travel = {"S1": {"S2": 2}, "S2": {"S1": 3}}
    assert best(Instance([[1, 1]], [0], [1, 1], travel=travel, objective="flow"))["bound"] == 4
    assert best(Instance([[3]], [0], [1], downtime=[Downtime("S1", 0, 5)], objective="flow"))["bound"] == 8


def test_the_lightest_jobs_are_the_late_ones():
    shop = Instance([[2]] * 4, [0] * 4, [1], due_dates=[4] * 4, weights=[1, 2, 3, 4], objective="late")
    assert best(shop)["bound"] == 3


def test_a_search_gets_the_strongest():
    shop = Instance([[4], [1], [2]], [0, 0, 0], [1], objective="flow")
    assert give_turn(MinSumBounds(search_of(shop))).bound == 11


@pytest.mark.parametrize(
    ("aim", "edit", "fault"),
    [
        ("late", {"kind": "queue"}, "cannot be rechecked for late"),
        ("flow", {"kind": "overflow"}, "cannot be rechecked for flow"),
        ("late", {"kind": "overflow", "levels": [1] * 1_000_001}, "too many levels"),
        ("flow", {"horizon": 10**12}, "too far into the future"),
    ],
)
def test_a_proof_that_cannot_be_rechecked_is_refused(aim, edit, fault):
    clock, hours = Clock("minutes", datetime(2026, 12, 21, 8)), [Hours("Mon-Fri", "08:00", "17:00")]
    shop = Instance([[2]], due_dates=[1], clock=clock, hours=hours, objective=aim)
    assert fault in recheck_sum(shop, best(shop) | {"stage": "S1", "unit": [1, 1]} | edit, aim)


def test_with_no_proof_only_the_fixed_work_counts():
    shop = Instance([[2], [3]], now=1, fixed=[Operation("J1", "S1", 1, 0, 2)], objective="flow")
    assert recheck_sum(shop, {"kind": "none", "bound": 2}, "flow") is None
    assert "nothing shows" in recheck_sum(shop, {"kind": "none", "bound": 3}, "flow")
