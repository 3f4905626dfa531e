"""Run methods over files, folders or generated families, and compare them.

Every schedule is checked again. A bad file, or a worker that dies or hangs, costs only its own row.
Times are those of the solve alone, in a warm process. Exits with 1 if a result is shown to be false.
"""

import argparse
from collections.abc import Iterator

from mosp.bench.cases import Source, generate_cases, make_case, read_cases
from mosp.bench.report import Report, check_outputs
from mosp.bench.running import run_benchmark
from mosp.bench.trials import parse_methods
from mosp.commands.shared.bench_flags import add_family_flags, add_report_flags, add_run_flags, instance_seeds
from mosp.commands.shared.flags import add_search_flags
from mosp.commands.shared.inputs import add_reading_flags, load_instances, reading_settings
from mosp.commands.shared.interrupts import stop_on_interrupt
from mosp.models.errors import InputError
from mosp.solvers.portfolio.options import default_time_limit

EXAMPLES = """\
  mosp bench --family paper:10,20 --method hybrid,exact --time-limit 2
  mosp bench shops/ --method hybrid,exact:intervals,pso:paper --seeds 3 --results runs.jsonl
  mosp bench shops/ --method exact:plain,mip --workers 1   the interval model against the paper's MIP
  mosp bench shops/ --objective makespan,flow --each
  mosp bench shops/ --known known.csv -o plots.png -o tables.md
  mosp bench shops/ --scheduler tcp://HOST:8786 --workers 4
"""


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="*", metavar="PATH", help="files and folders; default: the paper's example")
    add(
        "--method",
        "--methods",
        action="append",
        metavar="NAME,...",
        help="hybrid (the default), exact, pso, pso:paper (as published) or mip; hybrid and exact take "
        ":MODEL, :plain and :no-hint; repeatable",
    )
    add("--against", metavar="NAME", help="the method that the others are compared with; default: the first")
    add_search_flags(parser, "30; 1 for pso alone")
    add_report_flags(parser)
    add_family_flags(parser, count=5)
    add_run_flags(parser)
    add_reading_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    methods = parse_methods(arguments.method or ["hybrid"])
    labels = [method.label for method in methods]
    against = arguments.against or labels[0]
    if against not in labels:
        raise InputError(f"--against: {against!r} is not among the methods run: {', '.join(labels)}")
    if arguments.time_limit is None:
        arguments.time_limit = max(default_time_limit(method.name) for method in methods)
    check_outputs(arguments)
    with stop_on_interrupt() as stop:
        outcome = run_benchmark(arguments, methods, _sources(arguments), stop)
        return Report(outcome, arguments, against).deliver(interrupted_code=stop.exit_code)


def _sources(arguments: argparse.Namespace) -> Iterator[Source]:
    if not arguments.paths and not arguments.family:
        yield from (make_case("examples", instance) for instance in load_instances([], arguments))
    yield from read_cases(arguments.paths, arguments.known, **reading_settings(arguments))
    for spec in arguments.family:
        yield from generate_cases(spec, instance_seeds(arguments))
