"""How a plan treats its jobs: how long they wait, and which are late."""

from collections.abc import Sequence
from typing import NamedTuple

from mosp.models.checks.values import stays
from mosp.models.instance import Instance
from mosp.models.result import Waiting
from mosp.models.schedule import Schedule
from mosp.models.text import some_of
from mosp.models.times import Time, exact, plain, show

from .aims import cut_short, in_units


class Late(NamedTuple):
    job: str
    due: Time
    end: Time
    by: Time


def lateness(instance: Instance, schedule: Schedule) -> list[Late]:
    """The jobs that end after their due dates, the latest first."""
    if not instance.due_dates:
        return []
    due_of = dict(zip(instance.job_names, instance.due_dates, strict=True))
    late = [
        Late(stay.job, due, plain(exact(due) + stay.tardiness), plain(stay.tardiness))
        for stay in stays(instance, schedule)
        if stay.tardiness and (due := due_of[stay.job]) is not None
    ]
    return sorted(late, key=lambda item: -item.by)


def waits_and_lateness(instance: Instance, waiting: Waiting | None, late: Sequence[Late]) -> list[str]:
    """A sentence on the waits, and one on the late jobs. A long list of late jobs is cut."""
    if waiting is None:
        return []
    clock, job = instance.clock, instance.source.job
    mean, longest = in_units(clock, cut_short(exact(waiting.mean))), in_units(clock, show(waiting.longest))
    sentences = [f"Mean wait {mean}, longest {longest}{f' ({waiting.job})' if waiting.longest else ''}."]
    if late:
        names = some_of([f"{item.job} by {in_units(clock, show(item.by))}" for item in late])
        sentences.append(f"{job.counted(len(late))} {'is' if len(late) == 1 else 'are'} late: {names}.")
    elif instance.due_dates:
        sentences.append(f"No {job.one} is late.")
    return sentences
