"""What a rule declares about itself and its fields. Nothing that would fail silently has a default."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from mosp.models.fields.rule_fields import Context, Reader, by_job, by_stage
from mosp.models.problem import Problem
from mosp.models.times import Time

# The tick divides lengths and falls on moments. Limits are moments that work is only compared with, so they
# may lie between ticks.
TimeKind = Literal["lengths", "moments", "limits"]


class Field(NamedTuple):
    """A field of `Instance`, and the keyword that gives it."""

    name: str
    label: str  # in messages, and for a field by job in the fingerprint
    scope: Literal["job", "stage", "shop"]
    read: Reader  # validates the value of one job, of one stage, or of the shop
    times: TimeKind | None  # what the numbers in it are, if they are times
    usual: object = None  # the value of a job that is given none
    canonical: Callable[[Problem], Any] | None = None  # what the fingerprint takes, if not the field itself

    def checked(self, context: Context, given: Any) -> Any:
        if self.scope == "job":
            return by_job(context, given, self.label, self.read, self.usual)
        if self.scope == "stage":
            return by_stage(context, given, self.label, self.read)
        return self.read(context, given, self.label)


class Rule(NamedTuple):
    name: str
    fields: tuple[Field, ...]
    in_force: Callable[[Problem], object]  # true if it bears on the shop
    # For the horizon: the longest that it can hold up an operation of a stage, once all earlier work is over.
    delay: Callable[[Problem, str], Time] | None
    is_downtime: bool = False  # whether solvers see it only in the machines' calendars
