"""Search with the particle swarm and its local search, and no CP-SAT. It stops if it meets the lower bound.

Particles are priority rules, and simulated annealing improves their schedules. A plain shop with few jobs
a machine also gets a beam search. --paper runs the published swarm instead, for the whole time limit.
"""

import argparse

from mosp.commands.shared.flags import add_swarm_flags
from mosp.commands.shared.solving import configure_solving, solve_and_report

EXAMPLES = """\
  mosp pso lots.json
  mosp pso lots.json --paper                    the algorithm exactly as published
  mosp pso lots.json --iterations 200 --seed 7  the same schedule on every run
"""


def configure(parser: argparse.ArgumentParser) -> None:
    configure_solving(parser, 1)
    add_swarm_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    return solve_and_report(arguments, "pso")
