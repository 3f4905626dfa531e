"""Loading numba and OR-Tools when they are first needed, with an eye on the clock and on Ctrl-C.

Either may be broken on the user's machine. The search then goes on without it, and a note names the cause.
"""

import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module

from .threads import POLL_SECONDS, Watched, run_together

CP_SAT = ("ortools.sat.python.cp_model_helper", "mosp.models.formulations.cp_sat")
LINEAR_SOLVERS = ("ortools.linear_solver.pywraplp", "ortools.linear_solver.linear_solver_pb2")

_loaded: set[object] = set()
# Two threads that import numba at once can leave it half made, with its compiler locked for good.
_loading = threading.Lock()
_compiling = threading.Event()


def load_ortools(search: Watched, modules: tuple[str, ...]) -> bool:
    """Import `modules`, which takes a fifth of a second. False if that fails, or the search ends first."""

    def load() -> None:
        try:
            for module in modules:
                import_module(module)
            _loaded.add(modules)
        except Exception as error:
            clash = "; highspy, which this program has imported, clashes with it" * ("highspy" in sys.modules)
            search.progress.note(
                f"OR-Tools cannot be loaded, so its solvers were not used: {_cause(error)}{clash}"
            )

    if modules not in _loaded and not search.over:
        run_together(search, [load])
    return modules in _loaded and not search.over


def safe_workers(search: Watched, wanted: int) -> int:
    """On macOS, CP-SAT's threads deadlock if pyarrow's libraries were loaded first (or-tools issue 5119)."""
    if wanted == 1 or sys.platform != "darwin":
        return wanted
    rivals = ("pyarrow.lib", CP_SAT[0], LINEAR_SOLVERS[0])
    if next((name for name in list(sys.modules) if name in rivals), None) != rivals[0]:
        return wanted
    search.progress.note(
        "CP-SAT was given one worker, since on macOS more can hang once pyarrow is loaded; "
        f"to use them all, import {CP_SAT[0]} before pandas and pyarrow"
    )
    return 1


def load_kernels(
    search: Watched, warm: Callable[[], object], wait: Callable[[Callable[[], bool]], object] | None = None
) -> bool:
    """Run `warm`, which imports some kernels and calls each once. False if that fails, or the search ends.

    If they have to be compiled, `wait` is called with a test of whether they are ready.
    """
    if warm in _loaded:
        return True
    done, left = threading.Event(), threading.Event()

    def load() -> None:
        try:
            load_now(warm, lambda: left.is_set() and not threading.main_thread().is_alive())
        except _ProgramOver:
            pass
        except Exception as error:
            search.progress.note(
                f"numba cannot be used, so the compiled searches were left out: {_cause(error)}"
            )
        finally:
            done.set()

    threading.Thread(target=load).start()
    while not (done.wait(POLL_SECONDS) or search.over):
        if _compiling.is_set():
            (wait or partial(wait_off_the_clock, search))(done.is_set)
    left.set()
    return warm in _loaded


def wait_off_the_clock(search: Watched, is_compiled: Callable[[], bool]) -> None:
    """The time limit does not pay for compilation, which happens once."""
    if not search.over:
        phase = search.progress.phase
        with search.deadline.paused():
            search.announce("compile")
            while not (is_compiled() or search.deadline.interrupted):
                time.sleep(POLL_SECONDS)
        search.announce(phase)


def is_loaded(engine: Callable[[], object] | tuple[str, ...]) -> bool:
    """`engine` is what `load_kernels` or `load_ortools` takes."""
    return engine in _loaded


class _ProgramOver(BaseException):
    """Ends a compilation that nothing waits for, which would hold up the program's exit."""


def load_now(warm: Callable[[], object], is_unattended: Callable[[], bool] = bool) -> None:
    """Run `warm` in this thread, however long it takes."""
    with _loading:
        from numba.core import config, event

        if config.DISABLE_JIT:
            raise RuntimeError("NUMBA_DISABLE_JIT is set")

        class Watcher(event.Listener):  # type: ignore[misc]
            def on_start(self, _: object) -> None:
                _compiling.set()
                if is_unattended():
                    raise _ProgramOver

            def on_end(self, _: object) -> None:
                pass

        try:
            watcher = Watcher()
            with (
                event.install_listener("numba:compile", watcher),
                event.install_listener("numba:run_pass", watcher),
            ):
                warm()
            _loaded.add(warm)
        finally:
            _compiling.clear()


def _cause(error: Exception) -> str:
    return str(error).strip().partition("\n")[0][:300] or type(error).__name__
