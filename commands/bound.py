"""Show each lower bound on the first aim, with its reason. `verify` could recheck every one.

No plan is searched for. --time-limit is for the Lagrangian bound on flow, tardiness and late jobs.
"""

import argparse

from mosp.commands.shared.flags import accept_search_flags, add_json_flag, add_objective_flag
from mosp.commands.shared.inputs import add_instance_arguments
from mosp.commands.shared.interrupts import stop_on_interrupt
from mosp.commands.shared.solving import load_with_aims
from mosp.models.times import show
from mosp.reports.aims import AimWords
from mosp.reports.terminal.printing import print_json, print_table, say
from mosp.reports.terminal.progress import live_progress
from mosp.solvers.bounding import every_bound
from mosp.solvers.portfolio.options import Options

EXAMPLES = """\
  mosp bound                   the paper's five-job example
  mosp bound lots.csv --json
  mosp bound day.xlsx --objective flow
"""
SECONDS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser)
    add_objective_flag(parser)
    add_json_flag(parser)
    accept_search_flags(parser, f"for the Lagrangian bound; default: {SECONDS}")


def run(arguments: argparse.Namespace) -> int:
    instance = load_with_aims(arguments)
    aim = instance.aims[0]
    timed = aim != "makespan" and arguments.time_limit is not None
    options = Options(time_limit=arguments.time_limit if timed else SECONDS, workers=1)
    with stop_on_interrupt() as stop:
        with live_progress(instance) as on_progress:
            proofs = every_bound(instance, options, on_progress, stop)
        best = proofs[0]
        if arguments.json:
            head = {"instance": instance.name, "objective": aim, "lower_bound": best["bound"]}
            print_json(head | {"proof": best, "bounds": proofs})
        else:
            in_words = f" on {aim}: {AimWords(instance, aim).bound(best['bound'])}" * (aim != "makespan")
            say(f"Lower bound {show(best['bound'])}{in_words}\n")
            print_table(
                ("bound", "kind", "reason"), [(show(p["bound"]), p["kind"], p["reason"]) for p in proofs]
            )
        return stop.exit_code if stop.is_set() else 0
