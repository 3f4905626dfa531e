"""The bin-packing bound, and its recheck."""

import itertools
import random

import brute_rules as brute
import numpy as np
import pytest
from turns import begun, give_turn

import mosp
from mosp import Downtime, Instance
from mosp.models.checks.proofs import recheck
from mosp.solvers.bounds.bin_packing.bound import BinPackingBound
from mosp.solvers.bounds.bin_packing.column_generation import Bin, solve_knapsack
from mosp.solvers.portfolio.engine import admit
from mosp.solvers.portfolio.incumbent import NO_PLAN

# Each machine is quick for one long job and slow for the other two, which no weights on machines can show.
UNLIKE = Instance([[[10, 11]], [[11, 10]], [[10, 12]]], machines=[2])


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
        give_turn(BinPackingBound(search))
        (optimum,), (ticks, proof, _) = brute.optimum(shop), search.incumbent.best_claim(0)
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


def test_a_proof_that_is_too_large_to_recheck_is_refused(monkeypatch):
    monkeypatch.setattr("mosp.models.checks.bounds.bins.MOST_STEPS", 0)
    assert "too large" in recheck(UNLIKE, {"kind": "bins", "stage": "S1", "prices": {"J1": 1}, "bound": 20})


@pytest.mark.parametrize(("without", "seconds", "bound"), [((), 600, 20), (["bounds"], 600, 0), ((), -1, 0)])
def test_the_bound_is_left_out_on_request_or_with_no_time(without, seconds, bound):
    search = begun(UNLIKE, without=frozenset(without))
    if engine := admit(BinPackingBound, search):
        give_turn(engine, seconds=seconds)
    assert search.bound == bound
