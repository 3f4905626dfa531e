"""The families that have a rule or an objective of their own."""

from collections.abc import Sequence
from typing import NamedTuple

from mosp.models import limits
from mosp.models.errors import InputError

from .added_rules import BLOCK_MINUTES, changeovers, check_machine_times, operators, working_day
from .draws import BaseShop, RandomStream

MINUTES_A_DAY = 1440
SLOT_MINUTES, MOST_SLOTS, FEWEST_IN_A_SLOT = 15, 12, 3


class Room(NamedTuple):
    least: int  # minutes
    most: int
    floor: int
    is_optional: bool = False  # one patient in three skips it


ROOMS = {
    "Desk": Room(2, 4, floor=1),
    "Blood": Room(3, 6, floor=0),
    "Ultrasound": Room(10, 20, floor=0),
    "Breakfast": Room(14, 26, floor=0),
    "ECG": Room(6, 10, floor=2, is_optional=True),
    "Xray": Room(4, 8, floor=2, is_optional=True),
    "Eyes": Room(5, 9, floor=2, is_optional=True),
    "Doctor": Room(8, 16, floor=0),
}


def changeover(draws: RandomStream, jobs: int, stages: int, machines: Sequence[int] | None) -> BaseShop:
    """A shop with changeovers. At half the stages with several machines, the first takes a quarter longer."""
    drawn = _evenly_loaded(draws, jobs, stages, machines)
    fields = changeovers(draws, drawn, 10, 40)
    slower = [count > 1 and draws.one_in(2) for count in drawn.machines]
    if any(slower):
        check_machine_times(jobs, drawn.machines)
        fields["times"] = [
            [
                [time + (time + 2) // 4] + [time] * (count - 1) if is_slower else time
                for time, count, is_slower in zip(row, drawn.machines, slower, strict=True)
            ]
            for row in drawn.times
        ]
    return drawn._replace(fields=fields)


def crew(draws: RandomStream, jobs: int, stages: int, machines: Sequence[int] | None) -> BaseShop:
    drawn = _evenly_loaded(draws, jobs, stages, machines)
    return drawn._replace(fields=operators(drawn))


def flow(draws: RandomStream, jobs: int, stages: int, machines: Sequence[int] | None) -> BaseShop:
    drawn = _evenly_loaded(draws, jobs, stages, machines)
    return drawn._replace(latest_release=drawn.load * 5 // 6, fields={"objective": "flow"})


def due(draws: RandomStream, jobs: int, stages: int, machines: Sequence[int] | None) -> BaseShop:
    return flow(draws, jobs, stages, machines)._replace(fields={"objective": "tardiness"})


def shifts(draws: RandomStream, jobs: int, stages: int, machines: Sequence[int] | None) -> BaseShop:
    """A shop with working hours. Jobs arrive as a day begins, in the first quarter of the days needed."""
    drawn = _evenly_loaded(draws, jobs, stages, machines, 20, 100)
    last_day = drawn.load // (2 * BLOCK_MINUTES) // 4
    releases = [day * MINUTES_A_DAY for day in draws.many(jobs, 0, last_day)]
    fields = {**working_day(BLOCK_MINUTES), "releases": releases}
    return drawn._replace(latest_release=last_day * MINUTES_A_DAY, fields=fields)


def unrelated(draws: RandomStream, jobs: int, stages: int, machines: Sequence[int] | None) -> BaseShop:
    """A shop with unrelated machines.

    A stage's usual time is 25 to 55 for each of its machines, and every time is within a tenth of it.
    """
    machines = machines or draws.many(stages, 1, 3)
    check_machine_times(jobs, machines)
    usual = [count * draws.one(25, 55) for count in machines]
    rows = []
    for _ in range(jobs):
        sure_visit = draws.one(0, stages - 1)
        rows.append(
            [
                draws.many(count, time - time // 10, time + time // 10)
                if stage == sure_visit or not draws.one_in(5)
                else []
                for stage, (time, count) in enumerate(zip(usual, machines, strict=True))
            ]
        )
    fastest = [[min(cell, default=0) for cell in row] for row in rows]
    return BaseShop(fastest, machines, 0, {"times": [[cell or 0 for cell in row] for row in rows]})


def jobshop(draws: RandomStream, jobs: int, stages: int, machines: Sequence[int] | None) -> BaseShop:
    drawn = BaseShop([draws.many(stages, 1, 99) for _ in range(jobs)], machines or [1] * stages, 0)
    names = drawn.stages
    return drawn._replace(fields={"orders": [[draws.shuffled(names)] for _ in range(jobs)]})


def clinic(draws: RandomStream, jobs: int, stages: int, machines: Sequence[int] | None) -> BaseShop:
    """A clinic whose patients arrive in slots.

    Patients fast until their blood test and ultrasound. A walk takes a minute, and two for each floor.
    """
    if stages != len(ROOMS):
        raise InputError(f"stages: a clinic has {len(ROOMS)}, not {stages}")
    slots = min(-(-jobs // FEWEST_IN_A_SLOT), MOST_SLOTS)
    times = [
        [
            0 if room.is_optional and draws.one_in(3) else draws.one(room.least, room.most)
            for room in ROOMS.values()
        ]
        for _ in range(jobs)
    ]
    # Nine rooms for every ten that the arrivals would keep busy, so that queues form.
    needed = (round(0.9 * sum(column) / (slots * SLOT_MINUTES)) for column in zip(*times, strict=True))
    machines = machines or [min(max(count, 1), limits.MAX_MACHINES) for count in needed]
    desk, *tests, doctor = ROOMS
    after = {room: [desk] for room in tests}
    after |= {"Breakfast": [desk, "Blood", "Ultrasound"], doctor: [desk, *tests]}
    travel = {
        first: {then: 1 + 2 * abs(here.floor - there.floor) for then, there in ROOMS.items() if then != first}
        for first, here in ROOMS.items()
    }
    fields = {
        "stage_names": list(ROOMS),
        "releases": [job * slots // jobs * SLOT_MINUTES for job in range(jobs)],
        "after": after,
        "travel": travel,
        "objective": "flow",
        "weights": None,  # patients count alike, under any aim
    }
    return BaseShop(times, machines, (slots - 1) * SLOT_MINUTES, fields)


def _evenly_loaded(
    draws: RandomStream,
    jobs: int,
    stages: int,
    machines: Sequence[int] | None,
    least: int = 5,
    most: int = 55,
) -> BaseShop:
    """Times in proportion to a stage's machines, and releases in the first quarter of the load."""
    machines = machines or draws.many(stages, 1, 3)
    shares = [count * stages / sum(machines) for count in machines]
    times = [[round(draws.one(least, most) * share) or 1 for share in shares] for _ in range(jobs)]
    drawn = BaseShop(times, machines, 0)
    return drawn._replace(latest_release=drawn.load // 4)
