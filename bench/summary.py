"""A benchmark's rows, summed up for each suite and method."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, geometric_mean, median

from .rows import REFUSED, UNREADABLE, Row

CLOCK_RESOLUTION = 1e-6


@dataclass(frozen=True, kw_only=True)
class Versus:
    """A comparison of one method with another, over the instances and seeds that both ran."""

    method: str
    both_proved: int
    speed_ratio: float | None  # the other's time over this one's: geometric mean where both proved
    wins: int  # in the first aim's value; any schedule beats none
    ties: int
    losses: int


@dataclass(frozen=True, kw_only=True)
class Summary:
    """One method's totals on one suite.

    Times cover all runs but the refused. The gap and the first schedule cover those with a schedule.
    """

    suite: str
    method: str
    runs: int
    scheduled: int
    proved: int
    total_seconds: float
    median_seconds: float | None
    mean_gap: float | None
    median_first_seconds: float | None
    peak_mb: float | None
    against: Versus | None


def grouped(rows: Sequence[Row]) -> dict[str, dict[str, list[Row]]]:
    """The runs by suite, then method, in the order of their first rows."""
    suites: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        if row.status != UNREADABLE:
            suites[row.suite][row.method].append(row)
    return suites


def summarise(rows: Sequence[Row], against: str | None = None) -> list[Summary]:
    return [
        _summary(runs, methods.get(against) if against and against != method else None)
        for methods in grouped(rows).values()
        for method, runs in methods.items()
    ]


def _summary(rows: list[Row], others: list[Row] | None) -> Summary:
    seconds = [row.seconds for row in rows if row.status != REFUSED]
    gaps = [row.gap for row in rows if row.gap is not None]
    firsts = [row.first_seconds for row in rows if row.first_seconds is not None]
    return Summary(
        suite=rows[0].suite,
        method=rows[0].method,
        runs=len(rows),
        scheduled=len(gaps),
        proved=sum(row.status == "optimal" for row in rows),
        total_seconds=round(sum(seconds), 6),
        median_seconds=median(seconds) if seconds else None,
        mean_gap=fmean(gaps) if gaps else None,
        median_first_seconds=median(firsts) if firsts else None,
        peak_mb=max((row.peak_mb for row in rows if row.peak_mb is not None), default=None),
        against=_versus(rows, others) if others else None,
    )


def _versus(rows: list[Row], others: list[Row]) -> Versus:
    theirs = {(row.name, row.content, row.seed): row for row in others}
    ratios, wins, ties, losses = [], 0, 0, 0
    for row in rows:
        other = theirs.get((row.name, row.content, row.seed))
        if other is None or REFUSED in (row.status, other.status):
            continue
        if row.status == other.status == "optimal":
            ratios.append(max(other.seconds, CLOCK_RESOLUTION) / max(row.seconds, CLOCK_RESOLUTION))
        mine, its = (float("inf") if run.value is None else run.value for run in (row, other))
        wins, ties, losses = wins + (mine < its), ties + (mine == its), losses + (mine > its)
    return Versus(
        method=others[0].method,
        both_proved=len(ratios),
        speed_ratio=geometric_mean(ratios) if ratios else None,
        wins=wins,
        ties=ties,
        losses=losses,
    )
