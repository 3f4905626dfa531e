import itertools
import random

import brute
import numpy as np
import pytest
from turns import search_of

import mosp
from mosp import Instance
from mosp.instances.generators.families import generate
from mosp.instances.reading import example
from mosp.solvers.construction.compiled import follow
from mosp.solvers.local_search.particles import move, rank_order
from mosp.solvers.local_search.published_swarm import decode_all
from mosp.solvers.local_search.shop_arrays import ShopArrays, as_arrays
from mosp.solvers.native.arrays import ints

PAPER_KEYS = [
    *(0.859, 0.600, 0.022, 0.393, 0.800, 0.326, 0.963, 0.984, 0.751, 0.149),
    *(0.403, 0.065, 0.842, 0.097, 0.429, 0.138, 0.439, 0.602, 0.970, 0.339),
]


def appended(arrays, order):
    timing = as_arrays(arrays.blank)
    follow(arrays.tables, as_arrays(arrays.opening), timing, ints(order), arrays.blank.machine, 0)
    return arrays.plan_of(timing)


def non_delay(arrays, order):
    state, timing, best = map(as_arrays, (arrays.opening, arrays.blank, arrays.blank))
    makespans = np.full(1, np.inf)
    decode_all(arrays.tables, arrays.opening, state, ints([order]), timing, best, makespans, arrays.halt)
    plan = arrays.plan_of(best)
    assert plan.makespan == makespans[0]
    return plan


def plainly(decode, shop, order, machine):
    """Each decoder's starts, found by trying one moment after another. Ties go to `machine`."""
    placed = {}

    def fits(item, start, on):
        end = start + shop.length[item]
        taken = list(shop.calendars[shop.stage_of[item]][on])
        for other, begin in placed.items():
            same_machine = shop.stage_of[other] == shop.stage_of[item] and machine[other] == on
            if same_machine or shop.job_of[other] == shop.job_of[item]:
                taken.append((0, begin + shop.length[other]))
        return all(end <= begin or finish <= start for begin, finish in taken)

    def earliest(item):
        moments = itertools.count(shop.releases[shop.job_of[item]])
        return next(
            t for t in moments if any(fits(item, t, on) for on in range(shop.machines[shop.stage_of[item]]))
        )

    left = list(order)
    while left:
        item = min(left, key=earliest) if decode is non_delay else left[0]
        start = earliest(item)
        assert fits(item, start, machine[item])
        placed[item] = start
        left.remove(item)
    return [placed[item] for item in range(shop.size)]


@pytest.mark.parametrize("decode", [appended, non_delay])
def test_each_decoder_matches_a_plain_version(decode):
    for seed in range(150):
        search = search_of(brute.tiny(seed, downtime=seed % 2, running=seed % 3 == 0, most=16))
        if (shop := search.shop).size:
            order = random.Random(seed).sample(range(shop.size), shop.size)
            plan = decode(ShopArrays(search), order)
            assert plan.start == plainly(decode, shop, order, plan.machine), seed


def test_the_papers_worked_example():
    ranked = (rank_order(np.array(PAPER_KEYS)) + 1).tolist()
    assert ranked == [3, 12, 14, 16, 10, 6, 20, 4, 11, 15, 17, 2, 18, 9, 5, 13, 1, 7, 19, 8]
    visits = [((value - 1) % 5, (value - 1) // 5) for value in ranked]
    assert " ".join(f"O{job + 1}{stage + 1}" for job, stage in visits) == (
        "O31 O23 O43 O14 O52 O12 O54 O41 O13 O53 O24 O21 O34 O42 O51 O33 O11 O22 O44 O32"
    )
    search = search_of(example("paper-example"))
    order = [search.shop.by_job[job][stage] for job, stage in visits]
    assert non_delay(ShopArrays(search), order).makespan == 30


def test_movement_is_the_papers_formula():
    draw = np.random.default_rng(0)
    position, velocity, own = draw.uniform(-5, 5, (3, 4, 6))
    leader, pulls = draw.uniform(-5, 5, 6), draw.random((2, 4, 6))
    speed = (0.9 * velocity + 2 * pulls[0] * (own - position) + 3 * pulls[1] * (leader - position)).clip(
        -5, 5
    )
    expected = position + speed
    move(position, velocity, own, leader, pulls, 0.9, 2.0, 3.0)
    assert np.allclose(velocity, speed) and np.allclose(position, expected)


def test_the_published_swarm_has_no_help():
    result = mosp.solve(generate("balanced", jobs=30, stages=4), "pso", paper=True, iterations=2)
    assert [phase.name for phase in result.phases] == ["pso", "bound"]
    assert result.makespan > mosp.solve(generate("balanced", jobs=30, stages=4), "pso", iterations=0).makespan


@pytest.mark.parametrize("paper", [False, True])
@pytest.mark.parametrize("family", ["tight", "balanced"])
def test_iterations_and_seed_fix_the_schedule_on_any_workers(family, paper):
    shop = generate(family, jobs=24, stages=6, seed=1)

    def schedule(seed, workers):
        return mosp.solve(shop, "pso", paper=paper, iterations=12, seed=seed, workers=workers).schedule

    assert schedule(5, 1) == schedule(5, 2) == schedule(5, 3) != schedule(6, 2)


def test_the_size_of_the_times_changes_nothing():
    shop = generate("tight", jobs=8, stages=4)
    huge = Instance([[time * 10**9 + 1 for time in row] for row in shop.times], machines=shop.machines)
    assert mosp.solve(huge, "pso", iterations=40).gap < 0.15
