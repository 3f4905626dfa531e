"""A fact that starts at 0 is fixed though `now` is 0, so no verdict is about the whole shop."""

import json

import openpyxl
import pytest
from served import Client

import mosp
from mosp.web.server import serving

SHOP = '{"stages": [{"name": "S", "machines": 2}], "jobs": [{"name": "A", "times": [[1, 9]]}]}'
ON_THE_SLOW_MACHINE = "job,stage,machine,start,end,actual start\nA,S,2,0,9,0\n"


@pytest.fixture
def replanned(tmp_path, monkeypatch, mosp_cli):
    """What the replan printed. It saved new.json, new.csv and new.xlsx."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.json").write_text(SHOP)
    (tmp_path / "old.csv").write_text(ON_THE_SLOW_MACHINE)
    outputs = (f"--output=new.{extension}" for extension in ("json", "csv", "xlsx"))
    return mosp_cli("replan", "shop.json", "--schedule=old.csv", "--now=0", *outputs)[1]


def test_verify_finds_it_optimal_only_from_now(replanned, mosp_cli):
    shop = mosp.read("shop.json")
    for saved in ("new.json", mosp.load("new.json", shop), mosp.load("new.xlsx", shop)):
        findings = mosp.verify(shop, saved)
        assert (findings["optimal"], findings["optimal_from_now"]) == (False, True)
    assert "among plans that keep the work started by 0" in mosp_cli("verify", "shop.json", "new.json")[1]


@pytest.mark.parametrize("saved", ["new.json", "new.csv", "new.xlsx"])
def test_the_verdict_is_from_here(replanned, mosp_cli, saved):
    for text in (replanned, mosp_cli("report", "shop.json", saved)[1]):
        assert "optimal (from here)" in text and "started by then is fixed" in text


def test_certify_says_what_it_kept(replanned, mosp_cli):
    words = ("certify", "shop.json", "--schedule=new.json")
    assert "work started by 0 is kept" in mosp_cli(*words)[1]
    assert json.loads(mosp_cli(*words, "--json")[1])["results"][0]["now"] == 0


def test_the_workbook_says_what_is_fixed(replanned):
    book = openpyxl.load_workbook("new.xlsx")
    summary = dict(book["Summary"].values)
    assert (summary["verdict"], summary["replanned at"]) == ("optimal (from here)", 0)
    assert dict(zip(*book["By machine"].values, strict=True))["fixed"] == "yes"


def test_the_browser_says_from_here():
    with serving(0, cpus=1) as address:
        client = Client(address)
        own = client.open(SHOP.encode(), "shop.json")
        client.search(own)
        client.ask("PUT", f"{own}/files/actuals?name=old.csv", ON_THE_SLOW_MACHINE)
        (offer,) = client.search(own, "replan", now="0")["offers"].values()
    assert (offer["headline"], offer["now"]) == ("The best possible plan from here", "0")
