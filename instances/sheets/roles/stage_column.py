"""Which column of a long sheet names the stages, and which only counts each job's steps."""

import re

from mosp.instances.cells.headings import folded, stem_of
from mosp.instances.routes import NOT_ROUTED

from .decision import Draft

_MOST_JOBS_A_ROW = 0.75  # with more, a repeated name is more likely a slip in a wide sheet
_STEP_WORDS = ("operation", "step", "process", "task")
_STEP_COUNTS = ((0, 1), (1, 1), (10, 10), (100, 100))  # the first number, and the stride
_NUMBERED = re.compile(r"(\D*)(\d{1,6})")


def repeats(draft: Draft, column: int) -> bool:
    return 0 < draft.holds(column).variety <= _MOST_JOBS_A_ROW * len(draft.rows)


def stages_by_cells(draft: Draft, job: int, has_time: bool) -> list[int]:
    """The columns whose few values come round again for each job. Words are likelier than numbers."""
    others = [column for column in draft.open(None, "job") if column != job]
    words = [column for column in others if draft.holds(column).are_words]
    if not repeats(draft, job) or any(draft.holds(column).are_distinct for column in words if not has_time):
        return []
    numbers = [column for column in others if has_time and draft.holds(column).are_whole]
    return [
        column
        for column in words + numbers
        if not draft.holds(column).are_distinct and draft.holds(column).pairs_once_with(draft.holds(job))
    ]


def take_stage(draft: Draft, job: int, stages: list[int], routed: bool) -> None:
    """A column that only counts each job's steps does not say where they are done."""
    if draft.having("stage"):
        draft.take_one("stage")
        return
    first, sheet = stages[0], draft.sheet
    order = "" if routed or draft.having("order") else "; " + NOT_ROUTED
    counts_steps = is_step_counter(draft, job, first)
    # An id for each operation would make a stage of each.
    is_an_id = repeats(draft, job) and draft.holds(first).are_distinct
    says_step = stem_of(sheet.header.at(first)).removesuffix("s") in _STEP_WORDS or not draft.hint(first)
    others = stages[1:] + stages_by_cells(draft, job, False) + draft.open(None)
    for other in others if counts_steps or is_an_id else ():
        if other == first or not _is_a_place(draft, job, first, other):
            continue
        contents = draft.holds(other)
        is_named = not all(map(_NUMBERED.fullmatch, contents.sample)) and contents.pairs_once_with(
            draft.holds(job)
        )
        # Under the heading `stage`, only named machines that each serve several numbers overrule it.
        overrules = is_named and draft.hint(other) == "machine" and not draft.holds(first).follows(contents)
        if (says_step or overrules) and not (is_an_id and contents.are_distinct):
            draft.give([first], "ignore", "cells", "which numbers the steps" + order)
            draft.give([other], "stage", "cells")
            return
    if counts_steps and (says_step or stages[1:]):
        draft.doubts.append(
            f"Each number in {sheet.heading(first)} is taken for a stage, with machines of its own"
            + order
            + "."
        )
    elif (
        stages[1:]
        and draft.holds(stages[1]).are_words
        and not draft.holds(first).follows(draft.holds(stages[1]))
    ):
        draft.doubts.append(
            f"One value of {sheet.heading(stages[1])} serves several stages, which are taken to share "
            f"no machine; if that column names the stages, " + draft.advice(stages[1], "stage") + "."
        )
    draft.give([first], "stage", "heading" if draft.hint(first) in ("stage", "machine") else "cells")


def _is_a_place(draft: Draft, job: int, step: int, column: int) -> bool:
    """Whether the column says where steps are done. A machine that serves one step only is within it."""
    contents = draft.holds(column)
    if draft.hint(column) is None and not (contents.are_words and contents.pairs_once_with(draft.holds(job))):
        return False
    steps = draft.holds(step)
    return contents.variety > 1 and (not steps.follows(contents) or contents.follows(steps))


def is_step_counter(draft: Draft, job: int, column: int) -> bool:
    """Whether every job has 1, 2, 3 there, or 10, 20, 30, or Op1, Op2, Op3; or the rows are numbered."""
    if not repeats(draft, job) or not all(map(_NUMBERED.fullmatch, set(draft.holds(column).cells))):
        return False
    steps: dict[str, list[int]] = {}
    prefixes = set()
    for name, cell in zip(draft.holds(job).cells, draft.holds(column).cells, strict=True):
        prefix = cell.rstrip("0123456789")
        prefixes.add(folded(prefix).strip(" _-."))
        steps.setdefault(name, []).append(int(cell[len(prefix) :] or 0))
    if not prefixes <= {"", "o", "op", "t", *_STEP_WORDS}:
        return False
    if draft.holds(column).are_distinct:
        return draft.holds(column).counts_up or prefixes != {""}
    return any(
        all(sorted(own) == list(range(first, first + stride * len(own), stride)) for own in steps.values())
        for first, stride in _STEP_COUNTS
    )
