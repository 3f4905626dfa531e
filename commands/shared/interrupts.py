"""Ctrl-C, `kill` and a closed terminal as requests to stop, so that the best schedule is still delivered."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


class StopRequest(threading.Event):
    exit_code = 128 + signal.SIGINT  # as a shell reports a process that the signal ended

    def on_signal(self, number: int, _: object) -> None:
        self.exit_code = 128 + number
        self.set()


@contextmanager
def stop_on_interrupt() -> Iterator[StopRequest]:
    """Yield an event that the signals set, for `solve(stop=...)`. Write the output inside the block."""
    stop = StopRequest()
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return
    # Under nohup, a closed terminal is not meant to stop anything.
    heeded = [item for item in SIGNALS if item == signal.SIGINT or signal.getsignal(item) != signal.SIG_IGN]
    previous = {number: signal.signal(number, stop.on_signal) for number in heeded}
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
