"""Signs that a column of numbers, taken for a stage, holds something other than times."""

from collections.abc import Callable
from contextlib import suppress

from mosp.instances.cells.lookalikes import clock_time_among
from mosp.instances.tables.table import HEAD_ROWS

from .contents import Contents
from .decision import Draft


def oddity(draft: Draft, column: int, stages: list[int]) -> str | None:
    """The sign, in words that follow the column's name."""
    contents = draft.holds(column)
    others = [draft.holds(other) for other in stages[:HEAD_ROWS] if other != column]
    is_first = column == stages[0]
    if (
        len(set(contents.sample)) == 1
        and contents.is_constant
        and any(len(set(o.sample)) > 1 for o in others)
    ):
        return f"is {contents.sample[0]:.20} in every row"
    if others and (
        (contents.counts_up and len(contents.sample) > 2) or (is_first and _may_be_names(draft, column))
    ):
        return "looks like serial numbers"
    if others and _stands_out_as_clock_times(contents, others):
        return "may hold clock times (if they are the releases, " + draft.advice(column, "release") + ")"
    if is_first and others and not draft.having("release") and _rises_from_zero(contents):
        return "starts at 0 and rises, as releases do (if so, " + draft.advice(column, "release") + ")"
    if column == stages[-1] and len(others) > 1 and len(draft.rows) > 1:
        with suppress(ValueError):
            rows = (
                [float(row.at(c).replace(",", ".") or 0) for c in stages] for row in draft.rows[:HEAD_ROWS]
            )
            if all(abs(sum(row[:-1]) - row[-1]) < 1e-6 for row in rows):
                return "is the sum of the other stages"
    return None


def _rises_from_zero(contents: Contents) -> bool:
    numbers = list(map(int, contents.sample)) if contents.are_whole else []
    return len(numbers) > 2 and numbers[0] == 0 < numbers[-1] and numbers == sorted(numbers)


def _stands_out_as_clock_times(contents: Contents, others: list[Contents]) -> bool:
    kinds: list[Callable[[Contents], object]] = [
        lambda column: column.may_be_durations,
        lambda column: column.are_clock_times,
        lambda column: len(column.sample) > 1 and clock_time_among(column.sample, None),
    ]
    return any(is_of_kind(contents) and not any(map(is_of_kind, others)) for is_of_kind in kinds)


def _may_be_names(draft: Draft, column: int) -> bool:
    """Serial numbers, or 1, 1, 2, 2 as in a row for each operation."""
    contents, name = draft.holds(column), next(iter(draft.having("job")), column + 1)
    if column > name or not contents.are_whole:
        return False
    numbers = list(map(int, contents.sample))
    runs = (
        len(numbers) > 3
        and numbers == sorted(numbers)
        and numbers[-1] - numbers[0] + 1 == len(set(numbers)) > 1
    )
    return contents.are_serial or (contents.ascend and len(numbers) > 2) or runs
