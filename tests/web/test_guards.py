"""What keeps names on this computer, and with the browser that gave them."""

import json
import logging
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

from served import LOTS, Client

from mosp.instances import files
from mosp.instances.templates import template
from mosp.web import bodies, server


def test_it_listens_on_the_loopback_address_only():
    with server._listening(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


def test_a_foreign_host_is_refused(client):
    port = client.place.port
    for host in (
        "planner.example",
        f"planner.example:{port}",
        f"localhost.example:{port}",
        "localhost:1",
        "",
    ):
        assert client.ask("GET", "/", Host=host).status == 403
        assert client.ask("POST", "/api/workspaces", LOTS, Host=host).status == 403
    assert client.ask("GET", "/", Host=f"localhost:{port}").status == 200


def test_a_foreign_origin_is_refused_even_with_the_cookie(client, address):
    own = client.open()
    for origin in (
        "https://planner.example",
        "null",
        "http://127.0.0.1:1",
        address.replace("http", "https")[:-1],
    ):
        for method in ("GET", "DELETE", "OPTIONS"):
            assert client.ask(method, own, Origin=origin).status == 403
    assert client.ask("GET", own, Origin=address[:-1]).status == 200


def test_another_site_may_link_to_the_page_and_nothing_else(client):
    own = client.open()
    for site in ("cross-site", "same-site"):
        assert client.ask("GET", own, Sec_Fetch_Site=site, Sec_Fetch_Dest="document").status == 403
        assert client.ask("GET", "/", Sec_Fetch_Site=site, Sec_Fetch_Dest="iframe").status == 403
        linked = client.ask("GET", "/", Sec_Fetch_Site=site, Sec_Fetch_Dest="document")
        # A link brings no cookie, and a new one would cut the browser off from its plans.
        assert linked.status == 200 and "set-cookie" not in linked.headers


def test_the_cookie_is_the_servers_own_choice_and_hidden_from_scripts(client):
    client.cookies = {f"mosp-{client.place.port}-chosen": "chosen"}
    *_, cookie = client.ask("POST", "/api/workspaces", LOTS).headers.get_all("set-cookie")
    ((name, secret),) = client.cookies.items()
    assert name.startswith(f"mosp-{client.place.port}-") and len(secret) >= 43
    assert "HttpOnly" in cookie and "SameSite=strict" in cookie
    client.open()
    assert client.cookies == {name: secret}


def test_two_tabs_whose_first_uploads_overlap_both_keep_their_work(client):
    first = client.open()
    second = "/api/workspaces/" + client.ask("POST", "/api/workspaces", LOTS, Cookie="").json["id"]
    client.open()
    assert [client.ask("GET", own).status for own in (first, second)] == [200, 200]
    ids = [own.rpartition("/")[2] for own in (first, second)]
    assert len(client.ask("POST", "/api/earlier", {"ids": ids}).json["workspaces"]) == 2


def test_a_plan_is_served_only_to_the_browser_that_made_it(client, address):
    own = client.open()
    plan = client.search(own)["plan"]["id"]
    other, cookieless = Client(address), Client(address)
    others = other.open()
    requests = [
        ("GET", f"/plans/{plan}/{kind}") for kind in ("chart", "workbook", "page", "itineraries", "json")
    ]
    requests += [("GET", ""), ("GET", "/progress"), ("POST", "/stop"), ("POST", f"/plans/{plan}/choose")]
    requests += [("PUT", "/reading"), ("PUT", "/files/jobs"), ("POST", "/searches/plan"), ("DELETE", "")]
    for method, path in requests:
        for stranger in (other, cookieless):
            assert stranger.ask(method, own + path, {"seconds": 1}).status == 404
    assert other.ask("GET", f"{others}/plans/{plan}/json").status == 404
    ids = {"ids": [own.rpartition("/")[2]]}
    assert other.ask("POST", "/api/earlier", ids).json == {"workspaces": []}
    assert client.ask("POST", "/api/earlier", {}).json == {"workspaces": []}
    assert len(client.ask("POST", "/api/earlier", ids).json["workspaces"]) == 1
    assert client.ask("GET", f"{own}/plans/{plan}/json").json["makespan"] == 9


def test_no_path_that_a_request_names_is_read(client, tmp_path, monkeypatch):
    secret = tmp_path / "secret.csv"
    secret.write_bytes(LOTS.replace(b"A,", b"Hidden,"))
    monkeypatch.chdir(tmp_path)
    own = client.open()
    climb = "../" * 12 + str(secret)
    for path in (f"/{climb}", f"/steps/{quote(climb, safe='')}", "/secret.csv", "/api/templates/secret.csv"):
        assert client.ask("GET", path).status == 404
    assert client.ask("POST", f"/api/workspaces?example={secret}").status == 404
    for setting in ("downtime", "hours", "path", "trace"):
        assert client.ask("PUT", f"{own}/reading", {setting: str(secret)}).status == 400
    for name in (str(secret), "secret.csv", "example:clinic", "-"):
        answer = client.ask("POST", f"/api/workspaces?name={quote(name)}", LOTS)
        assert answer.json["shop"]["size"].startswith("3 lots") and b"Hidden" not in answer.data


def test_an_upload_that_is_too_large_is_refused_before_it_has_arrived(client, monkeypatch):
    announced = client.connect()
    announced.request("POST", "/api/workspaces?name=big.csv", headers={"Content-Length": str(2**28 + 1)})
    answer = announced.getresponse()
    assert answer.status == 413
    assert json.load(answer)["error"] == "big.csv: the file is larger than the limit of 256 MB."
    announced.close()

    monkeypatch.setattr(files, "MAX_FILE_BYTES", 1000)
    unending = client.connect()
    unending.putrequest("POST", "/api/workspaces")
    unending.putheader("Transfer-Encoding", "chunked")
    unending.endheaders()
    for _ in range(2):
        unending.send(b"200\r\n" + b"x" * 0x200 + b"\r\n")
    assert unending.getresponse().status == 413
    unending.close()


def test_forms_and_all_uploads_together_have_limits_too(client, monkeypatch):
    own = client.open()
    monkeypatch.setattr(bodies, "MAX_FORM_BYTES", 10)
    assert client.ask("PUT", f"{own}/reading", {"sheet": "a long name"}).status == 413
    monkeypatch.setattr(bodies, "MAX_BYTES_ARRIVING", len(LOTS))
    assert client.ask("POST", "/api/workspaces", LOTS + b"\n").status == 429
    assert [client.ask("POST", "/api/workspaces", LOTS).status for _ in range(2)] == [200, 200]


def test_every_answer_has_a_policy_and_is_not_to_be_stored(client):
    own = client.open()
    plan = f"{own}/plans/{client.search(own)['plan']['id']}"
    answers = [
        client.ask("GET", path) for path in ("/", "/main.js", own, f"{plan}/chart", f"{plan}/page", "/no")
    ]
    for answer in [*answers, client.ask("GET", "/", Host="planner.example")]:
        policy = dict(part.split(" ", 1) for part in answer.headers["content-security-policy"].split("; "))
        assert policy["default-src"] == "'none'" and "unsafe" not in policy["script-src"]
        assert policy["frame-ancestors"] in ("'none'", "'self'")
        assert (answer.headers["cache-control"], answer.headers["x-content-type-options"]) == (
            "no-store",
            "nosniff",
        )


def test_a_downloads_name_is_safe(client):
    own = client.open(name='..\\a/..<b>"; x=\r\n批次 1.csv')
    plan = client.search(own)["plan"]["id"]
    assert client.ask("GET", f"{own}/plans/{plan}/workbook").headers["content-disposition"] == (
        'attachment; filename="b-x-r-n__-1-plan.xlsx"; '
        "filename*=UTF-8''b-x-r-n%E6%89%B9%E6%AC%A1-1-plan.xlsx"
    )


def files_written():
    """From now on, by any thread, but for Python's and numba's compiled code."""
    paths = []

    def hear(event, arguments):
        is_a_write = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if (
            is_a_write
            and isinstance(path := arguments[0], str)
            and not re.search(r"\.pyc|\.nb|numba|^/dev/", path)
        ):
            paths.append(path)

    sys.addaudithook(hear)
    return paths


def test_nothing_is_written_to_disk_or_to_the_terminal(client, capfd, caplog, tmp_path):
    written = files_written()
    caplog.set_level(logging.INFO, "mosp")
    padded = client.open(
        LOTS + (b"# " + b"x" * 2**15 + b"\n") * 64 + b"a remark on Ann Lee"
    )  # past any buffer that spills to disk
    assert "Ann Lee" in str(client.ask("GET", padded).json["reading"]["notes"])
    own = client.open(template("clinic"), "clinic.xlsx")
    plan = client.search(own)["plan"]["id"]
    for kind in ("workbook", "page", "itineraries", "machines", "json"):
        assert client.ask("GET", f"{own}/plans/{plan}/{kind}").status == 200
    (tmp_path / "seen").write_text("")
    assert written == [str(tmp_path / "seen")]
    assert capfd.readouterr() == ("", "") and not caplog.records


def test_readings_at_one_time_keep_their_own_notes_and_standard_error(address, capfd):
    workbook = template("plant")

    def notes(number):
        data = workbook if number % 2 else LOTS + f"a remark on lot {number}".encode()
        return " ".join(Client(address).ask("POST", "/api/workspaces", data).json["reading"]["notes"])

    with ThreadPoolExecutor(6) as pool:
        found = list(pool.map(notes, range(12)))
    assert [note.count("a remark") for note in found] == [1, 0] * 6
    assert all(f"lot {number}" in found[number] for number in range(0, 12, 2))
    with open(2, "w", closefd=False) as stream:
        stream.write("still open")
    assert capfd.readouterr().err == "still open"
