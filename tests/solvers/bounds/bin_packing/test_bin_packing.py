"""The packing of bins: its bound, its two searches, and the proof that `verify` rechecks."""

import itertools
import random
from dataclasses import replace
from datetime import datetime

import brute_rules as brute
import numpy as np
import pytest

import mosp
from mosp import Clock, Downtime, Hours, Instance
from mosp.models.checks.proofs import recheck
from mosp.solvers.bounds.bin_packing.bound import raise_bound_by_bins
from mosp.solvers.bounds.bin_packing.column_generation import Bin, solve_knapsack
from mosp.solvers.decomposition.assignment.engine import AssignThenSequence
from mosp.solvers.decomposition.assignment.load_balancing import Assignment
from mosp.solvers.decomposition.shift_packing.packer import Packer
from mosp.solvers.delivery import result_of
from mosp.solvers.first_plan import first_plan
from mosp.solvers.methods import checked_options, run
from mosp.solvers.portfolio.search import NO_PLAN, Search

OPTIONS = checked_options("hybrid", workers=1)
# Each machine is quick for one long job and slow for the other two, which no weights on machines can show.
UNLIKE = Instance([[[10, 11]], [[11, 10]], [[10, 12]]], machines=[2])


def begun(shop):
    search = Search(shop, OPTIONS)
    first_plan(search)
    return search


def after(count):
    calls = itertools.count()
    return lambda: next(calls) > count


def test_a_filling_is_the_best_that_fits_after_the_releases():
    for seed in range(200):
        draw = random.Random(seed)
        rooms = sorted(draw.randint(0, 14) for _ in range(6))
        lengths = [length * (length <= room) for room in rooms for length in [draw.randint(0, 6)]]
        prices = np.array([draw.randint(0, 9) for _ in rooms])
        fitting = [
            chosen
            for size in range(7)
            for chosen in itertools.combinations(range(6), size)
            if all(
                lengths[item] > 0 and sum(lengths[other] for other in chosen if other <= item) <= rooms[item]
                for item in chosen
            )
        ]
        worth, filling = solve_knapsack(Bin(tuple(lengths), tuple(rooms)), prices)
        assert tuple(sorted(filling)) in fitting, seed
        assert worth == sum(prices[filling]) == max(sum(prices[list(chosen)]) for chosen in fitting), seed


@pytest.mark.parametrize("running", [False, True])
def test_the_bound_is_valid_and_rechecks_and_no_prices_prove_too_much(running):
    proved = 0
    for seed in range(250):
        shop, draw = brute.tiny(seed, running=running, most=5 - seed % 2), random.Random(seed)
        search = begun(shop)
        if search.value == NO_PLAN or not search.shop.size:
            continue
        raise_bound_by_bins(search, 10)
        (optimum,), (ticks, proof) = brute.optimum(shop), search.best_proof(0)
        if proof["kind"] == "bins":
            bound, proved = search.grid.time(ticks), proved + 1
            assert bound <= optimum and recheck(shop, proof | {"bound": bound}) is None, seed
            assert recheck(shop, proof | {"bound": optimum + 1}) is not None, seed
        for stage, column in zip(shop.stage_names, zip(*shop.times, strict=True), strict=True):
            prices = {
                job: draw.randint(0, 5) for job, time in zip(shop.job_names, column, strict=True) if time
            }
            assert recheck(shop, {"kind": "bins", "stage": stage, "prices": prices, "bound": optimum + 1}), (
                seed
            )
    assert proved > 40


@pytest.mark.parametrize("prices", [None, {}, {"J1": -1}, {"J1": 0.5}, {"J9": 1}, {"J1": 1}])
def test_prices_that_show_nothing_are_refused(prices):
    assert (
        recheck(UNLIKE, {"kind": "bins", "stage": "S1", "prices": {"J1": 1, "J2": 1, "J3": 1}, "bound": 20})
        is None
    )
    assert recheck(UNLIKE, {"kind": "bins", "stage": "S1", "prices": prices, "bound": 20})


def test_the_bound_command_lists_it_where_it_is_the_best(mosp_cli, tmp_path):
    shop = Instance([[5], [5], [5]], downtime=[Downtime("S1", 9, 10), Downtime("S1", 19, 20)])
    mosp.write(shop, path := tmp_path / "shop.json")
    code, out, _ = mosp_cli("bound", path)
    assert code == 0 and "Lower bound 25" in out and "each to be done in one piece" in out


def test_balancing_finds_the_best_assignment():
    for seed in range(25):
        draw = random.Random(seed)
        rows = [
            draw.sample([draw.randint(5, 30), draw.randint(5, 30), draw.choice([None, 12])], 3)
            for _ in range(7)
        ]
        choices = itertools.product(*([at for at, time in enumerate(row) if time] for row in rows))
        least = min(
            max(sum(row[at] for row, own in zip(rows, chosen, strict=True) if own == at) for at in range(3))
            for chosen in choices
        )
        search = Search(Instance([[row] for row in rows], machines=[3]), OPTIONS)
        assignment = Assignment(search.shop, np.random.default_rng(seed), bool)
        assignment.balance(0, search.grid.tick(least), 500_000, 10**6, 1)
        assert search.grid.time(assignment.ends[0]) == least, seed


def test_what_is_assigned_and_sequenced_is_feasible():
    taken = 0
    for seed in range(40):
        shop = brute.tiny(seed, rules=("unlike machines", "hours")[: 1 + seed % 2], running=seed % 3 == 0)
        search = Search(shop, OPTIONS)
        if search.shop.rules.on_machines:
            AssignThenSequence(search).run_round(lambda: False)
            if search.value < NO_PLAN:
                result, taken = result_of(search, "hybrid"), taken + 1
                assert result.lower_bound <= brute.optimum(shop)[0] <= result.makespan, seed
    assert taken > 10


@pytest.mark.parametrize("objective", [None, "tardiness,makespan", "late,makespan", "flow,makespan"])
def test_every_packed_plan_keeps_the_rules_and_the_earlier_aims(objective):
    offered = 0
    for seed in range(80):
        rules = random.Random(seed).sample(["order", "unlike machines", "deadline", "hours"], 2)
        search = begun(shop := brute.tiny(seed, tuple(rules), objective, running=seed % 3 == 0))
        if search.value == NO_PLAN or not search.shop.size:
            continue
        plans, score = [], search.score
        search.rank, search.offer = len(search.aims) - 1, plans.append
        Packer(search, np.random.default_rng(seed)).run(after(8))
        for plan in plans:
            assert mosp.check(shop, search.grid.schedule(plan)) == [], seed
            assert all(new <= old for new, old in zip(search.score_of(plan), score, strict=True)), seed
        offered += bool(plans)
    assert offered > 2


def test_unlike_machines_are_proved_by_a_bound_that_verify_rechecks():
    shop = mosp.generate("unrelated", jobs=36, stages=6, seed=1)
    result = mosp.solve(shop, workers=1)
    assert result.phases[-1].name == "assign" and mosp.verify(shop, result)["optimal"]


def test_shifts_are_packed_alike_as_downtime_and_as_hours():
    stopped = mosp.generate("shifts", jobs=60, seed=0)
    shifts = [Hours("Mon-Sun", "08:00", "12:00"), Hours("Mon-Sun", "12:30", "16:30")]
    hourly = replace(stopped, downtime=(), hours=shifts, clock=Clock("minutes", datetime(2026, 3, 2, 8)))
    results = [run(shop, "hybrid", OPTIONS) for shop in (stopped, hourly)]
    assert [(result.status, result.phases[-1].name) for result in results] == [("optimal", "packing")] * 2
    assert results[0].makespan == results[1].makespan < begun(stopped).makespan
