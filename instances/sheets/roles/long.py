"""Whether a sheet has a row for each operation, and if so the roles of its columns."""

from mosp.instances.cells.amounts import is_blank
from mosp.instances.cells.headings import closing_unit, folded, split_unit, words_of
from mosp.instances.cells.nouns import counts_machines, machine_noun
from mosp.instances.remedies import GiveRole
from mosp.instances.settings import Machines, Settings
from mosp.instances.sheets.sheet import listed
from mosp.models.errors import InputError

from .decision import Decision, Draft
from .rules import doubt_unused_weights, take_stage_rule_columns
from .shared import doubt_unused_clock_times, take_count, take_release
from .stage_column import is_step_counter, repeats, stages_by_cells, take_stage


def long_roles(draft: Draft, settings: Settings) -> Decision | None:
    """None, with the draft untouched, if the sheet is not long."""
    given = settings.machines
    times = draft.having("time") or [
        column for column in draft.headed("time") if not draft.holds(column).are_words
    ]
    stages = (
        draft.having("stage") or _named_by(draft, given) or draft.headed("stage") + draft.headed("machine")
    )
    job = _job_column(draft, stages, bool(times))
    if job is not None and not stages:
        stages = stages_by_cells(draft, job, bool(times))
    if job is None or not stages or not _is_long(draft, job, stages[0], times, given):
        if (
            stages
            and times
            and (draft.having("time") or (draft.holds(stages[0]).are_words and repeats(draft, stages[0])))
        ):
            raise InputError(
                "there is a row for each operation, but no column names its job; "
                "add one, or " + GiveRole(None, "job"),
                code="missing-column",
            )
        return None
    draft.give([job], "job", "heading" if draft.hint(job) == "job" else "cells")
    _take_machine(draft, job, stages[0])
    take_stage(
        draft, job, [column for column in stages if column not in draft.having("machine")], settings.routed
    )
    take_stage_rule_columns(draft)
    stage = draft.having("stage")[0]
    counts = [column for column in draft.open() if counts_machines(draft.sheet.header.at(column))]
    if not draft.having("machines") + draft.headed("machines"):
        fitting = [
            c for c in counts if draft.holds(c).are_whole and draft.holds(c).follows(draft.holds(stage))
        ]
        draft.give(fitting[:1], "machines", "cells")
    draft.take_one("machines")
    _take_time(draft, job, times)
    clocks = [column for column in draft.open() if draft.holds(column).are_clock_times]
    take_release(draft, None, [column for column in clocks if draft.holds(column).follows(draft.holds(job))])
    take_count(draft)
    doubt_unused_clock_times(draft)
    for column in () if draft.having("release") else draft.open(None):
        contents = draft.holds(column)
        if (
            contents.has_numbers
            and contents.variety > 1
            and contents.follows(draft.holds(job))
            and repeats(draft, job)
        ):
            draft.doubts.append(
                f"Each job has one value in {draft.sheet.heading(column)}; "
                f"if it is the release, " + draft.advice(column, "release") + "."
            )
    doubt_unused_weights(draft)
    for column in () if draft.having("machine") else draft.open("machine"):
        if draft.holds(column).variety > draft.holds(stage).variety:
            draft.doubts.append(
                f"Any machine of a stage may do a job; if only the one in {draft.sheet.heading(column)} "
                f"can, " + draft.advice(column, "machine") + "."
            )
    decision = draft.decide("long")
    spare = decision.positions("ignore") if settings.routed else ()
    return decision._replace(steps=tuple(c for c in spare if _numbers_steps(draft, job, c)))


def _numbers_steps(draft: Draft, job: int, column: int) -> bool:
    is_headed = words_of(draft.sheet.header.at(column)) in ("seq", "sequence", "order", "step")
    contents = draft.holds(column)
    fits = contents.are_whole and contents.pairs_once_with(draft.holds(job)) and "" not in contents.cells
    return (is_headed and fits) or is_step_counter(draft, job, column)


def _take_machine(draft: Draft, job: int, stage: int) -> None:
    """Where a job has several rows for one stage, a column of machines tells them apart."""
    found = [column for column in draft.open() if column != stage and _names_a_machine(draft, column)]
    if draft.having("machine") or not found or draft.holds(stage).pairs_once_with(draft.holds(job)):
        return
    machine = found[0]
    rows = list(zip(*(draft.holds(column).cells for column in (job, stage, machine)), strict=True))
    if len(set(rows)) < len(rows):
        return
    places = {(own, name) for _, own, name in rows if not is_blank(name)}
    if len({name for _, name in places}) < len(places):
        raise InputError(
            f"one name in {draft.sheet.heading(machine)} serves several stages, and stages cannot share a "
            f"machine; if each stage has its own of that name, " + draft.advice(machine, "machine"),
            code="unclear-column",
        )
    draft.give([machine], "machine", "cells", "where a job's rows for one stage are a choice of machines")


def _names_a_machine(draft: Draft, column: int) -> bool:
    heading = draft.sheet.header.at(column)
    is_noun = draft.hint(column) is None and machine_noun(heading) and not counts_machines(heading)
    return draft.hint(column) == "machine" or bool(is_noun)


def _named_by(draft: Draft, given: Machines | None) -> list[int]:
    """The column that holds the stages which `--machines` names."""
    if not isinstance(given, dict):
        return []
    names = set(map(folded, given))
    words = (column for column in draft.open() if draft.holds(column).are_words)
    return [column for column in words if names <= set(map(folded, set(draft.holds(column).cells)))][:1]


def _job_column(draft: Draft, stages: list[int], has_time: bool) -> int | None:
    if named := draft.having("job") or draft.headed("job"):
        # `id` may only number the rows.
        return next((column for column in named if not draft.holds(column).counts_up), named[0])
    free = [column for column in draft.open(None, "other") if column not in stages]
    names = [column for column in free if draft.holds(column).are_words or draft.holds(column).are_whole]
    repeating = [column for column in names if repeats(draft, column) and draft.holds(column).variety > 1]
    if stages:
        fitting = [
            column for column in repeating if draft.holds(column).pairs_once_with(draft.holds(stages[0]))
        ]
        words = [column for column in names if draft.holds(column).are_words]
        first = [column for column in fitting if column in words or column < stages[0]]
        return next(iter(first or (words or names) * has_time), None)
    # Times repeat too. Numbers name the jobs only if each job's rows stand together, at the left.
    left = [
        column
        for column in draft.open()
        if draft.holds(column).variety > 1 and not draft.holds(column).counts_up
    ][:1]
    return next(
        (
            column
            for column in repeating
            if draft.holds(column).are_words or (column in left and draft.holds(column).are_grouped)
        ),
        None,
    )


def _is_long(draft: Draft, job: int, stage: int, times: list[int], given: Machines | None) -> bool:
    """Stages of a wide sheet may well be called Process, Sorter or Length."""
    if draft.having("time"):
        return True
    if draft.holds(stage).are_words or not draft.rows:
        return bool(times) or repeats(draft, job)
    if not times:
        return False
    more_times = any(draft.holds(column).has_numbers for column in draft.open(None) if column != job)
    is_named = isinstance(given, dict) and folded(draft.sheet.header.at(stage)) in map(folded, given)
    return not (draft.holds(job).are_distinct and (more_times or is_named or bool(draft.having("stage"))))


def _says_time(heading: str) -> bool:
    return bool(split_unit(heading)[1] or closing_unit(heading)) or "duration" in words_of(heading)


def _take_time(draft: Draft, job: int, times: list[int]) -> None:
    if not draft.having("time") and len(times) > 1:  # `time` may be the time of day, beside a `duration`
        lengths = [column for column in times if not draft.holds(column).are_clock_times]
        draft.give(lengths if len(lengths) == 1 else [], "time", "heading")
    if times:
        draft.take_one("time")
        return
    numbers = [
        column
        for column in draft.open(None)
        if draft.holds(column).has_numbers and not draft.holds(column).are_clock_times
    ]
    headed = [column for column in numbers if _says_time(draft.sheet.header.at(column))]
    likely = headed if len(headed) == 1 else numbers
    if len(likely) > 1:
        likely = [column for column in likely if not is_step_counter(draft, job, column)]
        # One value for each job is more like a release, and then the steps may be the times.
        likely = [] if likely and draft.holds(likely[0]).follows(draft.holds(job)) else likely
    if len(likely) != 1:
        choices = f" It could be {listed(list(map(draft.sheet.heading, numbers)))}." if numbers else ""
        raise InputError(
            f"there is a row for each operation, but which column holds its time?{choices} "
            "To say which, " + GiveRole(None, "time") + ", and likewise for releases or numbers of machines",
            code="missing-column",
        )
    draft.give(likely, "time", "cells")
