"""Shops near one on which CP-SAT 9.15, following a hint, proved a tardiness of 33 where 28 exists."""

import random

from mosp import Downtime, Instance, Operation

TIMES, RELEASES, DUE_DATES = [(6, None), (6, None), (3, 9), (6, 6)], [3, 3, 6, 0], [9, 13, 14, 3]


def shop_and_schedule(seed):
    """Seed 0 is that shop and that hint. The others move a few of its figures, and keep its sequences."""
    draw = random.Random(seed)

    def near(figure, least=0):
        return figure and max(
            figure + draw.choice([-2, -1, 1, 2]) * (seed > 0 and draw.random() < 0.2), least
        )

    times = [[near(time, 1) for time in row] for row in TIMES]
    releases, reopens = list(map(near, RELEASES)), near(4, 3)
    shop = Instance(
        [[row] for row in times],
        releases,
        [2],
        job_names=["A", "B", "C", "D"],
        stage_names=["S"],
        downtime=[Downtime("S", 2, reopens)],
        due_dates=list(map(near, DUE_DATES)),
        weights=[near(weight, 1) for weight in (3, 3, 3, 1)],
        objective="tardiness",
    )
    schedule, free = [], [reopens, reopens]
    for job, machine in enumerate([0, 0, 1, 1]):
        start = max(free[machine], releases[job])
        free[machine] = start + times[job][machine]
        schedule.append(Operation("ABCD"[job], "S", machine + 1, start, free[machine]))
    return shop, schedule
