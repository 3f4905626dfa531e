"""Progress on stderr, as one line that is rewritten in place. A pipe gets none of it."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial

from mosp.models.instance import Instance
from mosp.models.result import Phase
from mosp.reports.aims import AimWords
from mosp.reports.phases import phase_figures
from mosp.reports.wording import percent

from .console import is_terminal, set_status, window_width
from .printing import note

# Also the wait before the first line, so that a quick solve shows none.
SECONDS_BETWEEN_FRAMES = 0.1
BAR_CELLS = 20
COMPILING = "Compiling the search routines. The time limit does not pay for that; see `mosp compile`."


@contextmanager
def live_progress(instance: Instance) -> Iterator[Callable[[Phase], None]]:
    """Yields the `on_progress` callback of a solve. It only stores the phase; another thread draws."""
    latest = (Phase("start", None, 0, 0.0), time.perf_counter())
    first_compile, words_for = threading.Lock(), cache(partial(AimWords, instance))

    def on_progress(phase: Phase) -> None:
        nonlocal latest
        latest = (phase, time.perf_counter())
        if phase.name == "compile" and first_compile.acquire(blocking=False):
            note(COMPILING)

    def frame() -> str:
        phase, received = latest
        seconds = phase.seconds + time.perf_counter() - received
        if phase.name == "start":
            return f"preparing {instance.source.job.counted(len(instance.times))}  {seconds:.1f} s"
        return progress_line(words_for(phase.aim), phase, seconds, window_width(sys.stderr) - 1)

    with _redrawn(frame):
        yield on_progress


def progress_line(words: AimWords, phase: Phase, seconds: float, width: int) -> str:
    """The status line of a solve, in the fullest wording that fits `width`."""
    (best, bound), gap = phase_figures(words, phase), percent(phase.gap)
    full = f"{phase.name}  {words.label} {best}  bound {bound}  gap {gap}  {seconds:.1f} s"
    short = f"{best} >= {bound}  {gap}  {seconds:.1f} s"
    wordings = (f"{full}  (Ctrl-C keeps the best so far)", full, f"{phase.name}  {short}")
    return next((line for line in wordings if len(line) <= width), short)


@contextmanager
def progress_bar(total: int, label: str) -> Iterator[Callable[[str], None]]:
    """Yields a function to call, with a description, as each of `total` steps ends."""
    began = time.perf_counter()
    steps: list[str] = []

    def frame() -> str:
        done, seconds = len(steps), time.perf_counter() - began
        filled = "#" * (BAR_CELLS * min(done, total) // max(total, 1))
        return (
            f"{label} [{filled:-<{BAR_CELLS}}] {done}/{total}  {seconds:.0f} s  {steps[-1] if done else ''}"
        )

    with _redrawn(frame):
        yield steps.append


@contextmanager
def _redrawn(frame: Callable[[], str]) -> Iterator[None]:
    if not is_terminal(sys.stderr):
        yield
        return
    finished = threading.Event()

    def draw() -> None:
        with suppress(OSError):  # the window was closed; the result can still be saved
            while not finished.wait(SECONDS_BETWEEN_FRAMES):
                set_status(frame())
            set_status("")

    thread = threading.Thread(target=draw, name="mosp-progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
