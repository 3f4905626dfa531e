"""What each technique contributes: the hybrid whole, and with each one left out. Prints Markdown.

python benchmarks/ablation.py                          generated families
python benchmarks/ablation.py DATA --suite paper,tight  suites of a data folder
"""

import argparse
import sys
import threading

from mosp.bench.report import Report
from mosp.bench.running import run_benchmark
from mosp.bench.tables import Table
from mosp.bench.trials import Method
from mosp.benchmarks import script
from mosp.models.errors import InputError

# The names that `Options.without` takes.
TECHNIQUES = {
    "bounds": "all lower bounds but CP-SAT's",
    "strong bounds": "the bounds for the rules, for sets of stages and by packing",
    "lagrangian": "the Lagrangian bound on the min-sum objectives",
    "bin packing": "the bin-packing bound",
    "last arrivals": "CP-SAT's bound from the last jobs to arrive",
    "branch and bound": "the exhaustive search of tiny shops",
    "job types": "the aggregated flow model",
    "swarm": "the swarm with all local search",
    "local search": "annealing and the beam, leaving the particles",
    "beam": "the beam, leaving annealing",
    "packing": "the packing of shifts, with its bound",
    "assignment": "the assignment of unrelated machines, with its bound",
    "hint": "the best schedule as CP-SAT's hint",
    "tuning": "the pairs model and our choice of CP-SAT's subsolvers",
}
WHOLE = Method("hybrid")


def run(arguments: argparse.Namespace, stop: threading.Event) -> int:
    choices = [choice for given in arguments.without for choice in given.split(",")] or list(TECHNIQUES)
    variants = list(map(without, dict.fromkeys(choices)))
    outcome = run_benchmark(arguments, [WHOLE, *variants], script.suites(arguments), stop)
    meanings = [(method.label, "; ".join(map(TECHNIQUES.__getitem__, method.without))) for method in variants]
    legend = Table("What is left out", ("method", "left out"), meanings)
    return Report(outcome, arguments, WHOLE.label, "ablation.py", [legend]).deliver()


def without(choice: str) -> Method:
    """The hybrid less one technique, or less several joined by `+`."""
    names = tuple(choice.split("+"))
    for name in names:
        if name not in TECHNIQUES:
            raise InputError(f"--without: expected one of {', '.join(TECHNIQUES)}, found {name!r}")
    return Method(f"no {choice}", without=names)


if __name__ == "__main__":
    parser = script.new_parser(__doc__, count=2)
    script.add_suite_flags(parser)
    parser.add_argument(
        "--without",
        action="append",
        default=[],
        metavar="NAME,...",
        help=f"of {', '.join(TECHNIQUES)}; A+B leaves out both at once; default: each in turn",
    )
    sys.exit(script.main(parser, run))
