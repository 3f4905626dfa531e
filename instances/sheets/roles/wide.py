"""The roles of the columns of a sheet that has a row for each job."""

import re

from mosp.instances.cells.amounts import is_blank, looks_numeric
from mosp.instances.cells.headings import words_of
from mosp.instances.remedies import Give, Setting
from mosp.instances.routes import AS_OPERATIONS, routes_among
from mosp.instances.settings import Machines, Settings
from mosp.instances.sheets.sheet import NO_HEADER
from mosp.instances.tables.table import HEAD_ROWS, Row
from mosp.models.errors import InputError

from .decision import Decision, Draft
from .rules import doubt_unused_weights
from .shared import doubt_unused_clock_times, take_count, take_release
from .stages import NEVER_STAGES, counts_every_column, take_stages
from .turned import refuse_jobs_in_columns

_A_STEP = re.compile(r"(?:o|op|operation|step|task) ?\d+")


def wide_roles(draft: Draft, machines_row: Row | None, settings: Settings) -> Decision:
    given = settings.machines
    if draft.having("time"):  # in a row for each job, a column of times is a stage
        raise InputError(
            "a time needs a column that names its stage; give that the role stage, or, if there is a row "
            "for each job, " + draft.advice(draft.having("time")[0], "stage"),
            code="missing-column",
        )
    if draft.having("machines"):
        raise InputError(
            "machines is a column only in a sheet with a row for each operation; "
            "if there is a row for each stage, " + Give("transpose"),
            code="jobs-in-columns",
        )
    if draft.having("machine"):
        raise InputError(
            "machine is a column only in a sheet with a row for each operation; "
            'here, give each machine a column, with its name in the row "machines"'
        )
    told = bool(draft.having("job"))
    _take_job(draft, machines_row, given)
    if not told and not settings.transpose and machines_row is None:
        refuse_jobs_in_columns(draft, given)
    take_release(draft, machines_row, _not_durations(draft, machines_row, given))
    take_count(draft)
    take_stages(draft, machines_row, given)
    doubt_unused_clock_times(draft)
    doubt_unused_weights(draft)
    stages = sorted(draft.having("stage"))
    if routes := routes_among([[row.at(column) for column in stages] for row in draft.rows[:HEAD_ROWS]]):
        if settings.routed:
            raise InputError(Setting("routed") + f": {routes}; " + AS_OPERATIONS, code="job-shop")
        draft.doubts.append(f"The numbers are taken for times, but {routes}; " + AS_OPERATIONS + ".")
    elif machines_row is None and _are_steps(draft, stages):
        draft.doubts.append(
            "The columns are headed as steps, and each is taken for a stage with machines of its own. "
            "If a step's machine differs from job to job, list each operation as job,stage,time."
        )
    return draft.decide("wide", machines_row)


def _are_steps(draft: Draft, stages: list[int]) -> bool:
    """`Op1, Op2`, or `Job/Operation, 1, 2`."""
    header = draft.sheet.header
    corner = words_of(header.at(next(iter(draft.having("job")), None))).rpartition(" ")[2]
    headings = (words_of(header.at(column)) for column in stages)
    named = (corner + heading if heading.isdecimal() else heading for heading in headings)
    return len(stages) > 1 and all(map(_A_STEP.fullmatch, named))


def _take_job(draft: Draft, machines_row: Row | None, given: Machines | None) -> None:
    """Under a heading that says so, or else the first column of names or serial numbers."""
    header = draft.sheet.header
    if draft.having("job"):
        draft.take_one("job")
    elif named := draft.headed("job"):
        # An order with several lots is not the job; the lot is.
        fitting = (
            column
            for column in named
            if draft.holds(column).are_distinct or header.at(column).lower() in ("job", "lot")
        )
        draft.give([next(fitting, named[0])], "job", "heading")
    else:
        labels = machines_row or NO_HEADER
        used = [column for column in draft.open() if draft.holds(column).sample or labels.at(column)]
        if found := used and _job_by_cells(draft, used, labels.at(used[0]), given):
            draft.give([found[0]], "job", "cells", found[1])


def _job_by_cells(
    draft: Draft, used: list[int], label: str, given: Machines | None
) -> tuple[int, str] | None:
    """The column and the reason. `label` is what the machines row has in the first column."""
    first, contents, header = used[0], draft.holds(used[0]), draft.sheet.header
    may_be_first = draft.hint(first) not in ("release", "count")
    is_labelled = not is_blank(label) and not looks_numeric(label)
    if may_be_first and (is_labelled or (header.cells and not header.at(first))):
        return first, ""
    if (names := _first_names(draft, used)) is not None:
        return names, "which holds names"
    if may_be_first and contents.are_words:
        return first, "which holds names"
    if not may_be_first or not used[1:] or label.isdecimal() or counts_every_column(draft, used, given):
        return None
    is_spare = isinstance(given, list) and counts_every_column(draft, used[1:], given)
    return (
        (first, "which holds serial numbers")
        if contents.are_serial or (contents.ascend and is_spare)
        else None
    )


def _first_names(draft: Draft, used: list[int]) -> int | None:
    """Distinct words, before any column of times. Words that come after the times are remarks."""
    for column in used:
        contents = draft.holds(column)
        may_name = draft.hint(column) in (None, "other") or column == used[0]
        if may_name and contents.are_words and contents.are_distinct and all(contents.cells):
            times_follow = any(draft.holds(later).has_numbers for later in used if later > column)
            return column if times_follow else None
        if not (
            contents.are_words or contents.is_constant or contents.are_serial or contents.are_clock_times
        ):
            break
    return None


def _not_durations(draft: Draft, machines_row: Row | None, given: Machines | None) -> list[int]:
    """The open columns, less those in which `8:00` is eight hours of work."""
    columns = draft.open()
    if machines_row:
        return columns
    numbers = [column for column in draft.open(None, "time") if draft.holds(column).has_numbers]
    hours = [column for column in numbers if draft.holds(column).may_be_durations]
    late = [column for column in hours if draft.holds(column).are_clock_times]
    if isinstance(given, dict):
        return [
            column
            for column in columns
            if draft.sheet.stage_name(column).casefold() not in map(str.casefold, given)
        ]
    # `Finish` and the like are stages too, if `--machines` has a count to spare for them.
    possible = [
        column
        for column in draft.open()
        if draft.holds(column).has_numbers and draft.hint(column) not in NEVER_STAGES
    ]
    are_all_stages = len(given or ()) - len(draft.having("stage")) in (len(numbers), len(possible))
    if (late == numbers and (given is None or are_all_stages)) or (hours != late and are_all_stages):
        return [column for column in columns if column not in late]
    return columns
