import csv
import json
import random
from collections import Counter
from dataclasses import replace
from datetime import datetime
from itertools import pairwise, permutations

import brute_rules
import pytest
from turns import give_turn, quick_proofs, search_of

import mosp
from mosp import Clock, Crew, Downtime, Hours, Instance, Operation
from mosp.models.checks.bounds import changeovers as checked_changeovers
from mosp.models.checks.bounds import loads, work_left
from mosp.models.checks.bounds import route as checked_route
from mosp.models.checks.bounds.heads_and_tails import Visits
from mosp.models.checks.bounds.work_left import WorkLeft, billionths
from mosp.models.checks.proofs import recheck
from mosp.models.in_ticks.grid import Grid
from mosp.solvers.bounds import changeovers, resource_load, single_job
from mosp.solvers.bounds.engines import StrongBounds, WorkloadBounds
from mosp.solvers.bounds.heads_and_tails import heads_and_tails

MORNING = Clock("minutes", datetime(2026, 12, 21, 8))


def best(instance):
    proof = json.loads(json.dumps(quick_proofs(instance)[0]))
    assert recheck(instance, proof) is None
    return proof


def solvable(seeds, rules=None):
    for seed in seeds:
        shop = brute_rules.tiny(seed, rules, running=seed % 3 == 0, most=4)
        if optimum := brute_rules.optimum(shop):
            yield seed, shop, optimum[0]


def tight_kinds(shops):
    tight = Counter()
    for seed, shop, optimum in shops:
        for proof in quick_proofs(shop):
            assert proof["bound"] <= optimum, (seed, proof)
            assert recheck(shop, proof) is None, (seed, proof)
            assert recheck(shop, proof | {"bound": optimum + 0.5}), (seed, proof)
            tight[proof["kind"]] += proof["bound"] == optimum > shop.fixed.makespan
    return tight


def forgeries(shop, optimum, draw):
    yield from ({"kind": "route", "job": job} for job in shop.job_names)
    for _ in range(12):
        limits = {
            "released_from": draw.choice([0, draw.randint(0, optimum)]),
            "tail": draw.choice([0, 0, 2, 5]),
        }
        stage, machines = draw.choice(list(zip(shop.stage_names, shop.machines, strict=True)))
        weights = draw.choice([[1] * machines, [draw.randint(0, 4) for _ in range(machines)]])
        yield {"kind": "load", "stage": stage, "weights": weights, **limits}
        yield from ({"kind": "crew", "crew": crew.name, **limits} for crew in shop.crews)


def test_every_bound_is_valid_and_rechecks_under_any_mix_of_rules():
    tight = tight_kinds(solvable(range(150)))
    assert all(tight[kind] for kind in ("job", "route", "load", "crew"))


def test_no_witness_rechecks_above_the_optimum():
    tight = Counter()
    for seed, shop, optimum in solvable(range(150)):
        for witness in forgeries(shop, optimum, random.Random(seed)):
            assert recheck(shop, witness | {"bound": optimum + 0.5}), (seed, witness)
            if optimum > shop.fixed.makespan:
                tight[witness["kind"]] += recheck(shop, witness | {"bound": optimum}) is None
    assert all(tight[kind] for kind in ("route", "load", "crew"))


def test_the_short_cuts_for_large_shops_are_valid_too(monkeypatch):
    monkeypatch.setattr(single_job, "STEPS_OF_A_JOB", 0)
    monkeypatch.setattr(resource_load, "MOST_ENTRIES", 0)
    monkeypatch.setattr(changeovers, "FEW_FAMILIES", 0)
    monkeypatch.setattr(checked_changeovers, "MOST_FAMILIES_ORDERED", 0)
    tight = tight_kinds(solvable(range(150)))
    assert tight["route"] and tight["load"]


def test_the_route_bound_is_the_optimum_of_a_job_alone():
    raised = 0
    for seed, shop, _ in solvable([seed for seed in range(100) if seed % 3]):
        by_job = ("times", "releases", "job_names", "orders", "families", "deadlines")
        alone = replace(shop, **{field: getattr(shop, field)[:1] for field in by_job})
        assert best(alone)["bound"] == brute_rules.optimum(alone)[0], seed
        raised += best(alone)["kind"] == "route"
    assert raised > 5


@pytest.mark.parametrize("few_families", [8, 0])
def test_the_least_changeovers_against_every_sequence(monkeypatch, few_families):
    monkeypatch.setattr(changeovers, "FEW_FAMILIES", few_families)
    monkeypatch.setattr(checked_changeovers, "MOST_FAMILIES_ORDERED", few_families)
    met = 0
    for seed in range(60):
        draw = random.Random(seed)
        table = {a: {b: draw.choice([1, 2, 5, 30]) for b in "abcde" if a != b} for a in "abcde"}
        families = draw.choices("abcdeabcdex", k=6)
        shop = Instance([[1]] * 6, families=families, changeover={"S1": table})
        optimum = 6 + min(
            sum(table.get(a, {}).get(b, 0) for a, b in pairwise(order))
            for order in set(permutations(families))
        )
        proof = best(shop)
        assert proof["bound"] <= optimum, seed
        assert recheck(shop, proof | {"bound": proof["bound"] + 1}), seed
        met += proof["bound"] == optimum > 6
    assert met >= 10


def test_a_job_that_is_left_out_can_still_be_a_detour():
    table = {"a": {"b": 50, "c": 1}, "b": {"a": 50, "c": 1}, "c": {"a": 1, "b": 1}}
    shop = Instance([[1]] * 3, [0, 10, 10], families=["c", "a", "b"], changeover={"S1": table})
    assert best(shop)["bound"] <= brute_rules.optimum(shop)[0] == 15
    assert recheck(shop, {"kind": "load", "stage": "S1", "released_from": 10, "bound": 16})


@pytest.mark.parametrize(
    "closed",
    [
        {"downtime": [Downtime(s, 540, 1440) for s in ("S1", "S2")]},
        {"hours": [Hours("Mon-Fri", "08:00", "17:00")]},
    ],
)
def test_a_job_that_does_not_fit_the_day_ends_the_next_morning(closed):
    proof = best(Instance([[70, 70]], [420], clock=MORNING, **closed))
    assert proof["reason"].endswith("nothing ends before 2026-12-22 09:10")


def test_closed_hours_count_for_a_job_with_too_many_routes_to_try():
    shop = Instance([[10] * 30], [420], clock=MORNING, hours=[Hours("Mon-Fri", "08:00", "17:00")])
    assert best(shop)["bound"] == 1440 + 180


def test_heads_and_tails_take_in_the_order_and_travel():
    shop = Instance(
        [[2, 10, 3]] * 3,
        after={"S2": ["S1"], "S3": ["S2"]},
        travel={"S1": {"S2": 4}, "S2": {"S3": 5}},
    )
    assert best(shop)["reason"] == (
        "stage S2 has 1 machine, and the jobs that cannot be there before t=6 need 30 there, "
        "then 8 or more to finish, so nothing ends before 44"
    )


def test_heads_and_tails_hold_on_every_route_through_five_stages():
    stages, raised = [f"S{number}" for number in range(1, 6)], 0
    for seed in range(40):
        draw = random.Random(seed)
        shop = Instance(
            [[draw.randint(1, 4) for _ in stages]],
            after={then: [s for s in stages[:k] if draw.random() < 0.5] for k, then in enumerate(stages)},
            travel={a: {b: draw.choice([0, 1, 2, 9]) for b in stages if a != b} for a in stages},
        )
        grid, visits = Grid(shop), Visits(WorkLeft(shop))
        heads_tails = heads_and_tails(grid.shop)
        for stage, head, tail in zip(stages, *map(grid.times, heads_tails), strict=True):
            assert visits.head_and_tail("J1", {stage}) == (billionths(head), billionths(tail)), seed
            for route in brute_rules.schedules(shop):
                visit = next(item for item in route if item.stage == stage)
                assert head <= visit.start and visit.end + tail <= route[-1].end, seed
            raised += head > 0 < tail
    assert raised


def test_a_slow_machine_counts_for_less():
    assert best(Instance([[[2, 6]]] * 8, machines=[2]))["bound"] == 12


def test_a_machine_that_cannot_do_the_work_counts_for_nothing():
    assert best(Instance([[[5, None, None]]] * 4 + [[1]], machines=[3]))["bound"] == 20


def test_a_crew_waits_for_releases_and_for_work_under_way():
    shop = Instance([[4, 4]] * 4, [0, 0, 0, 0], [2, 2], crews=[Crew("techs", 2, ("S1", "S2"))])
    assert (best(shop)["kind"], best(shop)["bound"]) == ("crew", 16)
    assert best(replace(shop, releases=(0, 4, 4, 4)))["bound"] == 20
    assert best(replace(shop, now=1, fixed=[Operation("J1", "S1", 1, 0, 4)]))["bound"] == 17


def test_the_search_is_given_the_best_bound():
    kinds = set()
    for seed, shop, _ in solvable(range(60)):
        search = search_of(shop)
        for kind in (WorkloadBounds, StrongBounds):
            give_turn(kind(search))
        assert search.grid.value("makespan", search.bound) == best(shop)["bound"] or not search.shop.size, (
            seed
        )
        kinds.add(search.incumbent.best_claim(0).proof["kind"])
    assert kinds >= {"job", "stage", "route", "load"}


def test_prices_do_not_hold_for_work_that_pauses():
    shop = Instance([[4]], downtime=[Downtime("S1", 2, 3)])
    proof = {"kind": "prices", "bound": 7, "prices": [{"stages": ["S1"], "by_tick": [0, 0, 1, 0, 0, 0]}]}
    assert recheck(shop, proof) is None
    assert recheck(replace(shop, pause=("S1",)), proof)


@pytest.mark.parametrize(
    "witness",
    [
        {"kind": "route", "job": []},
        {"kind": "crew", "crew": {}, "released_from": 0},
        {"kind": "load", "stage": "S1"},
        {"kind": "load", "stage": "S1", "released_from": 0, "tail": -1},
        *(
            {"kind": "load", "stage": "S1", "released_from": 0, "weights": weights}
            for weights in (7, [1], [1, -1], [1, 0.5], [1, None], [0, 0], [1, 10**400])
        ),
    ],
)
def test_a_malformed_proof_is_a_fault_not_a_crash(witness):
    assert isinstance(recheck(Instance([[5]], machines=[2]), witness | {"bound": 5}), str)


@pytest.mark.parametrize(("suite", "mean_gap"), [("changeover", 0.08), ("crew", 0.01)])
def test_the_bounds_are_close_to_the_best_schedules_known(data, suite, mean_gap):
    with (data / "known.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["suite"] == suite]
    gaps = []
    for row in rows:
        upper = min(float(row[key]) for key in ("upper", "prototype_value") if row[key])
        gaps.append(1 - best(mosp.read(data / suite / f"{row['name']}.json"))["bound"] / upper)
    assert min(gaps) >= 0 and sum(gaps) / len(gaps) < mean_gap


def test_a_shop_too_large_for_heads_and_tails_keeps_its_stage_bound(monkeypatch):
    shop = Instance([[2, 10]] * 3, after={"S2": ["S1"]})
    assert best(shop)["bound"] == 32
    monkeypatch.setattr("mosp.solvers.bounds.heads_and_tails.MOST_PAIRS", 0)
    assert best(shop)["bound"] == 30


@pytest.mark.parametrize(
    ("module", "limit", "fault"),
    [
        (loads, "MOST_PAIRS", "too many visits"),
        (checked_route, "MOST_STEPS", "too many routes"),
        (work_left, "MAX_CLOSINGS", "too far"),
    ],
)
def test_a_proof_that_is_too_large_to_recheck_is_refused(monkeypatch, module, limit, fault):
    shop = Instance(
        [[70, 70]], [420], after={"S2": ["S1"]}, clock=MORNING, hours=[Hours("Mon-Fri", "08:00", "17:00")]
    )
    proofs = quick_proofs(shop)
    assert not any(recheck(shop, proof) for proof in proofs)
    monkeypatch.setattr(module, limit, 0)
    assert any(fault in (recheck(shop, proof) or "") for proof in proofs)
