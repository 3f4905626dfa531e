"""The inside of a worker process: pickled requests on stdin, pickled answers on stdout."""

import os
import pickle
import queue
import sys
import threading
import traceback
from contextlib import suppress
from functools import partial
from pathlib import Path

from .trials import Method, Trial, measure

# A process that stays this much larger after a run would lend that run's memory to the next one's peak.
MOST_RETAINED_MB = 50


def memory_mb(process: int, line: str = "VmHWM") -> float | None:
    """A process's peak resident memory, or with "VmRSS" its present one. None where there is no /proc."""
    with suppress(OSError):
        for text in Path(f"/proc/{process}/status").read_text().splitlines():
            if text.startswith(f"{line}:"):
                return round(int(text.split()[1]) / 1024, 1)
    return None


def serve() -> None:
    """Answer a `Method` by warming up for it, and a `Trial` with its row and whether to go on."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # native solvers print, which would garble the answers
    # On Windows, importing numpy hangs while a thread reads standard input (numpy issue 24290).
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    requests: queue.SimpleQueue[Method | Trial] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, requests), daemon=True).start()
    solver, warm_mb = os.getpid(), 0.0
    while True:
        request = requests.get()
        if isinstance(request, Method):
            request.warm_up()
            solver = request.process_id()
            warm_mb = memory_mb(solver, "VmRSS") or 0.0
            pickle.dump(None, answers)
        else:
            threads = set(threading.enumerate())
            _reset_peak_memory(solver)
            row = measure(request, partial(memory_mb, solver))
            # A solver that was left to finish on its own would take CPU from the next run.
            quiet = all(thread.daemon or thread in threads for thread in threading.enumerate())
            lean = (memory_mb(solver, "VmRSS") or 0.0) < warm_mb + MOST_RETAINED_MB
            pickle.dump((row, quiet and lean), answers)
        answers.flush()


def _listen(pipe: int, requests: "queue.SimpleQueue[Method | Trial]") -> None:
    """Read on beside the solver, so that the process ends with its parent, even in mid-run."""
    with os.fdopen(pipe, "rb") as stream:
        try:
            while True:
                requests.put(pickle.load(stream))
        except EOFError:
            os._exit(0)
        except Exception:
            traceback.print_exc()
            sys.stderr.flush()
            os._exit(1)


def _reset_peak_memory(process: int) -> None:
    with suppress(OSError):
        Path(f"/proc/{process}/clear_refs").write_text("5")
