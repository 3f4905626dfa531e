"""A plain shop solved as a user of PyJobShop would write it, with nothing of mosp loaded.

python benchmarks/peer_script.py SHOP.json SECONDS WORKERS
"""

import importlib
import json
import sys
from pathlib import Path


def main(path: str, seconds: str, workers: str) -> None:
    """Solve the shop. A stage is one resource, and each job a machine that all its tasks need."""
    shop = json.loads(Path(path).read_text(encoding="utf-8"))
    model = importlib.import_module("pyjobshop").Model()
    counts = [stage["machines"] for stage in shop["stages"]]
    stages = [model.add_machine() if count == 1 else model.add_renewable(count) for count in counts]
    for listed in shop["jobs"]:
        job, itself = model.add_job(release_date=listed["release"]), model.add_machine()
        for stage, count, time in zip(stages, counts, listed["times"], strict=True):
            if time:
                model.add_mode(model.add_task(job), [stage, itself], time, [int(count > 1), 0])
    result = model.solve(time_limit=float(seconds), display=False, num_workers=int(workers))
    ends = [task.end for task in result.best.tasks]
    print(json.dumps({"status": result.status.name.lower(), "makespan": max(ends, default=None)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
