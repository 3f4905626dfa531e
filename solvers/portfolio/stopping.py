"""The stopping criteria that all steps of a solve share: the clock, Ctrl-C and the memory guard."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from mosp.solvers.native.resources import memory_left

MEMORY_RESERVE, SECONDS_BETWEEN_MEMORY_CHECKS = 250e6, 0.05  # bytes, kept to deliver the plan with


class Deadline:
    """A clock that starts when it is made. Any thread may read it."""

    def __init__(self, stop: threading.Event | None = None) -> None:
        self._started, self._stop = time.perf_counter(), stop
        self._paused_at: float | None = None
        self._interrupted = self.is_out_of_memory = False
        self._next_memory_check = SECONDS_BETWEEN_MEMORY_CHECKS

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started if self._paused_at is None else self._paused_at

    @property
    def interrupted(self) -> bool:
        return self._interrupted or (self._stop is not None and self._stop.is_set())

    def interrupt(self) -> None:
        self._interrupted = True

    def has_passed(self, limit: float) -> bool:
        """Whether work that has until `limit` seconds must stop."""
        seconds = self.seconds
        if seconds > self._next_memory_check:
            self._next_memory_check = seconds + SECONDS_BETWEEN_MEMORY_CHECKS
            self.is_out_of_memory |= memory_left() < MEMORY_RESERVE
        return seconds >= limit or self.is_out_of_memory or self.interrupted

    def set_back(self, seconds: float) -> None:
        self._started = time.perf_counter() - seconds
        self._next_memory_check = min(self._next_memory_check, seconds)

    @contextmanager
    def paused(self) -> Iterator[None]:
        before = self._paused_at
        self._paused_at = seconds = self.seconds
        try:
            yield
        finally:
            self.set_back(seconds)
            self._paused_at = before


def finite(seconds: float) -> float:
    """A time limit that native solvers accept."""
    return seconds if math.isfinite(seconds) else 1e9
