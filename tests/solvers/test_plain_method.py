"""The swarm as CP-SAT's hint on the interval model with no short cuts, and what a result says of it."""

import json

import brute
import pytest

import mosp
from mosp import InputError, Instance
from mosp.bench.trials import parse_method
from mosp.models.formulations.rule_model import RuleModel

EXAMPLE = mosp.read("example:paper-example")
KNOT = Instance([[661, 6, 333], [168, 489, 343], [171, 505, 324]])


@pytest.fixture
def models(monkeypatch):
    """Each CP-SAT model that is built."""
    built, build = [], RuleModel.build
    monkeypatch.setattr(RuleModel, "build", lambda model: (built.append(model), build(model))[1])
    return built


@pytest.mark.parametrize(("method", "first"), [("exact", "dispatch"), ("hybrid", "pso")])
@pytest.mark.parametrize("hint", [True, False])
def test_plain_runs_the_interval_model_and_no_bound(models, method, first, hint):
    result = mosp.solve(EXAMPLE, method, plain=True, hint=hint, iterations=20)
    assert [phase.name for phase in result.phases] == [first, "cp-sat"]
    assert (result.makespan, result.status, result.proof["kind"]) == (30, "optimal", "solver")
    (model,) = models
    assert (model.formulation, model.lower, model.upper) == ("intervals", 0, result.phases[0].makespan)
    assert len(model.model.proto.solution_hint.vars) == len(model.model.proto.variables) * hint
    assert ("hint" in result.to_dict()) == hint


@pytest.mark.parametrize("method", ["exact", "hybrid"])
def test_plain_agrees_with_brute_force(method):
    for seed in range(40):
        shop = brute.tiny(seed, downtime=seed % 2, running=seed % 5 == 0)
        if (optimum := brute.optimum(shop)) is not None:
            result = mosp.solve(
                shop, method, plain=True, hint=seed % 3 > 0, iterations=0, particles=1, workers=1
            )
            assert result.makespan == result.lower_bound == optimum


@pytest.mark.parametrize(("command", "source"), [("exact", "dispatch"), ("hybrid", "published swarm")])
def test_with_no_file_the_example_is_solved_plainly(mosp_cli, command, source):
    code, out, err = mosp_cli(command, "--json")
    hint = json.loads(out)["hint"]
    assert (code, hint["source"], hint["model"], hint["certified"]) == (0, source, "intervals", True)
    assert "as --plain does" in err


@pytest.mark.parametrize("method", ["exact", "hybrid"])
@pytest.mark.parametrize("model", ["intervals", "cumulative", "pairs", "flow"])
def test_a_named_model_is_solved_though_a_bound_meets_the_first_schedule(models, method, model):
    result = mosp.solve(EXAMPLE, method, model=model, workers=1)
    assert (result.status, result.proof["kind"]) == ("optimal", "job")
    assert result.phases[-1].name == ("flow" if model == "flow" else "cp-sat")
    assert [item.formulation for item in models] == [model] * (model != "flow")


def test_the_hint_says_what_cp_sat_added(mosp_cli, tmp_path):
    shop = mosp.generate("tight", jobs=6, stages=3)
    result = mosp.solve(shop, plain=True, iterations=0, particles=1, workers=1)
    hint, swarm = result.to_dict()["hint"], result.phases[0].makespan
    assert (hint["makespan"], hint["improved_by"]) == (swarm, swarm - result.makespan)
    assert (hint["gap"], hint["certified"]) == ((swarm - result.lower_bound) / swarm, False)
    assert hint["lower_bound"] + hint["bound_raised"] == result.lower_bound < swarm
    mosp.write(shop, tmp_path / "shop.json")
    result.save(tmp_path / "result.json")
    out = mosp_cli("report", tmp_path / "shop.json", tmp_path / "result.json")[1]
    assert f"the published swarm's schedule, makespan {swarm}, as hint" in out and "it is not optimal" in out


def test_hybrid_and_certify_credit_the_swarm():
    assert mosp.solve(KNOT, iterations=8).hint.source == "swarm"
    too_large_to_exhaust = mosp.generate("tight", jobs=6, stages=3)
    assert (
        mosp.certify(too_large_to_exhaust, paper=True, iterations=8).to_dict()["hint"]["source"]
        == "published swarm"
    )


def test_what_does_not_go_with_plain():
    with pytest.raises(InputError, match="flow"):
        mosp.solve(KNOT, plain=True, model="flow")
    with pytest.raises(InputError, match="not of pso"):
        mosp.solve(KNOT, "pso", plain=True)


def test_bench_can_name_the_plain_methods():
    method = parse_method("hybrid:plain:no-hint")
    assert (method.name, method.model, method.plain, method.without) == ("hybrid", "auto", True, ("hint",))
    with pytest.raises(InputError, match="there is no"):
        parse_method("mip:plain")


@pytest.mark.parametrize(
    "shop",
    [
        mosp.generate("taillard", jobs=5, number=3),
        mosp.generate("proportionate", stages=4, kinds=2, jobs=40, seed=1),
        mosp.generate("paper", jobs=40, latest_release=2000, seed=4),
    ],
)
def test_one_worker_and_counted_iterations_repeat_a_proved_schedule(shop):
    results = [mosp.solve(shop, workers=1, iterations=20) for _ in range(4)]
    assert {result.status for result in results} == {"optimal"}
    assert len({result.schedule for result in results}) == 1


def test_many_workers_agree_with_brute_force():
    for seed in range(12):
        shop = KNOT if seed == 0 else brute.tiny(seed, downtime=seed % 2)
        if (optimum := brute.optimum(shop)) is not None:
            assert mosp.solve(shop, "exact", plain=True, workers=16).lower_bound == optimum
