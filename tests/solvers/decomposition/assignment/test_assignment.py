"""Assigning to unrelated machines first, and sequencing second."""

import itertools
import random

import brute_rules as brute
import numpy as np
from turns import search_of

import mosp
from mosp import Instance
from mosp.solvers.decomposition.assignment.engine import AssignThenSequence
from mosp.solvers.decomposition.assignment.load_balancing import Assignment
from mosp.solvers.delivery import result_of
from mosp.solvers.portfolio.incumbent import NO_PLAN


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
        search = search_of(Instance([[row] for row in rows], machines=[3]))
        assignment = Assignment(search.shop, np.random.default_rng(seed), bool)
        assignment.balance(0, search.grid.tick(least), 500_000, 10**6, 1)
        assert search.grid.time(assignment.ends[0]) == least, seed


def test_what_is_assigned_and_sequenced_is_feasible():
    taken = 0
    for seed in range(40):
        shop = brute.tiny(seed, rules=("unlike machines", "hours")[: 1 + seed % 2], running=seed % 3 == 0)
        search = search_of(shop)
        if search.shop.rules.on_machines:
            AssignThenSequence(search).run_round(lambda: False)
            if search.value < NO_PLAN:
                result, taken = result_of(search, "hybrid"), taken + 1
                assert result.lower_bound <= brute.optimum(shop)[0] <= result.makespan, seed
    assert taken > 10


def test_unlike_machines_are_proved_by_a_bound_that_verify_rechecks():
    shop = mosp.generate("unrelated", jobs=36, stages=6, seed=1)
    result = mosp.solve(shop, workers=1)
    assert result.phases[-1].name == "assign" and mosp.verify(shop, result)["optimal"]
