"""Reading saved results and schedules."""

import json
from typing import Any, NamedTuple

from ..models.instance import Instance
from ..models.result import Phase, Result
from ..models.schedule import Schedule
from .files import PathLike, errors_in, label, read_bytes
from .json_values import as_operations


class Saved(NamedTuple):
    schedule: Schedule
    claims: dict[str, Any]


def read_saved(path: PathLike, instance: Instance) -> Saved:
    with errors_in(label(path)):
        claims = json.loads(read_bytes(path))
        return Saved(Schedule(as_operations(claims.pop("schedule"), "schedule")), claims)


def read_schedule(path: PathLike, instance: Instance) -> Schedule:
    return read_saved(path, instance).schedule


def read_result(path: PathLike, instance: Instance) -> Result:
    schedule, claims = read_saved(path, instance)
    return Result(
        **{key: claims[key] for key in ("method", "makespan", "lower_bound", "seconds", "proof")},
        schedule=schedule,
        phases=tuple(Phase(**phase) for phase in claims.get("phases", [])),
        history=tuple(Phase(**phase) for phase in claims.get("history", [])),
        instance=claims.get("instance", ""),
        now=claims.get("now", 0),
        clock=instance.clock,
    )
