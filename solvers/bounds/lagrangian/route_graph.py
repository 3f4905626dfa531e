"""A job's route graph, whose paths are the allowed orders of its visits."""

from typing import NamedTuple

Pattern = tuple[int, ...]  # for each visit, those that must come before it, as bits


class Move(NamedTuple):
    """An arc: one more visit. Node 0 is the start, and every arc leads to a higher node."""

    target: int
    source: int
    visit: int
    last: int  # the visit before it; -1 if there is none, or it does not matter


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
    """A star in place of the route graph: the visits may overlap, at the price of the job's own time."""
    return [Move(visit + 1, 0, visit, -1) for visit in range(count)]
