"""The price bound on the summed aims, and its recheck."""

import json
import random
from dataclasses import replace

import pytest
from brute_rules import schedules
from pressed import pressed
from turns import after, give_turn, search_of

from mosp import Crew, Instance, Operation
from mosp.models.checks.bounds import lagrangian as recheck
from mosp.models.checks.bounds.min_sum import recheck_sum, shown_by
from mosp.solvers.bounds.lagrangian import certificate, discretisation, dual_ascent
from mosp.solvers.bounds.lagrangian.engine import LagrangianBound
from mosp.solvers.portfolio.engine import admit

AIMS = ("flow", "tardiness", "late")
CROWDED = Instance([[4, 2], [1, 3], [2, 2]], [0, 0, 1], [1, 1], weights=[1, 2, 1], objective="flow")


def priced(instance, calls=400):
    engine = LagrangianBound(search_of(instance))
    return give_turn(engine, after(calls)) if engine.is_worthwhile() else engine.search


def proof_of(search):
    return json.loads(json.dumps(search.incumbent.best_claim(0).proof))


def drawn(jobs, stages, seed=0, unit=1):
    draw = random.Random(seed)
    times = [[draw.randint(2 * unit, 20 * unit) for _ in range(stages)] for _ in range(jobs)]
    releases = [draw.randint(0, 3 * jobs * unit) for _ in range(jobs)]
    return Instance(times, releases, [1] * stages, objective="flow")


@pytest.mark.parametrize("way", ["whole routes", "visits apart", "long ticks"])
@pytest.mark.parametrize("aim", AIMS)
def test_no_bound_passes_the_optimum_and_each_is_rechecked(aim, way, monkeypatch):
    if way == "visits apart":
        monkeypatch.setattr(discretisation, "MOST_MOVES", 0)
        monkeypatch.setattr(discretisation, "MOST_FREE_MOVES", 0)
    if way == "long ticks":
        monkeypatch.setattr(discretisation, "FINEST", 2)
        monkeypatch.setattr(discretisation, "COARSEST", 0.1)
    proved = met = raised = independent = coarse = 0
    for seed in range(50):
        instance, least = pressed(seed, aim)
        search = priced(instance, 100)
        if search.incumbent.claims[0]:
            proof = proof_of(search)
            assert recheck_sum(instance, proof, aim) is None, seed
            if least is not None:
                assert shown_by(instance, proof, aim) <= least, seed
                proved, met = proved + 1, met + (proof["bound"] == least)
                raised += proof["bound"] > shown_by(instance, proof | {"kind": "alone"}, aim)
                independent += "own_prices" in proof
                coarse += proof["tick"] > search.grid.duration(1)
    assert proved > 3 and raised
    assert way != "visits apart" or independent == proved
    assert way != "long ticks" or coarse
    assert way != "whole routes" or met > 0.6 * proved


@pytest.mark.parametrize("aim", AIMS)
def test_no_prices_however_drawn_pass_the_optimum(aim):
    draw, raised = random.Random(aim), 0
    for seed in range(50):
        instance, least = pressed(seed, aim)
        if least is None:
            continue
        search = priced(instance, 100)
        for turn in range(8):
            proof = bent(draw, proof_of(search)) if turn % 2 and search.bound else forged(draw, instance)
            proof["bound"] = least + 0.25
            assert recheck_sum(instance, proof, aim).startswith("the proof shows"), (seed, proof)
            raised += shown_by(instance, proof, aim) > shown_by(instance, proof | {"kind": "alone"}, aim)
    assert raised  # or no forgery came near


def bent(draw, proof):
    """Good prices, moved a little: these come nearer to the optimum than any drawn blindly."""
    for entry in proof["prices"]:
        factor = draw.uniform(0.7, 1.5)
        entry["by_bucket"] = [int(price * factor * draw.uniform(0.9, 1.1)) for price in entry["by_bucket"]]
    return proof | {
        "ends_tried_to": [end + draw.randint(0, proof["horizon"] - end) for end in proof["ends_tried_to"]]
    }


def forged(draw, instance):
    def prices():
        return [0] * draw.randint(0, 8) + [draw.randint(0, 4) for _ in range(draw.choice([0, 2, 6]))]

    entries = [{"crew": crew.name, "by_bucket": prices()} for crew in instance.crews]
    for stage, count in zip(instance.stage_names, instance.machines, strict=True):
        machines, cut = draw.sample(range(1, count + 1), count), draw.randint(1, count)
        entries += [
            {"stage": stage, "machines": pool, "by_bucket": prices()}
            for pool in (machines[:cut], machines[cut:])
            if pool
        ]
    horizon, jobs = draw.randint(10, 60), sum(map(bool, search_of(instance).shop.by_job))
    return {
        "kind": "job prices",
        "tick": draw.choice([1, 1, 1, 0.5, 0.7, 2, 3]),
        "horizon": horizon,
        "unit": [1, draw.choice([1, 4, 20])],
        "bucket": draw.randint(1, 3),
        "prices": entries,
        "ends_tried_to": [draw.choice([horizon, horizon, draw.randint(-1, horizon)]) for _ in range(jobs)],
        "own_bucket": draw.randint(1, 3),
        "own_prices": {job: prices() for job in instance.job_names if draw.random() < 0.3},
    }


@pytest.mark.parametrize(
    "edit",
    [
        {"bound": 1000},
        {"bound": float("nan")},
        {"tick": 0},
        {"horizon": 10**30},
        {"horizon": 1},
        {"unit": [1, 0]},
        {"bucket": 0},
        {"prices": None},
        {"prices": [{"stage": "S1", "machines": [1], "by_bucket": []}]},
        {"prices": [{"stage": "S1", "machines": [1], "by_bucket": [-1]}]},
        {"prices": [{"stage": name, "machines": [1], "by_bucket": []} for name in ("S1", "S2", "S1")]},
        {"prices": [{"stage": "S1", "machines": [1], "by_bucket": [10**13]}]},
        {"prices": [{"stage": ["S1"]}]},
        {"prices": [{"crew": "nobody"}]},
        {"ends_tried_to": [5]},
        {"own_prices": []},
        {"own_prices": {"J1": [1.5]}},
        {"kind": ["job prices"]},
    ],
)
def test_an_edited_proof_is_refused_in_words(edit):
    proof = proof_of(priced(CROWDED))
    assert recheck_sum(CROWDED, proof, "flow") is None
    assert "proof" in recheck_sum(CROWDED, proof | edit, "flow")


def test_a_crew_whose_work_is_all_fixed_is_not_worth_less_than_nothing():
    fixed = [Operation("J1", "S1", 1, 0, 2), Operation("J2", "S1", 1, 2, 4)]
    crews = [Crew("techs", 1, ("S1",))]
    shop = Instance([[2], [2]], [0, 0], [1], crews=crews, now=3, fixed=fixed, objective="flow")
    prices = [{"crew": "techs", "by_bucket": [9]}, {"stage": "S1", "machines": [1], "by_bucket": []}]
    proof = {"kind": "job prices", "tick": 1, "horizon": 4, "unit": [1, 1], "bucket": 1}
    assert shown_by(shop, proof | {"prices": prices, "ends_tried_to": []}, "flow") == 6


def test_a_proof_does_not_carry_over_to_a_roomier_shop():
    assert recheck_sum(replace(CROWDED, machines=[2, 2]), proof_of(priced(CROWDED)), "flow")


def test_a_proof_with_too_many_routes_is_refused(monkeypatch):
    shop = drawn(2, 30)
    proof = proof_of(priced(shop, 20))
    assert recheck_sum(shop, proof, "flow") is None
    monkeypatch.setattr(recheck, "MAX_STEPS", 100_000)
    whole = proof | {"own_prices": {}, "ends_tried_to": [proof["horizon"]] * 2}
    assert "too many routes" in recheck_sum(shop, whole, "flow")


@pytest.mark.parametrize("stages", [3, 8])
def test_a_proof_is_cut_down_to_what_the_recheck_can_afford(stages, monkeypatch):
    shop = drawn(12, stages)
    full = priced(shop).bound
    monkeypatch.setattr(certificate, "MOST_STEPS", 12_000 * stages)
    monkeypatch.setattr(recheck, "MAX_STEPS", 12_000 * stages)
    monkeypatch.setattr(dual_ascent, "BEARABLE_LOSS", 1)
    search = priced(shop)
    assert 0 < search.bound < full
    assert recheck_sum(shop, proof_of(search), "flow") is None


def test_a_shop_that_was_sized_too_finely_is_sized_again(monkeypatch):
    shop = drawn(12, 3, unit=5)
    full = priced(shop).bound
    monkeypatch.setattr(discretisation, "_usual_delay", lambda *_: 0)
    monkeypatch.setattr(discretisation, "STEPS_IN_A_PASS", 100_000)
    monkeypatch.setattr(certificate, "MOST_STEPS", 120_000)
    monkeypatch.setattr(dual_ascent, "SECONDS_BETWEEN_PROOFS", 0)
    monkeypatch.setattr(dual_ascent, "SHARE_BETWEEN_PROOFS", 0)
    search, ticks = search_of(shop), set()
    search.progress.callback = lambda _: ticks.add(proof_of(search)["tick"])
    give_turn(LagrangianBound(search), after(1500))
    assert len(ticks) > 1
    assert search.bound > 0.9 * full
    assert recheck_sum(shop, proof_of(search), "flow") is None


def test_fine_times_are_priced_in_longer_ticks():
    fine = drawn(8, 3, unit=10**6)
    proof = proof_of(priced(fine))
    assert proof["tick"] > 10_000
    assert recheck_sum(fine, proof, "flow") is None
    assert proof["bound"] > 1.3 * sum(map(sum, fine.times))


def test_it_resumes_converges_and_tells_which_jobs_go_first():
    search = search_of(Instance([[9], [1], [0], [4]], [0] * 4, [1], objective="flow"))
    prices = LagrangianBound(search)
    give_turn(prices, after(8))
    assert not prices.is_spent and search.bound < 20
    give_turn(prices)
    assert prices.is_spent and search.bound == 20
    assert search.job_keys == pytest.approx([14, 1, 0, 5], abs=0.5)
    assert "stage S1 from " in proof_of(search)["reason"]


def test_it_closes_a_search_whose_plan_is_best():
    search = search_of(CROWDED)
    for schedule in schedules(CROWDED):
        search.offer(search.grid.plan(schedule))
    give_turn(LagrangianBound(search))
    assert search.closed


def test_deadlines_that_cannot_be_met_end_it():
    search = search_of(Instance([[3]] * 3, [0] * 3, [1], deadlines=[6] * 3, objective="flow"))
    prices = LagrangianBound(search)
    give_turn(prices)
    assert prices.is_spent


def test_it_is_not_worth_running_for_a_makespan_or_a_huge_shop():
    assert admit(LagrangianBound, search_of(replace(CROWDED, objective="makespan"))) is None
    assert not LagrangianBound(search_of(drawn(4001, 1))).is_worthwhile()
    assert not LagrangianBound(search_of(drawn(2000, 4))).is_worthwhile()


def test_a_crew_cannot_be_priced_twice():
    shop = replace(CROWDED, crews=[Crew("techs", 1, ("S1", "S2"))])
    proof = proof_of(priced(shop))
    assert "techs twice" in recheck_sum(shop, proof | {"prices": proof["prices"] * 2}, "flow")


def test_a_proof_that_would_fill_the_memory_is_refused(monkeypatch):
    shop, horizon = drawn(1, 8), 100
    prices = [{"stage": name, "machines": [1], "by_bucket": []} for name in shop.stage_names]
    proof = {"kind": "job prices", "bound": 0, "tick": 4, "horizon": horizon, "unit": [1, 1], "bucket": 1}
    proof |= {"prices": prices, "ends_tried_to": [horizon]}
    assert recheck_sum(shop, proof, "flow") is None
    monkeypatch.setattr(recheck, "MAX_HELD", 20 * (horizon + 30))
    assert "too many routes" in recheck_sum(shop, proof, "flow")
