"""A schedule: which machine does which job, and when."""

from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Any, NamedTuple

from .actual import Actual
from .text import some_of
from .times import Time

# The key of an operation: the names of its job and its stage. It assumes one visit to a stage.
Visit = tuple[str, str]


class Operation(NamedTuple):
    """One job's visit to one stage. Machines count from 1."""

    job: str
    stage: str
    machine: int
    start: Time
    end: Time


class Schedule(tuple[Operation, ...]):
    """An immutable sequence of operations. It may be infeasible: `check` says."""

    __slots__ = ()

    @property
    def makespan(self) -> Time:
        return max(map(attrgetter("end"), self), default=0)

    def retimed(self, move: Callable[[Time], Time]) -> "Schedule":
        return Schedule(item._replace(start=move(item.start), end=move(item.end)) for item in self)

    def to_list(self) -> list[dict[str, Any]]:
        return [
            {"job": job, "stage": stage, "machine": machine, "start": start, "end": end}
            for job, stage, machine, start, end in self
        ]


def visit_of(item: Operation | Actual) -> Visit:
    """The key of a lone operation. Where its schedule is at hand, use `by_visit`."""
    return item.job, item.stage


def by_visit(operations: Iterable[Operation]) -> dict[Visit, Operation]:
    return {(item.job, item.stage): item for item in operations}


def stages_by_job(operations: Iterable[Operation]) -> dict[str, list[str]]:
    visits: dict[str, list[str]] = {}
    for item in operations:
        visits.setdefault(item.job, []).append(item.stage)
    return visits


def named(operations: Iterable[Operation]) -> str:
    return some_of([f"{item.job} at {item.stage}" for item in operations])
