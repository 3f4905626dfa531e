"""What CP-SAT says is evidence: its known faults are avoided, and `certify` takes no single run's word."""

import itertools
import json
import random
import subprocess
import sys
from pathlib import Path

import brute_rules as brute
import near_fault
import pytest
from turns import begun

import mosp
from mosp import Downtime, InputError, Instance
from mosp.solvers.exact import cpsat_runner, last_arrivals

FAULTS = Path(__file__).parents[1] / "faults"
KNOT = Instance([[661, 6, 333], [168, 489, 343], [171, 505, 324]])  # 1168, above every arithmetic bound


@pytest.fixture
def runs(monkeypatch):
    """Each run of CP-SAT, as whether it has a hint and its parameters. The first few can be made to lie."""

    class Runs(list):
        lies = ()

    found, real = Runs(), cpsat_runner.run_cpsat

    def run(search, model, seconds, **settings):
        found.append((len(model.proto.solution_hint.vars) > 0, settings))
        if len(found) <= len(found.lies) and found.lies[len(found) - 1]:
            return found.lies[len(found) - 1](search, settings)
        return real(search, model, seconds, **settings)

    monkeypatch.setattr(cpsat_runner, "run_cpsat", run)
    return found


def calls_the_hint_optimal(search, settings):
    settings["on_bound"](search.value)
    return "OPTIMAL"


def runs_out_of_time(search, settings):
    return "UNKNOWN"


def calls_it_infeasible(search, settings):
    settings["on_bound"](10**9)
    return "INFEASIBLE"


@pytest.mark.parametrize("workers", [1, 2])
def test_the_schedule_that_cp_sat_called_optimal_is_improvable(workers):
    certificate = mosp.certify(*near_fault.shop_and_schedule(0), workers=workers)
    assert (certificate.verdict, certificate.values, certificate.best.value) == ("improvable", (33,), 28)
    assert certificate.best.proof["confirmed"] and certificate.best.notes == ()


@pytest.mark.parametrize("branching", [None, "HINT_SEARCH"])
def test_no_shop_near_that_one_gets_a_false_bound_from_one_run(monkeypatch, branching):
    """Even if the solver is made to branch on the hint, as some of its subsolvers may."""
    real, forced = cpsat_runner.run_cpsat, {"search_branching": branching} if branching else {}
    monkeypatch.setattr(cpsat_runner, "run_cpsat", lambda *given, **named: real(*given, **named | forced))
    by_search = 0
    for seed in range(100):
        shop, schedule = near_fault.shop_and_schedule(seed)
        result = mosp.solve(shop, "exact", start=schedule, workers=1)
        assert (result.lower_bound,) == (result.value,) == brute.optimum(shop) and not result.notes, seed
        by_search += result.proof["kind"] == "solver" and result.hint.source == "start"
    assert by_search > 30


def test_optimal_by_search_takes_a_second_run_with_no_hint_and_another_search(runs):
    shop = mosp.generate("tight", jobs=6, stages=3)
    schedule = mosp.solve(shop, "exact").schedule
    runs.clear()
    certificate = mosp.certify(shop, schedule, workers=1)
    (is_hinted, first), (is_hinted_again, second) = runs[0], runs[-1]
    assert (certificate.verdict, is_hinted, is_hinted_again) == ("optimal", True, False)
    assert second["cp_model_presolve"] is False and second["search_branching"] != first.get(
        "search_branching"
    )
    assert certificate.to_dict()["proof"]["confirmed"] and certificate.best.phases[-1].name == "confirm"
    assert mosp.verify(shop, certificate.best)["valid"]


def test_our_own_exhaustive_search_is_confirmed_too():
    proof = mosp.certify(KNOT, workers=1).best.proof
    assert (proof["solver"], proof["confirmed"]) == ("an exhaustive search", True)


@pytest.mark.unaudited
def test_if_the_runs_disagree_the_better_schedule_wins_and_the_result_says_so(runs):
    runs.lies = [calls_the_hint_optimal]
    certificate = mosp.certify(*near_fault.shop_and_schedule(0), workers=1)
    assert (certificate.verdict, certificate.best.value, certificate.best.status) == (
        "improvable",
        28,
        "feasible",
    )
    assert "found a schedule that the first had ruled out" in " ".join(certificate.best.notes)


@pytest.mark.unaudited
def test_with_no_time_for_the_second_run_the_verdict_is_undecided(runs):
    runs.lies = [calls_the_hint_optimal, runs_out_of_time]
    certificate = mosp.certify(*near_fault.shop_and_schedule(0), workers=1)
    best = certificate.best
    assert (certificate.verdict, best.status) == ("undecided", "feasible")
    assert max(point.lower_bound for point in best.history + best.phases) == best.lower_bound <= 28
    assert "no time for a second run" in best.notes[0]


@pytest.mark.unaudited
def test_an_arithmetic_bound_is_redone_before_certify_relies_on_it(monkeypatch):
    from mosp.solvers.bounds.engines import WorkloadBounds

    real = WorkloadBounds.bounds
    monkeypatch.setattr(
        WorkloadBounds,
        "bounds",
        lambda engine: (bound._replace(value=engine.search.value) for bound in real(engine)),
    )
    with pytest.raises(mosp.CheckError, match="does not show"):
        mosp.certify(KNOT)


def test_certify_agrees_with_brute_force_on_random_schedules():
    confirmed = 0
    for seed in range(60):
        shop = brute.tiny(
            seed, objective=random.Random(seed).choice([None, "flow", "tardiness,makespan"]), most=5
        )
        if schedules := brute.schedules(shop):
            schedule = random.Random(seed).choice(schedules)
            certificate = mosp.certify(shop, schedule, workers=1 + seed % 2)
            is_optimal = brute.values(shop, schedule, shop.aims) == brute.optimum(shop)
            assert certificate.verdict == ("optimal" if is_optimal else "improvable"), seed
            by_search = [aim.proof for aim in certificate.best.aims if aim.proof["kind"] == "solver"]
            assert all(proof["confirmed"] for proof in by_search)
            confirmed += len(by_search)
    assert confirmed > 10


TIGHT = Instance([[2, 2], [1, 5], [4, 2]], releases=[0, 2, 0], deadlines=[9, 10, 6])  # first plans are late


@pytest.mark.unaudited
def test_one_runs_infeasible_is_not_believed(runs):
    runs.lies = [calls_it_infeasible]
    result = mosp.solve(TIGHT, "exact", plain=True, workers=1)
    assert result.makespan == 9 and "found a schedule that the first had ruled out" in " ".join(result.notes)
    runs.clear()
    runs.lies = [calls_it_infeasible, runs_out_of_time]
    with pytest.raises(InputError, match=r"^no schedule was found.* no time for a second run"):
        mosp.solve(TIGHT, "exact", plain=True, workers=1)


def test_the_last_arrivals_alone_never_say_that_no_schedule_exists(monkeypatch):
    monkeypatch.setattr(last_arrivals, "OPERATIONS", (4,))
    for end, is_used in ((41, True), (None, False)):
        stops = [Downtime(stage, 40, end) for stage in ("S1", "S2")]
        search = begun(Instance([[1, 1], [1, 1], [6, 4], [6, 4]], [0, 0, 30, 30], downtime=stops))
        assert last_arrivals.LastArrivals(search).is_worthwhile() == is_used


def test_a_conflict_that_a_second_run_denies_is_not_named(runs):
    shop = Instance([[4], [2], [1]], releases=[0, 1, 0], deadlines=[6, 4, 30])
    runs.lies = [None, None, lambda *_: "INFEASIBLE"]  # as if there were no schedule even with no deadline
    with pytest.raises(
        InputError, match=r"^no schedule exists: the deadlines of J1, J2, J3 cannot all be met"
    ):
        mosp.solve(shop, "exact", workers=1)


@pytest.mark.parametrize("method", ["hybrid", "exact"])
def test_a_shop_for_which_cp_sat_gave_a_false_core_has_no_schedule(method):
    with pytest.raises(InputError, match=r"^no schedule exists") as raised:
        mosp.solve(mosp.read(FAULTS / "conflict.json"), method, workers=1)
    assert raised.value.code == "infeasible"


def test_what_cp_sat_proves_after_its_time_is_ignored(monkeypatch):
    monkeypatch.setattr(cpsat_runner, "perf_counter", itertools.count(step=60).__next__)
    result = mosp.solve(KNOT, "exact", workers=1, time_limit=0.5)
    assert (result.makespan, result.lower_bound) == (1168, 1000)


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_a_model_too_large_for_memory_is_not_built_and_the_plan_is_saved(tmp_path):
    mosp.write(mosp.generate("paper", jobs=5000, rules=("hours", "pause")), tmp_path / "shop.json")
    program = "import resource as r, mosp.cli; r.setrlimit(r.RLIMIT_AS, (3 << 30,) * 2); mosp.cli.main()"
    words = ["exact", "shop.json", "--time-limit", "8", "-o", "plan.json"]
    subprocess.run([sys.executable, "-c", program, *words], cwd=tmp_path, check=True, capture_output=True)
    saved = json.loads((tmp_path / "plan.json").read_text())
    assert len(saved["schedule"]) == 20_000 and "CP-SAT's model would have about" in saved["notes"][0]
