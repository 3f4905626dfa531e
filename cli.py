"""The command line: parser, dispatch and exit codes."""

import argparse
import gc
import importlib
import importlib.util
import os
import sys
import threading
from collections.abc import Sequence
from pathlib import Path

if __name__ == "__main__":
    # `python cli.py` runs this checkout, whatever else is installed under the name.
    _spec = importlib.util.spec_from_file_location("mosp", Path(__file__).resolve().with_name("__init__.py"))
    assert _spec and _spec.loader
    sys.modules["mosp"] = importlib.util.module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules["mosp"])

from mosp.commands.shared.streams import GuardedStreams
from mosp.models.errors import CheckError, InputError
from mosp.models.text import printable
from mosp.models.version import VERSION

# Each is a module of `commands` with EXAMPLES, configure(parser) and run(arguments) -> exit code.
COMMANDS = {
    "hybrid": "find a schedule fast, then prove it optimal or state the gap (the one to use)",
    "exact": "bound the shop, then solve it with CP-SAT if a gap is left",
    "pso": "search with the particle swarm and its local search",
    "mip": "solve or export the paper's mixed integer program",
    "replan": "plan again from now on, keeping the work that has started",
    "whatif": "show what one machine more, or one fewer, would do at each stage",
    "serve": "do a planner's whole job in a browser, on this computer",
    "bound": "show each lower bound, with its reason",
    "certify": "say whether the swarm's schedule, or yours, is optimal",
    "verify": "check a schedule and its proof, with no solver",
    "report": "make a page, chart or sheet from a saved result",
    "convert": "move an instance between formats, or write a template",
    "generate": "draw a random instance from a seed",
    "bench": "run methods over many instances and compare them",
    "reproduce": "measure the paper's Table 3",
    "compile": "compile the search routines ahead of time",
}
EXAMPLES = """\
  mosp hybrid                          solve the paper's five-job example
  mosp hybrid lots.xlsx -o plan.html   from a spreadsheet to a page to hand out
  mosp serve                           the same, and more, in a browser
  mosp verify lots.xlsx plan.json      recheck a saved result
  mosp hybrid --help                   the flags of one command
"""


def build_parser(chosen: str | None) -> argparse.ArgumentParser:
    """The parser, with the flags of the `chosen` command only, so that no other is imported."""
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        prog="mosp",
        description="An exact scheduler for the multiprocessor open shop with release times.",
        epilog=f"examples:\n{EXAMPLES}",
        formatter_class=layout,
    )
    parser.add_argument("--version", action="version", version=f"mosp {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command", required=True)
    for name, summary in COMMANDS.items():
        # No abbreviations: a flag added later would break the scripts that used one.
        command = commands.add_parser(name, help=summary, formatter_class=layout, allow_abbrev=False)
        if name == chosen:
            module = importlib.import_module(f"mosp.commands.{name}")
            command.description, command.epilog = module.__doc__, f"examples:\n{module.EXAMPLES}"
            command.set_defaults(run=module.run)
            module.configure(command)
    return parser


def run(words: Sequence[str]) -> int:
    """Run one command line and return its exit code."""
    try:
        arguments = build_parser(words[0] if words else None).parse_args(words or ["--help"])
        code: int = arguments.run(arguments)
        sys.stdout.flush()
    except (InputError, CheckError) as error:
        print("mosp:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("mosp: interrupted", file=sys.stderr)
        return 130
    return code


def main() -> None:
    streams = GuardedStreams()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # else its idle threads spin while numpy loads
    gc.set_threshold(100_000)  # a large shop is a million small tuples, which it would scan again and again
    code = streams.finish(run(sys.argv[1:]))
    if any(not thread.daemon for thread in threading.enumerate() if thread is not threading.current_thread()):
        # A solver or the compiler is still winding down, and Python would wait for it.
        os._exit(code)
    gc.freeze()  # else Python spends half a second taking numba and CP-SAT apart
    sys.exit(code)


if __name__ == "__main__":
    main()
