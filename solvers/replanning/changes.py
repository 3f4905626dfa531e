"""How a new schedule differs from the old plan, as `Result.changes` holds it."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from operator import attrgetter
from typing import Any

from mosp.models.result import KINDS_OF_MOVE, Result
from mosp.models.schedule import Operation, Schedule, by_visit
from mosp.models.times import Time

from .old_plan import OldPlan

OTHER_MACHINE, OTHER_ORDER, OTHER_TIME = KINDS_OF_MOVE
Pair = tuple[Operation, Operation]  # as it was planned, and as it is


def changes_in(old_plan: OldPlan, schedule: Schedule) -> dict[str, Any]:
    moves = moves_in(old_plan, schedule)
    before, after = (dict.fromkeys(item.job for item in each) for each in (old_plan.schedule, schedule))
    return {
        "kept": len(old_plan.instance.fixed),
        "unchanged": len(old_plan.planned.keys() & by_visit(schedule)) - len(moves),
        "moved": [
            {"job": new.job, "stage": new.stage, "from": _place(old), "to": _place(new), "kind": kind}
            for (old, new), kind in moves.items()
        ],
        "redone": [{"job": item.job, "stage": item.stage, **_place(item)} for item in old_plan.redone],
        "added": [job for job in after if job not in before],
        "cancelled": [job for job in before if job not in after],
        "previous_makespan": old_plan.schedule.makespan,
    }


def figures_of(result: Result, changes: dict[str, Any]) -> dict[str, Any]:
    """What a plan reaches, and how much it changes."""
    counts = Counter(move["kind"] for move in changes["moved"])
    values = {aim.name: aim.value for aim in result.aims} | {"makespan": result.makespan}
    return {"values": values, **{kind: counts[kind] for kind in KINDS_OF_MOVE}}


def moves_in(old_plan: OldPlan, schedule: Schedule) -> dict[Pair, str]:
    """The kind of each move. The fewest operations that explain the new order count as reordered."""
    planned = old_plan.planned
    pairs = [(planned[visit], item) for visit, item in by_visit(schedule).items() if visit in planned]
    kinds = {pair: OTHER_MACHINE for pair in pairs if pair[0].machine != pair[1].machine}
    for owner_of in (attrgetter("stage", "machine"), attrgetter("job")):
        for line in _lines([pair for pair in pairs if pair not in kinds], owner_of):
            kinds.update(dict.fromkeys(_out_of_order(line), OTHER_ORDER))
    return {pair: kinds.get(pair, OTHER_TIME) for pair in pairs if _place(pair[0]) != _place(pair[1])}


def _lines(pairs: list[Pair], owner_of: Callable[[Operation], Hashable]) -> list[list[Pair]]:
    lines = defaultdict(list)
    for pair in sorted(pairs, key=lambda pair: pair[0].start):
        lines[owner_of(pair[0])].append(pair)
    return list(lines.values())


def _out_of_order(line: list[Pair]) -> list[Pair]:
    """Operations that passed an unmoved one, or are outside a longest increasing subsequence of the rest."""
    stayed = [old.start for old, new in line if old.start == new.start]
    moved = [pair for pair in line if pair[0].start != pair[1].start]
    between = [pair for pair in moved if len({bisect_left(stayed, item.start) for item in pair}) == 1]
    least_starts: list[Time] = []  # of a run of each length
    lengths = []
    for _, new in between:
        length = bisect_left(least_starts, new.start)
        least_starts[length : length + 1] = [new.start]
        lengths.append(length)
    in_order, wanted = set(), len(least_starts) - 1
    for pair, length in zip(reversed(between), reversed(lengths), strict=True):
        if length == wanted:
            in_order.add(pair)
            wanted -= 1
    return [pair for pair in moved if pair not in in_order]


def _place(item: Operation) -> dict[str, Time]:
    return {"machine": item.machine, "start": item.start}
