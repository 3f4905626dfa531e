import json
import subprocess
import sys
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import pytest
from bench_methods import Acting, trial

import mosp
from mosp.bench.cases import generate_cases
from mosp.bench.known_bounds import read_known
from mosp.bench.rows import Row
from mosp.bench.trials import measure
from mosp.solvers.portfolio.options import Options

script = pytest.importorskip("mosp.benchmarks.script", reason="the scripts need an editable install")
needs_peer = pytest.mark.skipif(not find_spec("pyjobshop"), reason="needs benchmarks/requirements.txt")


def run_script(name, *words, code=0):
    path = Path(script.__file__).with_name(name)
    done = subprocess.run(
        [sys.executable, path, *map(str, words)], capture_output=True, text=True, timeout=600
    )
    assert done.returncode == code, done.stderr
    return done.stdout


@needs_peer
def test_compare_prints_markdown_for_a_data_folder(tmp_path):
    (tmp_path / "small").mkdir()
    (tmp_path / "small" / "a.txt").write_text("2 2\n3 4\n4 3\n")
    (tmp_path / "known.csv").write_text("name,lower,upper\na,7,8\n")
    out = run_script("compare.py", tmp_path, "--time-limit", 5)
    for text in ("python benchmarks/compare.py", "- Hardware: ", "PyJobShop 0.0.9", "Better than the known"):
        assert text in out
    assert "| small | hybrid | 1/1 | 1/1 |" in out
    assert "| small | pyjobshop | 1/1 | 1/1 |" in out


@needs_peer
def test_the_whole_process_is_timed_for_both_and_on_a_first_run():
    out = run_script("whole_process.py", "--family", "paper:5", "--count", 1)
    assert "| 1 | 1 / 1 |" in out
    assert "| exact |" in run_script("whole_process.py", "--first-run", "example:paper-example")


def test_the_whole_process_of_mosp_alone_is_timed_on_any_shop_and_saved(tmp_path):
    out = run_script(
        "whole_process.py", "--alone", "--family", "crew:3", "--count", 1, "-o", tmp_path / "t.md"
    )
    assert "| crew:3 | 1 | 1 |" in out and str(tmp_path) not in out
    assert (tmp_path / "t.md").read_text() == out


# A release with none of our modules. It replays a saved result, or fails as the shop's name says.
OTHER_MOSP = """\
import json, os, pathlib, shutil, types
class InputError(Exception): pass
class CheckError(Exception): pass
Instance = generate = lambda _: "warm"
def read(path): return json.loads(pathlib.Path(path).read_text())["name"]
def solve(name, method="hybrid", **settings):
    if name == "dies": os._exit(3)
    if name == "refused": raise InputError("not for me")
    return types.SimpleNamespace(save=lambda path: shutil.copy(__path__[0] + "/result.json", path))
"""


def test_compare_runs_another_checkout_and_checks_its_results(tmp_path):
    other, shops = tmp_path / "old", tmp_path / "shops"
    for folder in (other, shops):
        folder.mkdir()
    (other / "__init__.py").write_text(OTHER_MOSP)
    (other / "cli.py").write_text("def main(): raise SystemExit(0)")
    for name, time in (("dies", 4), ("other", 5), ("refused", 4), ("same", 4)):
        mosp.write(mosp.Instance([[3, time], [4, 3]], name=name), shops / f"{name}.json")
    mosp.solve(mosp.read(shops / "same.json")).save(other / "result.json")
    out = run_script("compare.py", shops, "--release", other, "--workers", 1, "--json", code=1)
    rows = json.loads(out)["rows"]
    assert [row["method"] for row in rows] == ["hybrid", "release"] * 4
    assert [row["status"] for row in rows[::2]] == ["optimal"] * 4
    assert [row["status"] for row in rows[1::2]] == ["crashed", "invalid", "refused", "optimal"]
    assert "code 3" in rows[1]["message"] and rows[0]["version"] != rows[1]["version"]


def test_losses_to_the_peer_are_listed():
    from mosp.benchmarks.compare import losses

    def row(name, method, makespan, bound):
        return replace(measure(trial(name)), method=method, value=makespan, lower_bound=bound)

    ours = [row("a", "hybrid", 9, 7), row("b", "hybrid", 9, 7), row("c", "hybrid", 9, 7)]
    theirs = [row("a", "pyjobshop", 8, 7), row("b", "pyjobshop", 9, 7), row("c", "pyjobshop", 9, 8)]
    assert list(losses(ours + theirs)) == [ours[0], theirs[0], ours[2], theirs[2]]


def test_runs_are_set_beside_the_prototype(tmp_path):
    from mosp.benchmarks.compare import prototype_tables

    (tmp_path / "known.csv").write_text(
        "name,lower,upper,prototype_value\na,,,9\nb,,,9\nc,,,9\nd,,,9\ne,,,\n"
    )
    known = {("s", name): suites[""] for name, suites in read_known(tmp_path / "known.csv").items()}
    rows = [
        Row(suite="s", name=name, method="hybrid", status="", objective="flow", value=value)
        for name, value in zip("abcde", (8, 9, 10, None, 10), strict=True)
    ]
    each, counts = prototype_tables(rows, known)
    assert each.headers[3] == "flow"
    assert [line[-1] for line in each.rows] == ["better", "equal", "worse", "worse"]
    assert counts.rows == [("s", "hybrid", "1", "1", "2")]


def test_a_longer_cap_reruns_only_a_method_that_overruns(monkeypatch):
    assert trial("a", kill_after=5).key == trial("a", kill_after=9).key
    monkeypatch.setattr(Acting, "overrun_status", "no schedule")
    assert trial("a", kill_after=5).key != trial("a", kill_after=9).key


def test_the_ablation_leaves_out_each_technique(monkeypatch):
    from mosp.benchmarks.ablation import TECHNIQUES, without

    document = json.loads(run_script("ablation.py", "--family", "paper:3", "--count", 1, "--json"))
    assert [row["method"] for row in document["rows"]] == ["hybrid", *(f"no {name}" for name in TECHNIQUES)]
    assert len({row["makespan"] for row in document["rows"]}) == 1
    monkeypatch.setattr("mosp.solvers.methods.run", lambda _, name, options: options.without)
    assert without("+".join(TECHNIQUES)).solve(None, Options(time_limit=1, workers=1)) == set(TECHNIQUES)


def test_scaling_has_a_line_for_each_size():
    out = run_script("scaling.py", "--family", "paper:5,50", "--time-limit", 0.1)
    assert "| paper:5,50 | 5 | 4 |" in out
    assert "| paper:5,50 | 50 | 4 |" in out


def test_each_default_suite_can_be_generated():
    for suite, spec in script.GENERATED.items():
        assert any(case.instance.downtime for case in generate_cases(spec, [0])) == ("downtime" in suite)
