"""The orders in which a job can make its visits, as a graph that jobs of the same pattern share."""

from typing import NamedTuple

from mosp.models.in_ticks.shop import Shop

Pattern = tuple[int, ...]  # for each visit, those that must come before it, as bits


class Move(NamedTuple):
    """One more visit. Node 0 is the job's start, and a node is left only after all moves into it."""

    target: int
    source: int
    visit: int
    last: int  # the visit before it; -1 if there is none, or it does not matter


def predecessor_masks(shop: Shop, job: int) -> Pattern:
    own = shop.by_job[job]
    if not (shop.rules.before):
        return (0,) * len(own)
    return tuple(sum(1 << (first - own[0]) for first in shop.rules.before[operation]) for operation in own)


def route_graph(pattern: Pattern, has_travel: bool, most: int) -> list[Move] | None:
    """A node is a set of visits made and, with travel, the last of them. None if there are too many moves."""
    everything, nodes, moves = (1 << len(pattern)) - 1, [(0, -1)], []
    numbers = {nodes[0]: 0}
    for source, (made, last) in enumerate(nodes):
        for visit, needed in enumerate(pattern):
            if not made >> visit & 1 and needed & made == needed:
                after = made | 1 << visit
                node = (after, visit if has_travel and after != everything else -1)
                if node not in numbers:
                    numbers[node] = len(nodes)
                    nodes.append(node)
                moves.append(Move(numbers[node], source, visit, last))
        if len(moves) > most:
            return None
    return sorted(moves)


def independent_visits(count: int) -> list[Move]:
    """Each visit on its own. Only a price on the job's own time keeps them from overlapping."""
    return [Move(visit + 1, 0, visit, -1) for visit in range(count)]
