"""What the scripts share: their flags, their suites and their exit codes."""

import argparse
import threading
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from mosp.bench.cases import Source, generate_cases, read_cases
from mosp.bench.report import check_outputs
from mosp.commands.shared.bench_flags import add_family_flags, add_report_flags, add_run_flags, instance_seeds
from mosp.commands.shared.flags import add_search_flags
from mosp.commands.shared.interrupts import stop_on_interrupt
from mosp.models.errors import InputError
from mosp.reports.terminal.printing import note

SECONDS, WORKERS = 10.0, 2
# What runs when no data folder is given.
GENERATED = {
    "paper": "paper:5,10,15,20",
    "taillard": "taillard:4,5,7,10,15,20",
    "balanced": "balanced:30x4,50x6,100x4",
    "tight": "tight:6x3,8x4,12x4,16x8,32x8",
    "proportionate": "proportionate",
    "downtime": "balanced:10x3,30x4,60x4,breakdowns=4,breaks=2",
    "tight-downtime": "tight:8x4,16x8,breakdowns=3,breaks=1",
    "large": "balanced:1000x4",
    "changeover": "changeover:8,20,50,200",
    "crew": "crew:8,20,50,200",
    "clinic": "clinic:8,20,50,120",
    "flow": "flow:8,20,50,200",
    "due": "due:8,20,50,200",
    "unrelated": "unrelated:12x6,36x6,24x12,72x12",
    "shifts": "shifts:10,30,100,400",
    "jobshop": "jobshop:10x10,15x15",
}


def new_parser(description: str | None, count: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False
    )
    add_search_flags(parser, SECONDS)
    parser.set_defaults(time_limit=SECONDS, workers=WORKERS, paths=[])
    next(action for action in parser._actions if action.dest == "workers").help = f"default: {WORKERS}"
    add_report_flags(parser)
    add_family_flags(parser, count)
    add_run_flags(parser)
    return parser


def add_suite_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("data", nargs="?", metavar="DATA", help="a folder with a folder for each suite; default: generate")
    add("--suite", action="append", default=[], metavar="NAME,...", help="run only these suites")


def suites(arguments: argparse.Namespace) -> Iterator[Source]:
    """The suites of the data folder, or else the generated ones, and then those of `--family`."""
    seeds = instance_seeds(arguments)
    if arguments.data:
        for folder in _chosen(_folders(Path(arguments.data)), arguments).values():
            yield from read_cases([folder], arguments.known)
    elif arguments.suite or not arguments.family:
        for suite, spec in _chosen(GENERATED, arguments).items():
            yield from generate_cases(spec, seeds, suite)
    for spec in arguments.family:
        yield from generate_cases(spec, seeds)


def main(parser: argparse.ArgumentParser, run: Callable[[argparse.Namespace, threading.Event], int]) -> int:
    arguments = parser.parse_args()
    data = getattr(arguments, "data", None)
    if data and not arguments.known and Path(data, "known.csv").is_file():
        arguments.known = str(Path(data, "known.csv"))
    try:
        check_outputs(arguments)
        with stop_on_interrupt() as stop:
            return run(arguments, stop)
    except InputError as error:
        note(f"{parser.prog}: {error}")
        return 2
    except KeyboardInterrupt:
        return 130


def _folders(data: Path) -> dict[str, str]:
    """The suites in a data folder, by name. A folder without folders is one suite."""
    if not data.is_dir():
        raise InputError(f"{data}: there is no such folder")
    inside = sorted(path for path in data.iterdir() if path.is_dir() and not path.name.startswith("."))
    return {folder.resolve().name: str(folder) for folder in inside or [data]}


def _chosen(offered: Mapping[str, str], arguments: argparse.Namespace) -> Mapping[str, str]:
    names = [name for given in arguments.suite for name in given.split(",")]
    for name in names:
        if name not in offered:
            raise InputError(f"--suite: expected one of {', '.join(offered)}, found {name!r}")
    return {name: offered[name] for name in names} or offered
