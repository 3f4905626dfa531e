"""A process that solves shops with the mosp in a given folder, through its public interface alone.

python -P benchmarks/checkout_process.py FOLDER

It reads one JSON request a line, and answers each with a line. Shops and results pass through files.
"""

import gc
import importlib
import importlib.util
import json
import os
import queue
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any


def load(folder: str) -> Any:
    """The package in `folder`, as `mosp`, whatever else is installed under that name."""
    spec = importlib.util.spec_from_file_location("mosp", Path(folder, "__init__.py"))
    assert spec and spec.loader
    sys.modules["mosp"] = mosp = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(mosp)
    return mosp


def warm_up(mosp: Any) -> None:
    """`mosp compile` in this process loads every kernel, and a few small solves import the rest."""
    thresholds, sys.argv = gc.get_threshold(), ["mosp", "compile"]
    try:
        importlib.import_module("mosp.cli").main()
    except SystemExit as done:
        if done.code:
            raise
    gc.unfreeze()  # the command line tunes the collector for a short life
    gc.set_threshold(*thresholds)
    shop = mosp.Instance([[7, 1, 4], [2, 5, 4], [2, 6, 3]])  # no bound meets its optimum, so every step runs
    for method in ("hybrid", "exact", "pso", "mip"):
        mosp.solve(shop, method, time_limit=0.2, workers=1)
    mosp.solve(mosp.generate("proportionate"), time_limit=0.2, workers=1)


def solve(mosp: Any, shop: str, result: str, **settings: Any) -> list[str]:
    """The name and message of the error that it ended in, or nothing once the result is saved."""
    try:
        mosp.solve(mosp.read(shop), **settings).save(result)
    except Exception as error:
        kinds = [name for name in ("InputError", "CheckError") if isinstance(error, getattr(mosp, name))]
        return [kinds[0] if kinds else type(error).__name__, str(error)]
    return []


def listen(pipe: int, requests: "queue.SimpleQueue[str]") -> None:
    """Read on beside the solver, so that the process ends with its parent, even in mid-run."""
    with suppress(OSError), os.fdopen(pipe) as lines:
        for line in lines:
            requests.put(line)
    os._exit(0)


def main(folder: str) -> None:
    answers, pipe = os.fdopen(os.dup(1), "w"), os.dup(0)
    os.dup2(2, 1)  # native solvers print, which would garble the answers
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    requests: queue.SimpleQueue[str] = queue.SimpleQueue()
    threading.Thread(target=listen, args=(pipe, requests), daemon=True).start()
    mosp = load(folder)
    warm_up(mosp)
    answer: list[str] = []  # the first says that it is warm
    while True:
        for thread in threading.enumerate():  # a solver that is winding down would slow the other side's run
            if not thread.daemon and thread is not threading.current_thread():
                thread.join()
        print(json.dumps(answer), file=answers, flush=True)
        answer = solve(mosp, **json.loads(requests.get()))


if __name__ == "__main__":
    main(sys.argv[1])
