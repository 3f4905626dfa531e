"""Dispatch a schedule and bound it. While a gap is left, the swarm's local search and CP-SAT take turns.

A proof by search rests on one run of CP-SAT; `certify` takes two.
"""

import argparse

from mosp.commands.shared.flags import add_model_flags, add_swarm_flags
from mosp.commands.shared.solving import configure_solving, solve_and_report

EXAMPLES = """\
  mosp hybrid                                   the paper's five-job example, as with --plain
  mosp hybrid lots.json --plain                 the published swarm as CP-SAT's hint, and nothing else
  mosp hybrid example:led-rush --time-limit 10  a bundled shop that makes CP-SAT work
  mosp hybrid lots.csv -o plan.html -o plan.json
  mosp hybrid lots.json --workers 1 --iterations 50  the same schedule on every run
"""


def configure(parser: argparse.ArgumentParser) -> None:
    configure_solving(parser, 30)
    add_model_flags(parser)
    add_swarm_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    return solve_and_report(arguments, "hybrid")
