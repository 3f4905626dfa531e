import copy
import itertools
import json
import random
import subprocess
import sys
import threading
from collections import Counter

import brute
import numpy as np
import pytest
from turns import begun, give_turn, search_of

import mosp
from mosp.instances.generators.families import generate
from mosp.models.checks.bounds.aggregated_flow import recheck_prices
from mosp.models.checks.feasibility import check
from mosp.models.checks.proofs import recheck
from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.job_types import AggregatedShop, JobType
from mosp.models.instance import Instance
from mosp.models.problem import Downtime
from mosp.solvers.construction.dispatch import dispatch
from mosp.solvers.decomposition.job_types import column_generation, engine, flow_search
from mosp.solvers.decomposition.job_types.augmented_lagrangian import AugmentedLagrangian
from mosp.solvers.decomposition.job_types.certificate import bottleneck_reason
from mosp.solvers.decomposition.job_types.column_generation import ColumnGeneration
from mosp.solvers.decomposition.job_types.disaggregation import disaggregate, plan_of
from mosp.solvers.decomposition.job_types.flow_search import decide_deadlines
from mosp.solvers.decomposition.job_types.pricing_subproblem import PricingSubproblem
from mosp.solvers.delivery import result_of

# Each stage alone could end by 10, and each job by 8; yet nothing ends before 11.
AWKWARD = Instance([[5, 3]] * 8, machines=[5, 3])


def few_kinds(seed, most=9, longest=6):
    """Kinds, twin stages, skips and releases; sometimes a break, decimal times or work under way."""
    draw = random.Random(seed)
    stages = draw.choice([2, 2, 3, 3, 4])
    kinds = [[draw.randint(draw.random() > 0.15, longest) for _ in range(stages)] for _ in range(3)]
    machines = [draw.randint(1, 1 + most // stages // 2) for _ in range(stages)]
    if draw.random() < 0.5:
        machines[1] = machines[0]
        kinds = [[row[0], row[0], *row[2:]] for row in kinds]
    kinds[0][-1] += 1
    unit, latest = draw.choice([1, 1, 2, 0.5]), draw.choice([0, 0, 3, 8])
    rows = [kinds[0], *draw.choices(kinds[: draw.randint(1, 3)], k=most // stages - 1)]
    pause = draw.randint(1, 9)
    instance = Instance(
        [[time * unit for time in row] for row in rows],
        [draw.randint(0, latest) * unit for _ in rows],
        machines,
        downtime=[Downtime("S1", pause * unit, (pause + 2) * unit)] if draw.random() < 0.25 else [],
    )
    if draw.random() < 0.2:
        grid = Grid(instance)
        return instance.running(grid.schedule(dispatch(grid.shop)), 2 * unit)
    return instance


def started(instance, stop=None, **options):
    """A search with a plan and no bound but the longest job, so that all the proving is left to do."""
    search = begun(instance, stop, **options)
    search.prove_by_solver(AggregatedShop(search.shop).longest, "the test", ())
    return search


def finish(steps, search=None):
    try:
        while not (search and search.over):
            next(steps)
    except StopIteration as end:
        return end.value
    return None


def priced(instance):
    search = started(instance)
    finish(ColumnGeneration(search, AggregatedShop(search.shop), random.Random(0)).run(), search)
    return result_of(search, "flow")


@pytest.fixture(scope="module")
def solved():
    instances = [few_kinds(seed, most=8) for seed in range(120)]
    instances += [brute.tiny(seed, seed % 2, seed % 3 == 0, most=6) for seed in range(60)]
    fit = [
        item for item in instances if Grid(item).shop.size and not engine.why_not_aggregated(Grid(item).shop)
    ]
    return [(item, best) for item in fit if (best := brute.optimum(item)) is not None]


def test_prices_never_pass_the_optimum_and_are_rechecked(solved):
    proofs = 0
    for instance, best in solved:
        result = priced(instance)
        assert result.lower_bound <= best <= result.makespan
        if result.proof["kind"] == "prices":
            proofs += 1
            assert recheck(instance, json.loads(json.dumps(result.proof))) is None
    assert proofs > 40


def test_prices_on_some_stages_alone_are_rechecked(solved, monkeypatch):
    monkeypatch.setattr("mosp.solvers.decomposition.job_types.column_generation.FEW_ARCS", 0)
    partial = 0
    for instance, best in solved[:60]:
        result = priced(instance)
        assert result.lower_bound <= best
        if result.proof["kind"] == "prices":
            partial += sum(len(item["stages"]) for item in result.proof["prices"]) < len(instance.machines)
            assert recheck(instance, result.proof) is None
    assert partial > 10


def test_no_prices_pass_the_recheck_for_a_deadline_that_can_be_met(solved):
    """Each true proof is stretched over the optimum, with all sorts of prices for the extra ticks."""
    draw, tried = random.Random(0), 0
    for instance, best in solved:
        proof, grid = priced(instance).proof, Grid(instance)
        for _ in range(10 if proof["kind"] == "prices" else 0):
            forged = copy.deepcopy(proof) | {"bound": grid.time(grid.tick(best) + 1)}
            for tariff in forged["prices"]:
                while len(tariff["by_tick"]) < grid.tick(best):
                    row = tariff["by_tick"]
                    row.insert(draw.randint(0, len(row)), draw.choice(row))
            assert recheck_prices(instance, forged) is not None
            tried += 1
    assert tried > 400


def test_the_flow_model_alone_finds_the_optimum(solved):
    raised = 0
    for instance, best in solved[::2]:
        search = started(instance)
        trivial = search.bound
        finish(
            decide_deadlines(search, AggregatedShop(search.shop), random.Random(0), 5, lambda: False), search
        )
        result = result_of(search, "flow")
        assert (result.lower_bound, result.makespan, result.notes) == (best, best, ())
        raised += search.bound > trivial
    assert raised > 10


def test_rerouting_meets_the_optimum_and_nothing_less(solved):
    refused = 0
    for instance, best in solved:
        grid = Grid(instance)
        aggregated, deadline = AggregatedShop(grid.shop), grid.tick(best)
        attempts = (
            finish(AugmentedLagrangian(aggregated, deadline, random.Random(seed)).run(300))
            for seed in range(30)
        )
        plan = next(filter(None, attempts))
        assert plan.makespan <= deadline
        assert not list(check(instance, grid.schedule(plan)))
        if deadline > aggregated.longest and best > instance.fixed.makespan:
            assert finish(AugmentedLagrangian(aggregated, deadline - 1, random.Random(0)).run(100)) is None
            refused += 1
    assert refused > 10


@pytest.mark.parametrize("seed", range(20))
def test_counting_agrees_with_the_general_model(seed):
    instance = few_kinds(1000 + seed, most=16)
    general = mosp.solve(instance, "exact", model="cumulative", workers=1)
    counted = mosp.solve(instance, "exact", model="flow", workers=1 + seed % 3, seed=seed)
    assert general.status == counted.status == "optimal"
    assert general.makespan == counted.makespan


@pytest.mark.parametrize("seed", range(20))
def test_the_cheapest_route_is_the_cheapest_of_all(seed):
    draw = np.random.default_rng(seed)
    twin, other = draw.integers(1, 4, 2).tolist()
    kind, pools = JobType((twin, other, twin), {1: [0], 2: [1]}), [[0, 2], [1]]
    deadline = kind.length + 4
    prices = draw.integers(0, 9, (2, deadline)).astype(float)

    def cost(route):
        return sum(prices[pool, start : start + (twin, other)[pool]].sum() for pool, start in route)

    def allowed(route, release):
        ends = [start + (twin, other)[pool] for pool, start in route]
        starts = [start for _, start in route]
        return all(map(int.__le__, [release, *ends], [*starts, deadline]))

    routes = PricingSubproblem(kind, pools, deadline)
    routes.set_prices(prices)
    every = [
        tuple(zip(order, starts, strict=True))
        for order in set(itertools.permutations([0, 0, 1]))
        for starts in itertools.combinations(range(deadline), 3)
    ]
    for release, drawn in zip((1, 2), routes.draw([1, 2], 1e-9, draw), strict=True):
        least = min(cost(route) for route in every if allowed(route, release))
        assert routes.cheapest(release) == cost(drawn) == least
        assert drawn in every and allowed(drawn, release)


def test_a_pool_is_shared_out_with_every_job_keeping_its_times():
    shop = Grid(Instance([[1] * 4] * 12, machines=[3] * 4)).shop
    starts = [[0, 1, 2, 3] for _ in range(12)]
    assert plan_of(shop, starts) is None
    assert disaggregate(AggregatedShop(shop), starts, random.Random(0)).makespan == 4
    assert all(sorted(row) == [0, 1, 2, 3] for row in starts)
    assert set(Counter(cell for row in starts for cell in enumerate(row)).values()) == {3}


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"bound": 12}, "do not cover the time before 12"),
        ({"bound": "9"}, "expected a number"),
        ({"prices": None}, "no list of prices"),
        ({"prices": []}, "no list of prices"),
        ({"prices": [3]}, "needs the lists"),
        ({"prices": [{"stages": [], "by_tick": [1] * 10}]}, "needs the lists"),
        ({"prices": [{"stages": ["S9"], "by_tick": [1] * 10}]}, "stage 'S9'"),
        ({"prices": [{"stages": [["S1"]], "by_tick": [1] * 10}]}, "does not have"),
        ({"prices": [{"stages": ["S1", "S1"], "by_tick": [1] * 10}]}, "twice"),
        ({"prices": [{"stages": ["S1"], "by_tick": [-1] * 10}]}, "whole numbers"),
        ({"prices": [{"stages": ["S1"], "by_tick": [0.5] * 10}]}, "whole numbers"),
        ({"prices": [{"stages": ["S1"], "by_tick": [True] * 10}]}, "whole numbers"),
        ({"prices": [{"stages": ["S1", "S2"], "by_tick": [0] * 10}]}, "cost 0"),
        ({"prices": [{"stages": ["S1"], "by_tick": [1] * 10}, {"stages": ["S2"], "by_tick": [1]}]}, "same"),
    ],
)
def test_a_tampered_proof_is_refused(change, fault):
    proof = priced(AWKWARD).proof
    assert recheck_prices(AWKWARD, proof) is None
    assert fault in recheck_prices(AWKWARD, proof | change)


def test_a_proof_does_not_carry_over_to_an_easier_shop():
    proof = priced(AWKWARD).proof
    assert "machines are worth" in recheck_prices(Instance(AWKWARD.times, machines=[8, 8]), proof)


def test_a_proof_with_too_many_routes_is_refused_at_once():
    instance = Instance([[1] * 40])
    prices = [{"stages": [name], "by_tick": [k] * 50} for k, name in enumerate(instance.stage_names)]
    assert "too many routes" in recheck_prices(instance, {"bound": 51, "prices": prices})


def test_counting_pays_only_for_many_jobs_of_few_kinds():
    def pays(instance):
        return engine.JobTypes(search_of(instance)).is_worthwhile()

    def refusal(instance):
        return engine.why_not_aggregated(Grid(instance).shop)

    assert pays(Instance([[3, 2]] * 10 + [[1, 4]] * 10, range(20), [3, 2]))
    assert not pays(Instance([[job, 2] for job in range(20)]))
    assert not pays(Instance([[0, 0]] * 20))
    assert not pays(Instance([[97, 89]] * 8)) and not refusal(Instance([[97, 89]] * 8))
    fine = Instance([[100_003, 70_001]] * 20)
    assert not pays(fine) and "steps of time" in refusal(fine)
    broken = Instance([[3, 2]] * 20, machines=[3, 2], downtime=[Downtime("S1", 4, 6, machine=1)])
    assert not pays(broken) and "downtime" in refusal(broken)
    assert pays(Instance([[3, 2]] * 20, machines=[3, 2], downtime=[Downtime("S1", 4, 6)]))


def test_a_shop_with_no_schedule_is_proved_to_have_none():
    instance = Instance([[5, 3]] * 8, machines=[5, 3], downtime=[Downtime("S1", 10), Downtime("S2", 10)])
    with pytest.raises(mosp.InputError, match="no schedule exists"):
        mosp.solve(instance, "exact", model="flow", workers=1)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_stop_ends_every_thread(workers):
    instance = generate("proportionate", stages=16, latest_release=10, seed=311)
    stop, threads = threading.Event(), threading.active_count()
    search = started(instance, stop, workers=workers)
    engine.warm_job_types()
    timer = threading.Timer(0.3, stop.set)
    timer.start()
    give_turn(engine.JobTypes(search))
    timer.join()
    assert result_of(search, "flow").interrupted and not search.closed
    for thread in threading.enumerate()[threads:]:
        thread.join(5)
    assert threading.active_count() == threads


def test_a_small_network_needs_neither_numba_nor_cp_sat():
    code = (
        "import sys, mosp; result = mosp.solve(mosp.Instance([[5, 3]] * 8, machines=[5, 3]));"
        "print(result.status, result.proof['kind'], {'numba', 'ortools.sat'} & set(sys.modules))"
    )
    patient = "import mosp.solvers.decomposition.job_types.engine as engine; engine.HEAD_START_SECONDS = 30;"
    output = subprocess.run([sys.executable, "-c", patient + code], capture_output=True, text=True).stdout
    assert output == "optimal prices set()\n"


@pytest.mark.parametrize(
    ("name", "best"), [("S2-P12", 39), ("S4-P1", 29), ("S4-P3", 48), ("S8-P1", 48), ("S16-P1", 135)]
)
def test_benchmark_instances_are_proved(data, name, best):
    instance = mosp.read(data / "matta" / f"{name}.json")
    result = mosp.solve(instance, workers=2)
    assert (result.makespan, result.lower_bound) == (best, best)
    assert recheck(instance, result.proof) is None


def test_prices_say_where_the_shop_is_tight():
    prices = np.zeros((2, 10))
    prices[1, [2, 7]] = 1
    assert bottleneck_reason(Grid(AWKWARD), [[0], [1]], prices) == (
        "the shop is tight at stage S2 from t=2 to t=3 and from t=7 to t=8: to end sooner, "
        "the jobs would need more machines there than it has, so nothing ends before t=11"
    )
    prices[0, [0, 4]] = 1
    assert "stages S1, S2 at times between t=0 and t=8" in bottleneck_reason(
        Grid(AWKWARD), [[0], [1]], prices
    )
    assert priced(AWKWARD).proof["reason"].startswith("the shop is tight at stage")


def test_a_network_that_is_too_large_is_priced_on_its_busiest_stages(monkeypatch):
    monkeypatch.setattr(column_generation, "POOLS_ALONE", 0)
    monkeypatch.setattr(column_generation, "MOST_ROWS", 40)
    search = started(Instance([[5, 3, 1, 2]] * 9, machines=[3, 2, 9, 9]))
    instance, trivial = search.grid.instance, search.bound
    finish(ColumnGeneration(search, AggregatedShop(search.shop), random.Random(0)).run(), search)
    proof = result_of(search, "flow").proof
    assert search.bound > trivial and 1 < len(proof["prices"]) < 4
    assert recheck(instance, proof) is None


def test_prices_refute_a_deadline_that_one_job_cannot_meet():
    proof = {"bound": 8, "prices": [{"stages": ["S1", "S2"], "by_tick": [0] * 7}]}
    assert recheck_prices(AWKWARD, proof) is None
    assert "has no route" in bottleneck_reason(Grid(AWKWARD), [[0, 1]], np.zeros((1, 7)))


def test_without_kernels_the_linear_programme_still_proves_the_bound(monkeypatch):
    monkeypatch.setattr(engine, "FEW_ARCS", 0)
    monkeypatch.setattr(engine, "load_kernels", lambda *_: False)
    search = give_turn(engine.JobTypes(started(AWKWARD)))
    assert search.bound == 11


def test_the_flow_model_says_when_it_has_nothing_left_to_try(monkeypatch):
    for name in ("load_kernels", "load_ortools"):
        monkeypatch.setattr(engine, name, lambda *_: False)
    search = give_turn(engine.JobTypes(started(AWKWARD, model="flow")))
    assert any("nothing more to try" in note for note in result_of(search, "flow").notes)


def test_a_flow_model_that_is_too_large_is_not_built(monkeypatch):
    monkeypatch.setattr(flow_search, "MOST_ARCS", 0)
    search = started(AWKWARD)
    assert not list(decide_deadlines(search, AggregatedShop(search.shop), random.Random(0), 1, lambda: False))
    flow_search.meet_makespan(search)
    assert any("too large" in note for note in result_of(search, "flow").notes)
    assert "up to 40 stages" in engine.why_not_aggregated(Grid(Instance([[1] * 41])).shop)
