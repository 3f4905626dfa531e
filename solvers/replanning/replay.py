"""Playing the old plan forward around the facts, to find what has started by now."""

from collections.abc import Collection, Mapping
from itertools import chain
from typing import NamedTuple

from mosp.models.actual import RUNNING, Actual
from mosp.models.checks.calendar import Calendar
from mosp.models.in_ticks.grid import Grid
from mosp.models.instance import Instance
from mosp.models.schedule import Operation, Visit, visit_of
from mosp.models.times import Time, exact, plain
from mosp.solvers.construction.insertion import PartialSchedule
from mosp.solvers.construction.tables import NEVER, NONE

from .facts import contradiction, machine_of, refusal
from .new_lengths import NewLength
from .started_work import end_after, needed_in


class Past(NamedTuple):
    started: list[Operation]
    actual: list[Operation]  # those of them that are facts
    redone: list[Operation]  # rows that began, and were cut short


class Replay:
    """Actual starts are placed first. Each other operation follows in planned order, as early as it can."""

    def __init__(
        self,
        shop: Instance,
        rows: Mapping[Visit, Operation],
        actuals: Mapping[Visit, Actual],
        lengths: Mapping[Operation, NewLength],
        now: Time,
    ) -> None:
        self._shop, self._rows, self._actuals, self._lengths = shop, rows, actuals, lengths
        self._calendar, self._needed = Calendar(shop), needed_in(shop)
        self._due = {visit: row for visit, row in rows.items() if row.start < now or visit in actuals}
        typed = (at for item in actuals.values() for at in (item.started_at, item.ended_at) if at is not None)
        planned = chain(*(row[3:] for row in self._due.values()), (new.end for new in lengths.values()))
        self._grid = grid = Grid(shop, {now, *typed, *planned})
        self._now, self._partial = grid.tick(now), PartialSchedule(grid.shop)
        self._numbers = {visit: number for number, visit in enumerate(grid.visits)}
        self._facts: set[int] = set()

    def past(self, cut_short: Collection[Operation]) -> Past:
        typed = [item for visit, item in self._actuals.items() if visit in self._numbers]
        for item in typed:
            self._reserve(item)
        for item in typed:
            if item.started_at is not None and item.ended_at is None:
                self._run_from(item, self._grid.tick(item.started_at))
        redone = []
        for visit in sorted(self._due, key=self._turn):
            if (number := self._numbers.get(visit)) is None:
                continue
            row = self._due[visit]
            if (actual := self._actuals.get(visit)) is not None:
                self._complete(actual, row)
            elif row in self._lengths:
                self._run_for_its_new_length(number, row)
            elif row in cut_short and self._first_free(number, row.machine - 1, row) == self._grid.tick(
                row.start
            ):
                redone.append(row)
            else:
                self._run_by_the_rules(number, row)
        placed = {
            number: self._operation(number) for number, at in enumerate(self._partial.start) if at != NONE
        }
        facts = [placed[number] for number in sorted(self._facts)]
        return Past([*self._shop.fixed, *placed.values()], facts, redone)

    def _turn(self, visit: Visit) -> Time:
        """The planned start; for an operation that ended before then, the start that its end implies."""
        row, end = self._due[visit], self._actuals[visit].ended_at if visit in self._actuals else None
        return row.start if end is None or end > row.start else end - (row.end - row.start)

    def _reserve(self, item: Actual) -> None:
        """Blocks the time an actual is known to have taken: all of it, or a tick at the given edge."""
        start, end = (None if at is None else self._grid.tick(at) for at in (item.started_at, item.ended_at))
        if start is not None:
            self._put(item, start, start + 1 if end is None else end)
        elif end is not None:
            self._put(item, end - 1, end)

    def _complete(self, item: Actual, row: Operation) -> None:
        if item.start is not None:
            return
        number, machine = self._place_of(item)
        if item.ended_at is None:
            start = self._first_free(number, machine, row)
        else:
            end, partial = self._grid.tick(item.ended_at), self._partial
            start = self._grid.tick(row.start)
            if start >= end:
                start = max(
                    end - (self._grid.tick(row.end) - start),
                    self._grid.shop.releases[self._grid.shop.job_of[number]],
                )
            earlier = [
                partial.end[other]
                for other in partial.neighbours(number, machine)
                if partial.start[other] < end
            ]
            start = max([start, *earlier])
            if start >= end:
                raise refusal(item, "has no time to run before its actual end; give its actual start too")
        if start > self._now:
            raise refusal(item, "cannot have started by now as it was planned; give its actual start too")
        if item.ended_at is None:
            self._run_from(item, start)
        else:
            self._put(item, start, self._grid.tick(item.ended_at))

    def _run_for_its_new_length(self, number: int, row: Operation) -> None:
        start = self._first_free(number, row.machine - 1, row)
        place = f"the new length of {row.job} at {row.stage}"
        if start < self._now and NONE not in map(self._partial.start.__getitem__, self._before(number)):
            self._run_from(Actual(row.job, row.stage, place=place), start)

    def _run_by_the_rules(self, number: int, row: Operation) -> None:
        partial = self._partial
        if NONE not in map(partial.start.__getitem__, self._before(number)):
            for start, end in partial.places(number, row.machine - 1, self._grid.tick(row.start), self._now):
                partial.put(number, row.machine - 1, start, end)
                return

    def _run_from(self, item: Actual, start: int) -> None:
        """Runs an actual with no given end for its usual time, or until its job or machine is next in use."""
        (number, machine), partial, grid = self._place_of(item), self._partial, self._grid
        row = self._rows.get(visit_of(item))
        new = self._lengths.get(row) if row else None
        is_edited = new is not None and new.is_from_the_schedule
        begin = grid.time(start)
        length = self._needed(Operation(item.job, item.stage, machine + 1, begin, begin))
        usual = None if is_edited else end_after(self._shop, self._calendar, item.stage, begin, length)
        if usual is None or not length:
            usual = plain(exact(begin) + (exact(row.end) - exact(row.start) if row else length))
        end = max(grid.tick(usual), start + (grid.shop.length[number] if usual == begin else 1))
        if item.end == RUNNING:
            end = max(end, self._now)
        later = [other for other in partial.neighbours(number, machine) if partial.start[other] >= start]
        following = min(later, key=partial.start.__getitem__, default=NONE)
        until = NEVER if following == NONE else partial.start[following]
        if until < end and (new or item.end == RUNNING or until == start):
            other = self._actuals.get(self._grid.visits[following]) or Actual(
                *self._operation(following), "the old schedule"
            )
            raise contradiction(
                self._shop, item._replace(start=begin, end=grid.time(end)), other, machine + 1
            )
        if grid.time(min(end, until)) <= 0:
            raise refusal(
                item, "would be over before anything is released; correct its start, or the release"
            )
        self._put(item, start, min(end, until))

    def _first_free(self, number: int, machine: int, row: Operation) -> int:
        """When its job and machine are first free, from its planned start on, and in its turn."""
        partial, others = self._partial, self._partial.neighbours(number, machine)
        ahead = [other for other in others if other not in self._facts or other in self._before(number)]
        start = max([self._grid.tick(row.start), *map(partial.end.__getitem__, ahead)])
        for other in sorted(others, key=partial.start.__getitem__):
            if partial.start[other] <= start:
                start = max(start, partial.end[other])
        return start

    def _put(self, item: Actual, start: int, end: int) -> None:
        (number, machine), partial = self._place_of(item), self._partial
        if partial.start[number] != NONE:
            partial.lift(number)
        partial.put_fact(number, machine, start, end)
        self._facts.add(number)

    def _place_of(self, item: Actual) -> tuple[int, int]:
        return self._numbers[visit_of(item)], machine_of(item, self._rows) - 1

    def _before(self, number: int) -> list[int]:
        rules = self._grid.shop.rules
        return list(rules.before[number]) if rules and rules.before else []

    def _operation(self, number: int) -> Operation:
        partial, time = self._partial, self._grid.time
        return Operation(
            *self._grid.visits[number],
            partial.machine[number] + 1,
            time(partial.start[number]),
            time(partial.end[number]),
        )
