"""The queue, the bounds on memory, and what the server makes of forms."""

import pytest
from served import FOREVER, LOTS, endless

from mosp.web import searches, store, workspace


def test_searches_beyond_the_cpus_wait_and_can_be_withdrawn(client):
    first, second, third = client.open(endless()), client.open(), client.open()
    tasks = [
        client.ask("POST", f"{own}/searches/plan", FOREVER).json["task"] for own in (first, second, third)
    ]
    assert [task["state"] for task in tasks] == ["running", "queued", "queued"]
    assert "number 2 in line" in tasks[2]["doing"]
    assert client.ask("PUT", f"{first}/reading", {}).status == 409
    assert client.ask("POST", f"{second}/stop").json["task"]["state"] == "withdrawn"
    assert "number 1 in line" in client.ask("GET", third).json["task"]["doing"]
    client.ask("POST", f"{first}/stop")
    assert client.finished(first)["plan"]["headline"] == "The best plan found before you stopped"
    assert client.finished(third)["plan"]["is_proved"]
    assert client.finished(second)["plan"] is None


def test_deleting_a_workspace_ends_its_search(client):
    first, second = client.open(endless()), client.open()
    client.ask("POST", f"{first}/searches/plan", FOREVER)
    client.ask("DELETE", first)
    assert client.search(second)["plan"] and client.ask("GET", first).status == 404


@pytest.mark.parametrize("limit", [{"MOST_WORKSPACES": 3}, {"MOST_BYTES": 3 * 10**6 + 10**5}])
def test_the_longest_idle_is_dropped_and_its_browser_told(client, monkeypatch, limit):
    monkeypatch.setattr(store, *limit.popitem())
    padded = (b"# " + b"x" * 49_997 + b"\n") * 20
    busy = client.open(endless() + b"\n" + padded)
    client.ask("POST", f"{busy}/searches/plan", FOREVER)
    used, idle = client.open(LOTS + padded, "used.csv"), client.open(LOTS + padded, "idle.csv")
    client.ask("GET", used)
    assert client.ask("POST", "/api/workspaces", LOTS + padded).json["dropped"] == ["idle.csv"]
    assert [client.ask("GET", own).status for own in (busy, used, idle)] == [200, 200, 410]
    assert "To save memory" in client.ask("GET", idle).json["error"]


def test_earlier_plans_can_be_gone_back_to_within_a_limit(client, monkeypatch):
    monkeypatch.setattr(workspace, "MOST_VERSIONS", 2)
    own = client.open()
    first, second, _ = (client.search(own, aim=aim)["plan"]["id"] for aim in ("makespan", "flow", "makespan"))
    shown = client.ask("POST", f"{own}/plans/{second}/choose").json
    assert (shown["plan"]["title"], shown["lost_versions"]) == ("Least waiting", 1)
    assert client.ask("POST", f"{own}/plans/{first}/choose").status == 404


def test_a_plan_outlives_a_new_reading_and_says_so(client):
    own = client.open()
    plan = client.search(own)["plan"]
    shown = client.ask("PUT", f"{own}/reading", {"machines": {"Saw": "2"}}).json
    assert shown["shop"]["size"].endswith("4 machines") and shown["plan"] == plan | {"is_outdated": True}
    assert client.ask("PUT", f"{own}/reading", {}).json["plan"] == plan


def test_a_side_file_counts_and_its_error_points_into_it(client):
    own, head = client.open(), b"stage,machine,start,end\n"
    reading = client.ask("PUT", f"{own}/files/downtime?name=stops.csv", head + b"Sew,,0,10\n").json["reading"]
    assert reading["error"].startswith("stops.csv: row 2, column A")
    assert [row["is_faulty"] for row in reading["other_table"]["rows"]] == [False, True]
    assert not any(row["is_faulty"] for row in reading["table"]["rows"])
    client.ask("PUT", f"{own}/files/downtime", head + b"Saw,,0,10\n")
    assert client.search(own)["plan"]["figures"] == [["Time to finish", "19"]]
    assert client.ask("DELETE", f"{own}/files/downtime").json["shop"]["rules"] == []


def test_an_error_far_down_is_shown_with_the_rows_around_it(client):
    data = endless(300).replace(b"\nL200,", b"\nL200,soon")
    table = client.ask("GET", client.open(data)).json["reading"]["table"]
    assert [row["label"] for row in table["rows"][-6:]] == ["40", "201", "202", "203", "204", "205"]
    assert [row["cells"][0] for row in table["rows"] if row["is_faulty"]] == ["L200"]
    assert (table["faulty_column"], table["more_rows"]) == (1, 257)


def test_with_no_plan_what_if_finds_the_machine_that_is_missing(client):
    own = client.open(b"lot,deadline,Saw\nmachines,,1\nA,5,4\nB,5,4\n")
    assert client.search(own)["task"]["error"].startswith("No schedule exists")
    more, fewer = client.search(own, "whatif")["comparison"]["scenarios"]
    assert (more["verdict"], fewer["verdict"]) == ("Helps", "Impossible")
    assert client.ask("POST", f"{own}/plans/{more['plan']}/choose").status == 400


@pytest.mark.parametrize(
    ("kind", "form", "cause"),
    [
        ("plan", {"seconds": "ten"}, "Seconds: expected float"),
        ("plan", {"seconds": 0}, "more than 0"),
        ("plan", {"aim": "tardiness"}, "needs due dates"),
        ("replan", {"now": " "}, "what time it is"),
        ("replan", {"now": "08:00"}, "The time now: "),
        ("replan", {"now": "3", "breakdowns": [{"stage": "Saw", "end": "2"}]}, "Breakdown 1: it ends at 2"),
        ("replan", {"now": "3", "breakdowns": [{"stage": "Sew"}]}, "no stage 'Sew'"),
        ("replan", {"now": "3", "breakdowns": [7]}, "expected an object"),
    ],
)
def test_a_bad_form_is_refused_with_its_cause_and_loses_nothing(client, kind, form, cause):
    own = client.open()
    plan = client.search(own)["plan"]
    answer = client.ask("POST", f"{own}/searches/{kind}", {"seconds": 1} | form)
    assert answer.status == 400 and cause in answer.json["error"]
    assert client.ask("GET", own).json["plan"] == plan


def test_a_crash_in_one_search_frees_its_turn(client, monkeypatch, caplog):
    own = client.open()
    with monkeypatch.context() as patch:
        patch.setattr(searches, "solve", lambda *_, **__: 1 / 0)
        assert "inside mosp" in client.search(own)["task"]["error"]
    assert "ZeroDivisionError" in caplog.text and client.search(own)["plan"]
