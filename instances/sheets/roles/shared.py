"""The roles that the wide and the long layout share: the release and the count."""

import re

from mosp.instances.cells.amounts import is_blank, looks_numeric
from mosp.instances.tables.table import Row

from .decision import Draft

_WEEKDAY = re.compile(r"(?i)(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?|(?:星期|週|周).")


def take_moment(draft: Draft, role: str) -> None:
    """Give `role` to the column that has it, with the date column that completes a time of day."""
    sheet, given = draft.sheet, draft.having(role)
    found = given or draft.headed(role)
    times = [column for column in found if sheet.holds_clock_times(column)]
    if len(found) > 1 and (len(found), len(times)) != (2, 1):
        draft.take_one(role)
    draft.give(found, role, "heading")
    if len(found) == len(times) == 1 and role == "release":
        draft.give(draft.headed("date")[:1], role, "heading")


def take_release(draft: Draft, machines_row: Row | None, candidates: list[int]) -> None:
    """Failing a heading, a lone column of clock times among `candidates` is the release."""
    take_moment(draft, "release")
    clocks = [
        column
        for column in sorted(set(candidates).intersection(draft.open(None, "start", "time", "date")))
        if draft.holds(column).are_clock_times and (machines_row is None or is_blank(machines_row.at(column)))
    ]
    times = [column for column in clocks if draft.sheet.holds_clock_times(column)]
    dates = [column for column in clocks if draft.holds(column).are_dates]
    if found := draft.having("release"):
        # Left out, the dates would put every release on one day.
        if len(found) == 1 and draft.sheet.holds_clock_times(found[0]) and _differ(draft, dates):
            draft.doubts.append(
                f"The releases have no date, and {draft.sheet.heading(dates[0])} holds dates; if they belong "
                "together, "
                + draft.advice(found[0], "release")
                + draft.advice(dates[0], "release", True)
                + "."
            )
        elif len(found) == 1 and draft.sheet.holds_clock_times(found[0]) and (days := _days(draft)):
            draft.doubts.append(
                f"The releases are all put on one day, but {draft.sheet.heading(days[0])} tells days apart; "
                "write dates there, or add +1d to a time on the next day."
            )
        elif len(found) == 1 and len(times) == 1 and draft.holds(found[0]).are_dates:
            draft.give(times, "release", "cells", "which holds the time of day")
        return
    starts = [column for column in clocks if draft.hint(column) == "start"]
    if len(clocks) == 2 and len(times) == len(dates) == 1:
        draft.give(clocks, "release", "cells")
    elif len(clocks) > 1 and len(starts) != 1:
        first, second = map(draft.sheet.heading, clocks[:2])
        raise draft.sheet.pointing(
            draft.sheet.header,
            clocks[1],
            f"{first} and {second} both hold clock times, and one may be the release; if it is the first, "
            + draft.advice(clocks[0], "release")
            + draft.advice(clocks[1], "ignore", True),
            "unclear-column",
        )
    elif clocks != dates or _differ(draft, dates):  # one date for all says nothing
        draft.give(
            starts or clocks,
            "release",
            "cells",
            f"which holds {'dates' if clocks == dates else 'clock times'}",
        )


def doubt_unused_clock_times(draft: Draft) -> None:
    """A heading such as `Termin` is a due date in one trade and an appointment in another."""
    for column in () if draft.having("release") else draft.open("never", "other"):
        heading = draft.sheet.header.at(column)
        if draft.holds(column).are_clock_times and not re.search(r"(?i)^#|due|deadline", heading):
            draft.doubts.append(
                f"The clock times in {draft.sheet.heading(column)} are not used; "
                f"if they are the releases, " + draft.advice(column, "release") + "."
            )


def _days(draft: Draft) -> list[int]:
    """Columns of several weekdays, or headed `Day`."""
    return [
        column
        for column in draft.open()
        if _differ(draft, [column])
        and (
            draft.sheet.header.at(column).lower() == "day"
            or all(map(_WEEKDAY.fullmatch, draft.holds(column).sample))
        )
    ]


def _differ(draft: Draft, columns: list[int]) -> bool:
    return any(draft.holds(column).variety > 1 for column in columns)


def take_count(draft: Draft) -> None:
    draft.take_one("count")
    for column in () if draft.having("count") else draft.headed("quantity"):
        if any(looks_numeric(cell) and cell != "1" for cell in draft.holds(column).cells):
            raise draft.sheet.pointing(
                draft.sheet.header,
                column,
                f"{draft.sheet.place(draft.sheet.header, column)} could count identical jobs "
                f'or be the size of one; for the first, head it "count" or '
                + draft.advice(column, "count")
                + "; for the second, "
                + draft.advice(column, "ignore"),
                "unclear-column",
            )
