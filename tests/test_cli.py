import json
import os
import shlex
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import mosp
from mosp import cli

EXAMPLE = "example:paper-example"
SHOP = "2d28de4d7f49e208"  # its fingerprint, as saved results hold it
CHECKOUT = Path(__file__).resolve().parents[1]


@pytest.mark.parametrize("command", ["hybrid", "exact", "pso"])
def test_with_no_file_it_solves_the_papers_example_and_says_so(mosp_cli, command):
    code, out, err = mosp_cli(command, "--json")
    result = json.loads(out)
    assert (code, result["format"], result["method"], result["status"]) == (0, 1, command, "optimal")
    assert (result["makespan"], result["lower_bound"], result["gap"]) == (30, 30, 0.0)
    assert set(result["phases"][-1]) == {"name", "makespan", "lower_bound", "seconds"}
    assert set(result["schedule"][0]) == {"job", "stage", "machine", "start", "end"}
    assert "five-job example" in err


def test_help_loads_no_solver_and_the_script_runs_beside_a_users_models(tmp_path):
    (tmp_path / "models.py").write_text("raise SystemExit('the wrong models')")
    program = (
        "import contextlib, sys; from mosp import cli\n"
        "for command in cli.COMMANDS:\n"
        "    with contextlib.suppress(SystemExit): cli.run([command, '--help'])\n"
        "assert not {'numba', 'ortools'} & set(sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout.count("examples:") == len(cli.COMMANDS)
    version = subprocess.check_output(
        [sys.executable, CHECKOUT / "cli.py", "--version"], cwd=tmp_path, text=True
    )
    assert version == f"mosp {mosp.__version__}\n"


@pytest.mark.parametrize("command", cli.COMMANDS)
def test_every_example_in_the_help_parses(command):
    lines = import_module(f"mosp.commands.{command}").EXAMPLES.replace("\\\n", "").splitlines()
    examples = [
        shlex.split(line.strip().split("  ")[0]) for line in lines if line.startswith(f"  mosp {command}")
    ]
    assert examples
    for words in examples:
        end = min((words.index(mark) for mark in "|><" if mark in words), default=len(words))
        assert cli.build_parser(command).parse_args(words[1:end]).command == command


def test_kernels_compile_where_nothing_can_be_cached():
    program = (
        "from mosp.solvers.local_search.particles import move\n"
        "from mosp.solvers.local_search.engines import warm_published\n"
        "warm_published(); assert move.signatures and type(move._cache._cache).__name__ == 'NullCache'"
    )
    nowhere = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator", "NUMBA_CACHE_DIR": ""}
    subprocess.run([sys.executable, "-c", program], env=os.environ | nowhere, check=True)


def test_an_unwritable_output_fails_before_the_search(mosp_cli, tmp_path, monkeypatch):
    monkeypatch.setattr("mosp.commands.shared.solving.solve", lambda *_, **__: pytest.fail("it searched"))
    code, out, err = mosp_cli("hybrid", "-o", tmp_path / "no" / "result.json")
    assert (code, out) == (2, "") and "result.json" in err


def test_an_output_never_replaces_the_instance(mosp_cli, tmp_path):
    mosp.write(mosp.read(EXAMPLE), tmp_path / "shop.json")
    assert mosp_cli("hybrid", tmp_path / "shop.json", "-o", tmp_path / "shop.json")[0] == 2
    assert mosp.read(tmp_path / "shop.json") == mosp.read(EXAMPLE)


@pytest.mark.parametrize(
    "words", [["nothing"], ["hybrid", "--workers", "0"], ["exact", "--time-limit", "nan"]]
)
def test_bad_usage_is_exit_code_2(mosp_cli, words):
    code, out, err = mosp_cli(*words)
    assert (code, out) == (2, "") and err


@pytest.fixture
def verified(mosp_cli, tmp_path):
    """Verify the example's result after `edit` has changed it."""

    def verify(edit):
        result = mosp.solve(mosp.read(EXAMPLE)).to_dict()
        edit(result)
        (tmp_path / "result.json").write_text(json.dumps(result))
        code, out, _ = mosp_cli("verify", EXAMPLE, tmp_path / "result.json")
        findings = json.loads(mosp_cli("verify", EXAMPLE, tmp_path / "result.json", "--json")[1])
        assert findings["valid"] == (code == 0)
        assert findings["optimal"] == ("So the schedule is optimal" in out)
        return code, out

    return verify


def delay(result):
    """A feasible schedule that is 1 longer, with every figure raised to match."""
    for item in result["schedule"]:
        item.update(start=item["start"] + 1, end=item["end"] + 1)
    result.update(makespan=31, value=31, aims=[], lower_bound=31, proof=result["proof"] | {"bound": 31})


@pytest.mark.parametrize(
    ("edit", "code", "text"),
    [
        (lambda result: None, 0, "So the schedule is optimal"),
        (lambda result: result["proof"].update(kind="solver", shop=SHOP), 0, "cannot recheck"),
        (lambda result: result["proof"].update(kind="solver", shop="0"), 1, "for another shop"),
        (lambda result: [result.pop(key) for key in list(result) if key != "schedule"], 0, "no bound"),
        (lambda result: result["schedule"].pop(), 1, "missing: J5 never visits S4"),
        (lambda result: result.update(makespan=29), 1, "states a makespan of 29"),
        (lambda result: result.update(lower_bound=29), 1, "says optimal"),
        (lambda result: result.update(gap=0.5), 1, "states a gap"),
        (lambda result: result.pop("proof"), 1, "no proof"),
        (lambda result: result["proof"].update(job="J3"), 1, "does not show"),
        (lambda result: result["proof"].update(kind="trust me"), 1, "cannot be rechecked"),
        (delay, 1, "does not show that nothing ends before 31"),
    ],
)
def test_verify_believes_only_what_it_can_check(verified, edit, code, text):
    found, out = verified(edit)
    assert found == code and text in out


def test_no_gap_is_shown_before_there_is_a_bound(mosp_cli):
    rows = [line.split()[:4] for line in mosp_cli("hybrid", EXAMPLE)[1].splitlines()]
    assert ["dispatch", "30", "-", "-"] in rows and ["bound", "30", "30", "0%"] in rows
