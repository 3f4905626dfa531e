"""A shop's rules and objectives, validated and brought into the one form in which an instance holds them."""

from collections.abc import Callable, Mapping
from graphlib import CycleError, TopologicalSorter
from numbers import Integral
from typing import Any, NamedTuple

from mosp.models import limits
from mosp.models.clock import Clock
from mosp.models.errors import InputError
from mosp.models.frozen_map import FrozenMap
from mosp.models.hours import Hours, second_of_day, time_of_day, weekdays
from mosp.models.problem import AIMS, Crew, FromTo, Problem
from mosp.models.times import Time, as_time, decimals
from mosp.models.values import listed, whole_number

from .labels import Axis, is_frame
from .names import checked_name
from .wall_time import duration_on, time_on


class Context(NamedTuple):
    """What a rule's values may refer to."""

    jobs: Axis
    stages: Mapping[str, int]  # their positions, in order
    clock: Clock | None


Reader = Callable[[Context, Any, str], Any]  # validates a value; the text is its place, for messages


def aims_named(objective: object) -> tuple[str, ...]:
    """From "makespan,flow", or a list of names."""
    if objective is None:
        return ()
    words = objective.split(",") if isinstance(objective, str) else listed(objective, "objective")
    aims = tuple(word.strip().lower() if isinstance(word, str) else word for word in words)
    for aim in aims:
        if not isinstance(aim, str) or aim not in AIMS:
            raise InputError(f"objective: expected one or more of {', '.join(AIMS)}, found {aim!r:.60}")
        if aims.count(aim) > 1:
            raise InputError(f"objective: {aim} is named twice")
    return aims


def by_job(context: Context, given: Any, what: str, read: Reader, usual: object) -> tuple[Any, ...]:
    """A value for each job, or nothing if all have the `usual` one. A mapping may leave jobs out."""
    if given is None or (isinstance(given, tuple) and not given):
        return ()
    jobs = context.jobs
    if isinstance(given, Mapping):
        for job in given.keys() - set(jobs.names):
            raise InputError(f"{what}: there is no job {job!r:.60}")
        given = [given.get(job) for job in jobs.names]
    items = jobs.in_order(given, what)
    if len(items) != len(jobs.names):
        raise InputError(f"{what}: {len(items)} given for {len(jobs.names)} jobs")
    values = tuple(
        usual if _is_missing(item) else read(context, item, f"job {job}, {what}")
        for item, job in zip(items, jobs.names, strict=True)
    )
    return () if values.count(usual) == len(values) else values


def weight(context: Context, value: object, place: str) -> Time:
    try:
        number = as_time(value, place)
        if number <= limits.MAX_WEIGHT and decimals(number) <= limits.MAX_WEIGHT_DECIMALS:
            return number
    except InputError:
        pass
    raise InputError(
        f"{place}: expected a number from 0 to {limits.MAX_WEIGHT:,} with at most "
        f"{limits.MAX_WEIGHT_DECIMALS} decimals, found {value!s:.60}"
    )


def moment(context: Context, value: Any, place: str) -> Time:
    return time_on(context.clock, value, place)


def due_date(context: Context, value: Any, place: str) -> Time:
    """A job can be overdue before time 0."""
    return time_on(context.clock, value, place, signed=True)


def family(context: Context, value: object, place: str) -> str | None:
    """Text; a product number will do too."""
    return checked_name(str(value) if isinstance(value, Integral) else value, place) or None


def chains(context: Context, value: object, place: str) -> tuple[tuple[str, ...], ...]:
    """One chain may stand alone, as a list of stages."""
    items = listed(value, place)
    lists = [items] if all(isinstance(item, str) for item in items) else items
    return tuple(chain for item in lists if len(chain := stage_list(context, item, place)) > 1)


def stage_list(context: Context, value: object, place: str) -> tuple[str, ...]:
    items = [value] if isinstance(value, str) else listed(value, place)
    named = tuple(_stage(context, item, place) for item in items)
    if len(set(named)) < len(named):
        twice = next(item for item in named if named.count(item) > 1)
        raise InputError(f"{place}: stage {twice} is named twice")
    return named


def stage_set(context: Context, value: object, place: str) -> tuple[str, ...]:
    return tuple(sorted(stage_list(context, value, place), key=context.stages.__getitem__))


def by_stage(context: Context, given: Any, what: str, read: Reader) -> FrozenMap[Any]:
    """In the order of the stages, and without those that have nothing."""
    if given is None:
        return FrozenMap()
    values = {
        _stage(context, stage, what): read(context, value, f"stage {stage}, {what}")
        for stage, value in _mapping(given, what).items()
    }
    return FrozenMap({stage: values[stage] for stage in context.stages if values.get(stage)})


def _from_to(context: Context, given: Any, place: str, key: Reader) -> FromTo:
    table = {}
    for first, row in _mapping(given, place).items():
        times = {
            key(context, then, place): duration_on(context.clock, time, f"{place} from {first} to {then}")
            for then, time in _mapping(row, f"{place} from {first}").items()
            if not _is_missing(time)
        }
        table[key(context, first, place)] = FrozenMap({to: time for to, time in times.items() if time and to})
    return FrozenMap({first: row for first, row in table.items() if row and first})


def changeover(context: Context, given: Any, place: str) -> FromTo:
    return _from_to(context, given, place, family)


def travel(context: Context, given: Any, place: str) -> FromTo:
    return _from_to(context, given, place, _stage)


def crews(context: Context, given: Any, place: str) -> tuple[Crew, ...]:
    found: dict[str, Crew] = {}
    crew_of: dict[str, str] = {}
    for crew in listed(given, place):
        if not isinstance(crew, Crew):
            raise InputError(f"crews: expected a Crew, found {crew!r:.60}")
        name = checked_name(crew.name, "a crew's name")
        if name in found:
            raise InputError(f"duplicate crew name {name!r}")
        served = stage_list(context, crew.stages, f"crew {name}")
        for stage in served:
            if crew_of.setdefault(stage, name) != name:
                raise InputError(f"stage {stage} has two crews, {crew_of[stage]} and {name}")
        size = whole_number(crew.size, 1, limits.MAX_MACHINES, f"crew {name}, size")
        found[name] = Crew(name, size, tuple(sorted(served, key=context.stages.__getitem__)))
    in_order = [crew_of[stage] for stage in context.stages if stage in crew_of]  # as a sheet lists them
    return tuple(found[name] for name in dict.fromkeys([*in_order, *found]))


def hours(context: Context, given: Any, place: str) -> tuple[Hours, ...]:
    """The whole shop's first, then each stage's own, as files hold them."""
    shifts = listed(given, place)
    if len(shifts) > limits.MAX_SHIFTS:
        raise InputError(f"hours: {len(shifts):,} shifts is past the limit of {limits.MAX_SHIFTS:,}")
    if shifts and not (context.clock and context.clock.origin):
        raise InputError("hours need a clock with an origin, such as 2026-03-02T08:00, to say when time 0 is")
    checked = []
    for number, shift in enumerate(shifts, 1):
        if not isinstance(shift, Hours):
            raise InputError(f"hours {number}: expected Hours, found {shift!r:.60}")
        stage = None if shift.stage is None else _stage(context, shift.stage, f"hours {number}")
        try:
            weekdays(shift.days)
            start, end = second_of_day(shift.start, "start"), second_of_day(shift.end, "end")
            if start == end > 0:
                raise InputError("it ends as it starts; for the whole day, write 00:00 to 24:00")
        except InputError as error:
            raise InputError(f"hours {number}{f' (stage {stage})' if stage else ''}: {error}") from None
        checked.append(Hours(shift.days, time_of_day(start), time_of_day(end), stage))
    return tuple(sorted(checked, key=lambda shift: context.stages.get(shift.stage or "", -1)))


def refuse_circles(shop: Problem) -> None:
    seen = set()
    for job, row in enumerate(shop.times if shop.after or shop.orders else ()):
        kind = tuple(map(bool, row)), shop.orders and shop.orders[job]
        if kind not in seen:
            seen.add(kind)
            stages: TopologicalSorter[str] = TopologicalSorter()
            for first, then in shop.precedences(job):
                stages.add(then, first)
            try:
                stages.prepare()
            except CycleError as error:
                raise InputError(
                    f"no schedule exists: the order of {shop.job_names[job]}'s stages runs in a circle, "
                    f"{' before '.join(error.args[1])}"
                ) from None


def _stage(context: Context, name: object, place: str) -> str:
    if not isinstance(name, str) or name not in context.stages:
        raise InputError(f"{place}: there is no stage {name!r:.60}")
    return name


def _mapping(given: Any, place: str) -> Mapping[Any, Any]:
    if given is None:
        return {}
    if is_frame(given):
        given = given.to_dict("index")
    if not isinstance(given, Mapping):
        raise InputError(f"{place}: expected a mapping by name, found {given!r:.60}")
    return given


def _is_missing(value: object) -> bool:
    """None, or pandas' marks for an empty cell."""
    return (
        value is None
        or type(value).__name__ in ("NAType", "NaTType")
        or (isinstance(value, float) and value != value)
    )
