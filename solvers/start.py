"""How every method begins: with the bounds, and a schedule to fall back on."""

from .bounds import prove_bounds
from .dispatch import dispatch
from .search import Search


def first_plan_and_bounds(search: Search) -> None:
    with search.phase("bound"):
        if "bounds" not in search.options.without:
            prove_bounds(search)
    if not search.closed:
        with search.phase("dispatch"):
            search.offer(dispatch(search.shop))
