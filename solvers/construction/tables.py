"""A shop with all its rules as flat tables: lists for plain Python, or the same as arrays for numba."""

from collections.abc import Iterable
from itertools import accumulate, chain
from typing import Any, NamedTuple

from mosp.models.in_ticks.colouring import ready_time
from mosp.models.in_ticks.shop import Calendar, Plan, Shop

Column = Any  # a list of whole numbers, or an array of them
NEVER = 2**56
NONE = -1
MOST_TRIED = 64


class Tables(NamedTuple):
    """Machines and people are numbered across all stages and crews. A `first_` column has one more entry."""

    job: Column  # by operation, as are the next four
    stage: Column
    length: Column
    own_lengths: Column  # where its lengths by machine begin in `lengths`, or NONE
    first_before: Column
    before: Column
    lengths: Column
    release: Column  # by job, as are the next two
    family: Column
    first_operation: Column
    first_machine: Column  # by stage, as are the next three
    changeovers_at: Column  # where its from-to table begins in `changeovers`, or NONE
    crew: Column
    pauses: Column  # the calendar that its operations may span, or NONE
    changeovers: Column
    travel: Column  # a from-to table of stages; empty if there is none
    first_person: Column  # by crew
    blocked: Column  # by machine: the calendar of all its stops and closed hours
    stops: Column  # by machine: the calendar of those that no pause may span
    first_window: Column  # by calendar
    window_start: Column
    window_end: Column
    families: int
    most_tried: int  # machines or people for one operation; of more, each operation tries other ones


class State(NamedTuple):
    """When each job, machine and person is free after the operations placed so far, and what it did last."""

    job_end: Column
    job_stage: Column  # NONE before its first
    machine_end: Column
    machine_family: Column
    person_end: Column


class Timing(NamedTuple):
    """By operation."""

    start: Column
    end: Column
    machine: Column
    person: Column


def tables_of(shop: Shop, most_tried: int = MOST_TRIED) -> Tables:
    rules, stages = shop.rules, range(len(shop.machines))
    calendars: dict[int, tuple[int, Calendar]] = {}  # by identity: most machines share theirs

    def numbered(calendar: Calendar) -> int:
        return calendars.setdefault(id(calendar), (len(calendars), calendar))[0] if calendar else NONE

    blocked = list(map(numbered, chain(*shop.calendars)))
    stops = [numbered(own) for stage in stages for own in rules.stops.get(stage, shop.calendars[stage])]
    pauses = [numbered(rules.pauses.get(stage, ())) for stage in stages]
    windows = [calendar for _, calendar in calendars.values()]
    own_lengths = dict(zip(rules.on_machines, _firsts(rules.on_machines.values()), strict=False))
    families = max(map(len, rules.changeover.values()), default=0)
    changeovers_at = {stage: number * families**2 for number, stage in enumerate(rules.changeover)}
    return Tables(
        job=shop.job_of,
        stage=shop.stage_of,
        length=shop.length,
        own_lengths=[own_lengths.get(operation, NONE) for operation in range(shop.size)],
        first_before=_firsts(rules.before) if rules.before else [0] * (shop.size + 1),
        before=list(chain(*rules.before)),
        lengths=list(chain(*rules.on_machines.values())),
        release=shop.releases,
        family=rules.family or [0] * shop.jobs,
        first_operation=_firsts(shop.by_job),
        first_machine=_firsts(shop.calendars),
        changeovers_at=[changeovers_at.get(stage, NONE) for stage in stages],
        crew=[rules.crew_of.get(stage, NONE) for stage in stages],
        pauses=pauses,
        changeovers=list(chain(*chain(*rules.changeover.values()))),
        travel=list(chain(*rules.travel)),
        first_person=_firsts(rules.crews),
        blocked=blocked,
        stops=stops,
        first_window=_firsts(windows),
        window_start=[start for start, _ in chain(*windows)],
        window_end=[end for _, end in chain(*windows)],
        families=families,
        most_tried=most_tried,
    )


def opening_state(shop: Shop) -> State:
    """After the fixed work, and before any other."""
    rules = shop.rules
    visits = [rules.last_visit.get(job, (NONE, 0)) for job in range(shop.jobs)]
    machines = [(stage, machine) for stage, count in enumerate(shop.machines) for machine in range(count)]
    return State(
        job_end=[end for _, end in visits],
        job_stage=[stage for stage, _ in visits],
        machine_end=list(map(ready_time, chain(*shop.calendars))),
        machine_family=[rules.last_family.get(machine, 0) for machine in machines],
        person_end=list(chain(*rules.crews)),
    )


def blank_timing(size: int) -> Timing:
    return Timing(*([NONE] * size for _ in Timing._fields))


def plan_of(tables: Tables, timing: Timing) -> Plan:
    """From lists."""
    machines = [
        machine - tables.first_machine[stage]
        for machine, stage in zip(timing.machine, tables.stage, strict=True)
    ]
    return Plan(list(timing.start), machines, max(timing.end, default=0), list(timing.end))


def _firsts(groups: Iterable[Any]) -> list[int]:
    return [0, *accumulate(map(len, groups))]
