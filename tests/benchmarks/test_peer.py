from dataclasses import replace

import brute
import brute_rules
import pytest

from mosp import Downtime, Instance, generate
from mosp.bench.cases import make_case
from mosp.bench.trials import Trial, measure
from mosp.models.in_ticks.grid import Grid
from mosp.solvers.portfolio.options import Options

pytest.importorskip("pyjobshop", reason="needs benchmarks/requirements.txt")
peer = pytest.importorskip("mosp.benchmarks.peer", reason="the scripts need an editable install")
AIMS = (None, "flow", "tardiness", "late", "makespan,flow", "makespan,tardiness", "makespan,late")


def peer_row(instance):
    return measure(
        Trial(make_case("tiny", instance), peer.PyJobShop(), Options(time_limit=20, workers=1), 60)
    )


@pytest.mark.parametrize(("downtime", "running"), [(False, False), (True, False), (True, True)])
def test_the_peers_model_agrees_with_brute_force(downtime, running):
    for seed in range(25):
        instance = brute.tiny(seed, downtime, running, most=6)
        row, optimum = peer_row(instance), brute.optimum(instance)
        if optimum in (None, float("inf")):
            assert row.is_impossible, seed
        else:
            assert (row.status, row.makespan) == ("optimal", optimum), (seed, row.message)


def test_the_peer_takes_decimals_and_reports_its_first_schedule():
    row = peer_row(Instance([[0.5, 1.25], [1, 0.5]], [2, 2]))
    assert (row.status, row.makespan) == ("optimal", 3.75)
    assert 0 < row.first_seconds < row.seconds


@pytest.mark.parametrize("rules", [None, *((rule,) for rule in brute_rules.RULES), ("order", "travel")])
def test_it_agrees_with_brute_force_under_every_rule_and_aim(rules):
    compared = 0
    for seed in range(14):
        shop = brute_rules.tiny(seed, rules, AIMS[seed % len(AIMS)], running=seed % 3 == 0, most=4)
        row, best = peer_row(shop), brute_rules.optimum(shop)
        if row.status == "refused":
            assert "the rule changeover" in row.message
            assert shop.downtime or shop.hours
        elif best is None:
            assert row.is_impossible, seed
        else:
            assert [aim[1:] for aim in row.aims] == [(value, value) for value in best], (seed, row.message)
            assert row.history[-1][1:] == (best[0], best[0])
            compared += 1
    assert compared >= 5


def test_a_short_cut_through_a_third_stage_is_kept():
    travel = {"S1": {"S2": 1, "S3": 20}, "S2": {"S3": 1, "S1": 20}, "S3": {"S2": 20}}
    row = peer_row(Instance([[1, 1, 1]], after={"S3": ["S1"]}, travel=travel))
    assert (row.status, row.value) == ("optimal", 5)


def test_more_hours_are_listed_when_a_schedule_runs_past_them(monkeypatch):
    shop = replace(generate("shifts", jobs=4, stages=1, machines=[1]), times=[[200]] * 4)
    monkeypatch.setattr(peer, "likely_horizon", lambda grid: 1)
    row = peer_row(shop)
    assert (row.status, row.value) == ("optimal", 1440 + 270 + 200)


def test_like_machines_are_pooled_unless_they_change_over():
    times, table = [[[2, 2, 3], 4], [[5, 5, 5], 4]], {"S2": {"a": {"b": 1}}}
    grid = Grid(Instance(times, machines=[3, 2], families=["a", "b"], changeover=table))
    assert [pool.machines for pool in peer.machine_pools(grid.shop, grid.horizon)] == [[0, 1], [2], [0], [1]]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"objective": "flow,makespan"}, "keep flow"),
        ({"objective": "makespan,late,flow"}, "keep late"),
        ({"changeover": {"S1": {"a": {"b": 2}}}, "downtime": [Downtime("S1", 3, 4)]}, "changeover at S1"),
        ({"objective": "flow", "weights": [1_000_000, 0.0001]}, "this large"),
    ],
)
def test_it_refuses_by_name(fields, cause):
    row = peer_row(Instance([[2], [3]], families=["a", "b"], **fields))
    assert row.status == "refused"
    assert cause in row.message
