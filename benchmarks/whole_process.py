"""What a user waits for: `mosp hybrid` and a PyJobShop script, each as a new process. Prints Markdown.

python benchmarks/whole_process.py DATA --suite paper,classic --most-jobs 5
python benchmarks/whole_process.py --first-run example:led-rush
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

from mosp.bench.markdown import page
from mosp.bench.tables import Table, duration
from mosp.bench.trials import Case, solver_version
from mosp.benchmarks import script
from mosp.instances.files import write_atomically
from mosp.instances.writing import write
from mosp.models.errors import CheckError, InputError
from mosp.reports.wording import counted

MOSP = (sys.executable, "-c", "from mosp.cli import main; main()")
PEER = (sys.executable, str(Path(__file__).with_name("peer_script.py")))
FIRST_RUNS = 5
HEADERS = ("suite", "shops", "proved", "median", "total")


class Run(NamedTuple):
    seconds: float
    is_proved: bool
    makespan: float | None


def timed(*command: object, **environment: str) -> Run:
    began = time.perf_counter()
    done = subprocess.run(
        list(map(str, command)), env=os.environ | environment, capture_output=True, text=True
    )
    seconds = time.perf_counter() - began
    if done.returncode:
        raise CheckError(f"{' '.join(map(str, command))} failed: {done.stderr[-500:]}")
    said = json.loads(done.stdout)
    return Run(seconds, said["status"] == "optimal", said["makespan"])


def run(arguments: argparse.Namespace, stop: threading.Event) -> int:
    for path in arguments.output:
        if not path.lower().endswith(".md"):
            raise InputError(f"cannot write {path}: the name must end in .md")
    limit, workers = arguments.time_limit, arguments.workers
    flags = ("--json", "--time-limit", limit, "--workers", workers)
    table = (
        _first_runs(arguments.first_run, flags) if arguments.first_run else _warm_runs(arguments, flags, stop)
    )
    has_peer = not (arguments.first_run or arguments.alone)
    software = solver_version() + (f"; PyJobShop {version('pyjobshop')}" if has_peer else "")
    settings = f"Time limit {limit:g} s, {counted(workers, 'worker')} a run.{' Incomplete.' * stop.is_set()}"
    print(text := page([table], software, settings, "whole_process.py"))
    for path in arguments.output:
        write_atomically(path, f"{text}\n".encode(errors="backslashreplace"))
    return 0


def _warm_runs(arguments: argparse.Namespace, flags: Sequence[object], stop: threading.Event) -> Table:
    subprocess.run([*MOSP, "compile"], check=True, capture_output=True)
    suites = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for case in _cases(arguments):
            if stop.is_set():
                break
            write(case.instance, path := Path(folder, "shop.json"))
            runs = [timed(*MOSP, "hybrid", path, *flags)]
            if not arguments.alone:
                runs.append(timed(*PEER, path, arguments.time_limit, arguments.workers))
            if len({item.makespan for item in runs if item.is_proved}) > 1:
                raise CheckError(f"{case.instance.name}: the two prove different optima")
            suites[case.suite].append(runs)
    rows = [_row(suite, shops) for suite, shops in suites.items()]
    if arguments.alone:
        return Table("The whole process: mosp", HEADERS, rows)
    rows = [[*row, *_speed_ups(shops)] for row, shops in zip(rows, suites.values(), strict=True)]
    return Table(
        "The whole process: mosp / PyJobShop", (*HEADERS, "times faster where both prove", "at worst"), rows
    )


def _cases(arguments: argparse.Namespace) -> Iterator[Case]:
    """The shops to time. Beside the peer, only those that its script can state."""
    for case in script.suites(arguments):
        if isinstance(case, Case) and len((shop := case.instance).times) <= arguments.most_jobs:
            is_plain = not (shop.rules or shop.downtime or shop.now or shop.decimals)
            if arguments.alone or (is_plain and shop.aims == ("makespan",)):
                yield case


def _row(suite: str, shops: list[list[Run]]) -> list[str]:
    sides = list(zip(*shops, strict=True))
    proved = " / ".join(str(sum(item.is_proved for item in side)) for side in sides)
    seconds = [[item.seconds for item in side] for side in sides]
    times = (" / ".join(duration(of(side)) for side in seconds) for of in (median, sum))
    return [suite, str(len(shops)), proved, *times]


def _speed_ups(shops: list[list[Run]]) -> list[str]:
    ratios = [theirs.seconds / ours.seconds for ours, theirs in shops if ours.is_proved and theirs.is_proved]
    return [f"{of(ratios):.2f}x" if ratios else "-" for of in (geometric_mean, min)]


def _first_runs(file: str, flags: Sequence[object]) -> Table:
    seconds = defaultdict(list)
    for _ in range(FIRST_RUNS):
        for method in ("hybrid", "exact"):
            with tempfile.TemporaryDirectory() as empty:
                seconds[method].append(timed(*MOSP, method, file, *flags, NUMBA_CACHE_DIR=empty).seconds)
    rows = [(method, duration(median(own)), duration(max(own))) for method, own in seconds.items()]
    return Table(f"{file}, with nothing compiled", ("method", "median", "slowest"), rows)


if __name__ == "__main__":
    parser = script.new_parser(__doc__, count=2)
    script.add_suite_flags(parser)
    parser.add_argument(
        "--most-jobs", type=int, default=sys.maxsize, metavar="N", help="leave out larger shops"
    )
    parser.add_argument(
        "--first-run", metavar="FILE", help="time hybrid and exact on it, with an empty cache"
    )
    parser.add_argument("--alone", action="store_true", help="time only mosp, on shops with any rules")
    sys.exit(script.main(parser, run))
