"""A closed pipe, a full disk, a locked file or a signal costs no schedule, and hides no failure."""

import json
import os
import signal
import subprocess
import sys

import pytest

import mosp
from mosp.instances import files
from mosp.reports import outputs

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs POSIX signals and /dev/full")
MOSP = f"{sys.executable} -m mosp.cli"
EXAMPLE = "example:paper-example"


def shell(line, folder):
    done = subprocess.run(["bash", "-c", line], cwd=folder, capture_output=True, text=True, timeout=120)
    assert "Traceback" not in done.stderr and "Exception" not in done.stderr
    return done


def test_a_closed_pipe_keeps_the_exit_code(tmp_path):
    (tmp_path / "empty.json").write_text('{"schedule": []}')
    for words, code in (["verify", EXAMPLE, "empty.json"], 1), (["hybrid", EXAMPLE, "-o", "plan.json"], 0):
        reader, writer = os.pipe()
        os.close(reader)
        done = subprocess.run([*MOSP.split(), *words], cwd=tmp_path, stdout=writer, stderr=writer)
        os.close(writer)
        assert done.returncode == code
    assert (tmp_path / "plan.json").exists()


@pytest.mark.parametrize(
    ("redirection", "code"), [(">/dev/full", 2), (">&-", 2), ("2>/dev/full", 0), ("2>&-", 0), ("<&- 2>&-", 0)]
)
def test_a_full_or_closed_stream_loses_no_file(tmp_path, redirection, code):
    done = shell(f"{MOSP} hybrid {EXAMPLE} -o a.json -o b.csv {redirection}", tmp_path)
    assert (done.returncode, sorted(os.listdir(tmp_path))) == (code, ["a.json", "b.csv"])
    assert "cannot write to standard output" in done.stderr if code else "optimal" in done.stdout


def test_a_full_disk_under_one_output_loses_no_other(mosp_cli, tmp_path, monkeypatch):
    def full_for_workbooks(instance, result, extension, render=outputs.rendered):
        if extension == ".xlsx":
            raise OSError(28, "No space left on device")
        return render(instance, result, extension)

    monkeypatch.setattr(outputs, "rendered", full_for_workbooks)
    code, out, err = mosp_cli("hybrid", EXAMPLE, "-o", tmp_path / "a.xlsx", "-o", tmp_path / "b.json")
    assert (code, os.listdir(tmp_path)) == (2, ["b.json"]) and "optimal" in out
    assert "a.xlsx: No space left" in err and f"Wrote {tmp_path / 'b.json'}" in err


def test_a_file_that_is_open_in_excel_is_written_under_another_name(mosp_cli, tmp_path, monkeypatch):
    def as_windows(source, target, replace=os.replace):
        if target.name == "plan.csv":
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(files.os, "replace", as_windows)
    for name in ("plan.csv", "plan-2.csv"):
        (tmp_path / name).write_text("old")
    code, _, err = mosp_cli("hybrid", EXAMPLE, "-o", tmp_path / "plan.csv")
    assert code == 2 and "wrote plan-3.csv" in err and (tmp_path / "plan-2.csv").read_text() == "old"
    assert mosp.load(tmp_path / "plan-3.csv", mosp.read(EXAMPLE)).makespan == 30


SIGNAL_IN_CP_SAT = """
import os, signal, sys, threading, mosp
from mosp.solvers.portfolio.search import Search
sent, prove = [], Search.prove_by_solver
def first_bound(*arguments):
    if not sent:
        sent.append(threading.Timer(0.2, os.kill, (os.getpid(), {number})).start())
    prove(*arguments)
Search.prove_by_solver = first_bound
shop = mosp.generate("tight", jobs=60, stages=6)
"""


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_saves_the_best_schedule(tmp_path, name):
    number = int(getattr(signal, name))
    program = SIGNAL_IN_CP_SAT.format(number=number) + (
        f"signal.signal({number}, signal.SIG_DFL); mosp.write(shop, 'shop.json')\n"
        "from mosp.cli import main; main()"
    )
    words = ["exact", "shop.json", "--plain", "--time-limit", "600", "-o", "out.json"]
    done = subprocess.run(
        [sys.executable, "-c", program, *words], cwd=tmp_path, capture_output=True, timeout=120
    )
    assert done.returncode == 128 + number and json.loads((tmp_path / "out.json").read_text())["interrupted"]


def test_ctrl_c_in_a_program_stops_cp_sat_and_lets_it_exit():
    program = SIGNAL_IN_CP_SAT.format(number=2) + (
        "signal.signal(2, signal.default_int_handler)\n"
        "from mosp.solvers.native import threads; threads.GRACE_SECONDS = 60\n"
        "result = mosp.solve(shop, 'exact', plain=True, time_limit=600)\n"
        "solving = [frame for frame in sys._current_frames().values() if frame.f_code.co_name == 'solve']\n"
        "print(result.interrupted, len(solving))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True, timeout=120) == "True 0\n"
