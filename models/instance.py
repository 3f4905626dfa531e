"""The problem's data, validated once and never changed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

from . import limits
from .checks.feasibility import check_partial
from .clock import Clock
from .errors import InputError
from .fields import rule_fields
from .fields.labels import Axis, is_frame, is_series, taken_apart
from .fields.names import checked_name, checked_names
from .fields.wall_time import clock_for, duration_on, time_on
from .frozen_map import FrozenMap
from .hours import Hours
from .problem import Crew, Downtime, MachineTimes, Problem
from .rules.catalogue import FIELDS, RECORDS, rule_times
from .schedule import Operation, Schedule
from .source import Source
from .times import Time, decimals, plain, show
from .values import listed, whole_number


@dataclass(frozen=True, init=False, repr=False)
class Instance(Problem):
    """A multiprocessor open shop. `times[j][k]` is job j's time at stage k; 0 skips the stage.

    A time may be a list with one for each machine, or None where it cannot. The keywords from
    `machine_names` on are the rules and objectives of docs/problem.md.

    `times` may be a DataFrame, and a Series or a mapping is matched by its labels. A time is a number,
    a time span or, for a moment, a datetime.

    In a running shop, the operations in `fixed` started before `now` and stay as they are,
    and every other operation starts at `now` or later. Those of them in `actual` are facts: they need
    not last as planned or keep the rules, but no two of them share a machine or a job at one time.
    """

    def __init__(
        self,
        times: Iterable[Iterable[Any]],
        releases: Iterable[Any] | None = None,
        machines: Iterable[Any] | None = None,
        *,
        name: str = "",
        job_names: Iterable[str] | None = None,
        stage_names: Iterable[str] | None = None,
        downtime: Iterable[Downtime] = (),
        now: Any = 0,
        fixed: Iterable[Operation] = (),
        clock: Clock | None = None,
        source: Source | None = None,
        machine_names: Mapping[str, Iterable[str]] | None = None,
        after: Mapping[str, Iterable[str]] | None = None,
        changeover: Mapping[str, Any] | None = None,
        travel: Mapping[str, Mapping[str, Any]] | None = None,
        crews: Iterable[Crew] = (),
        hours: Iterable[Hours] = (),
        pause: Iterable[str] = (),
        orders: Iterable[Any] | None = None,
        families: Iterable[Any] | None = None,
        deadlines: Iterable[Any] | None = None,
        due_dates: Iterable[Any] | None = None,
        weights: Iterable[Any] | None = None,
        objective: str | Iterable[str] | None = None,
        actual: Iterable[Operation] = (),
    ) -> None:
        keywords = locals()  # each of `FIELDS` takes the one of its name
        for value, kind in ((clock, Clock), (source, Source)):
            if value is not None and not isinstance(value, kind):
                raise InputError(f"{kind.__name__.lower()}: expected a {kind.__name__}, found {value!r:.60}")
        frame = taken_apart(times, releases is not None, stage_names is not None) if is_frame(times) else None
        if frame:
            times, releases = frame.rows, frame.releases if releases is None else releases
            job_names = frame.job_names if job_names is None else job_names
            stage_names = frame.stage_names if stage_names is None else stage_names
        rows = [
            row if _is_labelled(row) else listed(row, "each row of times") for row in listed(times, "times")
        ]
        if stage_names is None and rows and _is_labelled(rows[0]):
            stage_names = _text_labels(rows[0])
        if machines is not None and not _is_labelled(machines):
            machines = listed(machines, "machines")
        stage_count = len(machines) if isinstance(machines, list) else len(rows[0]) if rows else 0
        _check_size(len(rows), stage_count)
        jobs = _axis("job", job_names, len(rows), frame.job_labels if frame else None)
        stages = _axis("stage", stage_names, stage_count, frame.stage_labels if frame else None)
        rows = [row if type(row) is list else stages.in_order(row, "each row of times") for row in rows]
        arrivals = [0] * len(rows) if releases is None else jobs.in_order(releases, "releases")
        counts: list[Any] = [1] * stage_count if machines is None else stages.in_order(machines, "machines")
        if len(counts) != stage_count:
            raise InputError(f"{len(counts)} machine counts for {stage_count} stages")
        stops = listed(downtime, "downtime")
        edges = [edge for stop in stops if isinstance(stop, Downtime) for edge in (stop.start, stop.end)]
        clock = clock_for(lambda: chain(arrivals, edges, [now], *rows), clock)
        fields = self.__dict__  # the one way into a frozen dataclass
        fields.update(name=checked_name(name, "instance name"), clock=clock, source=source or Source())
        fields.update(job_names=tuple(jobs.names), stage_names=tuple(stages.names))
        named = {
            stage: count
            for stage, count in zip(stages.names, counts, strict=True)
            if isinstance(count, list | tuple)
        }
        counts = [len(count) if isinstance(count, list | tuple) else count for count in counts]
        fields["machines"] = tuple(map(_machine_count, counts, self.stage_names))
        fields["times"] = self._checked_times(rows)
        fields["releases"] = _releases(arrivals, self.job_names, clock)
        fields["downtime"] = _downtime(stops, dict(zip(self.stage_names, self.machines, strict=True)), clock)
        fields["now"] = time_on(clock, now, "now")
        for key, items in (("fixed", fixed), ("actual", actual)):
            fields[key] = Schedule(_fixed_operation(item, clock) for item in listed(items, key))
        context = rule_fields.Context(jobs, {stage: k for k, stage in enumerate(stages.names)}, clock)
        fields["machine_names"] = self._checked_machine_names(context, named or machine_names)
        for field in FIELDS:
            fields[field.name] = field.checked(context, keywords[field.name])
        fields["objective"] = rule_fields.aims_named(objective)
        rule_fields.refuse_circles(self)
        self._check_digits()
        self._check_fixed()

    @cached_property
    def rules(self) -> tuple[str, ...]:
        return tuple(rule.name for rule in RECORDS if rule.in_force(self))

    def lengths(self) -> Iterable[Time]:
        on_machines = (filter(None, times) for _, _, times in self.unlike_times())
        return chain(*self.fastest, rule_times(self, "lengths"), *on_machines)

    def events(self) -> Iterable[Time]:
        """Every given moment: releases, now, those of the rules and objectives, and the edges of stops."""
        edges = ((item.start, item.end or 0) for item in self.stops())
        return chain(self.releases, [self.now], rule_times(self, "moments", "limits"), *edges)

    @cached_property
    def decimals(self) -> int:
        """The most digits after the point in any time."""
        edges = (plain(edge) for cycle in self.cycles.values() for edge in chain(*cycle.open))
        floats = {time for time in chain(self.events(), self.lengths(), edges) if type(time) is float}
        return max(map(decimals, floats), default=0)

    def _checked_times(self, rows: list[list[Any]]) -> tuple[tuple[Time | MachineTimes, ...], ...]:
        stages = self.stage_names
        if set(map(len, rows)) == {len(stages)} and _are_plain(list(chain(*rows))):
            return tuple(map(tuple, rows))
        checked = []
        for row, job in zip(rows, self.job_names, strict=True):
            if len(row) != len(stages):
                raise InputError(f"job {job}: {len(row)} times for {len(stages)} stages")
            places = (f"job {job}, stage {stage}" for stage in stages)
            checked.append(tuple(map(self._checked_time, row, self.machines, places)))
        return tuple(checked)

    def _checked_time(self, cell: Any, machines: int, place: str) -> Time | MachineTimes:
        if not isinstance(cell, list | tuple):
            return duration_on(self.clock, cell, place)
        if len(cell) != machines:
            raise InputError(f"{place}: {len(cell)} times for {machines} machines")
        times = tuple(None if time is None else duration_on(self.clock, time, place) for time in cell)
        if set(times) == {None}:
            raise InputError(
                f"no schedule exists: no machine can do {place}; to skip the stage, give 0", code="infeasible"
            )
        if 0 in times and any(times):
            raise InputError(f"{place}: 0 would skip the stage; for a machine that cannot do it, give null")
        return times if len(set(times)) > 1 and any(times) else times[0] or 0

    def _checked_machine_names(self, context: rule_fields.Context, given: Any) -> FrozenMap[tuple[str, ...]]:
        lists = rule_fields.by_stage(context, given, "machine names", lambda _, names, at: listed(names, at))
        checked = {}
        for stage, names in lists.items():
            try:
                checked[stage] = checked_names(names, self.machines[context.stages[stage]], "machine")
            except InputError as error:
                raise InputError(f"stage {stage}: {error}") from None
        return FrozenMap(checked)

    def _check_digits(self) -> None:
        places, horizon = self.decimals, max(self.events()) + sum(map(sum, self.fastest))
        if horizon * 10**places >= limits.MAX_TIME:
            raise InputError(
                f"the last release plus all the work comes to {horizon:.3g}, which with {places} decimals "
                f"passes the limit of {limits.MAX_DIGITS} digits; use a coarser time unit"
            )

    def _check_fixed(self) -> None:
        facts = set(self.actual)
        for item in facts.difference(self.fixed):
            raise InputError(f"actual work: {item.job} at {item.stage} is not the same in the fixed work")
        if not self.fixed:
            return
        for item in self.fixed:
            if item.start > self.now or (item.start == self.now and item not in facts):
                raise InputError(
                    f"fixed work: {item.job} at {item.stage} starts at {self.when(item.start)}, "
                    f"not before now ({self.when(self.now)})"
                )
        for violation in check_partial(self, self.fixed, is_a_beginning=True):
            raise InputError(f"fixed work: {violation}")


def _is_labelled(values: object) -> bool:
    return not isinstance(values, list | tuple) and (is_series(values) or isinstance(values, Mapping))


def _text_labels(row: Any) -> list[str] | None:
    labels = [label for label, _ in row.items()]
    return labels if all(isinstance(label, str) for label in labels) else None


def _axis(what: str, names: Iterable[str] | None, count: int, frame_labels: list[str] | None) -> Axis:
    return Axis(what, checked_names(names, count, what), names is not None, frame_labels)


def _check_size(jobs: int, stages: int) -> None:
    for count, limit, what in (
        (jobs, limits.MAX_JOBS, "jobs"),
        (stages, limits.MAX_STAGES, "stages"),
        (jobs * stages, limits.MAX_CELLS, "jobs x stages"),
    ):
        if count == 0:
            raise InputError(f"there are no {what}")
        if count > limit:
            raise InputError(f"{count:,} {what} is past the limit of {limit:,}")


def _are_plain(values: list[Any]) -> bool:
    """The usual case, which needs no message built for each value."""
    return set(map(type, values)) == {int} and min(values) >= 0 and max(values) < limits.MAX_TIME


def _releases(releases: list[Any], jobs: tuple[str, ...], clock: Clock | None) -> tuple[Time, ...]:
    if len(releases) != len(jobs):
        raise InputError(f"{len(releases)} releases for {len(jobs)} jobs")
    if _are_plain(releases):
        return tuple(releases)
    return tuple(
        time_on(clock, time, f"job {job}, release") for time, job in zip(releases, jobs, strict=True)
    )


def _machine_count(count: object, stage: str) -> int:
    return whole_number(count, 1, limits.MAX_MACHINES, f"stage {stage}, machines")


def _downtime(items: list[Any], machines: dict[str, int], clock: Clock | None) -> tuple[Downtime, ...]:
    if len(items) > limits.MAX_DOWNTIMES:
        raise InputError(f"{len(items):,} downtimes is past the limit of {limits.MAX_DOWNTIMES:,}")
    checked = []
    for number, item in enumerate(items, 1):
        if not isinstance(item, Downtime):
            raise InputError(f"downtime {number}: expected a Downtime, found {item!r:.60}")
        if not isinstance(item.stage, str) or item.stage not in machines:
            raise InputError(f"downtime {number}: there is no stage {item.stage!r:.60}")
        place = f"downtime {number} (stage {item.stage})"
        start = time_on(clock, item.start, f"{place}, start")
        end = None if item.end is None else time_on(clock, item.end, f"{place}, end")
        if end is not None and end <= start:
            raise InputError(f"{place}: it ends at {show(end)}, not after its start at {show(start)}")
        most = machines[item.stage]
        machine = None if item.machine is None else whole_number(item.machine, 1, most, f"{place}, machine")
        checked.append(Downtime(item.stage, start, end, machine))
    # In stage order, as files hold it, so that an instance equals its saved copy.
    position = {stage: index for index, stage in enumerate(machines)}
    return tuple(sorted(checked, key=lambda item: position[item.stage]))


def _fixed_operation(item: object, clock: Clock | None) -> Operation:
    if not isinstance(item, Operation):
        raise InputError(f"fixed work: expected an Operation, found {item!r:.60}")
    place = f"fixed work, {item.job} at {item.stage}"
    return Operation(
        checked_name(item.job, place),
        checked_name(item.stage, place),
        whole_number(item.machine, 1, limits.MAX_MACHINES, f"{place}, machine"),
        time_on(clock, item.start, f"{place}, start", signed=True),  # a fact may precede the first release
        time_on(clock, item.end, f"{place}, end"),
    )
