import json
import random
from dataclasses import replace
from datetime import datetime

import brute
import pytest

import mosp
from mosp import Clock, Downtime, InputError, Instance, Operation
from mosp.instances.generators.families import generate
from mosp.models.checks.claims import false_claims

SHOP = Instance([[4, 3], [2, 5], [3, 3]], [0, 0, 1], [2, 1])
PLAN = [
    *(Operation("J1", "S1", 1, 0, 4), Operation("J1", "S2", 1, 5, 8)),
    *(Operation("J2", "S2", 1, 0, 5), Operation("J2", "S1", 1, 7, 9)),
    *(Operation("J3", "S1", 2, 3, 6), Operation("J3", "S2", 1, 8, 11)),
]


def only(shop, jobs, **changes):
    columns = {key: [getattr(shop, key)[job] for job in jobs] for key in ("times", "releases", "job_names")}
    return replace(shop, **columns, **changes)


def test_with_nothing_new_nothing_moves():
    result = mosp.replan(SHOP, PLAN, 2)
    assert set(result.schedule) == set(PLAN)
    assert (result.status, result.now, result.changes["kept"], result.changes["unchanged"]) == (
        "optimal",
        2,
        2,
        4,
    )


def test_nothing_moves_when_started_work_ends_last():
    plan = [Operation("J1", "S1", 1, 0, 50), Operation("J2", "S1", 2, 20, 23)]
    result = mosp.replan(Instance([[50], [3]], machines=[2]), plan, 5)
    assert (list(result.schedule), result.status, result.proof["kind"]) == (plan, "optimal", "fixed")


def test_a_new_lot_goes_round_the_old_plan():
    grown = Instance([*SHOP.times, [2, 1]], [*SHOP.releases, 2], SHOP.machines)
    result = mosp.replan(grown, PLAN, 2)
    assert (result.makespan, result.changes["added"], result.changes["moved"]) == (12, ["J4"], [])


def test_a_cancelled_lot_lets_only_what_must_move_up():
    result = mosp.replan(only(SHOP, [1, 2]), PLAN, 2)
    assert (result.makespan, result.changes["cancelled"]) == (8, ["J1"])
    assert "cancelled while running" in result.notes[0]


def test_work_cut_short_is_done_again():
    result = mosp.replan(replace(SHOP, downtime=[Downtime("S2", 2, 4)]), PLAN, 2)
    assert result.changes["redone"] == [{"job": "J2", "stage": "S2", "machine": 1, "start": 0}]
    assert (result.makespan, result.status) == (15, "optimal")
    assert PLAN[0] in result.schedule


@pytest.mark.parametrize(
    ("shop", "message"),
    [
        (replace(SHOP, job_names=["a", "b", "c"]), "none of the old schedule's jobs"),
        (replace(SHOP, stage_names=["S1", "X"]), "no stage S2"),
        (replace(SHOP, releases=[1, 0, 1]), "J1 starts at S1 at 0, before its release at 1"),
        (replace(SHOP, machines=[1, 1]), "machine 2 of S1, which has 1"),
        (replace(SHOP, now=9), "before the last replan at 9"),
        (replace(SHOP, downtime=[Downtime("S2", 6)]), "no schedule exists: job J1 needs 3 at S2"),
    ],
)
def test_a_mismatch_or_an_impossible_shop_is_named(shop, message):
    with pytest.raises(InputError, match=message):
        mosp.replan(shop, PLAN, 4)


def test_an_old_result_is_moved_onto_the_new_clock():
    old = mosp.solve(
        Instance([[10], [20], [30]], [0, 60, 60], clock=Clock("minutes", datetime(2026, 1, 5, 8)))
    )
    later = Instance([[20], [30]], job_names=["J2", "J3"], clock=Clock("minutes", datetime(2026, 1, 5, 9)))
    result = mosp.replan(later, old, 5)
    assert (result.makespan, result.changes["kept"], result.changes["moved"]) == (50, 1, [])


@pytest.mark.parametrize("method", ["hybrid", "exact", "mip"])
def test_it_agrees_with_brute_force(method):
    for seed in range(60):
        shop = brute.tiny(seed, downtime=True)
        before = only(shop, range(max(1, len(shop.times) - 1)), downtime=())
        old = mosp.solve(before, "exact", workers=1)
        now = random.Random(seed).randint(0, old.makespan)
        hit = [item for item in old.schedule if "downtime" in {v.kind for v in mosp.check(shop, [item])}]
        running = shop.running([item for item in old.schedule if item not in hit], now)
        if brute.optimum(running) is None:
            with pytest.raises(InputError, match="no schedule"):
                mosp.replan(shop, old, now, method, workers=1)
            continue
        result = mosp.replan(shop, old, now, method, workers=1)
        assert result.makespan == result.lower_bound == brute.optimum(running), seed
        assert mosp.check(running, result.schedule) == []
        assert false_claims(shop, result.schedule, result.to_dict()) == []


def test_a_day_of_waves_and_breakdowns_ends_in_a_feasible_history():
    day = generate("balanced", jobs=200, stages=4, seed=3)
    day = replace(day, releases=[job // 25 * 300 for job in range(200)])
    breakdowns = {700: Downtime("S1", 700, 950, 1), 1650: Downtime("S3", 1650, 1900, 2)}
    result, redone = mosp.solve(only(day, range(25)), time_limit=0.3), 0
    for now in sorted({*day.releases[25:], *breakdowns}):
        arrived = [job for job, release in enumerate(day.releases) if release <= now]
        shop = only(day, arrived, downtime=[stop for stop in breakdowns.values() if stop.start <= now])
        started = {item for item in result.schedule if item.start < now}
        result = mosp.replan(shop, result, now, time_limit=0.3)
        assert {item for item in result.schedule if item.start < now} <= started
        assert len(started - set(result.schedule)) == len(result.changes["redone"])
        redone += len(result.changes["redone"])
    assert mosp.check(replace(day, downtime=breakdowns.values()), result.schedule) == []
    assert redone <= 2


def test_the_command_writes_a_result_that_verifies_and_replans_again(mosp_cli, tmp_path):
    shop, plan = tmp_path / "shop.json", tmp_path / "plan.json"
    mosp.write(replace(SHOP, downtime=[Downtime("S2", 2, 4)]), shop)
    plan.write_text(json.dumps({"schedule": mosp.Schedule(PLAN).to_list()}))
    code, out, _ = mosp_cli("replan", shop, "--schedule", plan, "--now", 2, "-o", plan)
    assert code == 0 and "again" in out
    assert "optimal among plans that keep the work started before 2" in mosp_cli("verify", shop, plan)[1]
    assert (
        json.loads(mosp_cli("certify", shop, "--schedule", plan, "--json")[1])["results"][0]["verdict"]
        == "optimal"
    )
    code, out, _ = mosp_cli("replan", shop, "--schedule", plan, "--now", 6, "--json")
    assert (code, json.loads(out)["makespan"], json.loads(out)["changes"]["moved"]) == (0, 15, [])
    code, _, err = mosp_cli("replan", shop, "--schedule", plan, "--now", 1)
    assert code == 2 and "before the last replan at 2" in err
