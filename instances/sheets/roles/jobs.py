"""The one step that decides the layout of a sheet of jobs and the role of each of its columns."""

from collections.abc import Mapping

from mosp.instances.cells.headings import folded, label_of
from mosp.instances.cells.lists import ARROW
from mosp.instances.remedies import TerminalOnly
from mosp.instances.settings import Settings
from mosp.instances.sheets.sheet import Sheet, is_comment
from mosp.instances.tables.table import HEAD_ROWS, Row
from mosp.models.errors import InputError

from .decision import Decision, Draft, find_column
from .long import long_roles
from .machines_row import unlabelled_machines_row
from .rules import take_rule_columns
from .wide import wide_roles

_CELLS_OF_A_LONG_ROW = 3  # the label, a stage and its machines


def decide_roles(sheet: Sheet, settings: Settings, has_weighted_aim: bool = False) -> Decision:
    columns, told = _told_of_rows(sheet, settings.columns)
    draft = Draft(sheet, [], columns, "columns")
    if settings.trace:
        settings.trace.roles = draft.roles
    named = draft.having("job") or [c for c in draft.headed("job") if not _holds_routes(sheet, c)]
    counted = [row for row, role in told if role == "machines"]
    for row in sheet.above + sheet.rows:
        if len(row.filled) < 2 or row in counted:
            continue
        label = next(filter(None, (row_label(row, name) for name in named or [0])), None)
        if label == "machines":
            counted.append(row)
        elif not label and row.number > sheet.header.number and not is_comment(row):
            draft.rows.append(row)
    take_rule_columns(draft, next(iter(counted), None), has_weighted_aim)
    # Stages may well be called Process, Length or Finish.
    is_wide = len(counted) == 1 and _has_counts_as_a_wide_sheet(draft, counted[0])
    if not is_wide:
        _refuse_other_lists(draft)
        if decision := long_roles(draft, settings):
            return decision
    if len(counted) > 1:
        raise InputError(f"{sheet.line(counted[0])} and {sheet.line(counted[1])} both give the machines")
    if not counted and not told:
        name = next(iter(named or (column for column in range(draft.width) if draft.holds(column).sample)), 0)
        if guessed := unlabelled_machines_row(draft, name, settings.machines):
            draft.leave_row(guessed)
            counted = [guessed]
    return wide_roles(draft, next(iter(counted), None), settings)


def _holds_routes(sheet: Sheet, column: int) -> bool:
    """`order` may head the jobs' names, or the order of their stages."""
    return any(ARROW.search(row.at(column)) for row in sheet.rows[:HEAD_ROWS]) and (
        sheet.header.at(column).lower() == "order"
    )


def row_label(row: Row, name: int | None) -> str | None:
    """A row's label is where the job's name would be, or else in its first cell."""
    return label_of(row.at(name) or row.filled[0])


def _told_of_rows(sheet: Sheet, given: Mapping[str, str]) -> tuple[dict[str, str], list[tuple[Row, str]]]:
    """`--column` may also name a row by its label, to say that it gives the machines or is a job."""
    columns, rows = {}, []
    edges = sheet.above + sheet.rows[:HEAD_ROWS] + sheet.rows[-HEAD_ROWS:]
    width = max((len(row.cells) for row in edges), default=0)
    for key, role in given.items():
        row = next(
            (row for row in edges if folded(key) in map(folded, row.filled[:2]) and not key.isdecimal()), None
        )
        if row and role in ("machines", "job") and find_column(sheet, key, width) is None:
            rows.append((row, role))
        else:
            columns[key] = role
    return columns, rows


def _has_counts_as_a_wide_sheet(draft: Draft, machines_row: Row) -> bool:
    """In a long sheet such a row names one stage, and has one count."""
    counted = [column for column, cell in enumerate(machines_row.cells) if cell.isdecimal()]
    if len(machines_row.filled) > _CELLS_OF_A_LONG_ROW and not (draft.having("time") or draft.headed("time")):
        return True
    return not draft.having("time") and (
        len(counted) == len(machines_row.filled) - 1
        or any(draft.hint(column) in ("stage", "machine") for column in counted)
    )


def _refuse_other_lists(draft: Draft) -> None:
    hints = set(map(draft.hint, draft.open()))
    if hints >= {"stage", "start", "end"} and "release" not in hints and not draft.having("time"):
        kind = "a schedule" if "job" in hints else "a list of downtime" + TerminalOnly(", for --downtime")
        raise draft.sheet.error(
            draft.sheet.header, None, "these are the columns of " + kind + ", not of an instance"
        )
