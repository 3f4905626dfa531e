"""A client for the server that a test has started, and files to give it."""

import http.client
import json
import random
import time
from types import SimpleNamespace
from urllib.parse import quote, urlsplit

LOTS = b"lot,release,Saw,Drill\nmachines,,1,2\nA,0,4,2\nB,1,3,5\nC,2,2,2\n"
PATIENCE = 120  # seconds; only a failure takes as long
FOREVER = {"aim": "flow", "seconds": 600}


def endless(jobs=60):
    """A shop whose least waiting is never proved, so that a search goes on until it is stopped."""
    draw = random.Random(0)
    rows = [
        f"L{job},{draw.randrange(200)}," + ",".join(str(draw.randint(5, 60)) for _ in "ABC")
        for job in range(jobs)
    ]
    return "\n".join(["lot,release,Saw,Drill,Paint", "machines,,2,2,2", *rows]).encode()


class Client:
    """One browser: it keeps its cookies."""

    def __init__(self, address):
        self.place, self.cookies = urlsplit(address), {}

    def connect(self):
        return http.client.HTTPConnection(self.place.hostname, self.place.port, timeout=PATIENCE)

    def ask(self, method, path, body=None, **headers):
        connection = self.connect()
        cookies = "; ".join(map("=".join, self.cookies.items()))
        headers = {"Cookie": cookies} | {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers)
        response = connection.getresponse()
        data = response.read()
        connection.close()
        for cookie in response.headers.get_all("set-cookie", ()):
            name, _, value = cookie.partition(";")[0].partition("=")
            self.cookies[name] = value
            if "Max-Age=0" in cookie:
                del self.cookies[name]
        is_json = response.getheader("content-type") == "application/json"
        return SimpleNamespace(
            status=response.status,
            headers=response.headers,
            data=data,
            json=json.loads(data) if is_json else None,
        )

    def open(self, data=LOTS, name="lots.csv"):
        """Gives the new workspace's path."""
        return "/api/workspaces/" + self.ask("POST", f"/api/workspaces?name={quote(name)}", data).json["id"]

    def search(self, own, kind="plan", **form):
        """Gives the workspace once the search is over."""
        answer = self.ask("POST", f"{own}/searches/{kind}", {"seconds": 60} | form)
        assert answer.status == 200, answer.json
        return self.finished(own)

    def finished(self, own):
        self.until(own, lambda task: task["is_over"])
        return self.ask("GET", own).json

    def until(self, own, holds):
        give_up_at = time.monotonic() + PATIENCE
        while not holds(task := self.ask("GET", f"{own}/progress").json["task"]):
            assert time.monotonic() < give_up_at, task
            time.sleep(0.01)
        return task
