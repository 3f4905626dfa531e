"""How the hybrid's first schedule, gap and peak memory grow with the jobs. Prints Markdown.

Each run has a process of its own.

python benchmarks/scaling.py
python benchmarks/scaling.py --family balanced:2000x8,20000x8
"""

import argparse
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from statistics import median

from mosp.bench.cases import generate_cases
from mosp.bench.report import Report
from mosp.bench.rows import SCHEDULED, Row
from mosp.bench.running import run_benchmark
from mosp.bench.tables import Table, duration, megabytes
from mosp.bench.trials import Method
from mosp.benchmarks import script
from mosp.commands.shared.bench_flags import instance_seeds
from mosp.reports.wording import percent

SIZES = "1000,10000,100000"
FAMILIES = {family: f"{family}:{SIZES}" for family in ("paper", "balanced")}
HEADERS = ("suite", "jobs", "stages", "first schedule", "growth", "time", "gap", "peak", "growth")


def run(arguments: argparse.Namespace, stop: threading.Event) -> int:
    families = {spec: spec for spec in arguments.family} or FAMILIES
    seeds = instance_seeds(arguments)
    cases = (case for suite, spec in families.items() for case in generate_cases(spec, seeds, suite))
    outcome = run_benchmark(arguments, [Method("hybrid")], cases, stop, fresh=True)
    table = Table("By size (medians; growth is over the line above)", HEADERS, list(by_size(outcome.rows)))
    return Report(outcome, arguments, None, "scaling.py", [table]).deliver()


def by_size(rows: Sequence[Row]) -> Iterator[Sequence[str]]:
    for suite, members in groupby((row for row in rows if row.status in SCHEDULED), lambda row: row.suite):
        last_first = last_peak = None
        for (jobs, stages), group in groupby(members, lambda row: (row.jobs, row.stages)):
            runs = list(group)
            first, peak = _median(run.first_seconds for run in runs), _median(run.peak_mb for run in runs)
            yield (
                suite,
                f"{jobs:,}",
                str(stages),
                duration(first),
                _growth(first, last_first),
                duration(_median(run.seconds for run in runs)),
                percent(_median(run.gap for run in runs)),
                megabytes(peak),
                _growth(peak, last_peak),
            )
            last_first, last_peak = first, peak


def _median(values: Iterable[float | None]) -> float | None:
    present = [value for value in values if value is not None]
    return median(present) if present else None


def _growth(value: float | None, before: float | None) -> str:
    return f"{value / before:.1f}x" if value and before else "-"


if __name__ == "__main__":
    sys.exit(script.main(script.new_parser(__doc__, count=1), run))
