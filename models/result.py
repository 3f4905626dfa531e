"""What a solver returns, and what it reports on the way."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .clock import Clock
from .schedule import Schedule
from .times import Time

RESULT_FORMAT = 2  # a result with no facts, whose only aim is the makespan, is still written as format 1
Proof = dict[str, Any]
PLANS = ("steady", "best")  # of a replan
KINDS_OF_MOVE = (
    "other_machine",
    "other_order",
    "other_time",
)  # an operation counts as the first that applies


def relative_gap(value: Time, lower_bound: Time) -> float:
    return (value - lower_bound) / value if value else 0.0


class Phase(NamedTuple):
    """Where a solve stood `seconds` after its start. `makespan` is None before the first schedule.

    `value`, `lower_bound` and `gap` are about `aim`, the one that was being pursued.
    """

    name: str
    makespan: Time | None
    lower_bound: Time
    seconds: float

    @property
    def aim(self) -> str:
        return "makespan"

    @property
    def value(self) -> Time | None:
        return self.makespan

    @property
    def gap(self) -> float | None:
        return None if self.value is None else relative_gap(self.value, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | ({} if self.aim == "makespan" else {"aim": self.aim, "value": self.value})


class _PhaseOfASum(Phase):
    """Programs unpack a `Phase` into four values, so the other two ride beside the tuple."""

    beside: tuple[str, Time | None]

    @property
    def aim(self) -> str:
        return self.beside[0]

    @property
    def value(self) -> Time | None:
        return self.beside[1]


def phase_of(fields: Mapping[str, Any]) -> Phase:
    """The inverse of `Phase.to_dict`."""
    four = [fields[key] for key in Phase._fields]
    if fields.get("aim", "makespan") == "makespan":
        return Phase(*four)
    phase = _PhaseOfASum(*four)
    phase.beside = fields["aim"], fields.get("value")
    return phase


class Aim(NamedTuple):
    """The bound on a later aim is for the schedules that keep the values of the earlier ones."""

    name: str
    value: Time
    lower_bound: Time
    proof: Proof

    @property
    def gap(self) -> float:
        return relative_gap(self.value, self.lower_bound)

    @property
    def status(self) -> str:
        return "optimal" if self.value == self.lower_bound else "feasible"

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "value": self.value,
            "lower_bound": self.lower_bound,
            "status": self.status,
        }


class Waiting(NamedTuple):
    """A job waits whenever it is at no machine, from its release to its end."""

    mean: float
    longest: Time
    job: str  # the one that waits longest


class Hint(NamedTuple):
    """The first schedule that CP-SAT was given, the bound at that moment, and what all its turns added.

    All but `makespan` are about the first aim.
    """

    source: str  # a name that docs/cli.md lists, such as "swarm"
    model: str
    makespan: Time
    value: Time
    lower_bound: Time
    improved_by: Time
    bound_raised: Time

    def to_dict(self, final_bound: Time) -> dict[str, Any]:
        gap = relative_gap(self.value, final_bound)
        return {**self._asdict(), "gap": gap, "certified": self.value == final_bound}


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked schedule, and a lower bound with its proof."""

    method: str
    makespan: Time
    lower_bound: Time
    seconds: float
    proof: Proof  # "kind", "bound", "reason" (a sentence) and the witness of that kind
    schedule: Schedule = field(repr=False)
    phases: tuple[Phase, ...] = field(default=(), repr=False)  # the end of each step
    history: tuple[Phase, ...] = field(default=(), repr=False)  # each better value or bound of the first aim
    instance: str = ""
    interrupted: bool = False
    notes: tuple[str, ...] = ()
    clock: Clock | None = None
    now: Time = 0  # the bound holds for plans that keep what `schedule` starts before this
    changes: dict[str, Any] | None = field(default=None, repr=False)  # what a replan changed
    actual: Schedule = field(default=Schedule(), repr=False)  # the facts in `schedule`
    alternative: "Result | None" = field(default=None, repr=False, compare=False)  # steady or best: the other
    planned_with: dict[str, Any] | None = field(default=None, repr=False, compare=False)  # rules and downtime
    hint: Hint | None = field(default=None, repr=False)
    on_trust: bool = field(default=False, repr=False, compare=False)  # read back, with a solver's bound
    objective: str = "makespan"  # the first aim, which `lower_bound`, `gap`, `status` and `proof` are about
    total: Time | None = None  # its value, unless that is the makespan
    later_aims: tuple[Aim, ...] = field(default=(), repr=False)
    waiting: Waiting | None = field(default=None, repr=False)
    late: tuple[str, ...] | None = field(default=None, repr=False)  # the jobs, if the shop has due dates

    @property
    def value(self) -> Time:
        return self.makespan if self.total is None else self.total

    @property
    def aims(self) -> tuple[Aim, ...]:
        return Aim(self.objective, self.value, self.lower_bound, self.proof), *self.later_aims

    @property
    def gap(self) -> float:
        return self.aims[0].gap

    @property
    def status(self) -> str:
        return self.aims[0].status

    @property
    def is_under_way(self) -> bool:
        """Whether the bounds hold only from `now` on. Facts are fixed even when that is 0."""
        return bool(self.now or self.actual)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        when_present = {
            "clock": self.clock and self.clock.to_dict(),
            "now": self.now if self.is_under_way else None,
            "actual": self.actual.to_list() or None,
            "changes": self.changes or None,
            "planned_with": self.planned_with or None,
            "hint": self.hint and self.hint.to_dict(self.lower_bound),
            "waiting": self.waiting and self.waiting._asdict(),
            "late": None if self.late is None else list(self.late),
        }
        later = [aim.to_dict() | {"proof": dict(aim.proof)} for aim in self.later_aims]
        return {
            "format": RESULT_FORMAT if later or self.objective != "makespan" or self.actual else 1,
            "instance": self.instance,
            "method": self.method,
            "status": self.status,
            "objective": self.objective,
            "value": self.value,
            "makespan": self.makespan,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "seconds": self.seconds,
            "interrupted": self.interrupted,
            "notes": list(self.notes),
            **{key: value for key, value in when_present.items() if value is not None},
            "proof": dict(self.proof),
            "aims": [self.aims[0].to_dict(), *later],
            "phases": [phase.to_dict() for phase in self.phases],
            "history": [point.to_dict() for point in self.history],
            "schedule": self.schedule.to_list(),
        }
