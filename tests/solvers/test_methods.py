import subprocess
import sys

import brute
import pytest

import mosp
from mosp import Downtime, InputError, Instance
from mosp.instances.generators.families import generate
from mosp.instances.reading import example
from mosp.models.checks.claims import false_claims

SETTINGS = {
    "hybrid": {"method": "hybrid"},
    "exact": {"method": "exact"},
    "intervals": {"method": "exact", "model": "intervals"},
    "pso": {"method": "pso", "iterations": 24},
}


@pytest.mark.parametrize(("downtime", "running"), [(False, False), (True, False), (True, True)])
@pytest.mark.parametrize("name", SETTINGS)
def test_each_method_agrees_with_brute_force(name, downtime, running):
    for seed in range(60):
        shop = brute.tiny(seed, downtime, running)
        optimum = brute.optimum(shop)
        if optimum is None:
            with pytest.raises(InputError, match=r"^no schedule.*goes down for good"):
                mosp.solve(shop, workers=1, **SETTINGS[name])
            continue
        result = mosp.solve(shop, workers=1 + seed % 2, **SETTINGS[name])
        assert result.lower_bound <= result.makespan == optimum, seed
        assert result.status == "optimal" or name == "pso"
        assert false_claims(shop, result.schedule, result.to_dict()) == []
        assert result.notes == ()


@pytest.mark.parametrize("model", ["cumulative", "pairs"])
def test_the_counting_formulations_agree_with_brute_force(model):
    for seed in range(100):
        shop = brute.tiny(seed, running=seed % 2)
        result = mosp.solve(shop, "exact", model=model, workers=1)
        assert result.lower_bound == result.makespan == brute.optimum(shop), seed


def test_the_papers_example():
    result = mosp.solve(example("paper-example"))
    assert (result.makespan, result.status, result.gap, result.proof["kind"]) == (30, "optimal", 0, "job")


def test_hybrid_ends_no_worse_than_its_swarm_and_cp_sat_closes_the_hard_example():
    result = mosp.solve(example("led-rush"), workers=2)
    makespans = [phase.makespan for phase in result.phases if phase.makespan]
    assert makespans == sorted(makespans, reverse=True)
    assert [phase.name for phase in result.phases][:4] == ["dispatch", "bound", "pso", "cp-sat"]
    assert (result.status, result.proof["kind"]) == ("optimal", "solver")


def test_the_last_arrivals_prove_a_large_quiet_shop():
    rush = [[661, 6, 333], [168, 489, 343], [171, 505, 324]]
    quiet = [[1 + job % 7, 2 + job % 11, 3 + job % 13] for job in range(800)]
    result = mosp.solve(Instance(quiet + rush, [*range(0, 16_000, 20), *[20_000] * 3]), workers=1)
    assert result.status == "optimal"
    assert result.makespan == 20_000 + brute.optimum(Instance(rush))


def test_cp_sat_is_not_imported_when_the_swarm_meets_the_bound():
    program = (
        "import sys, mosp; from mosp.instances.generators.families import generate\n"
        "result = mosp.solve(generate('paper', jobs=20, machines=[3, 3, 3, 3], seed=0), iterations=200)\n"
        "assert (result.status, result.phases[-1].name) == ('optimal', 'pso')\n"
        "assert 'ortools' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_stage_with_no_machine_left_is_named():
    shop = Instance([[2, 3]], [5], [1, 2], downtime=[Downtime("S2", 0, None, 1), Downtime("S2", 6, None, 2)])
    with pytest.raises(InputError, match=r"no schedule exists: job J1 needs 3 at S2, .* for good"):
        mosp.solve(shop)
    assert mosp.solve(Instance([[2, 0]], downtime=[Downtime("S2", 0)])).makespan == 2


def test_a_large_shop_with_downtime_gets_a_checked_schedule():
    shop = generate("balanced", jobs=600, stages=4, breakdowns=6, breaks=3)
    result = mosp.solve(shop, "pso", iterations=16)
    assert mosp.check(shop, result.schedule) == []
    assert result.gap < 0.03


@pytest.mark.parametrize("method", ["hybrid", "exact"])
@pytest.mark.parametrize("suite", ["paper", "classic"])
def test_no_public_result_is_contradicted(data, known, suite, method):
    for path in sorted((data / suite).iterdir())[method == "exact" :: 2]:
        result = mosp.solve(mosp.read(path), method, time_limit=0.15, workers=2)
        assert result.makespan >= known[path.stem].lower, path
        assert result.lower_bound <= known[path.stem].upper, path
