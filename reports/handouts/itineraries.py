"""Each job's way through the shop. It may go to a patient, so it holds no word of any other job."""

from mosp.models.problem import looked_up
from mosp.models.schedule import Operation
from mosp.models.times import Time
from mosp.reports.moments import duration
from mosp.reports.timeline import Timeline
from mosp.reports.wording import between

from .handout import (
    Entry,
    Handout,
    Handouts,
    from_and_to,
    jobs_are_people,
    machine_in_words,
    said,
    state_and_pauses,
    without_empty_columns,
)


def itineraries(timeline: Timeline) -> Handouts:
    """Each job's itinerary, in the shop's order. Finished jobs come last, so they can go unprinted."""
    routes = [route for route in timeline.routes.values() if route]
    routes.sort(key=lambda route: timeline.is_done(route[-1]))
    sheets = [Handout(route[0].job, _facts(timeline, route), _steps(timeline, route)) for route in routes]
    headings = ("from", "to", "stage", "where", "before it", "note")
    return without_empty_columns("Itineraries", headings, sheets)


def _facts(timeline: Timeline, route: list[Operation]) -> list[str]:
    instance, job, end = timeline.instance, route[0].job, route[-1].end
    number, release = timeline.job_number[job], timeline.releases[job]
    dates = timeline.moments.dates(release, end)
    facts = [
        f"{instance.source.job.one.capitalize()} itinerary{f', {dates}' * bool(dates)}.",
        f"Arrives {said(timeline, release)}. Done {said(timeline, end)}.",
    ]
    if instance.due_dates and (due := instance.due_dates[number]) is not None:
        outcome = f"late by {duration(instance.clock, between(due, end))}" if end > due else "on time"
        facts.append(f"Due {said(timeline, due, is_a_limit=True)}: {outcome}.")
    if instance.deadlines and (deadline := instance.deadlines[number]) is not None:
        facts.append(f"Must be done by {said(timeline, deadline, is_a_limit=True)}.")
    if now := timeline.result.now:
        finished = "; all was done by then" * timeline.is_done(route[-1])
        facts.append(f"As planned at {said(timeline, now)}{finished}.")
    return facts


def _steps(timeline: Timeline, route: list[Operation]) -> list[Entry]:
    instance, entries = timeline.instance, []
    ready, last_stage = timeline.releases[route[0].job], None
    for item in route:
        travel = looked_up(instance.travel, last_stage, item.stage)
        cells = (
            *from_and_to(timeline, item.start, item.end),
            item.stage,
            machine_in_words(instance, item.stage, item.machine),
            "" if timeline.is_fixed(item) else _before(timeline, between(ready, item.start), travel),
            ", ".join(state_and_pauses(timeline, item)),
        )
        entries.append(Entry(item.start, item.end, cells, timeline.is_done(item)))
        ready, last_stage = item.end, item.stage
    return entries


def _before(timeline: Timeline, gap: Time, travel: Time) -> str:
    instance = timeline.instance
    lengths = {
        "walk" if jobs_are_people(instance) else "travel": travel,
        "wait": between(travel, gap),
    }
    return ", ".join(f"{what} {duration(instance.clock, time)}" for what, time in lengths.items() if time > 0)
