import itertools
import random

import brute
import numpy as np
import pytest

import mosp
from mosp import Instance
from mosp.instances.generators.families import generate
from mosp.instances.reading import example
from mosp.models.in_ticks.grid import Grid
from mosp.solvers.local_search.beam.beam_search import _select
from mosp.solvers.local_search.beam.lns import Rebuilding
from mosp.solvers.local_search.particles import move, rank_order
from mosp.solvers.local_search.plain import decoders
from mosp.solvers.local_search.plain.annealing import Annealing
from mosp.solvers.local_search.plain.ending import Ending
from mosp.solvers.local_search.plain.flat_shop import layout_of, plan_of, timing_for
from mosp.solvers.native.arrays import blank, ints
from mosp.solvers.native.kernels import kernel

PAPER_KEYS = [
    *(0.859, 0.600, 0.022, 0.393, 0.800, 0.326, 0.963, 0.984, 0.751, 0.149),
    *(0.403, 0.065, 0.842, 0.097, 0.429, 0.138, 0.439, 0.602, 0.970, 0.339),
]


def decode(name, shop, order):
    layout = layout_of(shop)
    timing = timing_for(layout)
    extra = {"append": (), "non_delay": (blank(1),), "insert": (blank(2, 2 * shop.size + 99),)}[name]
    makespan = getattr(decoders, name)(layout, ints(order), timing, *extra)
    plan = plan_of(layout, timing)
    assert plan.makespan == makespan
    return plan


def plainly(name, shop, order, machine):
    """Each decoder's starts, found by trying one moment after another. Ties go to `machine`."""
    placed = {}

    def fits(item, start, on):
        end = start + shop.length[item]
        taken = list(shop.calendars[shop.stage_of[item]][on])
        for other, begin in placed.items():
            same_machine = shop.stage_of[other] == shop.stage_of[item] and machine[other] == on
            if same_machine or shop.job_of[other] == shop.job_of[item]:
                taken.append((begin if name == "insert" else 0, begin + shop.length[other]))
        return all(end <= begin or finish <= start for begin, finish in taken)

    def earliest(item):
        moments = itertools.count(shop.releases[shop.job_of[item]])
        return next(
            t for t in moments if any(fits(item, t, on) for on in range(shop.machines[shop.stage_of[item]]))
        )

    left = list(order)
    while left:
        item = min(left, key=earliest) if name == "non_delay" else left[0]
        start = earliest(item)
        assert fits(item, start, machine[item])
        placed[item] = start
        left.remove(item)
    return [placed[item] for item in range(shop.size)]


@pytest.mark.parametrize("name", ["append", "non_delay", "insert"])
def test_each_decoder_matches_a_plain_version(name):
    for seed in range(150):
        shop = Grid(brute.tiny(seed, downtime=seed % 2, running=seed % 3 == 0, most=16)).shop
        if shop.size:
            order = random.Random(seed).sample(range(shop.size), shop.size)
            plan = decode(name, shop, order)
            assert plan.start == plainly(name, shop, order, plan.machine), seed


def test_the_papers_worked_example():
    ranked = (rank_order(np.array(PAPER_KEYS)) + 1).tolist()
    assert ranked == [3, 12, 14, 16, 10, 6, 20, 4, 11, 15, 17, 2, 18, 9, 5, 13, 1, 7, 19, 8]
    visits = [((value - 1) % 5, (value - 1) // 5) for value in ranked]
    assert " ".join(f"O{job + 1}{stage + 1}" for job, stage in visits) == (
        "O31 O23 O43 O14 O52 O12 O54 O41 O13 O53 O24 O21 O34 O42 O51 O33 O11 O22 O44 O32"
    )
    shop = Grid(example("paper-example")).shop
    assert decode("non_delay", shop, [shop.by_job[job][stage] for job, stage in visits]).makespan == 30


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
        return mosp.solve(shop, "pso", paper=paper, iterations=120, seed=seed, workers=workers).schedule

    assert schedule(5, 1) == schedule(5, 2) == schedule(5, 3) != schedule(6, 2)


def test_the_size_of_the_times_changes_nothing():
    shop = generate("tight", jobs=8, stages=4)
    huge = Instance([[time * 10**9 + 1 for time in row] for row in shop.times], machines=shop.machines)
    assert mosp.solve(huge, "pso", iterations=40).gap < 0.15


def test_each_local_search_alone_reaches_the_optimum_of_tiny_shops():
    for seed in range(60):
        instance = brute.tiny(seed, running=seed % 2, downtime=seed % 3 == 0)
        if brute.optimum(instance) is None:
            continue
        grid, draw = Grid(instance), np.random.default_rng(seed)
        layout, target = layout_of(grid.shop), grid.tick(brute.optimum(instance))
        if not grid.shop.size or instance.fixed.makespan == brute.optimum(instance):
            continue
        annealed, rebuilt = [], []
        for _ in range(20):
            run = Annealing(layout, draw.permutation(grid.shop.size), target, 300, draw)
            while not run.finished:
                run.advance()
            annealed.append(plan_of(layout, run.best()))
            rebuilding = Rebuilding(layout, target, grid.horizon, draw, blank(1))
            if found := rebuilding.afresh(20_000):
                rebuilt += [
                    plan_of(layout, timing) for _, timing in (found, *rebuilding.walk(found[1], 40_000))
                ]
        annealed, rebuilt = (
            [plan for plan in plans if plan.makespan <= grid.horizon] for plans in (annealed, rebuilt)
        )
        assert all(mosp.check(instance, grid.schedule(plan)) == [] for plan in annealed + rebuilt)
        assert min(plan.makespan for plan in annealed) == target, seed
        # It lets an operation wait only a little for a better one, which before a stop may not be enough.
        assert min(plan.makespan for plan in rebuilt) <= target + bool(instance.downtime), seed


def test_an_ending_reordered_joins_into_a_schedule():
    instance = generate("balanced", jobs=40, stages=4, breakdowns=3, breaks=1)
    grid = Grid(instance)
    layout, timing = layout_of(grid.shop), timing_for(layout_of(grid.shop))
    decoders.append(layout, np.arange(grid.shop.size), timing)
    ending = Ending(layout, timing, 30)
    reordered = timing_for(ending.layout)
    decoders.append(ending.layout, np.random.default_rng(0).permutation(30), reordered)
    joined = ending.joined(reordered)
    assert 0 < (joined.start != timing.start).sum() <= 30
    assert mosp.check(instance, grid.schedule(plan_of(layout, joined))) == []


def test_selection_finds_the_least_scores():
    @kernel
    def select(scores, indices, wanted):
        return _select(scores, indices, len(scores), wanted)

    draw = np.random.default_rng(0)
    for _ in range(300):
        scores, wanted = draw.integers(0, 9, draw.integers(1, 40)).astype(float), int(draw.integers(1, 40))
        indices = blank(len(scores))
        count = select(scores, indices, wanted)
        assert sorted(scores[indices[:count]]) == sorted(scores)[:wanted]
