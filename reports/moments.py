"""Moments and lengths of time as they are said on the floor: "Fri 09:20" and "2 h 5 min"."""

from datetime import datetime, timedelta

from mosp.models.clock import SECONDS_IN, Clock
from mosp.models.times import Time, exact, show

from .aims import SHORT_UNITS, in_units

# Spelled here, since strftime would follow the locale of the program that calls.
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
DAYS_OF_A_YEAR = 365


class Moments:
    """A formatter for the moments of a plan that runs from time 0 to `end`.

    A moment gets as much of its date as tells it apart.
    """

    def __init__(self, clock: Clock | None, end: Time) -> None:
        self.clock = clock
        self.on_a_clock = self.at(end) is not None
        self.dated = bool(self.on_a_clock and clock and clock.dated)
        self._last_day = self.day_number(end)

    def at(self, time: Time) -> datetime | None:
        """The time as a datetime. None if times are plain numbers, or it lies past any calendar."""
        try:
            return self.clock.moment(time) if self.clock and self.clock.origin else None
        except OverflowError:
            return None

    def day_number(self, time: Time) -> int:
        """The number of calendar days from time 0 to this time."""
        return self._day_number(self.at(time))

    def needs_date(self, time: Time) -> bool:
        """Whether a time's weekday alone could be taken for another day of the plan."""
        return self._is_past(len(WEEKDAYS), self.day_number(time))

    def needs_year(self, time: Time) -> bool:
        return self._is_past(DAYS_OF_A_YEAR, self.day_number(time))

    def show(self, time: Time) -> str:
        """A time as `Fri 09:20` or `Fri 25 Dec 09:20`; on a clock with no date, `09:20` or `09:20 +1d`."""
        if not self.on_a_clock or self.clock is None:
            return show(time)
        if not self.dated or (moment := self.at(time)) is None:
            return self.clock.show(time)
        return f"{self._day(moment)} {time_of_day(moment)}"

    def day_ended_by(self, time: Time) -> datetime | None:
        """The start of the day before, if this is a midnight on a clock with dates."""
        moment = self.at(time) if self.dated else None
        is_midnight = moment is not None and moment > datetime.min and moment.time() == datetime.min.time()
        return moment - timedelta(days=1) if moment and is_midnight else None

    def limit(self, time: Time) -> str:
        """A due date or deadline. Midnight is `Fri 24:00`, since `Sat 00:00` is taken for a day later."""
        day = self.day_ended_by(time)
        return f"{self._day(day)} 24:00" if day else self.show(time)

    def briefly(self, time: Time) -> str:
        """The time of day alone, for a moment whose day has just been given."""
        moment = self.at(time) if self.dated else None
        return time_of_day(moment) if moment else self.show(time)

    def period(self, start: Time, end: Time) -> str:
        """A period as `Mon 16:00 to 17:00`, or `Mon 17:00 to Tue 08:00`."""
        same_day = self.day_number(start) == self.day_number(end)
        return f"{self.show(start)} to {self.briefly(end) if same_day else self.show(end)}"

    def dates(self, start: Time, end: Time) -> str:
        """A range of days as `Mon 21 Dec to Fri 25 Dec 2026`, or nothing if the clock has no date."""
        first, last = self.at(start), self.at(end)
        if not (self.dated and first and last):
            return ""
        since = f"{day_of(first, with_year=first.year != last.year)} to " * (first.date() != last.date())
        return since + day_of(last, with_year=True)

    def _day(self, moment: datetime) -> str:
        day = self._day_number(moment)
        if self._is_past(len(WEEKDAYS), day):
            return day_of(moment, with_year=self._is_past(DAYS_OF_A_YEAR, day))
        return WEEKDAYS[moment.weekday()]

    def _day_number(self, moment: datetime | None) -> int:
        origin = self.clock and self.clock.origin
        return (moment.date() - origin.date()).days if moment and origin else 0

    def _is_past(self, days: int, day: int) -> bool:
        """Whether the plan and this day together take more than so many days."""
        return max(day, self._last_day) - min(day, 0) >= days


def time_of_day(moment: datetime) -> str:
    return moment.time().isoformat("auto" if moment.second or moment.microsecond else "minutes")


def day_of(moment: datetime, with_year: bool = False) -> str:
    day = f"{WEEKDAYS[moment.weekday()]} {moment.day} {MONTHS[moment.month - 1]}"
    return f"{day} {moment.year}" if with_year else day


def duration(clock: Clock | None, length: Time) -> str:
    """A length of time as `45 min`, `2 h 5 min` or `1 d 3 h`. Nothing is rounded."""
    seconds = exact(length) * SECONDS_IN[clock.unit] if clock else 0
    if not seconds or seconds.denominator != 1:
        return in_units(clock, show(length))
    parts = []
    for unit, size in reversed(SECONDS_IN.items()):
        count, seconds = divmod(seconds, size)
        parts += [f"{count} {SHORT_UNITS[unit]}"] * bool(count)
    return " ".join(parts)
