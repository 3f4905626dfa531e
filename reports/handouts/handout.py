"""One sheet to hand out, and the words that both kinds share."""

from collections.abc import Sequence
from typing import NamedTuple

from mosp.models.instance import Instance
from mosp.models.schedule import Operation
from mosp.models.source import Source
from mosp.models.times import Time
from mosp.reports.moments import Moments
from mosp.reports.timeline import Timeline

MOST_PAUSES_NAMED = 2
PEOPLE = {"patient", "customer", "client", "student", "candidate", "applicant", "visitor", "donor", "team"}


class When(NamedTuple):
    """A moment in a cell. It is brief if the reader already knows its day."""

    time: Time
    is_brief: bool = False
    is_a_limit: bool = False  # a due date

    def words(self, moments: Moments) -> str:
        if self.is_brief:
            return moments.briefly(self.time)
        return moments.limit(self.time) if self.is_a_limit else moments.show(self.time)


Cell = str | When


class Entry(NamedTuple):
    """A row of a hand-out. An aside is set more quietly: work that is done, a changeover or downtime."""

    start: Time
    end: Time
    cells: Sequence[Cell]
    is_aside: bool = False


class Handout(NamedTuple):
    title: str
    facts: list[str]  # sentences under the title
    entries: list[Entry]


class Handouts(NamedTuple):
    """All the hand-outs of one kind. They share their columns, so that they look alike."""

    title: str
    headings: list[str]
    sheets: list[Handout]


def without_empty_columns(title: str, headings: Sequence[str], sheets: list[Handout]) -> Handouts:
    entries = [entry for sheet in sheets for entry in sheet.entries]
    used = [column for column in range(len(headings)) if any(entry.cells[column] for entry in entries)]

    def narrowed(entry: Entry) -> Entry:
        return entry._replace(cells=[entry.cells[column] for column in used])

    return Handouts(
        title,
        [headings[column] for column in used],
        [sheet._replace(entries=list(map(narrowed, sheet.entries))) for sheet in sheets],
    )


def from_and_to(timeline: Timeline, start: Time, end: Time) -> tuple[When, When]:
    day = timeline.moments.day_number
    return When(start, timeline.is_one_day), When(end, day(start) == day(end))


def on_the_day(timeline: Timeline, time: Time, is_a_limit: bool = False) -> When:
    """A moment as a cell. A plan of one day leaves the day out, since the sheet gives it at the top."""
    day = timeline.moments.day_number
    return When(time, timeline.is_one_day and day(time) == day(timeline.end), is_a_limit)


def said(timeline: Timeline, time: Time, is_a_limit: bool = False) -> str:
    return on_the_day(timeline, time, is_a_limit).words(timeline.moments)


def state_and_pauses(timeline: Timeline, operation: Operation) -> list[str]:
    if timeline.is_done(operation):
        return ["done"]
    notes = ["under way"] * timeline.is_fixed(operation)
    pauses, moments = timeline.machine_time.pauses.get(operation, ()), timeline.moments
    for start, end in pauses[:MOST_PAUSES_NAMED]:
        same_day = moments.day_number(operation.start) == moments.day_number(end)
        period = f"{moments.briefly(start)} to {moments.briefly(end)}"
        notes.append(f"paused {period if same_day else moments.period(start, end)}")
    if len(pauses) > MOST_PAUSES_NAMED:
        notes.append(f"and {len(pauses) - MOST_PAUSES_NAMED:,} more")
    return notes


def machine_in_words(instance: Instance, stage: str, machine: int) -> str:
    """A machine's name, such as `Room 101` or `machine 2`. It is empty for a stage's only machine."""
    if stage in instance.machine_names:
        return instance.machine_name(stage, machine)
    is_alone = instance.machines[instance.stage_names.index(stage)] == 1
    # Nobody would send a patient to "Doctor, machine 2".
    is_unfit = jobs_are_people(instance) and instance.source.machine == Source().machine
    return "" if is_alone else f"{'no.' if is_unfit else instance.source.machine.one} {machine}"


def jobs_are_people(instance: Instance) -> bool:
    return instance.source.job.one in PEOPLE
