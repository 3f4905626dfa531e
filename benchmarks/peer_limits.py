"""What PyJobShop cannot state, and how much of a calendar without end it is given."""

from mosp.bench.rows import NO_SCHEDULE
from mosp.models.errors import InputError
from mosp.models.in_ticks.grid import Grid
from mosp.models.in_ticks.shop import Calendar

from .peer_pools import interrupts

# Working hours are listed until every stage has been open for this many times the heaviest load.
SPARE_OPEN_TIME = 2
MOST_SETUP_GIGABYTES = 8


def refuse_what_it_cannot_state(grid: Grid) -> None:
    """Raise `InputError` for a shop that PyJobShop cannot model.

    Its setup times run on through breaks, and of all objectives it can cap only the makespan.
    """
    shop, rules, aims = grid.shop, grid.shop.rules, grid.instance.aims
    if len(aims) > 1 and (aims[0] != "makespan" or len(aims) > 2):
        kept = next(aim for aim in aims if aim != "makespan")
        raise InputError(f"PyJobShop cannot state ranked aims that keep {kept} while another is minimised")
    if not rules:
        return
    for stage in rules.changeover:
        if shop.by_stage[stage] and any(interrupts(item, grid.horizon) for item in shop.calendars[stage]):
            raise InputError(
                f"PyJobShop cannot state the rule changeover at {grid.instance.stage_names[stage]}, "
                "which has downtime or closed hours"
            )
    # It keeps a number for every machine and pair of tasks; trying would take the computer down.
    gigabytes = 8 * (sum(shop.machines) + len(shop.times)) * shop.size**2 / 1e9
    if (rules.changeover or rules.travel) and gigabytes > MOST_SETUP_GIGABYTES:
        raise InputError(f"{NO_SCHEDULE} was found: its table of setup times would take {gigabytes:,.0f} GB")


def likely_horizon(grid: Grid) -> int:
    """A tick by which good schedules end. It is kept small: model building is quadratic in the breaks."""
    shop, rules = grid.shop, grid.shop.rules
    if "hours" not in grid.instance.rules:
        return grid.horizon
    work = [sum(shop.length[operation] for operation in own) for own in shop.by_stage]
    loads = [total // machines for total, machines in zip(work, shop.machines, strict=True)]
    if rules:
        for crew, people in enumerate(rules.crews):
            loads.append(
                sum(work[stage] for stage, own in rules.crew_of.items() if own == crew) // len(people)
            )
    needed = SPARE_OPEN_TIME * max(*loads, *map(sum, shop.times))
    calendars = {calendar for stage in shop.calendars for calendar in stage}
    return min(max(_open_for(calendar, max(shop.releases), needed) for calendar in calendars), grid.horizon)


def _open_for(calendar: Calendar, since: int, needed: int) -> int:
    """When a machine has been open for `needed` ticks after `since`."""
    moment = since + needed
    for start, end in calendar:
        if start >= moment:
            break
        moment += max(end - max(start, since), 0)
    return moment
