"""The preemptive earliest-due-date rule, which leaves the least work undone on one machine."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush


def late_work(tasks: Sequence[tuple[int, int, int]]) -> Iterator[tuple[int, int]]:
    """The due date and the undone work of each task that is not done in time.

    A task is its release, due date and work, and they come in order of release.
    """
    waiting: list[list[int]] = []
    now, never = 0, max((max(task[:2]) for task in tasks), default=0)
    for release, due, work in [*tasks, (never, never, 0)]:
        while waiting and (now < release or waiting[0][0] <= now):
            first = waiting[0]
            done = max(min(first[1], first[0] - now, release - now), 0)
            now, first[1] = now + done, first[1] - done
            if (not first[1] or first[0] <= now) and heappop(waiting)[1]:
                yield first[0], first[1]
        now = release
        heappush(waiting, [due, work])
