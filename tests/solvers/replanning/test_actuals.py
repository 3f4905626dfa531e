"""A replan takes what happened as fact, plays the old plan around it, and is best from then on."""

import json
import random
from dataclasses import replace
from datetime import datetime, timedelta

import brute_rules as brute
import pytest

import mosp
from mosp import Clock, Downtime, InputError, Instance, Operation

LOTS = "lot,release,Probe (min),Sort (min)\nmachines,,{},1\nA,08:00,{},30\nB,08:00,30,60\nC,08:00,40,40\n"
ROWS = {
    "A Probe": "08:00,09:00",
    "B Probe": "09:00,09:30",
    "C Probe": "09:40,10:20",
    "B Sort": "08:00,09:00",
    "C Sort": "09:00,09:40",
    "A Sort": "09:40,10:10",
}


@pytest.fixture
def replanned(mosp_cli, tmp_path):
    """Takes the actual start, end and machine by visit. Gives the code, times by visit, and messages."""

    def run(now, typed=(), rows=(), *flags, probe=60, probers=1):
        lots, plan, new = tmp_path / "lots.csv", tmp_path / "plan.csv", tmp_path / "new.json"
        lots.write_text(LOTS.format(probers, probe))
        lines = ["stage,machine,job,start,end,actual start,actual end,actual machine"]
        for visit, times in (ROWS | dict(rows)).items():
            lines.append(f"{visit.split()[1]},1,{visit.split()[0]},{times},{dict(typed).get(visit, ',,')}")
        plan.write_text("\n".join(lines))
        code, _, err = mosp_cli("replan", lots, "--schedule", plan, "--now", now, "-o", new, *flags)
        if code:
            return code, {}, err
        assert mosp_cli("verify", lots, new, *flags[: 2 * ("--downtime" in flags)])[0] == 0
        result = json.loads(new.read_text())
        return (
            code,
            {f"{op['job']} {op['stage']}": (op["start"], op["end"]) for op in result["schedule"]},
            err,
        )

    return run


@pytest.mark.parametrize("now", ["08:50", "09:10", "09:25"])
@pytest.mark.parametrize(
    "how",
    [
        {"typed": {"A Probe": "08:00,09:20,"}},
        {"typed": {"A Probe": ",9:20 am,"}},
        {"rows": {"A Probe": "08:00,09:20"}},
        {"probe": 80},
    ],
)
def test_an_overrun_counts_however_it_is_told_and_pushes_the_next_back(replanned, now, how):
    _, times, err = replanned(now, **how)
    assert (times["A Probe"], times["B Probe"]) == ((0, 80), (80, 110))
    assert ("taken to last 80" in err) == ("typed" not in how)


@pytest.mark.parametrize("how", [{"rows": {"A Probe": "08:00,08:40"}}, {"probe": 40}])
def test_an_early_end_counts_too(replanned, how):
    _, times, err = replanned("08:50", **how)
    assert times["A Probe"] == (0, 40) and "taken to last 40" in err


def test_an_end_alone_starts_when_the_rows_before_it_allow(replanned):
    _, times, err = replanned("11:00", {"A Probe": ",09:20,", "C Probe": ",10:35,"})
    assert (times["B Probe"], times["C Probe"]) == ((80, 110), (110, 155))
    assert "pushed back by what happened, and taken to have started since: B at Probe" in err


def test_a_start_alone_lasts_its_usual_time_or_until_the_next_fact(replanned):
    assert replanned("09:00", {"A Probe": "08:10,,"})[1]["A Probe"] == (10, 70)
    assert replanned("09:05", {"A Probe": "08:10,,", "B Probe": "09:02,,"})[1]["A Probe"] == (10, 62)
    assert replanned("09:30", {"A Probe": "08:10,running,"})[1]["A Probe"] == (10, 90)


def test_work_that_has_not_started_is_planned_again_and_holds_up_nothing(replanned):
    _, times, _ = replanned("09:10", {"A Probe": "Not started,,"})
    assert times["A Probe"][0] >= 70 and times["B Probe"] == (60, 90)


def test_a_fact_may_run_into_lunch_or_precede_the_first_release(replanned, tmp_path):
    (lunch := tmp_path / "lunch.csv").write_text("stage,start,end\nall,09:00,09:10\n")
    _, times, err = replanned("09:08", {"A Probe": "07:55,09:05,"}, (), "--downtime", lunch)
    assert times["A Probe"] == (-5, 65)
    assert "before its release at 08:00" in err and "which is down from 09:00" in err


def test_another_machine_frees_the_planned_one(replanned):
    _, times, _ = replanned("09:10", {"A Probe": ",09:20,2"}, probers=2)
    assert (times["A Probe"], times["B Probe"]) == ((0, 80), (60, 90))


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        (
            {"A Probe": ",09:20,", "B Probe": "09:00,09:30,"},
            "row 3 and row 2 contradict each other: machine 1",
        ),
        (
            {"B Sort": "08:00,09:10,", "B Probe": "09:05,,"},
            "row 5 and row 3 contradict each other: B is at Sort",
        ),
        ({"A Probe": "08:30,08:20,"}, "row 2: A at Probe ends at 08:20, which is not after its start"),
        (
            {"C Probe": "09:50,,"},
            "row 4: C at Probe has an actual start of 09:50, which is after now (09:35)",
        ),
        ({"C Probe": ",10:30,"}, "row 4: C at Probe cannot have started by now"),
        ({"A Probe": "not started,09:00,"}, "row 2: A at Probe has not started, yet has an actual end"),
        ({"A Probe": ",,3"}, "row 2: A at Probe is on machine 3, but the stage has 1"),
        ({"A Probe": ",920,"}, 'row 2, column G (actual end): "920" is not a time on the clock'),
        ({"A Probe": "soon,,"}, '"not started" will do too'),
    ],
)
def test_what_cannot_be_true_is_refused_by_its_row(replanned, typed, message):
    code, _, err = replanned("09:35", typed)
    assert code == 2 and message in err and "plan.csv" in err


def test_a_fact_ahead_of_its_turn_asks_about_the_stage_before():
    shop = Instance([[5, 5]], after={"S2": ["S1"]})
    plan, early = mosp.solve(shop), {"job": "J1", "stage": "S2", "start": 3}
    with pytest.raises(InputError, match="entry 1: J1 at S2 starts at 3, but must first be through S1"):
        mosp.replan(shop, plan, 4, actual=[early])
    result = mosp.replan(shop, plan, 4, actual=[early, {"job": "J1", "stage": "S1", "start": "not started"}])
    assert set(result.schedule) == {Operation("J1", "S2", 1, 3, 8), Operation("J1", "S1", 1, 8, 13)}
    assert set(mosp.replan(shop, result, 9).schedule) == set(result.schedule)


def test_work_that_was_in_no_plan_may_have_started():
    plan, grown = mosp.solve(Instance([[5]])), Instance([[5], [4]])
    result = mosp.replan(grown, plan, 2, actual=[{"job": "J2", "stage": "S1", "start": 0}])
    assert [item[3:] for item in result.schedule] == [(4, 9), (0, 4)]


def test_a_time_of_day_falls_on_the_likeliest_day(caplog):
    shop = Instance([[60]], [8 * 60], clock=Clock("minutes", datetime(2026, 3, 2, 8)))
    for typed, start in (("16:10", 490), ("08:10", 1450), ("15:00", 420)):
        actual = [{"job": "J1", "stage": "S1", "start": typed}]
        assert (
            mosp.replan(shop, mosp.solve(shop), "2026-03-03 10:00", actual=actual).schedule[0].start == start
        )
    assert caplog.messages == ["note: actual, entry 1: 08:10 names no day, and is taken as 2026-03-03 08:10"]


def test_rows_may_carry_their_actuals():
    row = {"job": "J1", "stage": "S1", "machine": 1, "start": 0, "end": 5, "actual start": None}
    result = mosp.replan(Instance([[5]]), [row | {"Actual_End": 7}], 6)
    assert result.actual == result.schedule == (Operation("J1", "S1", 1, 0, 7),)


def test_now_is_the_computers_time():
    origin = datetime.now().replace(second=0, microsecond=0) - timedelta(minutes=90)
    shop = Instance([[500]], clock=Clock("minutes", origin))
    assert 90 <= mosp.replan(shop, mosp.solve(shop), "now").now <= 100
    with pytest.raises(InputError, match="not clock times"):
        mosp.replan(Instance([[5]]), mosp.solve(Instance([[5]])), "now")


def test_verify_names_what_it_takes_as_fact_and_calls_nothing_optimal_by_it(tmp_path):
    shop = Instance([[50], [5]])
    result = mosp.replan(
        shop,
        [("J1", "S1", 1, 0, 50), ("J2", "S1", 1, 50, 55)],
        2,
        actual=[{"job": "J1", "stage": "S1", "end": 1}],
    )
    found = mosp.verify(shop, result)
    assert (found["valid"], found["optimal"], found["optimal_from_now"]) == (True, False, True)
    assert found["departures"] == [{"kind": "duration", "message": "J1 needs 50 at S1, not 1"}]
    assert mosp.check(shop, result) == [] and mosp.check(shop, result.schedule) != []
    assert mosp.certify(shop, result).verdict == "optimal"
    future = result.to_dict()
    future["schedule"][1]["end"] -= 1
    (path := tmp_path / "edited.json").write_text(
        json.dumps(future | {"actual": future["schedule"], "now": 1})
    )
    assert not mosp.verify(shop, path)["feasible"]


def test_a_shop_with_facts_is_saved_whole(tmp_path):
    fact = Operation("J1", "S1", 1, -1, 9)
    shop = Instance([[5], [5]], now=2, fixed=[fact], actual=[fact])
    mosp.write(shop, tmp_path / "shop.json")
    assert replace(mosp.read(tmp_path / "shop.json"), name="") == shop
    assert mosp.solve(shop).makespan == 14
    with pytest.raises(InputError, match="not the same in the fixed work"):
        replace(shop, fixed=())


def test_it_says_what_the_old_plan_had_and_the_shop_now_lacks():
    lunch, broken = Downtime("S1", 10, 12), Downtime("S1", 20, 25, 1)
    shop = Instance([[8, 3], [8, 3]], downtime=[lunch, broken], after={"S2": ["S1"]})
    plan = mosp.solve(shop, objective="flow")
    notes = " ".join(mosp.replan(replace(shop, downtime=(), after={}), plan, 1).notes)
    assert "made with order, downtime, which the shop now lacks" in notes and "objective was flow" in notes
    assert "lacks: S1 1 from 20 to 25" in mosp.replan(replace(shop, downtime=[lunch]), plan, 1).notes[0]
    assert mosp.replan(shop, plan, 1, objective="flow").notes == ()


def some_actuals(shop, old, now, draw):
    for item in old:
        if item.start <= now + 2 and draw.random() < 0.45:
            start = min(item.start + draw.randint(-1, 3), now)
            whole = {
                "start": draw.choice([start, start, start, "not started"]),
                "end": draw.choice([max(start, 0) + draw.randint(1, 9)] * 5 + ["running"]),
                "machine": draw.randint(1, shop.machines[shop.stage_names.index(item.stage)]),
            }
            yield {"job": item.job, "stage": item.stage} | dict(
                draw.sample(sorted(whole.items()), draw.randint(1, 3))
            )


def agrees_with_brute_force(seed, objective):
    """False if the actuals were refused."""
    shop, draw = brute.tiny(seed, objective=objective, most=5), random.Random(seed)
    if not (old := draw.choice(brute.schedules(shop) or [()])):
        return False
    now = draw.randint(1, 3 + max(item.start for item in old))
    actuals = list(some_actuals(shop, old, now, draw))
    try:
        result = mosp.replan(shop, list(old), now, workers=1, actual=actuals)
    except InputError as error:
        assert "actual, entry" in str(error) or "no schedule exists" in str(error), seed
        return False
    ran = {item[:2]: item._asdict() for item in result.schedule}
    for typed in actuals:
        item = ran[typed["job"], typed["stage"]]
        if typed.get("start") == "not started":
            assert item["start"] >= now, seed
        else:
            assert all(item[key] == value for key, value in typed.items() if value != "running"), seed
    planned = {item[:2]: item for item in old}
    for item in set(result.schedule).difference(result.actual):
        was = planned[item[:2]]
        assert item.start >= now or (item.machine == was.machine and item.start >= was.start), seed
    running = shop.running(result.schedule, now, result.actual)
    assert [(aim.value, aim.status) for aim in result.aims] == [
        (best, "optimal") for best in brute.optimum(running)
    ], seed
    for plan in filter(None, (result, result.alternative)):
        assert mosp.verify(shop, plan)["valid"], seed
        again = mosp.replan(shop, plan, now, workers=1, steady=True)
        assert (set(again.schedule), again.actual) == (set(plan.schedule), plan.actual), seed
    return True


@pytest.mark.parametrize("objective", [None, "flow", "tardiness,makespan", "makespan,late"])
def test_a_replan_from_random_actuals_matches_brute_force(objective):
    assert sum(agrees_with_brute_force(seed, objective) for seed in range(100, 130)) > 10


def test_a_bare_schedule_shows_lost_downtime_by_standing_still():
    shop = Instance([[8], [8]], downtime=[Downtime("S1", 10, 12)])
    plan = mosp.solve(shop).schedule
    assert "nothing runs from 8 to 12" in mosp.replan(replace(shop, downtime=()), plan, 1).notes[0]
    assert mosp.replan(shop, plan, 1).notes == ()


@pytest.mark.parametrize(
    ("actual", "said"),
    [
        ([{"job": "J9", "start": 0}], "J9 at S1 is not an operation of this shop"),
        ([{"start": 0}, {"start": 1}], "J1 at S1 has other actuals in"),
        ([{"job": "J3", "end": 2}], "J3 at S1 is not in the old schedule"),
        ([{"end": 0}], "before anything is released"),
        ([{"start": -9}], "would be over before anything is released"),
        ([{"start": 0, "end": 4}, {"job": "J2", "end": 4}], "contradict each other"),
        ([{"start": 0, "end": "running"}, {"job": "J2", "start": 4}], "contradict each other"),
    ],
)
def test_actuals_that_cannot_be_true_are_refused_by_name(actual, said):
    old = [Operation("J1", "S1", 1, 0, 4), Operation("J2", "S1", 1, 4, 8)]
    with pytest.raises(InputError, match=said):
        mosp.replan(
            Instance([[4]] * 3), old, 6, actual=[{"job": "J1", "stage": "S1"} | each for each in actual]
        )


def test_fixed_work_must_be_in_the_old_plan_as_it_is_in_the_shop():
    old = [Operation("J1", "S1", 1, 0, 4), Operation("J2", "S1", 1, 4, 8)]
    shop = Instance([[4]] * 2).running(old, 1)
    with pytest.raises(InputError, match="lacks the instance's fixed work"):
        mosp.replan(shop, old[1:], 2)
    with pytest.raises(InputError, match="is fixed otherwise"):
        mosp.replan(shop, old, 2, actual=[{"job": "J1", "stage": "S1", "start": 1}])
