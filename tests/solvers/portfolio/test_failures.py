"""What the search does when a proof and a plan cannot both be right, or a solver or an engine breaks down."""

import brute_rules as brute
import pytest
from ortools.linear_solver import linear_solver_pb2, pywraplp
from turns import begun

import mosp
from mosp import CheckError, InputError, Instance
from mosp.models.formulations.cp_sat import cp_model
from mosp.solvers.delivery import result_of
from mosp.solvers.exact import cpsat_statement
from mosp.solvers.exact.cpsat import CpSatAlone, CpSatInTurns
from mosp.solvers.exact.cpsat_runner import run_cpsat
from mosp.solvers.local_search.engines import BriefSwarm, Swarm
from mosp.solvers.portfolio import scheduler
from mosp.solvers.postprocess.engine import LeftShift

KNOT = Instance([[661, 6, 333], [168, 489, 343], [171, 505, 324]])  # 1168, above every arithmetic bound
pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")


@pytest.mark.unaudited
def test_a_plan_that_beats_one_of_our_own_proofs_is_a_bug():
    search = begun(KNOT)
    with pytest.raises(CheckError, match="beats the stage bound"):
        search.prove(search.value + 1, {"kind": "stage"})
    with pytest.raises(CheckError, match="beats the bound on makespan"):
        result_of(search, "exact")
    with pytest.raises(CheckError, match="there is a schedule, though none fits"):
        begun(KNOT).prove_impossible("none fits")


@pytest.mark.unaudited
@pytest.mark.parametrize("error", [CheckError, InputError])
def test_a_failed_check_or_bad_input_in_an_engine_is_never_turned_into_a_note(monkeypatch, error):
    def fail(*_):
        raise error("so")

    monkeypatch.setattr(Swarm, "run", fail)
    with pytest.raises(error, match="so"):
        mosp.solve(KNOT, "pso")


@pytest.mark.parametrize("kind", [CpSatAlone, LeftShift])
def test_ctrl_c_in_any_turn_leaves_a_plan(monkeypatch, kind):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(kind, "run", interrupt)
    assert mosp.check(KNOT, mosp.solve(KNOT, "exact", workers=1).schedule) == []


def test_cp_sat_works_while_the_kernels_compile(audit, monkeypatch):
    def compile_until_closed(search, warm, fill_wait):
        fill_wait(lambda: search.closed)
        return False

    monkeypatch.setattr(scheduler, "load_kernels", compile_until_closed)
    result = mosp.solve(mosp.generate("tight", jobs=6, stages=3), workers=1)
    assert result.status == "optimal" and audit.turns[CpSatInTurns] == 1 and not audit.turns[Swarm]


def test_certify_does_not_count_a_proof_whose_second_model_is_too_large(monkeypatch):
    monkeypatch.setattr(cpsat_statement, "MOST_TERMS", 0)
    certificate = mosp.certify(KNOT, workers=1)
    assert (certificate.verdict, certificate.best.makespan, certificate.excess) == ("undecided", 1168, 0)
    assert "not counted" in " ".join(certificate.best.notes)


def test_cp_sat_runner_reports_a_bad_parameter_a_bad_model_and_a_failed_callback():
    search, model = begun(KNOT), cp_model.CpModel()
    model.minimize(model.new_int_var(1, 2, ""))
    with pytest.raises(ValueError, match="no_such_parameter"):
        run_cpsat(search, model, 5, on_solution=len, no_such_parameter=1)
    with pytest.raises(ZeroDivisionError):
        run_cpsat(search, model, 5, on_solution=lambda _: 1 / 0)
    model.new_int_var(2, 1, "")
    assert run_cpsat(search, model, 5, on_solution=len) == "MODEL_INVALID"
    assert "CP-SAT refused the model" in search.progress.notes[0]


@pytest.mark.parametrize(
    ("method", "stand_in", "said"),
    [
        ("LoadModelFromProto", lambda *_: "no", "SCIP refused the model: no"),
        (
            "FillSolutionResponseProto",
            lambda _, response: setattr(response, "status", linear_solver_pb2.MPSOLVER_INFEASIBLE),
            "SCIP failed (MPSOLVER_INFEASIBLE)",
        ),
    ],
)
def test_when_scip_fails_the_first_plan_is_delivered_with_no_bound(monkeypatch, method, stand_in, said):
    monkeypatch.setattr(pywraplp.Solver, method, stand_in)
    result = mosp.solve(KNOT, "mip")
    assert (result.status, result.lower_bound) == ("feasible", 0) and said in result.notes[0]


def test_under_plain_our_swarm_stands_in_where_the_published_one_is_not_valid(audit):
    for seed in range(5):
        shop = brute.tiny(seed, ("travel",), "flow", most=4)
        result = mosp.solve(shop, plain=True, iterations=1, workers=1)
        assert (result.lower_bound,) == (result.value,) == brute.optimum(shop)
    assert audit.turns[BriefSwarm] == 5


def test_a_method_that_knows_only_the_makespan_says_that_due_dates_played_no_part():
    result = mosp.solve(Instance([[2], [1]], due_dates=[2, 1]), "mip")
    assert result.makespan == 3 and "the due dates played no part" in result.notes[0]


def test_list_scheduling_among_more_machines_and_people_than_it_tries_is_feasible():
    shop = Instance([[3]] * 900, machines=[400], crews=[mosp.Crew("all", 300, ["S1"])])
    assert mosp.check(shop, mosp.solve(shop, "exact", time_limit=0).schedule) == []
