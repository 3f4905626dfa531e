"""The mode in which all tests run: in a small shop, every plan and bound that an engine offers is checked.

An engine that fails, which a user would only get a note about, fails the test.
"""

from collections import Counter

from mosp.models.checks.feasibility import check
from mosp.models.checks.proofs import recheck
from mosp.solvers.portfolio.scheduler import Portfolio
from mosp.solvers.portfolio.search import Search

MOST_OPERATIONS = 40


class Audit:
    def __init__(self, monkeypatch):
        self.turns = Counter()  # by engine class
        self.plans = 0
        self.claims = []  # each with its search
        self.faults = []
        offer, claim, run = Search.offer, Search._claim, Portfolio._run

        def checked_offer(search, plan, on_a_tie=False):
            self._check_plan(search, plan)
            return offer(search, plan, on_a_tie)

        def checked_claim(search, made):
            self._check_claim(search, made)
            claim(search, made)

        def counted_run(portfolio, engine, turn):
            self.turns[type(engine)] += 1
            run(portfolio, engine, turn)

        def fail(portfolio, engine, error):
            raise error

        monkeypatch.setattr(Search, "offer", checked_offer)
        monkeypatch.setattr(Search, "_claim", checked_claim)
        monkeypatch.setattr(Portfolio, "_run", counted_run)
        monkeypatch.setattr(Portfolio, "_note_failure", fail)

    def _check_plan(self, search, plan):
        """A search may pass through plans that miss a deadline or the horizon, if it knows that they do."""
        grid = search.grid
        if grid.shop.size <= MOST_OPERATIONS and plan.makespan <= grid.horizon:
            self.plans += 1
            knows = search.incumbent.score_of(plan)[0] > 0
            found = check(grid.instance, grid.schedule(plan))
            self.faults += [str(fault) for fault in found if not (knows and fault.kind == "deadline")]

    def _check_claim(self, search, claim):
        grid = search.grid
        self.claims.append((search, claim))
        if grid.shop.size <= MOST_OPERATIONS and not claim.is_by_solver:
            proof = {"bound": grid.value(search.aim, claim.bound), **claim.proof}
            self.faults += filter(None, [recheck(grid.instance, proof, search.aim)])
