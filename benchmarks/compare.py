"""mosp's hybrid beside PyJobShop or another mosp, with the same workers and limit. Prints Markdown.

python benchmarks/compare.py                           generated families
python benchmarks/compare.py DATA --suite paper,tight  suites of a data folder
python benchmarks/compare.py --release ../old/mosp     another checkout in place of PyJobShop
"""

import argparse
import math
import sys
import threading
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from importlib.util import find_spec

from mosp.bench.known_bounds import Bounds, KnownBounds
from mosp.bench.report import Report
from mosp.bench.rows import Row, value_heading
from mosp.bench.running import run_benchmark
from mosp.bench.tables import Table, amount, run_table
from mosp.bench.trials import Method
from mosp.benchmarks import script
from mosp.benchmarks.checkout import Checkout, Release, package_in
from mosp.benchmarks.peer import PyJobShop
from mosp.models.errors import InputError
from mosp.solvers.native.source_digest import PACKAGE

OURS = "hybrid"


def run(arguments: argparse.Namespace, stop: threading.Event) -> int:
    ours, peer = _sides(arguments.release)
    outcome = run_benchmark(arguments, [ours, peer], script.suites(arguments), stop)
    title = f"Where {peer.label} has the better {value_heading(outcome.rows)} or bound"
    extra = [run_table(losses(outcome.rows), title), *prototype_tables(outcome.rows, outcome.known)]
    return Report(outcome, arguments, peer.label, "compare.py", extra).deliver()


def _sides(release: str | None) -> tuple[Method, Method]:
    if release is not None:  # both are driven in the same way, so that neither is warmer
        return Checkout(OURS, folder=str(PACKAGE)), Release("release", folder=package_in(release))
    if not find_spec("pyjobshop"):
        raise InputError("PyJobShop is not installed: pip install -r benchmarks/requirements.txt")
    return Method(OURS), PyJobShop()


def losses(rows: Sequence[Row]) -> Iterator[Row]:
    """Our row and then the peer's, wherever the peer did better."""
    ours = {(row.suite, row.name, row.content, row.seed): row for row in rows if row.method == OURS}
    for theirs in rows:
        mine = ours.get((theirs.suite, theirs.name, theirs.content, theirs.seed))
        if mine is None or theirs.value is None or theirs.lower_bound is None:
            continue
        value = math.inf if mine.value is None else mine.value
        if theirs.value < value or theirs.lower_bound > (mine.lower_bound or 0):
            yield from (mine, theirs)


def prototype_tables(rows: Sequence[Row], known: KnownBounds) -> Iterator[Table]:
    """Two tables: each run beside the known table's `prototype_value`, and the counts.

    A run with no schedule counts as worse.
    """
    marked, lines = [], []
    counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for row in rows:
        mark = known.get((row.suite, row.name), Bounds()).prototype
        if mark is not None and row.method:
            value = math.inf if row.value is None else row.value
            verdict = "better" if value < mark else "equal" if value == mark else "worse"
            counts[row.suite, row.method][verdict] += 1
            marked.append(row)
            lines.append((row.name, row.method, str(row.seed), amount(row.value), amount(mark), verdict))
    headers = ("instance", "method", "seed", value_heading(marked), "prototype", "the run is")
    yield Table("Beside the prototype's values", headers, lines)
    verdicts = ("better", "equal", "worse")
    totals = [(*group, *(str(count[verdict]) for verdict in verdicts)) for group, count in counts.items()]
    yield Table("Against the prototype", ("suite", "method", *verdicts), totals)


if __name__ == "__main__":
    parser = script.new_parser(__doc__, count=2)
    script.add_suite_flags(parser)
    parser.add_argument("--release", metavar="FOLDER", help="compare with this checkout of mosp instead")
    sys.exit(script.main(parser, run))
