"""Searches and engines outside a method, for the tests of one engine."""

import math

from mosp.solvers.bounding import every_bound
from mosp.solvers.methods import FIRST_PLAN
from mosp.solvers.portfolio.engine import Turn, TurnLength
from mosp.solvers.portfolio.options import Options
from mosp.solvers.portfolio.scheduler import Portfolio
from mosp.solvers.portfolio.search import Search
from mosp.solvers.portfolio.stopping import Deadline

SETTINGS = {"time_limit": 600, "workers": 1}


def search_of(instance, stop=None, **settings):
    """A search with no plan and no bound."""
    return Search(instance, Options(**SETTINGS | settings), deadline=Deadline(stop))


def begun(instance, stop=None, **settings):
    """A search with its first plan, and no bound."""
    search = search_of(instance, stop, **settings)
    Portfolio(search, FIRST_PLAN).run()
    return search


def give_turn(engine, until=bool, seconds=math.inf):
    """Unlike a portfolio, this lets the engine's errors through. Returns the engine's search."""
    engine.run(Turn(engine.search, TurnLength(seconds), until))
    return engine.search


def after(calls):
    """A stopping criterion that is met once it has been asked so many times."""
    count = iter(range(calls))
    return lambda: next(count, None) is None


def quick_proofs(instance):
    """The bounds that need no search, strongest first."""
    options = Options(**SETTINGS, without=frozenset({"bin packing", "lagrangian"}))
    return every_bound(instance, options, None, None)
