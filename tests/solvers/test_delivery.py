"""Faults reported against CP-SAT and the tools built on it, none of which may reach a user."""

import json
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import brute
import pytest
from turns import search_of

import mosp
from mosp import CheckError, InputError, Instance
from mosp.instances.generators.families import generate
from mosp.instances.reading import example
from mosp.models.formulations.cp_sat import cp_model
from mosp.models.in_ticks.shop import Plan
from mosp.solvers.construction import engines
from mosp.solvers.construction.dispatch import dispatch
from mosp.solvers.delivery import result_of
from mosp.solvers.exact import cpsat_runner as cpsat

# Its optimum lies above every arithmetic bound, so only CP-SAT can prove it.
KNOT = [[661, 6, 333], [168, 489, 343], [171, 505, 324]]
ENDLESS = generate("tight", jobs=32, stages=8)


@pytest.fixture(autouse=True)
def pythons_own_signal_handler():
    """A bare CP-SAT solve in an earlier test leaves Ctrl-C fatal."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.mark.parametrize("limit", [0, 0.05])
@pytest.mark.parametrize("method", ["hybrid", "exact", "pso"])
def test_a_limit_too_short_for_presolve_still_gives_a_schedule_and_a_bound(method, limit):
    shop = generate("balanced", jobs=500, stages=8)
    result = mosp.solve(shop, method, time_limit=limit)
    assert mosp.check(shop, result.schedule) == []
    assert 0.9 * result.makespan < result.lower_bound <= result.makespan


def test_cp_sat_gets_only_the_time_that_is_left(monkeypatch):
    left, given, run_cpsat, solve = [], [], cpsat.run_cpsat, cp_model.CpSolver.solve

    def watched_run(search, *arguments, **settings):
        left.append(search.seconds_left)
        return run_cpsat(search, *arguments, **settings)

    def watched_solve(solver, *arguments):
        given.append(solver.parameters.max_time_in_seconds)
        return solve(solver, *arguments)

    monkeypatch.setattr(cpsat, "run_cpsat", watched_run)
    monkeypatch.setattr(cp_model.CpSolver, "solve", watched_solve)
    mosp.solve(Instance(KNOT), "exact", time_limit=100)
    assert given and all(limit <= most < 100 for limit, most in zip(given, left, strict=True))


def test_model_building_stops_when_the_search_is_over(monkeypatch):
    stop = threading.Event()
    monkeypatch.setattr(cpsat, "run_cpsat", lambda *_, **__: pytest.fail("CP-SAT was started"))
    monkeypatch.setattr(
        "mosp.models.formulations.resource_model.ResourceModel._within_capacity", lambda *_: stop.set()
    )
    monkeypatch.setattr(
        "mosp.models.formulations.resource_model.ResourceModel._twin_jobs_in_order",
        lambda *_: pytest.fail("built on"),
    )
    assert mosp.solve(ENDLESS, "exact", stop=stop).interrupted


@pytest.mark.parametrize("phase", ["bound", "dispatch", "pso", "cp-sat"])
@pytest.mark.parametrize("how", ["event", "signal"])
def test_an_interrupt_in_any_phase_delivers_the_best_schedule(phase, how):
    stop, seen = threading.Event(), []

    def interrupt(progress):
        seen.append(progress)
        if progress.name == phase and not any(earlier.name == phase for earlier in seen[:-1]):
            stop.set() if how == "event" else signal.raise_signal(signal.SIGINT)

    shop = generate("tight", jobs=16, stages=4)
    result = mosp.solve(shop, time_limit=600, on_progress=interrupt, stop=stop)
    assert (result.interrupted, result.status) == (True, "feasible")
    assert mosp.check(shop, result.schedule) == []
    assert all(result.makespan <= progress.makespan for progress in seen if progress.makespan)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("command", "phase"), [("exact", "cp-sat"), ("hybrid", "pso"), ("hybrid", "compile")]
)
def test_ctrl_c_prints_and_saves(command, phase, tmp_path, monkeypatch):
    program = (
        "import os, signal, threading; from mosp import cli\n"
        "from mosp.solvers.portfolio.search import Search\n"
        "announce, sent = Search.announce, []\n"
        "def watch(search, phase):\n"
        f"    if phase == {phase!r} and not sent:\n"
        "        sent.append(threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start())\n"
        "    announce(search, phase)\n"
        "Search.announce = watch; cli.main()"
    )
    if phase == "compile":
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    mosp.write(ENDLESS, tmp_path / "shop.json")
    words = [command, tmp_path / "shop.json", "--time-limit", "600", "--json", "-o", tmp_path / "out.json"]
    done = subprocess.run(
        [sys.executable, "-c", program, *words], capture_output=True, text=True, timeout=120
    )
    printed = json.loads(done.stdout)
    assert (done.returncode, printed["status"], printed["interrupted"]) == (130, "feasible", True)
    assert printed == json.loads((tmp_path / "out.json").read_text())
    assert "Traceback" not in done.stderr


def test_an_exception_in_the_callback_costs_nothing():
    def fail_inside_cp_sat(progress):
        if threading.current_thread() is not threading.main_thread():
            raise ZeroDivisionError("oops")

    result = mosp.solve(example("led-rush"), "exact", on_progress=fail_inside_cp_sat)
    assert result.status == "optimal"
    assert "ZeroDivisionError('oops')" in result.notes[0]


def test_solving_from_two_threads_leaves_signal_handling_alone():
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda method: mosp.solve(Instance(KNOT), method), ["exact", "hybrid"] * 2))
    assert {result.makespan for result in results} == {brute.optimum(Instance(KNOT))}
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


def test_threads_may_all_be_the_first_to_load_the_solvers():
    program = (
        "import mosp; from concurrent.futures import ThreadPoolExecutor\n"
        f"solve = lambda method: mosp.solve(mosp.Instance({KNOT}), method, iterations=8).lower_bound\n"
        "print(*ThreadPoolExecutor(6).map(solve, ['hybrid', 'hybrid', 'hybrid', 'exact', 'exact', 'mip']))"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], text=True, timeout=120)
    assert printed.split() == [str(brute.optimum(Instance(KNOT)))] * 6


@pytest.mark.parametrize("method", ["hybrid", "exact", "pso", "mip"])
def test_a_time_of_zero_is_no_operation(method):
    result = mosp.solve(Instance([[10, 0], [0, 4]], [0, 3]), method)
    assert (result.makespan, len(result.schedule)) == (10, 2)
    assert mosp.solve(Instance([[4], [0]], [0, 99]), method).makespan == 4
    nothing = mosp.solve(Instance([[0, 0]], [7]), method)
    assert (nothing.makespan, nothing.status, nothing.gap, nothing.schedule) == (0, "optimal", 0, ())


@pytest.mark.parametrize("settings", [{}, {"method": "exact", "model": "intervals"}])
def test_scaled_times_and_epoch_releases_give_the_same_answer(settings):
    epoch = 1_790_000_000_123
    for seed in range(40):
        shop = Instance(KNOT) if seed == 0 else brute.tiny(seed)
        optimum = brute.optimum(shop)
        for scale, shift in ((10**8, 0), (1, epoch), (60_000, epoch)) if optimum else ():
            times = [[time * scale for time in row] for row in shop.times]
            releases = [release * scale + shift for release in shop.releases]
            result = mosp.solve(Instance(times, releases, shop.machines), workers=1, **settings)
            assert result.makespan == result.lower_bound == optimum * scale + shift


def test_decimal_times_come_back_exactly():
    result = mosp.solve(Instance([[time / 1000 for time in row] for row in KNOT], [0.1] * 3))
    assert result.makespan == result.lower_bound == (brute.optimum(Instance(KNOT)) + 100) / 1000


def test_past_cp_sats_safe_range_nothing_rests_on_it():
    shop = Instance([[time * 10**8 + 1 for time in row] for row in KNOT])
    with pytest.raises(InputError, match="limit is 2,147,483,647"):
        mosp.solve(shop, "exact")
    result = mosp.solve(shop, iterations=8)
    assert (result.status, result.proof["kind"]) in {("feasible", "job"), ("feasible", "stage")}
    assert "too fine for CP-SAT" in result.notes[0]


@pytest.mark.parametrize("lie", ["infeasible", "bound"])
def test_a_solver_that_contradicts_a_schedule_proves_nothing(monkeypatch, lie):
    def lying(search, model, seconds, on_bound, **_):
        on_bound(search.makespan - 1)
        if lie == "bound":
            on_bound(search.makespan + 1)
        return "INFEASIBLE" if lie == "infeasible" else "OPTIMAL"

    monkeypatch.setattr(cpsat, "run_cpsat", lying)
    result = mosp.solve(Instance(KNOT), "exact")
    assert (result.status, result.lower_bound) == ("feasible", 1000)
    assert max(point.lower_bound for point in result.history + result.phases) == 1000
    assert "contradicted" in result.notes[0]


def test_a_later_schedule_withdraws_a_solvers_bound():
    search = search_of(Instance(KNOT))
    plan = dispatch(search.shop)
    search.prove_by_solver(plan.makespan + 5, "CP-SAT", ())
    search.offer(plan)
    assert result_of(search, "exact").lower_bound == 0


@pytest.mark.unaudited
def test_an_infeasible_plan_never_leaves_a_solver(monkeypatch):
    monkeypatch.setattr(
        engines, "dispatch", lambda shop: Plan([0] * shop.size, [0] * shop.size, 1000, is_left_shifted=True)
    )
    with pytest.raises(CheckError, match="infeasible"):
        mosp.solve(Instance(KNOT))
