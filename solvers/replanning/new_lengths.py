"""Started work whose length in the old schedule is not the shop's. One of the two was changed: which?"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from mosp.models.checks.calendar import Calendar
from mosp.models.instance import Instance
from mosp.models.schedule import Operation, by_visit, visit_of
from mosp.models.times import Time, exact

from .started_work import end_after, needed_in


class NewLength(NamedTuple):
    """The operation's end from its planned start, by the edited length and by the former one."""

    end: Time
    former_end: Time
    is_from_the_schedule: bool


def new_lengths(
    shop: Instance, old: list[Operation], started: Iterable[Operation], claims: Mapping[str, Any]
) -> dict[Operation, NewLength]:
    calendar, needed, ends = Calendar(shop), needed_in(shop), {}
    for item in started:
        if needed(item) and item.end > item.start:
            end = end_after(shop, calendar, item.stage, item.start, needed(item))
            if end is not None and end != item.end and not _only_ends_while_closed(shop, calendar, item, end):
                ends[item] = end
    if not ends:
        return {}
    written = by_visit(claims.get("as_written", ()))
    starts: dict[object, list[Time]] = defaultdict(list)
    for item in old:
        starts[item.job].append(item.start)
        starts[item.stage, item.machine].append(item.start)
    found = {}
    for item, end in ends.items():
        if was := written.get(visit_of(item)):
            is_edited = exact(was.end) - exact(was.start) != exact(item.end) - exact(item.start)
        else:
            later = [at for at in (*starts[item.job], *starts[item.stage, item.machine]) if at > item.start]
            room = min([*later, claims.get("makespan", float("inf"))])
            is_edited = _looks_edited(item.end, end, room, is_a_result="method" in claims)
        found[item] = NewLength(item.end, end, True) if is_edited else NewLength(end, item.end, False)
    return found


def _only_ends_while_closed(shop: Instance, calendar: Calendar, item: Operation, end: Time) -> bool:
    return (
        item.stage in shop.pause
        and end < item.end
        and not calendar.time_open(item.stage, exact(end), exact(item.end))
    )


def _looks_edited(listed_end: Time, shops_end: Time, room: Time, is_a_result: bool) -> bool:
    """Whether the schedule's end was edited, rather than the shop's time.

    The original is the end that fits before the next operation, at `room`, above all if it fits exactly.
    Failing that, a saved result is taken as unedited, and in a sheet the longer length counts.
    """
    if (listed_end <= room) != (shops_end <= room):
        return listed_end > room
    if room in (listed_end, shops_end):
        return room == shops_end
    return not is_a_result and listed_end > shops_end
