"""When each machine is blocked, in ticks, and how far into the future that has to be known."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from mosp.models.errors import InputError
from mosp.models.hours import Cycle
from mosp.models.instance import Instance
from mosp.models.rules.catalogue import RECORDS

from .shop import Calendar, Window, merged
from .ticks import Ticks

Stop = tuple[str, int | None, int, int | None]  # stage, machine, start and end, scaled
FEW_CLOSINGS, MOST_CLOSINGS = 4_000, 500_000  # of one stage, before the horizon


class Calendars(NamedTuple):
    closed: list[Calendar]  # by stage: outside its hours, or down as a whole
    own: list[list[Calendar]]  # by stage and machine: its own downtime, and its fixed work
    blocked: list[list[Calendar]]  # both together


def calendars_of(instance: Instance, ticks: Ticks, stops: list[Stop], horizon: int) -> Calendars:
    if not stops and not instance.hours:
        always_up: list[list[Calendar]] = [[()] * count for count in instance.machines]
        return Calendars([()] * len(always_up), always_up, always_up)
    windows: dict[tuple[str, int | None], list[Window]] = {}
    for stage, machine, start, end in stops:
        window = (ticks.tick_of_scaled(start), horizon if end is None else ticks.tick_of_scaled(end))
        windows.setdefault((stage, machine), []).append(window)
    off_hours = {cycle: _off_hours(cycle, ticks, horizon) for cycle in set(instance.cycles.values())}
    found = Calendars([], [], [])
    for stage, count in zip(instance.stage_names, instance.machines, strict=True):
        closed = off_hours[instance.cycles[stage]] if stage in instance.cycles else ()
        if (stage, None) in windows:
            closed = merged([*closed, *windows[stage, None]])
        own: list[Calendar] = [()] * count
        if windows:
            own = [merged(windows.get((stage, machine), ())) for machine in range(1, count + 1)]
        found.closed.append(closed)
        found.own.append(own)
        found.blocked.append([merged([*closed, *stopped]) if stopped else closed for stopped in own])
    return found


def horizon_of(
    instance: Instance, ticks: Ticks, stage_of: Sequence[int], slowest: Sequence[int], last: int
) -> tuple[int, bool]:
    """A tick by which an optimal schedule ends, and whether that is proved.

    `slowest` is each operation's length on its slowest machine, and `last` is the last release or stop.
    From `last` on, a left-shifted schedule always has an operation at work, or
    one that is held up by a rule's `delay`, or waiting less than a cycle for hours in which it fits.
    """
    if not instance.rules:
        return last + sum(slowest), True
    spans = _longest_spans(instance, ticks, stage_of, slowest)
    proved = ample = last + sum(span * count for stage in spans for span, count in stage.items())
    for stage, counts in zip(instance.stage_names, spans, strict=True):
        if cycle := instance.cycles.get(stage):
            turn, shifts = _in_ticks(cycle, ticks)
            ample += turn
            for span, count in counts.items():
                pausing = stage in instance.pause
                proved += count * turn * (2 + span // sum(shifts) if pausing else 1)
                in_a_turn = sum(shifts) / span if pausing else max(sum(shift // span for shift in shifts), 1)
                ample += int(2 * count * turn / in_a_turn) + 1

    def closings(until: int) -> float:
        return max(
            (until * len(item.open) / _in_ticks(item, ticks)[0] for item in instance.cycles.values()),
            default=0,
        )

    if closings(proved) <= FEW_CLOSINGS:
        return proved, True
    horizon = min(proved, max(ample, int(proved * FEW_CLOSINGS / closings(proved))))
    if closings(horizon) > MOST_CLOSINGS:
        raise InputError(
            f"the work could span {closings(horizon):,.0f} shifts, past the limit of {MOST_CLOSINGS:,}"
        )
    return horizon, horizon == proved


def _longest_spans(
    instance: Instance, ticks: Ticks, stage_of: Sequence[int], slowest: Sequence[int]
) -> list[Counter[int]]:
    """For each stage, how many operations take how long at worst, with the delays of all rules."""
    delays = [
        sum(ticks.count(rule.delay(instance, stage)) for rule in RECORDS if rule.delay)
        for stage in instance.stage_names
    ]
    spans: list[Counter[int]] = [Counter() for _ in delays]
    for (stage, length), count in Counter(zip(stage_of, slowest, strict=True)).items():
        spans[stage][length + delays[stage]] = count
    return spans


def _in_ticks(cycle: Cycle, ticks: Ticks) -> tuple[int, list[int]]:
    """The cycle's length, and that of each of its shifts."""
    lengths = [end - start for start, end in cycle.open]
    if cycle.open[0][0] == 0 and cycle.open[-1][1] == cycle.length:  # one shift, across the turn
        lengths = [lengths[0] + lengths[-1], *lengths[1:-1]]
    turn, *shifts = (int(length * ticks.scale) // ticks.step for length in (cycle.length, *lengths))
    return turn, shifts


def _off_hours(cycle: Cycle, ticks: Ticks, horizon: int) -> Calendar:
    periods = cycle.closed(ticks.exact_time(0), ticks.exact_time(horizon))
    return merged(
        [
            (ticks.tick_of_scaled(int(a * ticks.scale)), ticks.tick_of_scaled(int(b * ticks.scale)))
            for a, b in periods
        ]
    )
