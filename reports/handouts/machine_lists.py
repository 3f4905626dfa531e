"""What each machine has still to do, in order, with its changeovers and downtime."""

from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter

from mosp.models.schedule import Operation
from mosp.models.times import Time
from mosp.reports.moments import duration
from mosp.reports.timeline import Lane, Timeline

from .handout import (
    Cell,
    Entry,
    Handout,
    Handouts,
    from_and_to,
    machine_in_words,
    on_the_day,
    said,
    state_and_pauses,
    without_empty_columns,
)


def machine_lists(timeline: Timeline) -> Handouts:
    words, sheets = timeline.instance.source, list(map(_Lists(timeline).of, timeline.lanes))
    headings = ("from", "to", words.job.one, "comes from", "goes to", "due", "note")
    return without_empty_columns(f"{words.machine.one.capitalize()} lists", headings, sheets)


class _Lists:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.instance, self.now = timeline, timeline.instance, timeline.result.now
        self.late = {late.job: late.by for late in timeline.late}
        self.family = dict(zip(self.instance.job_names, self.instance.families, strict=False))
        self.place = {lane[:2]: self._place(lane) for lane in timeline.lanes}

    def of(self, lane: Lane) -> Handout:
        timeline, words = self.timeline, self.instance.source
        work = [item for item in lane.operations if not timeline.is_done(item)]
        entries = [*map(self._work, work), *self._changeovers(lane), *self._stops(lane, work)]
        dates = timeline.moments.dates(max(self.now, timeline.opening), max(self.now, timeline.end))
        since = f" from {said(timeline, self.now)} on" * bool(self.now)
        facts = [f"Work list{f', {dates}' * bool(dates)}."]
        if work:
            facts.append(
                f"{words.job.counted(len(work))}{since}; the last ends {said(timeline, work[-1].end)}."
            )
        else:
            facts.append(f"No work is planned{since}.")
        title = ", ".join(filter(None, (lane.stage, machine_in_words(self.instance, *lane[:2]))))
        return Handout(title, facts, sorted(entries, key=attrgetter("start")))

    def _place(self, lane: Lane) -> str:
        """A machine's name, as the chart gives it."""
        return f"{lane.stage} · {lane.name}" if machine_in_words(self.instance, *lane[:2]) else lane.stage

    def _work(self, item: Operation) -> Entry:
        timeline, instance = self.timeline, self.instance
        route = timeline.routes[item.job]
        step = route.index(item)
        due = instance.due_dates[timeline.job_number[item.job]] if instance.due_dates else None
        notes = state_and_pauses(timeline, item)
        if item.job in self.late:
            notes.append(f"late by {duration(instance.clock, self.late[item.job])}")
        cells = (
            *from_and_to(timeline, item.start, item.end),
            item.job,
            self.place[route[step - 1][1:3]] if step else "arrival",
            self.place[route[step + 1][1:3]] if step + 1 < len(route) else "finished",
            "" if due is None else on_the_day(timeline, due, is_a_limit=True),
            ", ".join(notes),
        )
        return Entry(item.start, item.end, cells)

    def _changeovers(self, lane: Lane) -> Iterator[Entry]:
        for last, item in pairwise(lane.operations):
            for start, end in self.timeline.machine_time.changing(item):
                if not self.timeline.is_fixed(item):
                    change = f"{self.family[last.job]} to {self.family[item.job]}"
                    yield self._aside(start, end, "(changeover)", change)

    def _stops(self, lane: Lane, work: list[Operation]) -> Iterator[Entry]:
        """Downtime up to the end of its work, but not the nights that the whole shop shares."""
        for start, end in lane.down:
            is_ahead = end > self.now and (not work or start < work[-1].end)
            if is_ahead and not self.timeline.axis.folds_away(start, end):
                yield self._aside(start, end, "(down)", "", is_open_ended=end >= self.timeline.end)

    def _aside(self, start: Time, end: Time, what: str, note: str, is_open_ended: bool = False) -> Entry:
        since, until = from_and_to(self.timeline, start, end)
        cells: tuple[Cell, ...] = (since, "" if is_open_ended else until, what, "", "", "", note)
        return Entry(start, end, cells, is_aside=True)
