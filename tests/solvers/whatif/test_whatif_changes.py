"""Which machine is copied or removed, and what the command says of it."""

import json
import threading
from dataclasses import replace

import pytest

import mosp
from mosp import Crew, Downtime, InputError, Instance, Operation
from mosp.reports import whatif as words
from mosp.solvers.whatif import study as studies


def asked(shop, *stages, **settings):
    study = mosp.whatif(shop, stages or None, workers=1, **settings)
    return {words.title(shop, scenario): scenario for scenario in study.scenarios}


def outcomes(shop, *stages, **settings):
    scenarios = asked(shop, *stages, **settings)
    return {title: (item.verdict, item.result and item.result.value) for title, item in scenarios.items()}


def test_the_best_machine_is_copied_and_the_worst_removed():
    shop = Instance([[[6, 4]], [[6, 4]], [[6, 4]]], machines=[["Old", "Extra"]])
    more, fewer = asked(shop).items()
    assert (more[0], more[1].result.makespan) == ("one more like Extra at S1", 6)
    assert more[1].instance.machine_names["S1"] == ("Old", "Extra", "Extra 2")
    assert (fewer[0], fewer[1].result.makespan) == ("S1 without Old", 12)


def test_machines_that_are_good_for_different_jobs_are_each_tried():
    shop = Instance([[[5, None]], [[5, None]], [[9, 2]]], machines=[2])
    assert outcomes(shop) == {
        "one more like machine 1 at S1": ("helps", 5),
        "one more like machine 2 at S1": ("cannot help", 10),
        "S1 without machine 2": ("hurts", 19),
        "S1 without machine 1": ("impossible", None),
    }


def test_a_new_machine_shares_its_stages_downtime_but_not_a_machines():
    stops = [Downtime("S1", 0, 1), Downtime("S1", 0, 50, 1), Downtime("S1", 1, 3, 1), Downtime("S1", 1, 3, 2)]
    more, fewer = asked(Instance([[4], [4]], machines=[2], downtime=stops)).values()
    assert (more.result.makespan, fewer.machine, fewer.verdict) == (7, 1, "costs nothing")
    assert fewer.instance.downtime == (Downtime("S1", 0, 1), Downtime("S1", 1, 3, 1))
    assert fewer.instance.machine_name("S1", 1) == "2"


def test_a_machine_that_has_gone_already_is_not_the_one_removed():
    shop = Instance([[4], [4]], machines=[3], downtime=[Downtime("S1", 0, None, 3)])
    assert outcomes(shop, change="fewer") == {"S1 without machine 2": ("hurts", 8)}


@pytest.mark.parametrize("is_fact", [False, True])
def test_a_machine_finishes_its_started_work_before_it_goes(is_fact):
    started = [Operation("J1", "S1", 1, 0, 4), Operation("J2", "S1", 3, 1, 5)]
    shop = Instance([[4]] * 5, machines=[3], now=2, fixed=started, actual=started * is_fact)
    scenarios = asked(shop, change="fewer")
    assert {item.machine: item.result.makespan for item in scenarios.values()} == {1: 10, 3: 10}
    assert all({*started} <= {*item.result.schedule} for item in scenarios.values())


def test_facts_follow_their_machine_to_its_new_number():
    started = [Operation("J1", "S1", 2, 0, 3)]
    shop = Instance([[[9, 4]]] * 2, machines=[2], now=2, fixed=started, actual=started)
    scenario = asked(shop, change="fewer")["S1 without machine 1"]
    assert scenario.result.actual == (Operation("J1", "S1", 1, 0, 3),) and scenario.verdict == "costs nothing"


def test_the_only_machine_can_go_only_if_it_has_no_work():
    assert outcomes(Instance([[4, 0]]), change="fewer") == {
        "one machine fewer at S1": ("impossible", None),
        "one machine fewer at S2": ("costs nothing", 4),
    }


def test_a_crew_does_not_grow_with_its_machines():
    shop = Instance([[4]] * 2, machines=[1], crews=[Crew("techs", 1, ("S1",))])
    study = mosp.whatif(shop, change="more")
    assert study.scenarios[0].verdict == "cannot help"
    assert "the crew techs (S1) stays at 1" in words.summary(shop, study)[-1]


def test_deadlines_can_need_a_machine():
    shop = Instance([[4]] * 2, machines=[2], deadlines=[4, 4])
    assert "deadline" in asked(shop)["one machine fewer at S1"].cause
    study = mosp.whatif(replace(shop, machines=[1]))
    assert study.present is None and study.cause.startswith("no schedule exists")
    assert [(item.verdict, item.proved) for item in study.scenarios] == [
        ("helps", True),
        ("impossible", True),
    ]


def test_a_machine_that_only_helps_a_later_aim_is_not_said_to_be_useless():
    shop = Instance([[4]] * 2, due_dates=[9, 9], objective="tardiness,makespan")
    study = mosp.whatif(shop, change="more")
    assert (study.scenarios[0].verdict, study.scenarios[0].aim) == ("helps", "makespan")
    assert words.explanation(shop, study, study.scenarios[0]) == (
        "The makespan falls from 8 to 4, with the same total lateness."
    )


def test_a_start_that_is_only_the_best_from_some_moment_on_lends_no_bound(tmp_path):
    shop, file = Instance([[4, 1]]), tmp_path / "plan.json"
    idle = [Operation("J1", "S1", 1, 20, 24), Operation("J1", "S2", 1, 24, 25)]
    mosp.replan(shop, idle, 10).save(file)
    study = mosp.whatif(shop, change="more", start=mosp.load(file, shop))
    assert study.present.makespan == 5 and {item.verdict for item in study.scenarios} == {"cannot help"}


def test_all_turns_together_get_no_more_than_the_time_limit(monkeypatch):
    """On a clock of the test's own, with searches that use all their time and settle nothing."""
    turns, search = [], studies.Attempt.search

    def slow(attempt, seconds, *rest):
        turns.append(seconds)
        search(attempt, 0, *rest)

    monkeypatch.setattr(studies.Attempt, "search", slow)
    monkeypatch.setattr(studies.Attempt, "is_settled", False)
    monkeypatch.setattr(studies.Deadline, "seconds", property(lambda _: sum(turns)))
    mosp.whatif(Instance([[4, 3]] * 4, machines=[2, 2]), time_limit=10)
    assert sum(turns) == pytest.approx(10) and len(turns) > 5 and min(turns) > 0


def test_ctrl_c_keeps_what_is_known_and_leaves_the_callers_event_alone():
    def on_progress(change, _):
        if change and change.stage == "S2":
            raise KeyboardInterrupt

    stop = threading.Event()
    study = mosp.whatif(Instance([[4, 1, 1]] * 2), change="more", on_progress=on_progress, stop=stop)
    assert study.interrupted and not stop.is_set() and study.present.makespan == 8
    assert (study.scenarios[0].verdict, study.scenarios[2].verdict) == ("helps", "not tried")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"stages": "S3"}, "there is no stage"),
        ({"change": "less"}, "more or fewer"),
        ({"start": []}, "not a feasible schedule"),
        ({"time_limit": -1}, "time limit"),
    ],
)
def test_bad_questions(settings, cause):
    with pytest.raises(InputError, match=cause):
        mosp.whatif(Instance([[4, 1]]), **settings)


def test_the_command(mosp_cli, tmp_path):
    file = tmp_path / "day.csv"
    file.write_text("patient,arrival,Blood (min),Scan (min)\nrooms,,1,2\nAnn,08:00,20,5\nBo,08:00,20,5\n")
    code, out, _ = mosp_cli("whatif", file)
    rows = [line.split("  ")[0:1] + line.split()[-2:] for line in out.splitlines()]
    assert code == 0 and ["one more room at Blood", "08:25", "helps"] in rows
    assert "The work ends 15 min sooner." in out and "Even with it, no plan beats the present one" in out
    code, out, _ = mosp_cli("whatif", file, "--stage", "Scan", "--change", "more", "--json")
    study = json.loads(out)
    (scenario,) = study["scenarios"]
    assert (scenario["stage"], scenario["verdict"], scenario["proved"]) == ("Scan", "cannot help", True)
    assert scenario["result"]["lower_bound"] == study["present"]["value"] == 40
