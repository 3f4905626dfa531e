"""Which columns of a wide sheet are stages. A stage has machines; other numbers must say what they are."""

from mosp.instances.cells.amounts import is_amount, is_blank, looks_numeric
from mosp.instances.cells.headings import label_of
from mosp.instances.cells.lists import machine_names_in
from mosp.instances.cells.nouns import machine_noun
from mosp.instances.files import errors_in
from mosp.instances.remedies import Setting
from mosp.instances.settings import Machines
from mosp.instances.sheets.sheet import Names, listed
from mosp.instances.tables.table import Row

from .decision import Draft
from .oddities import oddity

NEVER_STAGES = ("total", "never")
_MOST_DOUBTS = 5


def take_stages(draft: Draft, machines_row: Row | None, given: Machines | None) -> None:
    if isinstance(given, dict):
        _take_named(draft, machines_row, given)
        return
    if machines_row:
        _take_counted(draft, machines_row)
    plain, doubtful = _candidates(draft, machines_row)
    if machines_row and given is None and plain:
        column = plain[0]
        raise draft.sheet.error(
            machines_row,
            column,
            "no machine count; give one if it is a stage. If it says when each job arrives, "
            + draft.advice(column, "release")
            + "; if it plays no part, "
            + draft.advice(column, "ignore"),
            "unclear-column",
        )
    if machines_row is None:
        plain += _more_stages(draft, plain, doubtful, given)
    odd = {column: reason for column in plain if (reason := oddity(draft, column, plain))}
    name = next(iter(draft.having("job")), 0)
    before_the_job = [column for column in odd if column < name]
    wanted = None if given is None else len(given) - len(draft.having("stage"))
    if wanted in (None, len(plain) - len(before_the_job)) and len(before_the_job) < len(plain):
        for column in before_the_job:
            draft.give([column], "ignore", "cells", "which " + odd.pop(column))
    draft.give(plain, "stage", "cells")
    for column, reason in list(odd.items())[:_MOST_DOUBTS]:
        draft.doubts.append(
            f"{_opening(draft, column)} "
            + reason
            + "; if it is no stage, "
            + draft.advice(column, "ignore")
            + "."
        )
    if not draft.having("stage"):
        raise draft.sheet.error(
            draft.sheet.header,
            None,
            "no column holds a time for each job; "
            "a sheet needs one for each stage, as in job,Saw,Drill above A,4,2",
        )


def _opening(draft: Draft, column: int) -> str:
    """The column's name, to open a sentence."""
    name = draft.sheet.heading(column)
    return name[0].upper() + name[1:]


def _take_named(draft: Draft, machines_row: Row | None, given: dict[str, int]) -> None:
    """Naming the stages selects them."""
    columns: dict[str, list[int]] = {}
    for column in draft.having("stage") + draft.open():
        columns.setdefault(draft.sheet.stage_name(column), []).append(column)
    names = Names(columns)
    headed = {draft.sheet.header.at(column): name for name, own in columns.items() for column in own}
    with errors_in(Setting("machines")):
        for name in given:
            draft.give(columns[headed.get(name) or names.require(name, "stage")], "stage", "user")
    for column in draft.open(None) if machines_row else ():  # under a heading that is merged over machines
        is_machine = machines_row and machine_names_in(machines_row.at(column))
        if is_machine and not draft.sheet.header.at(column) and column - 1 in draft.having("stage"):
            draft.give([column], "stage", "user")
    unnamed = [column for column in draft.open(None) if draft.holds(column).has_numbers]
    draft.give(unnamed, "ignore", "user", "which " + Setting("machines") + " does not name")


def _take_counted(draft: Draft, machines_row: Row) -> None:
    """Refuses a count under a heading that is no stage's: the row has slipped, or the heading misleads."""
    sheet, free = draft.sheet, set(draft.open())
    said = set(draft.having("stage") + draft.having("ignore"))
    first = min(set(range(draft.width)) - free - said, default=0)
    counts = [int(cell) for cell in machines_row.cells if cell.isdecimal() and len(cell) < 9]
    for column, count in enumerate(machines_row.cells):
        heading, hint = sheet.header.at(column), draft.hint(column)
        if is_blank(count) or column in said or (not heading and column < first):  # that one numbers the rows
            continue
        is_label = label_of(count) or (machine_noun(count) and count == machines_row.filled[0])
        is_label = is_label and (
            not draft.having("stage") or column not in free or not draft.holds(column).has_numbers
        )
        if is_label or (hint and (count == "0" or heading.startswith("#"))):
            continue
        # A heading may be merged over the columns of its machines.
        shares_heading = column - 1 in draft.having("stage") and not is_amount(count) and not heading
        if (
            (heading or shares_heading or not sheet.header.cells)
            and column in free
            and hint not in NEVER_STAGES
        ):
            draft.give([column], "stage", "heading")
            if draft.holds(column).are_clock_times and _stands_out(draft, column):
                draft.doubts.append(
                    f"{_opening(draft, column)} has machines, so its cells are taken "
                    "for hours of work; if they are clock times, empty its machine count."
                )
        elif looks_numeric(count) and not (hint == "total" and count == f"{sum(counts) / 2:g}"):
            raise sheet.error(
                machines_row,
                column,
                "a machine count, but the column is not headed as "
                "a stage; line the row up with the header"
                + (f", or head the column '{heading}" if heading else ""),
            )


def _stands_out(draft: Draft, column: int) -> bool:
    others = (draft.holds(other) for other in range(draft.width) if other != column and not draft.hint(other))
    return not any(contents.may_be_durations for contents in others) and not draft.having("release")


def _candidates(draft: Draft, machines_row: Row | None) -> tuple[list[int], list[int]]:
    """The open columns of numbers: those with a plain heading, and those headed like something else."""
    sheet, plain, doubtful = draft.sheet, [], []
    first = min(draft.having("job") + draft.having("release") + draft.having("count"), default=0)
    for column in draft.open():
        heading, hint, contents = sheet.header.at(column), draft.hint(column), draft.holds(column)
        if hint in NEVER_STAGES or (not heading and column < first and sheet.header.cells):
            continue
        if contents.are_clock_times and (draft.having("release") or not contents.may_be_durations):
            # Beside a release, only `--machines` can make hours of work of them.
            doubtful += [column] * (contents.may_be_durations and not machines_row)
            if machines_row is None or not contents.may_be_durations or hint:
                continue
        if not contents.has_numbers:
            plain += [column] * bool(heading and not hint and not machines_row and not contents.sample)
        elif heading or not sheet.header.cells:
            (doubtful if hint else plain).append(column)
        elif not sheet.table.delimiter or column < len(sheet.roles):  # or else the row is ragged
            raise sheet.error(
                sheet.header,
                column,
                "the column has numbers but no heading; give it one, or if it is a stage, "
                + draft.advice(column, "stage"),
                "unclear-column",
            )
    return plain, doubtful


def _more_stages(draft: Draft, plain: list[int], doubtful: list[int], given: Machines | None) -> list[int]:
    """Columns such as `Finish` or `duration`, if there would be too few stages without them."""
    known = len(plain) + len(draft.having("stage"))
    hours = [column for column in doubtful if draft.hint(column) is None]
    for more in (doubtful, hours):
        if given and more and known + len(more) == len(given):
            names = listed(list(map(draft.sheet.heading, more)))
            draft.doubts.append("Taken as a stage, to match " + Setting("machines") + f": {names}.")
            return more
    return [] if known else [column for column in doubtful if draft.hint(column) in ("time", None)]


def counts_every_column(draft: Draft, used: list[int], given: Machines | None) -> bool:
    """Whether `--machines` has a count for each of these columns of numbers; if by name, for the first."""
    if isinstance(given, dict):
        return draft.sheet.header.at(used[0]).casefold() in map(str.casefold, given)
    numbers = [column for column in used if draft.hint(column) is None and draft.holds(column).has_numbers]
    timed = [column for column in used if draft.hint(column) == "time"] if len(numbers) == 1 else []
    stages = [column for column in numbers + timed if not draft.holds(column).are_clock_times]
    return given is not None and len(given) == len(stages) + len(draft.having("stage"))
