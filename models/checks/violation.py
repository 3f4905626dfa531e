"""A broken rule, and the words for where it is broken."""

from typing import NamedTuple

from mosp.models.problem import Problem
from mosp.models.schedule import Operation


class Violation(NamedTuple):
    """One broken rule. `kind` is for programs, `message` for people."""

    kind: str
    message: str

    def __str__(self) -> str:
        return self.message


# A violation, and the operation at fault. One with no such operation is not excused by any actual.
Fault = tuple[Operation | None, Violation]


def span(instance: Problem, operation: Operation) -> str:
    return f"from {instance.when(operation.start)} to {instance.when(operation.end)}"


def machine_of(instance: Problem, operation: Operation) -> str:
    name = instance.machine_name(operation.stage, operation.machine)
    return f"{instance.source.machine.one} {name} of {operation.stage}"
