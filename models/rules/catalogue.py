"""The rules of docs/problem.md. Their order and labels are in saved fingerprints, so add new ones last."""

from mosp.models.fields import rule_fields as read
from mosp.models.problem import Problem
from mosp.models.times import Time, times_in

from .record import Field, Rule, TimeKind


def _unnamed_crews(shop: Problem) -> object:
    return sorted(crew[1:] for crew in shop.crews)


def _cycles_as_text(shop: Problem) -> object:
    return {stage: str(tuple(cycle)) for stage, cycle in shop.cycles.items()}


def _closing_stages(shop: Problem) -> set[str]:
    return {*shop.cycles, *(stop.stage for stop in shop.downtime if stop.machine is None)}


ORDER = Rule(
    name="order",
    fields=(
        Field("after", "after", "stage", read.stage_list, times=None),
        Field("orders", "order", "job", read.chains, times=None, usual=()),
    ),
    in_force=lambda shop: shop.after or shop.orders,
    delay=None,
)
# Its times are in `times`, and the horizon counts every operation on its slowest machine.
UNRELATED = Rule("unlike machines", fields=(), in_force=lambda shop: shop.has_unlike_machines, delay=None)
CHANGEOVER = Rule(
    name="changeover",
    fields=(
        Field("changeover", "changeover", "stage", read.changeover, times="lengths"),
        Field("families", "family", "job", read.family, times=None),
    ),
    in_force=lambda shop: shop.changeover and shop.families,
    delay=lambda shop, stage: max(times_in(shop.changeover.get(stage)), default=0),
)
TRAVEL = Rule(
    name="travel",
    fields=(Field("travel", "travel", "shop", read.travel, times="lengths"),),
    in_force=lambda shop: shop.travel,
    delay=lambda shop, stage: max((row.get(stage, 0) for row in shop.travel.values()), default=0),
)
CREW = Rule(
    name="crew",
    fields=(Field("crews", "crews", "shop", read.crews, times=None, canonical=_unnamed_crews),),
    in_force=lambda shop: shop.crews,
    delay=None,
)
# Hours are times of day. The tick and the horizon take them from `Problem.cycles`, with the calendars.
HOURS = Rule(
    name="hours",
    fields=(Field("hours", "hours", "shop", read.hours, times=None, canonical=_cycles_as_text),),
    in_force=lambda shop: shop.cycles,
    delay=None,
    is_downtime=True,
)
PAUSE = Rule(
    name="pause",
    fields=(Field("pause", "pause", "shop", read.stage_set, times=None),),
    in_force=lambda shop: shop.pause and _closing_stages(shop).intersection(shop.pause),
    delay=None,
)
DEADLINE = Rule(
    name="deadline",
    fields=(Field("deadlines", "deadline", "job", read.moment, times="limits"),),
    in_force=lambda shop: shop.deadlines,
    delay=None,
)
RECORDS = (ORDER, UNRELATED, CHANGEOVER, TRAVEL, CREW, HOURS, PAUSE, DEADLINE)
RULES = tuple(rule.name for rule in RECORDS)

OBJECTIVE_FIELDS = (
    Field("due_dates", "due", "job", read.due_date, times="limits"),
    Field("weights", "weight", "job", read.weight, times=None, usual=1),
)
FIELDS = (*(field for rule in RECORDS for field in rule.fields), *OBJECTIVE_FIELDS)


def rule_times(shop: Problem, *kinds: TimeKind) -> list[Time]:
    """The times of these kinds in the shop's `FIELDS`, other than 0."""
    values = [getattr(shop, field.name) for field in FIELDS if field.times in kinds]
    return times_in(tuple(values)) if any(values) else []
