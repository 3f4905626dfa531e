"""The flags of `bench`, which the scripts in `benchmarks` share."""

import argparse

from mosp.bench.running import KILL_FACTOR, KILL_SECONDS, MAX_RUNS
from mosp.instances.generators.families import FAMILIES
from mosp.models.problem import AIMS

from .flags import add_json_flag, add_output_flag


def add_family_flags(parser: argparse.ArgumentParser, count: int) -> None:
    add = parser.add_argument_group("generated instances").add_argument
    add(
        "--family",
        action="append",
        default=[],
        metavar="NAME[:SIZE,...]",
        help=f"{', '.join(FAMILIES)}; such as tight:8x4,12x4 or balanced:30,breakdowns=3 or "
        "paper:20,rules=order+crew,objective=flow; repeatable",
    )
    add("--count", type=positive, default=count, metavar="N", help=f"instances a size; default: {count}")
    add("--instance-seed", type=int, default=0, metavar="N", help="the first instance's seed; default: 0")


def instance_seeds(arguments: argparse.Namespace) -> range:
    return range(arguments.instance_seed, arguments.instance_seed + arguments.count)


def add_run_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `run_benchmark` reads, besides those of `add_search_flags`."""
    add = parser.add_argument_group("running").add_argument
    add(
        "--objective",
        metavar="AIM,...",
        help=f"of {', '.join(AIMS)}, in order of rank; default: each instance's own",
    )
    add("--seeds", type=positive, default=1, metavar="N", help="run N seeds from --seed on; default: 1")
    add("--results", metavar="FILE.jsonl", help="append each row as it finishes, and resume from the file")
    add("--known", metavar="FILE.csv", help="known bounds to compare with: name, lower, upper")
    add("--parallel", type=positive, metavar="N", help="runs at once; default: CPUs / workers")
    add("--by-method", action="store_true", help="finish each method's runs first; default: they take turns")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, such as tcp://HOST:8786")
    default = f"{KILL_FACTOR} x the limit + {KILL_SECONDS}, more for a huge shop"
    add("--kill-after", type=float, metavar="SECONDS", help=f"give up on a run; default: {default}")


def add_report_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--each", action="store_true", help="also list every run")
    add_json_flag(parser)
    add_output_flag(parser, ".md (the tables), .csv (the rows), .json, .png, .svg or .pdf (the plots)")


def positive(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= MAX_RUNS:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 to {MAX_RUNS:,}, found {text!r}")
    return int(text)
