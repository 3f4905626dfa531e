"""Moving an instance to a finer unit, when a further sheet holds times that are no decimals in its own."""

from collections.abc import Iterable
from dataclasses import replace

from mosp.instances.cells.amounts import Amount, to_time
from mosp.models.clock import SECONDS_IN, Clock
from mosp.models.instance import Instance
from mosp.models.rules.catalogue import FIELDS
from mosp.models.times import Exact, exact, retimed

from .job_times import exact_unit

PLAIN_TIMES = ("times", "releases", "now", "downtime", "fixed", "actual")  # the fields of no rule


def fine_enough(instance: Instance, times: Iterable[Exact]) -> tuple[Instance, int]:
    """The instance in a unit that holds `times` exactly, and the factor by which they grow in it."""
    if (clock := instance.clock) is None:
        return instance, 1
    unit = exact_unit((Amount(time, clock.unit) for time in times), clock.unit, clock.unit)
    scale = SECONDS_IN[clock.unit] // SECONDS_IN[unit]
    if scale == 1:
        return instance, 1
    changed = {
        name: retimed(getattr(instance, name), lambda time: to_time(exact(time) * scale, f"in {unit}"))
        for name in (*PLAIN_TIMES, *(field.name for field in FIELDS if field.times))
    }
    return replace(instance, clock=Clock(unit, clock.origin), **changed), scale
