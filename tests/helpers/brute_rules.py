"""Tiny shops with random mixes of the rules, and all their sensible schedules. Shares no code with mosp.

Time is walked one whole unit at a time, and each rule is read straight from the instance.
"""

import random
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache
from math import inf
from operator import le

from mosp import Clock, Crew, Downtime, Hours, InputError, Instance, Operation

RULES = ("order", "unlike machines", "changeover", "travel", "crew", "hours", "pause", "deadline")
DAYS = {"Mon-Sun": range(7), "Mon-Fri": range(5), "Sat,Mon": (5, 0)}
LONGEST_WAIT = 200  # units; longer than a week of hours, and than any downtime that ends


def optimum(instance, aims=None):
    """The best value of each aim, in order of rank; None if there is no schedule."""
    found = (values(instance, schedule, aims or instance.aims) for schedule in schedules(instance))
    return min(found, default=None)


def least(instance, rank, given):
    """The least value of the aim of this rank, among the schedules whose earlier aims are at most `given`."""
    found = (values(instance, schedule, instance.aims) for schedule in schedules(instance))
    return min((each[rank] for each in found if all(map(le, each, given))), default=inf)


def values(instance, schedule, aims):
    totals = {
        "makespan": max((item.end for item in schedule), default=0),
        "flow": 0,
        "tardiness": 0,
        "late": 0,
    }
    for j, job in enumerate(instance.job_names):
        if ends := [item.end for item in schedule if item.job == job]:
            weight = instance.weights[j] if instance.weights else 1
            due = instance.due_dates[j] if instance.due_dates else None
            totals["flow"] += weight * max(max(ends) - instance.releases[j], 0)
            if due is not None and max(ends) > due:
                totals["tardiness"] += weight * (max(ends) - due)
                totals["late"] += weight
    return tuple(totals[aim] for aim in aims)


@cache
def schedules(instance):
    """Every schedule in which each operation starts as early as those that start before it allow."""
    world, found = World(instance), []

    def extend(placed, left, last):
        if not left:
            found.append(tuple(placed))
        for job, stage in sorted(left):
            if any((job, first) in left for first in world.must_precede(job, stage)):
                continue
            for machine in range(1, world.machines[stage] + 1):
                item = world.earliest(placed, job, stage, machine)
                if item and (item.start, job) >= last:
                    extend([*placed, item], left - {(job, stage)}, (item.start, job))

    extend(
        sorted(instance.fixed, key=lambda item: item.start),
        world.visits - {item[:2] for item in instance.fixed},
        (0, ""),
    )
    return found


def is_feasible(instance, schedule):
    world, placed = World(instance), []
    for item in sorted(schedule, key=lambda item: item.start):
        done = {earlier.stage for earlier in placed if earlier.job == item.job}
        if not done >= world.must_precede(item.job, item.stage) or world.at(placed, *item[:4]) != item:
            return False
        placed.append(item)
    return sorted(item[:2] for item in schedule) == sorted(world.visits)


class World:
    def __init__(self, instance):
        self.shop = instance
        self.machines = dict(zip(instance.stage_names, instance.machines, strict=True))
        self.times = {
            (job, stage): time
            for job, row in zip(instance.job_names, instance.times, strict=True)
            for stage, time in zip(instance.stage_names, row, strict=True)
        }
        self.visits = frozenset(visit for visit, time in self.times.items() if time)
        self.is_closed, self.is_down = cache(self._is_closed), cache(self._is_down)

    def of(self, job, values):
        return values[self.shop.job_names.index(job)] if values else None

    def must_precede(self, job, stage):
        firsts = set(self.shop.after.get(stage, ()))
        for chain in self.of(job, self.shop.orders) or ():
            firsts.update(chain[: chain.index(stage)] if stage in chain else ())
        return {first for first in firsts if (job, first) in self.visits}

    def earliest(self, placed, job, stage, machine):
        busy = [item.end for item in placed if item.job == job or item[1:3] == (stage, machine)]
        first = max(self.of(job, self.shop.releases), self.shop.now, *busy)
        tries = (self.at(placed, job, stage, machine, start) for start in range(first, first + LONGEST_WAIT))
        return next(filter(None, tries), None)

    def at(self, placed, job, stage, machine, start):
        """The operation, if it can start then, after all in `placed`."""
        shop, time = self.shop, self.times[job, stage]
        time = time[machine - 1] if isinstance(time, tuple) else time
        if not time or start < self.of(job, shop.releases) or self.is_closed(stage, start):
            return None
        end = start
        while time:
            closed = self.is_closed(stage, end)
            if self.is_down(stage, machine, end) or (closed and stage not in shop.pause) or end > start + 999:
                return None
            time, end = time - (not closed), end + 1
        for last in [item for item in placed if item.job == job][-1:]:
            if start < last.end + shop.travel.get(last.stage, {}).get(stage, 0):
                return None
        for last in [item for item in placed if item[1:3] == (stage, machine)][-1:]:
            table = shop.changeover.get(stage, {})
            change = table.get(self.of(last.job, shop.families), {}).get(self.of(job, shop.families), 0)
            units = range(start - change, start)
            if start - change < last.end or any(
                self.is_closed(stage, t) or self.is_down(stage, machine, t) for t in units
            ):
                return None
        for _, size, stages in shop.crews:
            for unit in range(start, end) if stage in stages else ():
                if sum(item.stage in stages and item.start <= unit < item.end for item in placed) >= size:
                    return None
        deadline = self.of(job, shop.deadlines)
        return Operation(job, stage, machine, start, end) if deadline is None or end <= deadline else None

    def _is_down(self, stage, machine, unit):
        return any(
            (stop.stage, stop.machine) == (stage, machine)
            and stop.start <= unit
            and (stop.end is None or unit < stop.end)
            for stop in self.shop.downtime
        )

    def _is_closed(self, stage, unit):
        shifts = [shift for shift in self.shop.hours if shift.stage == stage]
        shifts = shifts or [shift for shift in self.shop.hours if shift.stage is None]
        if self.is_down(stage, None, unit):
            return True
        for shift in shifts:
            opens, closes = int(shift.start[:2]), int(shift.end[:2])
            since_opening = self.shop.clock.origin + timedelta(hours=unit - opens)
            if since_opening.weekday() in DAYS[shift.days] and since_opening.hour < (
                (closes - opens) % 24 or 24
            ):
                return False
        return bool(shifts)


@cache
def tiny(seed, rules=None, objective=None, running=False, most=6):
    """A shop of at most `most` operations with these rules, or a random mix. It may have no schedule.

    Changeovers and travel are drawn so unevenly that a detour is often quicker.
    """
    draw = random.Random(f"rules {seed}")
    used = {rule for rule in RULES if draw.random() < 0.35} if rules is None else set(rules)
    while True:
        try:
            shop = _drawn(draw, used, most, objective)
        except InputError:  # a circle in the order
            continue
        found = schedules(shop) if running else ()
        if not found:
            return shop
        old = draw.choice(found)
        now = draw.randint(1, 1 + max((item.start for item in old), default=0))
        return replace(shop, now=now, fixed=[item for item in old if item.start < now])


def _drawn(draw, used, most, objective):
    count = draw.choice([1, 2, 2, 2, 3, 3])
    stages, jobs = [f"S{k + 1}" for k in range(count)], min(most // count, 5)
    machines = [draw.choice([1, 1, 2, 2, 3] if count > 1 else [1, 2]) for _ in stages]
    step, latest = draw.choice([1, 1, 2]), draw.choice([0, 3, 8])

    def time(machines):
        if draw.random() < 0.12:
            return 0
        usual = step * draw.randint(1, 6 // step)
        if "unlike machines" not in used or draw.random() < 0.3:
            return usual
        return draw.sample(
            [usual, *(draw.choice([None, usual, draw.randint(1, 7)]) for _ in range(machines - 1))], machines
        )

    def table(names):
        return {
            a: {b: draw.choice([0, 0, 1, 2, 9]) for b in names if a != b or draw.random() < 0.2}
            for a in names
        }

    def job():
        release = step * draw.randint(0, latest)
        return {
            "times": list(map(time, machines)),
            "releases": release,
            "weights": draw.choice([1, 1, 2, 5, 0.5, 0]),
            "due_dates": draw.choice([None, release + draw.randint(-2, 12), release + draw.randint(3, 20)]),
            "families": draw.choice(["a", "b", "c", "a", "b", "c", None]) if "changeover" in used else None,
            "orders": [draw.sample(stages, draw.randint(1, count))]
            if "order" in used and draw.random() < 0.5
            else None,
            "deadlines": release + draw.randint(4, 22)
            if "deadline" in used and draw.random() < 0.6
            else None,
        }

    rows = []
    for _ in range(jobs):
        near_twin = rows and draw.random() < 0.3
        rows.append(
            {**draw.choice(rows), **dict(draw.sample(sorted(job().items()), draw.randint(0, 1)))}
            if near_twin
            else job()
        )
    fields = {key: [row[key] for row in rows] for key in rows[0]}
    if objective is None:
        del fields["due_dates"], fields["weights"]
    if "order" in used:
        fields["after"] = {
            then: [first for first in stages[:k] if draw.random() < 0.5] for k, then in enumerate(stages)
        }
    if "changeover" in used:
        fields["changeover"] = {stage: table("abc") for stage in stages if draw.random() < 0.8}
    if "travel" in used:
        fields["travel"] = table(stages)
    if "crew" in used:
        fields["crews"] = [Crew("crew", draw.randint(1, 2), draw.sample(stages, draw.randint(1, count)))]
    if "pause" in used:
        fields["pause"] = draw.sample(stages, draw.randint(1, count))
    if "hours" in used:
        fields["clock"] = Clock("hours", datetime(2026, 3, draw.choice([2, 6, 7]), draw.choice([0, 6, 8])))
        fields["hours"] = [
            Hours(draw.choice(list(DAYS)), f"{opens:02}:00", f"{closes:02}:00", owner)
            for owner in draw.choice([[None], [None], [stages[0]], [None, stages[-1]]])
            for opens, closes in draw.choice([[(8, 12), (14, 20)], [(6, 14)], [(22, 6), (10, 12)], [(0, 24)]])
        ]
    stops = []
    for _ in range(draw.choice([0, 0, 1, 3]) + ("pause" in used)):
        k, start = draw.randrange(count), draw.randint(0, 14)
        end = None if draw.random() < 0.08 else start + draw.randint(1, 5)
        stops.append(Downtime(stages[k], start, end, draw.choice([None, draw.randint(1, machines[k])])))
    return Instance(**fields, machines=machines, downtime=stops, objective=objective)
