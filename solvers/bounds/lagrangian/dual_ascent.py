"""The dual ascent of one search: when to refine the multipliers, when to stop, and what to report."""

from collections.abc import Callable

from mosp.solvers.bounds.min_sum.relaxation import RelaxedShop
from mosp.solvers.portfolio.search import Search

from .certificate import Certifier
from .discretisation import Discretisation, discretise
from .multipliers import DualSolution, MethodOfMultipliers
from .network import EARLIEST, TimeIndexedModel

# The ascent has converged once its residual has stayed below a share of the bound for some passes.
COARSE_TOLERANCE, FINE_TOLERANCE, CONVERGED_PASSES = 5e-3, 2e-4, 10
NEGLIGIBLE = 0.02  # of the least difference between two values
MOST_IDLE_PASSES = 200  # in which the bound has not risen by the finer share
SECONDS_BETWEEN_PROOFS, SHARE_BETWEEN_PROOFS = 0.25, 0.05  # or that share of the time so far
BEARABLE_LOSS = 0.01  # of a bound, from cutting its proof down to what can be rechecked
ROOM_TO_GROW = 1.5


class DualAscent:
    def __init__(self, search: Search, discretisation: Discretisation) -> None:
        self.search, self.has_converged = search, False
        self._proof_due = self._delay = 0.0
        # Prices pass this only if no schedule meets the deadlines.
        self._ceiling = search.grid.costs[search.aim].total([search.grid.horizon] * search.shop.jobs)
        self._begin(discretisation)

    def _begin(self, discretisation: Discretisation) -> None:
        relaxed = RelaxedShop(self.search.grid, self.search.aim, discretisation.tick, discretisation.until)
        self.multipliers = MethodOfMultipliers(TimeIndexedModel(relaxed, discretisation))
        self._certifier = Certifier(self.multipliers.model)
        self._unproved: tuple[TimeIndexedModel, DualSolution] | None = None
        self._best = self._passes_in_tolerance = 0
        self._mark = self._marked_at = 0  # the total after its last real rise, and the pass of that

    def run(self, stop: Callable[[], bool]) -> None:
        while not self.has_converged and (dual := self.multipliers.step(stop)):
            model = self.multipliers.model
            if dual.total > self._ceiling * model.scale:
                self.has_converged = True
                break
            if dual.total > self._mark * (1 + FINE_TOLERANCE):
                self._mark, self._marked_at = dual.total, self.multipliers.passes
            if dual.total > self._best:
                self._best, self._unproved = dual.total, (model, dual)
            closes = self._unproved and self._best > (self.search.value - 1) * model.scale
            if (closes or self.search.seconds >= self._proof_due) and self._hand_over() > BEARABLE_LOSS:
                self._coarsen(dual)
            else:
                self._refine_if_converged()
        self._hand_over()

    def _refine_if_converged(self) -> None:
        multipliers = self.multipliers
        share = COARSE_TOLERANCE if multipliers.can_refine() else FINE_TOLERANCE
        is_in_tolerance = multipliers.residual <= share * self._best + NEGLIGIBLE * multipliers.model.scale
        self._passes_in_tolerance = self._passes_in_tolerance + 1 if is_in_tolerance else 0
        if (
            self._passes_in_tolerance >= CONVERGED_PASSES
            or multipliers.passes >= self._marked_at + MOST_IDLE_PASSES
        ):
            self._passes_in_tolerance, self._marked_at = 0, multipliers.passes
            if multipliers.can_refine():
                multipliers.refine()
            else:
                self.has_converged = True

    def _coarsen(self, dual: DualSolution) -> None:
        """Discretise the shop again, because jobs look further ahead than was allowed for."""
        old = self.multipliers
        delay = float((dual.limits - old.model.network.jobs[:, EARLIEST]).mean()) * old.model.relaxed.size
        self._delay = ROOM_TO_GROW * max(delay, self._delay, 1)
        if self._delay < ROOM_TO_GROW**2 * self.search.grid.horizon and (
            discretisation := discretise(self.search, self._delay)
        ):
            self._begin(discretisation)
            self.multipliers.start_from(old)
        else:
            self.has_converged = True

    def _hand_over(self) -> float:
        """Give the search the jobs' ends and the best bound. Returns the share that its proof lost."""
        search, model, loss = self.search, self.multipliers.model, 0.0
        if not self.multipliers.passes:
            return loss
        relaxed, keys = model.relaxed, [0.0] * search.shop.jobs
        for job, end in zip(relaxed.jobs, self.multipliers.mean_ends().tolist(), strict=True):
            keys[job] = relaxed.first + end * relaxed.size
        search.job_keys = keys
        if self._unproved:
            bound, proof = self._certifier.bound_and_proof(*self._unproved)
            if bound > search.bound:
                search.prove(bound, proof)
            loss = 1 - float(bound * model.scale / self._best)
        self._unproved = None
        self._proof_due = search.seconds + max(SECONDS_BETWEEN_PROOFS, SHARE_BETWEEN_PROOFS * search.seconds)
        return loss
