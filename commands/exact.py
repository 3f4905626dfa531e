"""Dispatch a schedule and bound it, which closes most shops, then call on CP-SAT if a gap is left.

There is no swarm. A proof by search rests on one run of CP-SAT; `certify` takes two.
"""

import argparse

from mosp.commands.shared.flags import add_model_flags
from mosp.commands.shared.solving import configure_solving, solve_and_report

EXAMPLES = """\
  mosp exact                              the paper's five-job example, as with --plain
  mosp exact lots.json --plain            the interval model, with none of our bounds
  mosp exact lots.json --model intervals  an optional interval for each machine
  mosp exact lots.json --time-limit 600 -o result.json
"""


def configure(parser: argparse.ArgumentParser) -> None:
    configure_solving(parser, 30)
    add_model_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    return solve_and_report(arguments, "exact")
