"""Packing operations into short shifts."""

import random
from dataclasses import replace
from datetime import datetime

import brute_rules as brute
import numpy as np
import pytest
from turns import after, begun

import mosp
from mosp import Clock, Hours
from mosp.solvers.decomposition.shift_packing.packer import Packer
from mosp.solvers.methods import checked_options, run
from mosp.solvers.portfolio.incumbent import NO_PLAN

OPTIONS = checked_options("hybrid", workers=1)


@pytest.mark.parametrize("objective", [None, "tardiness,makespan", "late,makespan", "flow,makespan"])
def test_every_packed_plan_keeps_the_rules_and_the_earlier_aims(objective):
    offered = 0
    for seed in range(80):
        rules = random.Random(seed).sample(["order", "unlike machines", "deadline", "hours"], 2)
        search = begun(shop := brute.tiny(seed, tuple(rules), objective, running=seed % 3 == 0))
        if search.value == NO_PLAN or not search.shop.size:
            continue
        plans, score, search = [], search.incumbent.score, search.of_rank(len(search.aims) - 1)
        search.offer = plans.append
        Packer(search, np.random.default_rng(seed)).run(after(9))
        for plan in plans:
            assert mosp.check(shop, search.grid.schedule(plan)) == [], seed
            assert all(new <= old for new, old in zip(search.incumbent.score_of(plan), score, strict=True)), (
                seed
            )
        offered += bool(plans)
    assert offered > 2


def test_shifts_are_packed_alike_as_downtime_and_as_hours():
    stopped = mosp.generate("shifts", jobs=60, seed=0)
    shifts = [Hours("Mon-Sun", "08:00", "12:00"), Hours("Mon-Sun", "12:30", "16:30")]
    hourly = replace(stopped, downtime=(), hours=shifts, clock=Clock("minutes", datetime(2026, 3, 2, 8)))
    results = [run(shop, "hybrid", OPTIONS) for shop in (stopped, hourly)]
    assert [(result.status, result.phases[-1].name) for result in results] == [("optimal", "packing")] * 2
    assert results[0].makespan == results[1].makespan < begun(stopped).makespan
