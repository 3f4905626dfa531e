"""Every method on tiny shops with random rules and aims, and each technique as it declares itself."""

import random
from itertools import islice, permutations

import brute_rules as brute
import pytest

import mosp
from mosp import InputError
from mosp.models.problem import AIMS
from mosp.solvers.exact.cpsat import CpSat, CpSatInTurns, CpSatOnTinyShop
from mosp.solvers.exact.mip import PaperMip
from mosp.solvers.local_search.engines import PublishedSwarm, Swarm
from mosp.solvers.methods import MODELS_VALID_FOR

OBJECTIVES = [None, *AIMS, *map(",".join, permutations(AIMS, 2))]
EXACT_METHODS = {"hybrid": {}, "exact": {"method": "exact"}, "plain": {"method": "exact", "plain": True}}
ASKED_BY_NAME = {
    "the intervals model": {"method": "exact", "model": "intervals"},
    "the cumulative model": {"method": "exact", "model": "cumulative"},
    "the pairs model": {"method": "exact", "model": "pairs"},
    "the flow model": {"method": "exact", "model": "flow"},
    "the paper's MIP": {"method": "mip"},
    "the published swarm": {"method": "pso", "paper": True, "iterations": 3},
}
VALID_FOR = {f"the {model} model": valid_for for model, valid_for in MODELS_VALID_FOR.items()} | {
    "the paper's MIP": PaperMip.valid_for,
    "the published swarm": PublishedSwarm.valid_for,
}


def solved(shop, **settings):
    return mosp.solve(shop, **{"workers": 1, "time_limit": 60} | settings)


def assert_is_exact(shop, **settings):
    optimum = brute.optimum(shop)
    if optimum is None:
        with pytest.raises(InputError, match=r"^no schedule exists"):
            solved(shop, **settings)
        return
    result = solved(shop, **settings)
    assert [(aim.value, aim.lower_bound) for aim in result.aims] == [(value, value) for value in optimum]
    assert brute.values(shop, result.schedule, shop.aims) == optimum
    assert mosp.verify(shop, result)["valid"]


@pytest.mark.parametrize("method", EXACT_METHODS)
def test_the_exact_methods_prove_the_optimum(audit, method):
    for objective in OBJECTIVES:
        for shop in shops_for(objective):
            assert_is_exact(shop, **EXACT_METHODS[method])
    assert sum(claim.is_by_solver for _, claim in audit.claims) > 8


def shops_for(objective, count=3):
    first = count * OBJECTIVES.index(objective)
    return [
        brute.tiny(seed, objective=objective, running=seed % 4 == 0, most=5)
        for seed in range(first, first + count)
    ]


def test_hybrid_is_exact_when_the_swarm_comes_before_cp_sat(audit, monkeypatch):
    monkeypatch.setattr(CpSatOnTinyShop, "is_worthwhile", lambda _: False)
    for objective in OBJECTIVES:
        for shop in shops_for(objective, 4):
            assert_is_exact(shop, workers=1 + len(shop.times) % 2)
    assert audit.turns[Swarm] > 10 and audit.turns[CpSatInTurns] > 3


@pytest.mark.parametrize("workers", [1, 2, 8])
@pytest.mark.parametrize("method", ["exact", "hybrid"])
def test_from_a_random_schedule_the_optimum_is_proved_and_no_claim_on_the_way_is_false(
    audit, method, workers
):
    for objective in OBJECTIVES:
        for seed in range(workers * 100, workers * 100 + 3):
            shop = brute.tiny(seed + 3 * OBJECTIVES.index(objective), objective=objective, most=5)
            if schedules := brute.schedules(shop):
                start = random.Random(seed).choice(schedules)
                is_plain = seed % 3 == 0 and method == "exact"
                assert_is_exact(shop, method=method, start=start, workers=workers, plain=is_plain)
    by_solvers = [(search, claim) for search, claim in audit.claims if claim.is_by_solver]
    for search, claim in by_solvers:
        grid = search.grid
        given = list(map(grid.value, search.aims, claim.given))
        assert grid.value(search.aim, claim.bound) <= brute.least(grid.instance, search.rank, given)
    assert (
        len(by_solvers) > 8 and sum(audit.turns[kind] for kind in audit.turns if issubclass(kind, CpSat)) > 8
    )


def test_the_swarm_finds_the_optimum_and_its_bounds_are_true(audit):
    for objective in OBJECTIVES:
        for shop in shops_for(objective):
            if optimum := brute.optimum(shop):
                result = solved(shop, method="pso", iterations=6, particles=8)
                assert brute.values(shop, result.schedule, shop.aims) == optimum
                assert all(aim.lower_bound <= value for aim, value in zip(result.aims, optimum, strict=True))
    assert audit.turns[Swarm] > 12


def shops_with(feature):
    rules, objective = ((), feature) if feature in AIMS else ((feature,), None)
    shops = (brute.tiny(seed, rules, objective, most=4) for seed in range(40))
    # Some models also refuse a stage whose machines differ in their downtime.
    alike = (shop for shop in shops if not any(stop.machine for stop in shop.downtime))
    return list(
        islice((shop for shop in alike if feature in (*shop.rules, *shop.aims) and brute.optimum(shop)), 3)
    )


@pytest.mark.parametrize("feature", [*brute.RULES, *AIMS])
@pytest.mark.parametrize("technique", ASKED_BY_NAME)
def test_a_technique_states_a_rule_or_aim_exactly_or_refuses_it_by_name(technique, feature):
    shops, settings = shops_with(feature), ASKED_BY_NAME[technique]
    assert shops
    for shop in shops:
        if feature not in VALID_FOR[technique]:
            with pytest.raises(InputError, match=f"{technique} cannot state the (rule|aim) {feature}"):
                solved(shop, **settings)
        elif technique == "the published swarm":
            assert brute.is_feasible(shop, solved(shop, **settings).schedule)
        elif technique != "the flow model":  # its bound is a relaxation's, so it need not close the gap
            assert_is_exact(shop, **settings)
        else:
            result = solved(shop, **settings)
            assert (result.lower_bound,) <= brute.optimum(shop) <= (result.makespan,)


def test_a_detour_that_is_quicker_than_the_direct_changeover_is_taken():
    table = {"a": {"b": 1, "c": 50}, "b": {"a": 50, "c": 1}, "c": {"a": 50, "b": 50}}
    shop = mosp.Instance([[2], [2], [2]], families=["a", "c", "b"], changeover={"S1": table})
    for settings in EXACT_METHODS.values():
        result = solved(shop, **settings)
        assert (result.makespan, result.status) == (8, "optimal")
