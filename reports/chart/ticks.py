"""Round values for a time axis: numbers, or times on the wall clock."""

import math
from bisect import bisect, insort
from fractions import Fraction
from itertools import count

from mosp.models.clock import SECONDS_IN, UNDATED, Clock
from mosp.models.times import Exact, Time, exact, plain, show
from mosp.reports.moments import Moments, day_of

from .folding import Axis

DAY = SECONDS_IN["days"]
CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY)
Tick = tuple[Time, str]
ROOM_OF_A_TICK = 0.9  # on a folded axis, as a share of the room that evenly spread ticks would have


def axis_ticks(axis: Axis, moments: Moments, most: int) -> list[Tick]:
    """Up to about `most` labelled ticks.

    On a folded axis the days' openings come first, and round times fill the rest.
    """
    if not axis.folds:
        return time_ticks(moments.clock, axis.start, axis.end, most)
    finer = math.floor(most * (axis.end - axis.start) / axis.length)
    between = [
        tick for tick in time_ticks(moments.clock, axis.start, axis.end, finer) if not axis.hides(tick[0])
    ]
    room, taken, ticks = ROOM_OF_A_TICK * axis.length / max(most, 1), [-math.inf, math.inf], []
    for time, label in (*openings(axis, moments), *between):
        place = axis.place(time)
        after = bisect(taken, place)
        if min(place - taken[after - 1], taken[after] - place) >= room:
            insort(taken, place)
            ticks.append((time, label))
    return sorted(ticks)


def openings(axis: Axis, moments: Moments) -> list[Tick]:
    """Ticks where a folded axis resumes on a new day; with no clock, wherever it resumes."""
    ticks: list[Tick] = []
    for start, _ in axis.open_periods() if axis.folds else ():
        moment = moments.at(start) if moments.on_a_clock else None
        if not (moment and ticks and moments.day_number(start) == moments.day_number(ticks[-1][0])):
            by_date = moment and moments.dated and moments.needs_date(start)
            ticks.append((start, day_of(moment) if moment and by_date else moments.show(start)))
    return ticks


def time_ticks(clock: Clock | None, start: Time, end: Time, most: int) -> list[Tick]:
    """At most `most` + 1 ticks, each with its label."""
    least_step = Fraction(exact(end) - exact(start), max(most, 1))
    if clock is None or clock.origin is None or clock.show(end) == show(end):
        return [(time, show(time)) for time in _multiples(_round_step(least_step), 0, start, end)]
    unit = SECONDS_IN[clock.unit]
    seconds = next((step for step in CLOCK_STEPS if step >= least_step * unit), 0)
    step = Fraction(seconds or _round_step(least_step * unit / DAY) * DAY, unit)
    midnight = clock.time_of(clock.origin.replace(hour=0, minute=0, second=0, microsecond=0))
    return [(time, _clock_label(clock, time)) for time in _multiples(step, midnight, start, end)]


def axis_title(clock: Clock | None, start: Time) -> str:
    if clock is None:
        return "time"
    return f"time, from {clock.show(start)}" if clock.origin else f"time ({clock.unit})"


def _round_step(least: Fraction) -> Fraction:
    powers = (Fraction(10) ** power for power in count(math.floor(math.log10(least))))
    return next(digit * power for power in powers for digit in (1, 2, 5) if digit * power >= least)


def _multiples(step: Fraction, offset: Exact, start: Time, end: Time) -> list[Time]:
    first, last = math.ceil((exact(start) - offset) / step), math.floor((exact(end) - offset) / step)
    return [plain(offset + index * step) for index in range(first, last + 1)]


def _clock_label(clock: Clock, time: Time) -> str:
    """The time of day, but the day itself at midnight."""
    moment = clock.moment(time)
    if moment.hour or moment.minute or moment.second or not (clock.dated or moment > UNDATED):
        return moment.strftime("%H:%M:%S" if moment.second else "%H:%M")
    return f"{moment.day} {moment:%b}" if clock.dated else f"+{(moment - UNDATED).days}d"
