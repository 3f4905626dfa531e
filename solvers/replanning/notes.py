"""What a replan assumed, and the differences from the old plan that are allowed but may be a slip."""

from collections.abc import Iterator
from math import inf
from operator import attrgetter

from mosp.models.actual import NOT_STARTED, RUNNING
from mosp.models.checks.calendar import Calendar
from mosp.models.checks.feasibility import faults
from mosp.models.instance import Instance
from mosp.models.planned_with import rules_named
from mosp.models.problem import Downtime
from mosp.models.schedule import Schedule, by_visit, named, visit_of
from mosp.models.text import some_of
from mosp.models.times import Time, exact, plain, show

from .old_plan import OldPlan
from .started_work import retimed_in

MOST_SPELLED_OUT = 5
DEFAULT_AIMS = (["makespan"], ["makespan", "tardiness"])


def notes_on(old: OldPlan, schedule: Schedule) -> list[str]:
    return [
        *_gone_missing(old),
        *_at_most(list(_new_lengths(old)), "started operations have new lengths"),
        *_at_most(list(_departures(old)), "facts break a rule"),
        *_lists(old, schedule),
    ]


def _at_most(notes: list[str], what: str) -> list[str]:
    more = len(notes) - MOST_SPELLED_OUT
    return notes if more <= 1 else [*notes[:MOST_SPELLED_OUT], f"and {more:,} more {what}"]


def _gone_missing(old: OldPlan) -> Iterator[str]:
    shop, record = old.instance, old.claims.get("planned_with", {})
    lost = [rule for rule in record.get("rules", ()) if rule not in rules_named(shop)]
    if lost:
        yield (
            f"the old plan was made with {some_of(lost)}, which the shop now lacks; "
            "if that is a slip, give the same sheets and flags as then"
        )
    if not record and not old.claims.get("now") and (idle := _standstill(old)):
        yield (
            f"in the old plan nothing runs from {shop.when(idle[0])} to {shop.when(idle[1])}, "
            "though work waits; if that was for downtime, the shop now lacks it"
        )
    stops = [Downtime(**stop) for stop in record.get("downtime", ()) if "downtime" not in lost]
    calendar = Calendar(shop)
    if gone := [_stop_in_words(shop, stop) for stop in stops if _is_gone(shop, calendar, stop)]:
        yield f"the old plan had downtime that the shop now lacks: {some_of(gone)}"
    aims = record.get("aims") or [aim["name"] for aim in old.claims.get("aims", ())]
    if aims and aims not in DEFAULT_AIMS and not shop.objective:
        yield f"the old plan's objective was {','.join(aims)}; with none given, it is {','.join(shop.aims)}"


def _standstill(old: OldPlan) -> tuple[Time, Time] | None:
    """The first time after now when work waits and nothing runs, for no reason: a sign of lost downtime."""
    shop, calendar = old.instance, Calendar(old.instance)
    if {"changeover", "travel", "order"}.intersection(shop.rules):
        return None
    releases, busy_until = dict(zip(shop.job_names, shop.releases, strict=True)), None
    for item in sorted(old.schedule, key=attrgetter("start")):
        if (
            busy_until is not None
            and max(busy_until, shop.now) < item.start
            and releases.get(item.job, inf) <= busy_until
        ):
            start, end = exact(busy_until), exact(item.start)
            stopped = any(calendar.down(item.stage, owner, start, end) for owner in (item.machine, None))
            if not (stopped or calendar.first_closing(item.stage, start, end)):
                return busy_until, item.start
        busy_until = item.end if busy_until is None else max(busy_until, item.end)
    return None


def _is_gone(shop: Instance, calendar: Calendar, stop: Downtime) -> bool:
    """Whether the shop lacks all that remains of an old stop. One that was only shortened is not gone."""
    start, end = exact(max(stop.start, shop.now)), exact(shop.now + 10**12 if stop.end is None else stop.end)
    if stop.stage not in shop.stage_names or end <= start:
        return False
    stopped = any(calendar.down(stop.stage, owner, start, end) for owner in (stop.machine, None))
    return not stopped and (stop.end is None or calendar.time_open(stop.stage, start, end) > 0)


def _stop_in_words(shop: Instance, stop: Downtime) -> str:
    machine = f" {shop.machine_name(stop.stage, stop.machine)}" if stop.machine else ""
    until = "on" if stop.end is None else f"to {shop.when(stop.end)}"
    return f"{stop.stage}{machine} from {shop.when(stop.start)} {until}"


def _new_lengths(old: OldPlan) -> Iterator[str]:
    shop, ran = old.instance, by_visit(old.instance.actual)
    for row, new in old.lengths.items():
        if item := ran.get(visit_of(row)):
            taken, former = (show(plain(exact(end) - exact(row.start))) for end in new[:2])
            source = "its end in the old schedule" if new.is_from_the_schedule else "its time in the instance"
            yield (
                f"{row.job} at {row.stage} is taken to last {taken}, as {source} now says, and not {former}: "
                f"it ends at {shop.when(item.end)}. If that is wrong, give its actual end"
            )


def _departures(old: OldPlan) -> Iterator[str]:
    """Notes on new actuals that break a rule. An overrun is expected, and gets none."""
    shop = old.instance
    news = {item for visit, item in by_visit(shop.actual).items() if item != old.rows.get(visit)}
    for item, violation in faults(shop, shop.fixed, True, shop.actual) if news else ():
        if item in news and violation.kind != "duration":
            advice = f'; if it must be done again, mark it "{NOT_STARTED}"' * (violation.kind == "downtime")
            yield f"taken as fact, though no plan may do so: {violation}{advice}"


def _lists(old: OldPlan, schedule: Schedule) -> Iterator[str]:
    shop, now = old.instance, old.instance.now
    visits, jobs, is_retimed = by_visit(schedule), set(shop.job_names), retimed_in(shop)
    told = {*old.actuals, *by_visit(old.lengths)}
    fixed = by_visit(shop.fixed).items()
    pushed = [item for visit, item in fixed if visit not in told and item.start != old.rows[visit].start]
    kinds = {
        "pushed back by what happened, and taken to have started since": pushed,
        "held up by what happened, and taken not to have started yet": [
            row for visit, row in old.planned.items() if row.start < now and visit not in old.actuals
        ],
        f'taken to have ended in its usual time (if it has not, give "{RUNNING}" as its actual end)': [
            item
            for visit, item in by_visit(shop.actual).items()
            if (typed := old.actuals.get(visit))
            and typed.start is not None
            and typed.end is None
            and item.end <= now
        ],
        "the instance's time differs from the old schedule's, and is the one used": [
            row for visit, row in old.planned.items() if visit not in visits or is_retimed(row)
        ],
        "cancelled while running, so the machine is taken to be free now": [
            item for item in old.schedule if item.job not in jobs and item.start < now < item.end
        ],
    }
    return (f"{what}: {named(operations)}" for what, operations in kinds.items() if operations)
