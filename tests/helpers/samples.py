"""Shops and results for the tests of what users see. No search is run."""

import random
from dataclasses import replace
from datetime import datetime

from mosp.models.clock import Clock
from mosp.models.instance import Instance
from mosp.models.problem import Downtime
from mosp.models.schedule import Operation, Schedule
from mosp.solvers.methods import run
from mosp.solvers.portfolio.options import Options

AWKWARD_NAMES = [
    "</script><script>document.title='run'</script>",
    "<img src=x onerror=document.title='run'>",
    "=1+1",
    "[red]",
    "$x$",
    "$\\frac{$",
    "\x1b[2Jwipe",
    "晶圆批次",
    "_José",
]


def dispatched(instance):
    return run(instance, "bound", Options(time_limit=10, workers=1))


def random_shop(jobs, machines=(2, 1, 2, 1), **more):
    draw = random.Random(jobs)
    times = [[draw.randint(1, 20) * count for count in machines] for _ in range(jobs)]
    return Instance(times, [draw.randint(0, jobs) for _ in range(jobs)], machines, **more)


def awkward_shop():
    count = len(AWKWARD_NAMES)
    return Instance(
        [[1] * 4] * count,
        machines=[2] * 4,
        name=AWKWARD_NAMES[0] + " $title",
        job_names=AWKWARD_NAMES,
        stage_names=["<b>", "分选", "=[bold]$y$", "\x1b]0;x\x07"],
    )


def replanned():
    """At 08:20, A is under way, and B starts again because saw 2 is down from 08:20 to 08:50."""
    schedule = Schedule(
        [
            Operation("A", "saw", 1, 0, 30),
            Operation("B", "saw", 1, 30, 70),
            Operation("A", "paint", 1, 30, 50),
            Operation("B", "paint", 1, 70, 100),
        ]
    )
    instance = Instance(
        [[30, 20], [40, 30]],
        [0, 10],
        [2, 1],
        job_names=["A", "B"],
        stage_names=["saw", "paint"],
        downtime=[Downtime("saw", 20, 50, 2)],
        clock=Clock("minutes", datetime(2026, 3, 2, 8)),
    )
    changes = {
        "kept": 1,
        "unchanged": 1,
        "moved": [
            {
                "job": "B",
                "stage": "paint",
                "from": {"machine": 1, "start": 50},
                "to": {"machine": 1, "start": 70},
            }
        ],
        "redone": [{"job": "B", "stage": "saw", "machine": 2, "start": 10}],
        "added": [],
        "cancelled": ["C"],
        "previous_makespan": 80,
    }
    result = run(
        instance.running(schedule, 20), "bound", Options(time_limit=10, workers=1), start_from=schedule
    )
    return instance, replace(result, changes=changes)
