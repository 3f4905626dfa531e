"""The flags that several commands share."""

import argparse
from typing import Any

from mosp.models.problem import AIMS
from mosp.solvers.portfolio.options import MODELS


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON document and nothing else")


def add_output_flag(parser: argparse.ArgumentParser, extensions: str) -> None:
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help=f"write FILE; repeatable; the extension picks the format: {extensions}",
    )


def add_objective_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--objective",
        metavar="AIM,...",
        help=f"what to minimise, in order of rank: {', '.join(AIMS)}; "
        "default: the file's, or makespan, then tardiness if there are due dates",
    )


def add_search_flags(parser: argparse.ArgumentParser, seconds: float | str) -> None:
    """Add --time-limit, --workers and --seed. `seconds` is the default limit, for the help text."""
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help=f"default: {seconds}")
    parser.add_argument(
        "--workers", type=int, metavar="N", help="default: the CPUs that this process may use"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")


def accept_search_flags(parser: argparse.ArgumentParser, time_limit_help: str = argparse.SUPPRESS) -> None:
    """Accept the search flags in a command that does not search, so a script can give them to any."""
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help=time_limit_help)
    for flag in ("--workers", "--seed"):
        parser.add_argument(flag, type=int, help=argparse.SUPPRESS)


def add_model_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--model",
        choices=MODELS,
        default="auto",
        help="the formulation; auto chooses from the shop's structure",
    )
    parser.add_argument(
        "--plain",
        action="store_true",
        help="the interval model with no short cuts: no arithmetic bounds or decompositions",
    )
    parser.add_argument(
        "--no-hint",
        dest="hint",
        action="store_false",
        help="give CP-SAT the best value, but not its schedule",
    )


def add_swarm_flags(parser: argparse.ArgumentParser) -> None:
    swarm = parser.add_argument_group("the swarm")
    swarm.add_argument("--paper", action="store_true", help="the algorithm exactly as published")
    swarm.add_argument(
        "--iterations", type=int, metavar="N", help="stop the swarm after N rounds: repeatable with --seed"
    )
    swarm.add_argument("--particles", type=int, metavar="N", help="default: 50")
    swarm.add_argument(
        "--inertia", "--w", type=float, metavar="W", help="the share of velocity kept (paper: 1)"
    )
    swarm.add_argument(
        "--cognitive", "--c1", type=float, metavar="C1", help="the pull to a particle's own best (paper: 2)"
    )
    swarm.add_argument(
        "--social", "--c2", type=float, metavar="C2", help="the pull to the swarm's best (paper: 2)"
    )


def solver_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags above that were given, as keywords of `solve`."""
    names = ("time_limit", "workers", "seed", "model", "plain", "hint", "paper", "iterations", "particles")
    names_of_weights = ("inertia", "cognitive", "social")
    given = {name: getattr(arguments, name, None) for name in names + names_of_weights}
    return {name: value for name, value in given.items() if value is not None}
