import signal
import sys
import threading
import time

import pytest
from turns import search_of

from mosp import Instance
from mosp.solvers.native import threads


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_signal_that_is_handled_late_still_halts_the_work(monkeypatch):
    """As when the compiler holds the interpreter for longer than one wait."""
    stop, halted, heard = threading.Event(), threading.Event(), []
    monkeypatch.setattr(threads, "POLL_SECONDS", 0.2)

    def late(*_):
        time.sleep(2 * threads.POLL_SECONDS)
        stop.set()

    def work():
        time.sleep(threads.POLL_SECONDS / 2)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
        heard.append(halted.wait(20))

    search = search_of(Instance([[1, 2]]), stop)
    previous = signal.signal(signal.SIGUSR1, late)
    try:
        threads.run_together(search, [work], halted.set)
    finally:
        signal.signal(signal.SIGUSR1, previous)
    assert heard == [True]
