"""The hybrid method."""

from .exact import exact
from .search import Search

TECHNIQUES = {
    "bounds": "the arithmetic lower bounds",
    "swarm": "the swarm and its local search",
    "hint": "the best schedule as CP-SAT's hint",
    "tuning": "our choice of CP-SAT's model and strategies",
}


def hybrid(search: Search) -> None:
    exact(search)
