import json
from collections import Counter
from types import SimpleNamespace

import brute
import pytest
from turns import quick_proofs

import mosp
from mosp import Downtime, Instance
from mosp.models.checks.proofs import recheck
from mosp.models.in_ticks.shop import Shop
from mosp.solvers.bounds.stage_load import packing_bounds, stage_bounds


def best(instance):
    return quick_proofs(instance)[0]


@pytest.mark.parametrize(("downtime", "running"), [(False, False), (True, False), (True, True)])
def test_every_bound_is_valid_and_rechecks(downtime, running):
    tight, raised = Counter(), Counter()
    for seed in range(300):
        shop = brute.tiny(seed, downtime, running)
        optimum = brute.optimum(shop)
        for proof in quick_proofs(shop) if optimum is not None else ():
            assert proof["bound"] <= optimum, seed
            assert recheck(shop, proof) is None, seed
            assert recheck(shop, proof | {"bound": optimum + 1}), seed
            tight[proof["kind"]] += proof["bound"] == optimum
            raised[proof["kind"]] += bool(recheck(shop, proof | {"kind": "none"}))
    assert all(tight[kind] and raised[kind] for kind in ("job", "stage", "stages", "packing"))


def test_no_witness_rechecks_above_the_optimum():
    tight = Counter()
    for seed in range(120):
        shop = brute.tiny(seed, downtime=seed % 2, running=seed % 3 == 0)
        optimum = brute.optimum(shop)
        witnesses = [
            {"kind": "none"},
            {"kind": "fixed"},
            *({"kind": "job", "job": job} for job in shop.job_names),
        ]
        for stage in shop.stage_names:
            witnesses += [{"kind": "packing", "stage": stage, "longest": count} for count in range(8)]
            for since in range(0, 60, 3):
                witnesses.append({"kind": "stages", "stages": [stage, "S1", "S1"], "released_from": since})
        for witness in witnesses if optimum is not None else ():
            assert recheck(shop, witness | {"bound": optimum + 0.5}), (seed, witness)
            if optimum > shop.fixed.makespan:
                tight[witness["kind"]] += recheck(shop, witness | {"bound": optimum}) is None
    assert all(tight[kind] for kind in ("job", "stages", "packing"))


def test_a_stage_bound_reads_as_a_sentence():
    proof = best(Instance([[1, 60], [1, 71], [1, 1]], [3, 5, 0], [1, 1]))
    assert proof["reason"] == (
        "stage S2 has 1 machine, and the jobs released from t=3 need 131 there, so nothing ends before 134"
    )


def test_fewer_jobs_than_machines():
    assert {proof["bound"] for proof in quick_proofs(Instance([[5], [5]], [0, 100], [9]))} == {105}


def test_stages_pooled_are_stronger_than_each_alone():
    proofs = quick_proofs(Instance([[9, 9], [5, 5], [5, 5], [4, 4]], [0, 8, 8, 8], [1, 1]))
    assert [(proof["kind"], proof["bound"]) for proof in proofs[:2]] == [("stages", 27), ("stage", 23)]


def test_downtime_raises_the_bound():
    assert best(Instance([[4], [4], [4]], downtime=[Downtime("S1", 4, 11)]))["bound"] == 19


@pytest.mark.parametrize(
    "proof",
    [
        {},
        {"kind": [], "bound": 5},
        {"kind": "job", "bound": "5"},
        {"kind": "job", "bound": 5, "job": {}},
        {"kind": "stage", "bound": 5, "stage": "S1"},
        {"kind": "stages", "bound": 5, "stages": 7, "released_from": 0},
        {"kind": "packing", "bound": 5, "stage": "S1", "longest": -1},
    ],
)
def test_a_malformed_proof_is_a_fault_not_a_crash(proof):
    assert isinstance(recheck(Instance([[5]]), proof), str)


def test_the_bounds_meet_the_optimum_on_the_papers_kind(data, known):
    bounds = {path.stem: best(mosp.read(path))["bound"] for path in (data / "paper").iterdir()}
    assert all(bound <= known[name].upper for name, bound in bounds.items())
    assert sum(bound == known[name].upper for name, bound in bounds.items()) >= 78


def test_the_command_lists_each_bound(mosp_cli):
    code, out, _ = mosp_cli("bound", "--json", "--workers", 2)
    document = json.loads(out)
    assert (code, document["lower_bound"], document["proof"]["job"]) == (0, 30, "J5")
    assert {proof["stage"] for proof in document["bounds"] if proof["kind"] == "stage"} == {
        "S1",
        "S2",
        "S3",
        "S4",
    }
    assert "nothing ends before 30" in mosp_cli("bound")[1]


def test_both_visits_of_a_job_to_one_stage_count():
    grid = SimpleNamespace(shop=Shop([0, 0, 1], [0, 0, 0], [4, 4, 4], [0, 0], [[(), ()]]))
    assert [bound.value for bound in (*stage_bounds(grid), *packing_bounds(grid))] == [6, 8]
