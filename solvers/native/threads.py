"""Running native code beside the calling thread, which stays free to see Ctrl-C and the clock."""

import math
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, Protocol

POLL_SECONDS = 0.01
# Native code that ignores a request to stop for this long is left to finish on its own.
GRACE_SECONDS = 0.3


class Watched(Protocol):
    """The part of a `Search` that is needed to wait for native code."""

    deadline: Any
    progress: Any

    @property
    def over(self) -> bool: ...

    def announce(self, phase: str) -> None: ...


def run_together(
    search: Watched,
    tasks: Sequence[Callable[[], object]],
    halt: Callable[[], object] | None = None,
    until: Callable[[], bool] | None = None,
) -> None:
    """Run each task in a thread until all return, and raise here what any of them raised.

    Once the search is over or `until()` is true, `halt` is called again and again: a solver may
    miss a request that comes just as it starts.
    """
    team = _Team(tasks)
    give_up_at = math.inf
    while True:
        try:
            team.start()
            while team.running and search.deadline.seconds < give_up_at:
                team.wait()
                if search.over or team.errors:
                    give_up_at = min(give_up_at, search.deadline.seconds + GRACE_SECONDS)
                if halt and (give_up_at < math.inf or (until and until())):
                    halt()
            break
        except KeyboardInterrupt:
            search.deadline.interrupt()
    if halt and team.running:
        threading.Thread(target=team.keep_halting, args=(halt,), daemon=True).start()
    if team.errors:
        raise team.errors[0]


class _Team:
    """Threads that say themselves when they end: once Ctrl-C has broken into `Thread.join`,
    Python 3.11 takes the thread for dead, and would exit while it runs."""

    def __init__(self, tasks: Sequence[Callable[[], object]]) -> None:
        self.errors: list[BaseException] = []
        self._threads = [threading.Thread(target=self._run, args=(task,)) for task in tasks]
        self._waiting = list(self._threads)
        self._ended: list[threading.Thread] = []
        # A bare lock: Ctrl-C can corrupt an Event, and a SimpleQueue waits for ever after a late signal.
        self._wake = threading.Lock()
        self._wake.acquire()

    @property
    def running(self) -> bool:
        return len(self._ended) < len(self._threads)

    def start(self) -> None:
        while self._waiting:
            self._waiting.pop(0).start()

    def wait(self) -> None:
        self._wake.acquire(timeout=POLL_SECONDS)

    def keep_halting(self, halt: Callable[[], object]) -> None:
        while self.running:
            halt()
            self.wait()

    def _run(self, task: Callable[[], object]) -> None:
        try:
            task()
        except BaseException as error:
            self.errors.append(error)
        finally:
            self._ended.append(threading.current_thread())
            with suppress(RuntimeError):  # another thread has just woken the caller
                self._wake.release()
