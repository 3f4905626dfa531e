"""What an old schedule, and what is said to have happened since, hand to a new plan."""

from collections.abc import Iterable, Mapping
from typing import Any

from mosp.models.actual import NOT_STARTED, Actual
from mosp.models.checks.feasibility import check_partial, faults
from mosp.models.errors import InputError
from mosp.models.instance import Instance
from mosp.models.schedule import Operation, Schedule, Visit, by_visit, named, visit_of
from mosp.models.times import Time, as_time

from .facts import checked_actuals, refusal
from .new_lengths import new_lengths
from .replay import Past, Replay
from .started_work import cut_short, with_pauses

CUT_SHORT = ("downtime", "hours", "pause")  # the kinds of violation for which work is done again


class OldPlan:
    """`instance` is the shop at `now`. `planned` is where the old schedule had each operation still to start.

    `claims` are what its file says besides, under a result's keys: above all its "now", and the "actual".
    """

    def __init__(
        self, shop: Instance, old: Iterable[Operation], now: object, claims: Mapping[str, Any]
    ) -> None:
        self.schedule, self.claims, moment = Schedule(old), claims, as_time(now, "now")
        if moment < (last := max(claims.get("now", 0), shop.now)):
            raise InputError(f"now is {shop.when(moment)}, before the last replan at {shop.when(last)}")
        listed = _still_in(shop, self.schedule, moment)
        self.rows = by_visit(listed)
        self.actuals = checked_actuals(
            shop, (Actual(**item) for item in claims.get("actual", ())), self.rows, moment
        )
        _refuse_changes_to_fixed_work(shop, listed, self.actuals)
        fixed = set(shop.fixed)
        begun = [item for item in listed if item.start < moment or item in fixed]
        unfixed = [item for item in listed if item not in fixed]
        open_rows = [item for item in unfixed if item.start < moment or visit_of(item) in self.actuals]
        lengths = new_lengths(shop, listed, open_rows, claims)
        as_made = [
            item._replace(end=max(min(lengths[item][:2]), 0) or item.end) if item in lengths else item
            for item in begun
        ]
        told = {*self.actuals, *by_visit(lengths)}
        facts = (item for item in as_made if visit_of(item) in told)
        for violation in check_partial(shop, as_made, actual=facts):
            if violation.kind not in CUT_SHORT:
                raise InputError(f"of the work that has started, {violation}")
        self.lengths = {row: new for row, new in lengths.items() if not self._is_settled(row)}
        hit = dict.fromkeys(cut_short(shop, [item for item in open_rows if visit_of(item) not in told]))
        if told or (hit and shop.rules):
            past = Replay(shop, self.rows, self.actuals, self.lengths, moment).past(hit)
        else:
            past = Past([item for item in begun if item not in hit], [], list(hit))
        self.redone = past.redone
        self.instance = shop.running(past.started, moment, self._facts_of(shop, past))
        over = by_visit([*past.started, *past.redone])
        self.planned = {visit: item for visit, item in self.rows.items() if visit not in over}

    def _is_settled(self, row: Operation) -> bool:
        actual = self.actuals.get(visit_of(row))
        return actual is not None and (actual.ended_at is not None or actual.start == NOT_STARTED)

    def _facts_of(self, shop: Instance, past: Past) -> list[Operation]:
        """The actuals, and the started operations that they force to break a rule, such as a deadline."""
        if not past.actual:
            return []
        self._refuse_skipped_stages(shop, past)
        facts = {*shop.actual, *past.actual}
        return [*past.actual, *(item for item, _ in faults(shop, past.started, True, facts) if item)]

    def _refuse_skipped_stages(self, shop: Instance, past: Past) -> None:
        """Refuses an actual that starts before its predecessor ends: likely that one's actual is missing."""
        started, numbers = by_visit(past.started), {job: n for n, job in enumerate(shop.job_names)}
        for visit, fact in by_visit(past.actual if "order" in shop.rules else ()).items():
            row = self.rows.get(visit)
            for first, then in shop.precedences(numbers[fact.job]):
                planned, ran = self.rows.get((fact.job, first)), started.get((fact.job, first))
                was_known = row is not None and planned is not None and planned.start > row.start
                if then != fact.stage or was_known or (fact.job, first) in self.actuals:
                    continue
                if visit in self.actuals and (ran is None or ran.end > fact.start):
                    raise refusal(
                        self.actuals[visit],
                        f"starts at {shop.when(fact.start)}, but must first be through {first}; "
                        f'give the actual times there too, or mark that "{NOT_STARTED}"',
                    )


def _still_in(shop: Instance, old: Schedule, now: Time) -> list[Operation]:
    """The operations of the jobs that have not been cancelled."""
    jobs = set(shop.job_names)
    remaining = [item for item in old if item.job in jobs]
    if not remaining and old.makespan > now:
        raise InputError(f"none of the old schedule's {shop.source.job.many} is in the instance")
    for item in remaining:
        if item.stage not in shop.stage_names:
            raise InputError(f"the old schedule does not fit: the instance has no stage {item.stage}")
    return with_pauses(shop, remaining, now) if shop.pause else remaining


def _refuse_changes_to_fixed_work(
    shop: Instance, listed: list[Operation], actuals: dict[Visit, Actual]
) -> None:
    if missing := set(shop.fixed).difference(listed):
        raise InputError(f"it lacks the instance's fixed work: {named(sorted(missing))}")
    for visit, item in by_visit(shop.fixed).items():
        typed = actuals.get(visit)
        if typed and any(said not in (None, own) for said, own in zip(typed[2:5], item[2:], strict=True)):
            raise refusal(typed, "is fixed otherwise in the instance")
