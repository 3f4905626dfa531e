"""A dual solution as a proof of kind `job prices`, which `verify` can recheck in a few seconds."""

from bisect import bisect_left
from collections import Counter

import numpy as np

from mosp.models.result import Proof
from mosp.solvers.native.arrays import Ints, ints

from . import network as columns
from .multipliers import DualSolution
from .network import TimeIndexedModel

# Both are below the recheck's own limits. Its steps are counted here as it counts them.
MOST_STEPS, MOST_HELD = 40_000_000, 3_000_000
STEPS_FOR_A_LIST = 30
TIGHT_SHARE = 0.8  # of a stage's worth lies in the time that is called tight


class Certifier:
    def __init__(self, model: TimeIndexedModel) -> None:
        self._model, net = model, model.network
        jobs = net.jobs.T
        choices = net.visits[:, columns.END_CHOICE] - net.visits[:, columns.FIRST_CHOICE]
        self._nodes = net.moves[jobs[columns.END_MOVE] - 1, 0]
        self._choices = np.add.reduceat(choices, jobs[columns.FIRST_VISIT])
        self._work = np.add.reduceat(net.visits[:, columns.SHORTEST], jobs[columns.FIRST_VISIT])
        spans = jobs[[columns.FIRST_VISIT, columns.FIRST_MOVE, columns.END_MOVE]].T.tolist()
        tries = ints([choices[visit + net.moves[first:end, 2]].sum() for visit, first, end in spans])
        self._lists = tries + 2 * self._nodes
        visits = jobs[columns.END_VISIT] - jobs[columns.FIRST_VISIT]
        machines = sum(model.relaxed.shop.machines) + STEPS_FOR_A_LIST * len(model.pools)
        self._overheads = self._nodes * visits + machines * bool(model.relaxed.rules.on_machines)

    def bound_and_proof(self, model: TimeIndexedModel, dual: DualSolution) -> tuple[int, Proof]:
        """The bound and its proof. `model` must have the buckets that `dual` was found with."""
        relaxed, jobs = model.relaxed, model.network.jobs.T
        # An end that costs more by itself than the job pays need not be tried again.
        needed = (dual.pays - 1 + jobs[columns.CREDIT]) // np.maximum(jobs[columns.SLOPE], 1)
        limits = np.where(dual.pays > jobs[columns.MOST], dual.limits, np.minimum(needed, dual.limits))
        limits = self._affordable(np.where(dual.pays <= model.costs(jobs[columns.EARLIEST]), -1, limits))
        pays = np.where(limits < dual.limits, np.minimum(dual.pays, model.costs(limits + 1)), dual.pays)
        total = sum(np.maximum(pays, model.costs(jobs[columns.EARLIEST])).tolist()) - dual.worth
        unit = relaxed.cost.unit / model.scale
        witness = {
            "unit": [unit.numerator, unit.denominator],
            "bucket": model.bucket,
            "prices": [
                owner | {"by_bucket": _trimmed(row)}
                for owner, row in zip(_owners(model), _shop_prices(model, dual), strict=True)
            ],
            "ends_tried_to": limits.tolist(),
        }
        names = relaxed.grid.instance.job_names
        apart = zip(relaxed.jobs, jobs[columns.OWN_ROW], limits - jobs[columns.READY], strict=True)
        if own := {
            names[job]: _trimmed(dual.prices[row : row + max(ticks, 0) // model.own_bucket + 1])
            for job, row, ticks in apart
            if row >= 0
        }:
            witness |= {"own_bucket": model.own_bucket, "own_prices": own}
        return relaxed.proof("job prices", total / model.scale, _where_it_is_tight(model, dual), witness)

    def _affordable(self, limits: Ints) -> Ints:
        """The same limits, with the longest searches cut short until the recheck can afford them all."""
        jobs = self._model.network.jobs.T
        ready, earliest = jobs[columns.READY], jobs[columns.EARLIEST]
        held = MOST_HELD // np.maximum(self._nodes, self._choices) - STEPS_FOR_A_LIST
        limits = np.maximum(np.minimum(limits, ready + held), -1)

        def is_too_much(delay: int) -> bool:
            ends = np.minimum(limits, earliest + delay)
            spans = ends - ready + 1 + STEPS_FOR_A_LIST
            steps = self._lists * (spans - self._work) + (2 * self._choices + 4) * spans + self._overheads
            return bool(steps[ends >= earliest].sum() > MOST_STEPS)

        longest = bisect_left(range(self._model.relaxed.horizon + 1), True, key=is_too_much) - 1
        return ints(np.minimum(limits, earliest + longest))


def _shop_prices(model: TimeIndexedModel, dual: DualSolution) -> Ints:
    cells = model.cells
    return dual.prices[: cells.size].reshape(cells.shape)


def _owners(model: TimeIndexedModel) -> list[Proof]:
    instance = model.relaxed.grid.instance
    return [
        *(
            {"stage": instance.stage_names[stage], "machines": [machine + 1 for machine in machines]}
            for stage, machines in model.pools
        ),
        *({"crew": crew.name} for crew in instance.working_crews),
    ]


def _where_it_is_tight(model: TimeIndexedModel, dual: DualSolution) -> str:
    relaxed = model.relaxed
    instance, worths = relaxed.grid.instance, _shop_prices(model, dual) * model.cells.astype(float)
    jobs = instance.source.job
    if not worths.any():
        return f"no {jobs.one} ends sooner than by its quickest route through an empty shop"
    names = [
        f"crew {item['crew']}" if "crew" in item else f"stage {item['stage']}" for item in _owners(model)
    ]
    totals: Counter[str] = Counter()
    for name, worth in zip(names, worths.sum(axis=1).tolist(), strict=True):
        totals[name] += int(worth)
    tightest = totals.most_common(1)[0][0]
    so_far = worths[[name == tightest for name in names]].sum(axis=0).cumsum()
    first, last = np.searchsorted(so_far / so_far[-1], [(1 - TIGHT_SHARE) / 2, (1 + TIGHT_SHARE) / 2])
    since, until = (
        instance.when(relaxed.grid.time(relaxed.first + int(bucket) * model.bucket * relaxed.size))
        for bucket in (first, last + 1)
    )
    return f"{jobs.many} must wait for each other, above all for {tightest} from {since} to {until}"


def _trimmed(prices: Ints) -> list[int]:
    listed: list[int] = np.trim_zeros(prices, "b").tolist()
    return listed
