"""A hand-made plan for a shop with every rule, for the tests of what users see. No search is run."""

from dataclasses import replace
from datetime import datetime

from mosp import Clock, Crew, Downtime, Hours, Instance, Operation, Schedule
from mosp.models.source import Noun, Source
from mosp.solvers.methods import run
from mosp.solvers.portfolio.options import Options


def bounded(instance, schedule):
    return run(instance, "bound", Options(time_limit=10, workers=1), start_from=Schedule(schedule))


def plant(oven="Old", family="red", crew="techs", **more):
    """Lunch is from 60 to 90. B pauses over it, and is 20 minutes late after a changeover of 15."""
    instance = Instance(
        [[40, [20, None]], [50, [30, 25]]],
        machines=[1, [oven, "New"]],
        job_names=["A", "B"],
        stage_names=["saw", "oven"],
        clock=Clock("minutes", datetime(2026, 3, 2, 11)),
        hours=[Hours("Mon-Fri", "08:00", "12:00"), Hours("Mon-Fri", "12:30", "17:00")],
        pause=["saw"],
        after={"oven": ["saw"]},
        changeover={"oven": {family: {"blue": 15}}},
        families=[family, "blue"],
        crews=[Crew(crew, 1, ("oven",))],
        due_dates=[100, 130],
        deadlines=[None, 400],
        source=Source(Noun("lot", "lots"), Noun("station", "stations")),
    )
    instance = replace(instance, **more)
    work = [
        ("A", "saw", 1, 0, 40),
        ("B", "saw", 1, 40, 120),
        ("A", "oven", 1, 40, 60),
        ("B", "oven", 1, 120, 150),
    ]
    return instance, bounded(instance, [Operation(*item) for item in work])


def week(nights_as_downtime=False):
    """Sixty lots take an hour each on two saws, from Mon 08:00 to Thu 15:00. The last is an hour late."""
    starts = [day * 1440 + hour * 60 for day in range(4) for hour in (0, 1, 2, 3, 5, 6, 7, 8)]
    closings = [(day * 1440 + a, day * 1440 + b) for day in range(5) for a, b in ((240, 300), (540, 1440))]
    names = [f"LT2612-{number:03}" for number in range(1, 61)]
    instance = Instance(
        [[60]] * 60,
        machines=[2],
        job_names=names,
        stage_names=["saw"],
        clock=Clock("minutes", datetime(2026, 12, 21, 8)),
        hours=[]
        if nights_as_downtime
        else [Hours("Mon-Fri", "08:00", "12:00"), Hours("Mon-Fri", "13:00", "17:00")],
        downtime=[Downtime("saw", *closing) for closing in closings if nights_as_downtime],
        due_dates=[960, *[None] * 58, starts[29]],
        source=Source(Noun("lot", "lots")),
    )
    work = [
        Operation(name, "saw", n % 2 + 1, starts[n // 2], starts[n // 2] + 60) for n, name in enumerate(names)
    ]
    return instance, replace(bounded(instance, work), schedule=Schedule(work))
