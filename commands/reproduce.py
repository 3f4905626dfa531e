"""Measure the paper's Table 3, and how often its swarm is truly optimal.

Every run has one thread and a warm process of its own; --workers of them go side by side.
The default takes about ten minutes on two cores. Ctrl-C reports the instances that are done.
"""

import argparse
import json
import math
from collections import defaultdict
from dataclasses import replace

from mosp.bench.cases import make_case
from mosp.bench.paper_table import (
    CP_SAT,
    MIP,
    PRINTED,
    PUBLISHED,
    Runs,
    contradiction,
    markdown_tables,
    print_tables,
    summarise,
)
from mosp.bench.rows import CRASHED, HUNG, INVALID, Row
from mosp.bench.trials import Method, Trial, parse_methods, solver_version
from mosp.bench.worker_pool import run_locally
from mosp.commands.shared.flags import add_json_flag, add_output_flag
from mosp.commands.shared.inputs import load_instances
from mosp.commands.shared.interrupts import stop_on_interrupt
from mosp.instances.files import ensure_writable, write_atomically
from mosp.instances.generators.families import generate
from mosp.models.errors import InputError
from mosp.models.instance import Instance
from mosp.reports.terminal.printing import note, print_json
from mosp.reports.terminal.progress import progress_bar
from mosp.solvers.native.resources import available_cpus
from mosp.solvers.portfolio.options import Options

EXAMPLES = """\
  mosp reproduce -o table3.json -o table3.md
  mosp reproduce --jobs 5,10 --count 3 --time-limit 2   a quick look
  mosp reproduce --full --workers 16                    the paper's hour for each instance
  mosp reproduce --method hybrid:plain                  the swarm as CP-SAT's hint, as a further row
  mosp reproduce shops/                                 your instances, grouped by their number of jobs
"""
METHODS = (
    Method(MIP, "mip"),
    Method(PUBLISHED, "pso", paper=True),
    Method("our swarm", "pso"),
    Method(CP_SAT, "exact", plain=True),
    Method("exact", "exact"),
    Method("hybrid", "hybrid"),
)
SHORT_LIMIT, PAPER_LIMIT, PAPER_COUNT = 10.0, 3600.0, 20
SECONDS_BEFORE_A_KILL = 60


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="instances or folders; default: drawn afresh"
    )
    parser.add_argument("--jobs", metavar="5,10,15,20", help="the sizes to draw; default: the paper's four")
    parser.add_argument("--count", type=int, metavar="N", help=f"instances of a size; default: {PAPER_COUNT}")
    parser.add_argument("--runs", type=int, default=5, metavar="N", help="of each swarm; default: 5")
    limit = parser.add_mutually_exclusive_group()
    limit.add_argument(
        "--time-limit",
        type=float,
        default=SHORT_LIMIT,
        metavar="SECONDS",
        help=f"for the MIP, CP-SAT, exact and hybrid; default: {SHORT_LIMIT:g}",
    )
    limit.add_argument(
        "--full",
        action="store_const",
        const=PAPER_LIMIT,
        dest="time_limit",
        help=f"the paper's limit, {PAPER_LIMIT:g} s: up to 60 hours of CPU for the MIP",
    )
    parser.add_argument(
        "--method",
        "--methods",
        action="append",
        default=[],
        metavar="NAME,...",
        help="further rows, named as for bench, such as hybrid:plain,hybrid:plain:no-hint",
    )
    parser.add_argument("--swarm-time-limit", type=float, default=1.0, metavar="SECONDS", help="default: 1")
    parser.add_argument(
        "--workers", type=int, metavar="N", help="runs side by side; default: the CPUs this process may use"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="the first seed; default: 0")
    add_json_flag(parser)
    add_output_flag(parser, ".json, or .md (the tables)")


def run(arguments: argparse.Namespace) -> int:
    workers = available_cpus() if arguments.workers is None else arguments.workers
    _check_flags(arguments, workers)
    instances = _instances(arguments)
    methods = [*METHODS, *(item for item in parse_methods(arguments.method) if item not in METHODS)]
    trials = [trial for pair in enumerate(instances) for trial in _trials(arguments, methods, *pair)]
    rows: dict[str, list[Row]] = defaultdict(list)
    with stop_on_interrupt() as stop:
        with progress_bar(len(trials), "reproduce") as advance:
            for row in run_locally(trials, workers, stop):
                rows[row.suite].append(row)
                advance(f"{row.name}: {row.method}")
        each = len(trials) // len(instances)
        done = [_by_method(found, methods) for found in rows.values() if len(found) == each]
        faults = _report_faults(done)
        settings = {
            name: getattr(arguments, name) for name in ("time_limit", "swarm_time_limit", "runs", "seed")
        }
        document = {
            "settings": {**settings, "workers": workers, "version": solver_version()},
            "not_run": len(instances) - len(done),
            **summarise(done),
        }
        try:
            for path in arguments.output:
                is_json = path.lower().endswith(".json")
                text = json.dumps(document, indent=1) if is_json else markdown_tables(document)
                write_atomically(path, f"{text}\n".encode(errors="backslashreplace"))
        finally:
            (print_json if arguments.json else print_tables)(document)
        return stop.exit_code if stop.is_set() else 1 if faults else 0


def _check_flags(arguments: argparse.Namespace, workers: int) -> None:
    for flag, count in (("--count", arguments.count), ("--runs", arguments.runs), ("--workers", workers)):
        if count is not None and not 1 <= count <= 1000:
            raise InputError(f"{flag}: expected a whole number from 1 to 1,000, found {count}")
    limits = {"--time-limit": arguments.time_limit, "--swarm-time-limit": arguments.swarm_time_limit}
    for flag, seconds in limits.items():
        if not 0 < seconds < math.inf:
            raise InputError(f"{flag}: expected a finite number above 0, found {seconds:g}")
    if arguments.files and (arguments.jobs is not None or arguments.count is not None):
        raise InputError("--jobs and --count draw instances, so they do not go with FILE")
    for path in arguments.output:
        if not path.lower().endswith((".json", ".md")):
            raise InputError(f"cannot write {path}: the name must end in .json or .md")
        ensure_writable(path)
    if workers > available_cpus():
        note(f"{workers} runs will share {available_cpus()} CPUs, so each gets less than its time limit.")


def _instances(arguments: argparse.Namespace) -> list[Instance]:
    """The instances, read or generated. Sizes take turns, so that a run cut short has some of each."""
    if arguments.files:
        # Table 3 is about the makespan, whatever a file aims at.
        shops = load_instances(arguments.files, arguments)
        return [
            shop if shop.aims == ("makespan",) else replace(shop, objective=("makespan",)) for shop in shops
        ]
    try:
        sizes = PRINTED if arguments.jobs is None else dict.fromkeys(map(int, arguments.jobs.split(",")))
    except ValueError:
        raise InputError(
            f"--jobs: expected whole numbers, as in 5,10; found {arguments.jobs!r:.60}"
        ) from None
    seeds = range(arguments.seed, arguments.seed + (arguments.count or PAPER_COUNT))
    return [generate("paper", jobs=jobs, seed=seed) for seed in seeds for jobs in sizes]


def _trials(
    arguments: argparse.Namespace, methods: list[Method], number: int, instance: Instance
) -> list[Trial]:
    case = make_case(str(number), instance)  # names need not differ, so the suite tells instances apart
    once = Options(time_limit=arguments.time_limit, workers=1, seed=arguments.seed)
    swarms = [
        replace(once, time_limit=arguments.swarm_time_limit, seed=arguments.seed + run)
        for run in range(arguments.runs)
    ]
    return [
        Trial(case, method, options, options.time_limit + SECONDS_BEFORE_A_KILL)
        for method in methods
        for options in (swarms if method.name == "pso" else [once])
    ]


def _by_method(rows: list[Row], methods: list[Method]) -> Runs:
    rows = sorted(rows, key=lambda row: row.seed)
    return {method.label: [row for row in rows if row.method == method.label] for method in methods}


def _report_faults(done: list[Runs]) -> int:
    """Name each run that gave no schedule, and count what points to a bug."""
    faults = 0
    for runs in done:
        for row in (row for rows in runs.values() for row in rows if row.makespan is None):
            note(f"{row.name}, {row.method}: {row.status}: {row.message}")
            faults += row.status in (CRASHED, HUNG, INVALID)
        if fault := contradiction(runs):
            note(f"{fault}, which is a bug in mosp; the instance counts as undecided.")
            faults += 1
    return faults
