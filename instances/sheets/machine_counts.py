"""Machine counts given apart from the file: `2,1,2,1`, or by name as in `Sort=2,Test=1`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from mosp.instances.cells.amounts import whole
from mosp.instances.files import errors_in
from mosp.instances.remedies import Setting
from mosp.instances.settings import GivenMachines, Machines
from mosp.models.errors import InputError, join
from mosp.models.instance import Instance
from mosp.models.limits import MAX_MACHINES

from .sheet import Names, listed


def parse_machines(given: GivenMachines) -> Machines:
    def count(value: object) -> int:
        return whole(str(value).strip(), 1, MAX_MACHINES)

    with errors_in(Setting("machines")):
        if isinstance(given, str) and "=" in given:
            pairs = [item.rpartition("=") for item in given.split(",")]
            given = {name.strip(): count(value) for name, _, value in pairs}
            if len(given) < len(pairs):
                raise InputError("a stage is named twice")
        if isinstance(given, Mapping):
            return {str(name): count(value) for name, value in given.items()}
        if not isinstance(given, Iterable):
            raise InputError("expected a count for each stage, such as 2,1,2,1")
        return list(
            map(count, re.split(r"\s*[,;]\s*|\s+", given.strip()) if isinstance(given, str) else given)
        )


def machine_counts(given: Machines, stages: Sequence[str], doubts: Sequence[str] = ()) -> list[int]:
    """A count for each stage, in order. `doubts` are sentences that may explain a wrong number."""
    with errors_in(Setting("machines")):
        counts = given
        if isinstance(counts, dict):
            names = Names(stages)
            by_name = {names.require(name, "stage"): count for name, count in counts.items()}
            counts = [by_name[stage] for stage in stages if stage in by_name]
        if len(counts) != len(stages):
            cause = (
                f"{len(counts)} given, for {len(stages)} stage{'s' * (len(stages) > 1)} ({listed(stages)})"
            )
            raise InputError(join(" ", [cause + "." * bool(doubts), *doubts]), code="machine-counts")
    return counts


def names_dropped(stage: str, listed: int, given: int, times_differ: bool) -> str:
    """The note for a stage that lists its machines and is given another count."""
    if times_differ:
        raise InputError(f"{stage} has times for {listed} machines, so it cannot have {given}")
    return f"{stage} is given {given} machines, so the {listed} names of its machines are not used."


def with_machines(instance: Instance, given: Machines) -> Instance:
    counts = machine_counts(given, instance.stage_names)
    unlike = {stage for _, stage, _ in instance.unlike_times()}
    names: Any = dict(instance.machine_names)
    remarks = []
    with errors_in(Setting("machines")):
        for at, (stage, own, count) in enumerate(
            zip(instance.stage_names, instance.machines, counts, strict=True)
        ):
            if own != count and (at in unlike or names.pop(stage, None)):
                remarks.append(names_dropped(stage, own, count, at in unlike))
    source = instance.source._replace(reading=(*instance.source.reading, *remarks))
    return replace(instance, machines=tuple(counts), machine_names=names, source=source)
