"""Running native code beside the calling thread, which stays free to see Ctrl-C and the clock."""

import threading
from collections.abc import Callable, Sequence

from .search import Search

POLL_SECONDS = 0.01
# Native code that ignores a request to stop for this long is left to finish on its own.
GRACE_SECONDS = 0.3


def never() -> bool:
    """An `until` for work that only the end of the search stops."""
    return False


def run_together(
    search: Search,
    tasks: Sequence[Callable[[], object]],
    halt: Callable[[], object] | None = None,
    until: Callable[[], bool] | None = None,
) -> None:
    """Run each task in a thread until all return, and raise here what any of them raised.

    Once the search is over or `until()` is true, `halt` is called again and again: a solver may
    miss a request that comes just as it starts.
    """
    errors: list[BaseException] = []

    def guarded(task: Callable[[], object]) -> None:
        try:
            task()
        except BaseException as error:
            errors.append(error)
            search.interrupt()

    threads = [threading.Thread(target=guarded, args=(task,)) for task in tasks]
    give_up_at = None
    for thread in threads:
        thread.start()
    while threads and (give_up_at is None or search.seconds < give_up_at):
        try:
            threads[-1].join(POLL_SECONDS)
            threads = [thread for thread in threads if thread.is_alive()]
            if search.over:
                give_up_at = give_up_at or search.seconds + GRACE_SECONDS
            if halt and (give_up_at or (until and until())):
                halt()
        except KeyboardInterrupt:
            search.interrupt()
    if errors:
        raise errors[0]
