"""Trials on a Dask cluster. Each Dask worker keeps a `Pool`, so a crash or a hang never reaches Dask."""

import logging
import os
import pickle
import queue
import threading
from collections import defaultdict, deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from typing import Any

from mosp.models.errors import InputError
from mosp.reports.terminal.printing import note

from .rows import CRASHED, Row
from .trials import Trial, solver_version
from .worker_pool import POLL_SECONDS, Pool, stamped

CONNECT_SECONDS = 10
WAIT_FOR_WORKERS_SECONDS = 60
TRIALS_AHEAD_A_THREAD = 4  # enough to keep workers busy, few enough to keep instances off the scheduler

# On a Dask worker: its pool by its address, and each benchmark's signal to stop.
_pools: dict[str, Pool] = {}
_stops: dict[str, threading.Event] = defaultdict(threading.Event)
_lock = threading.Lock()


class Cluster:
    """A connection to a scheduler that has workers, all with this version of mosp."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'mosp[cluster]'") from None
        # Dask logs tracebacks when it loses the scheduler, which `run` reports in one line.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        self._address = address
        self._session = os.urandom(8).hex()
        connect: Any = distributed.Client
        try:
            self._client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"--scheduler: cannot connect to {address}: {error}") from None
        try:
            self.threads = self._check_workers()
        except BaseException:
            self._client.close()
            raise

    def run(self, trials: Sequence[Trial], stop: threading.Event) -> Generator[Row, None, None]:
        """Yield each row as it finishes. Dask reruns elsewhere the trials of a worker that it loses."""
        waiting = deque(enumerate(trials))
        running: dict[Any, Trial] = {}
        finished: queue.Queue[Any] = queue.Queue()  # a SimpleQueue can lose its timeout to a signal
        while (waiting or running) and not stop.is_set():
            while waiting and len(running) < TRIALS_AHEAD_A_THREAD * sum(self.threads):
                number, trial = waiting.popleft()
                # As bytes, or Dask would search every tuple of the instance for tasks.
                future = self._client.submit(
                    _run_trial, pickle.dumps(trial), self._session, key=f"mosp-{self._session}-{number}"
                )
                running[future] = trial
                future.add_done_callback(finished.put)
            try:
                future = finished.get(timeout=POLL_SECONDS)
            except queue.Empty:
                future = None
            if self._client.status != "running" or (future is not None and future.cancelled()):
                raise InputError(f"--scheduler: lost the connection to {self._address}")
            if future is not None:
                trial = running.pop(future)
                yield stamped(_row_of(future, trial), trial)

    def close(self) -> None:
        """Kill what is still running for this benchmark, and the idle processes."""
        if self._client.status == "running":
            with suppress(OSError, TimeoutError):
                self._client.run(
                    _end_session, self._session, on_error="ignore", callback_timeout=CONNECT_SECONDS
                )
        self._client.close()

    def _check_workers(self) -> list[int]:
        """Check that there are workers, all with this mosp. Returns each one's number of threads."""
        if not self._client.nthreads():
            note(f"Waiting for a worker to join {self._address}.")
            try:
                self._client.wait_for_workers(1, timeout=WAIT_FOR_WORKERS_SECONDS)
            except TimeoutError:
                raise InputError(f"--scheduler: {self._address} has no workers") from None
        try:
            versions = self._client.run(solver_version)
        except Exception as error:
            raise InputError(
                f"--scheduler: is mosp installed on the scheduler and workers? {error}"
            ) from None
        for worker, version in versions.items():
            if version != solver_version():
                raise InputError(f"--scheduler: worker {worker} has {version}, not {solver_version()}")
        return list(self._client.nthreads().values())


def _row_of(future: Any, trial: Trial) -> Row:
    try:
        row: Row = future.result()
    except Exception as error:
        return trial.row(CRASHED, message=f"on the cluster: {type(error).__name__}: {error}")
    return row


def _run_trial(trial: bytes, session: str) -> Row | None:
    from distributed import get_worker

    worker = get_worker()
    with _lock:
        pool, stop = _pools.setdefault(worker.address, Pool(worker.state.nthreads)), _stops[session]
    return pool.run(pickle.loads(trial), stop)


def _end_session(session: str) -> None:
    with _lock:
        _stops[session].set()
        for pool in _pools.values():
            pool.close_idle()
