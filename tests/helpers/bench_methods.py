"""Methods that misbehave on request, importable by worker processes. The instance's name says how."""

import os
import signal
import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path

from mosp.bench.cases import make_case
from mosp.bench.trials import Method, Trial
from mosp.bench.worker_pool import run_locally
from mosp.models.checks.fingerprint import sealed
from mosp.models.checks.values import stays, values_of
from mosp.models.errors import InputError
from mosp.models.instance import Instance
from mosp.models.result import Aim, Result
from mosp.models.schedule import Operation, Schedule
from mosp.solvers.portfolio.options import Options


def solver_proof(instance, bound, aims=("makespan",), kept=()):
    return {"kind": "solver", "bound": bound, **sealed(instance, aims, kept, bound)}


@dataclass(frozen=True)
class Acting(Method):
    """Its note is the id of its process."""

    label: str = "acting"

    def version(self):
        return "1"

    def warm_up(self):
        pass

    def solve(self, instance, options):
        act, _, detail = instance.name.partition(" ")
        result = Result(
            method=self.label,
            makespan=5,
            lower_bound=5,
            seconds=0.01,
            proof=solver_proof(instance, 5),
            schedule=Schedule([Operation("J1", "S1", 1, 0, 2), Operation("J1", "S2", 1, 2, 5)]),
            notes=(str(os.getpid()),),
        )
        match act:
            case "die":
                os.write(2, b"last words\n")
                os.kill(os.getpid(), signal.SIGKILL)
            case "freeze":
                os.kill(os.getpid(), signal.SIGSTOP)
            case "raise":
                raise ZeroDivisionError("oops")
            case "refuse":
                raise InputError("not for me")
            case "print":
                os.write(1, b"noise from a native solver")
            case "linger":
                threading.Thread(target=time.sleep, args=(60,), daemon=False).start()
            case "allocate":
                assert b"x" * (200 * 2**20)
            case "wait":  # the first time only
                if not Path(detail).exists():
                    Path(detail).write_text(f"{os.getpid()} {os.getppid()}")
                    time.sleep(60)
            case "overlap":
                early = result.schedule[1]._replace(start=1, end=4)
                return replace(result, schedule=Schedule([result.schedule[0], early]), makespan=4)
            case "misreport":
                return replace(result, makespan=4, lower_bound=4)
            case "overclaim":
                return replace(result, lower_bound=6)
            case "bluff":
                return replace(result, proof={"kind": "job", "job": "nobody", "bound": 5})
            case "nothing":
                return None
        return result


@dataclass(frozen=True)
class InTurn(Acting):
    """For a shop of one machine: does the jobs in the order of its label, and says that is the best.

    The labels "impossible" and "unlucky" give no schedule.
    """

    def solve(self, instance, options):
        if self.label == "impossible":
            raise InputError("no schedule exists: the deadlines clash", code="infeasible")
        if self.label == "unlucky":
            raise InputError(
                "no schedule was found in the time given, and there may be none", code="no schedule"
            )
        operations, now = [], 0
        for job in map(int, self.label):
            operations.append(Operation(f"J{job}", "S1", 1, now, now + instance.times[job - 1][0]))
            now = operations[-1].end
        schedule, names = Schedule(operations), instance.aims
        values = values_of(names, schedule, stays(instance, schedule))
        first, *later = (
            Aim(name, value, value, solver_proof(instance, value, names[: rank + 1], values[:rank]))
            for rank, (name, value) in enumerate(zip(names, values, strict=True))
        )
        return Result(
            method=self.label,
            objective=first.name,
            total=None if first.name == "makespan" else first.value,
            makespan=now,
            lower_bound=first.value,
            proof=first.proof,
            later_aims=tuple(later),
            seconds=0.01,
            schedule=schedule,
        )


def trial(act, kill_after=30, workers=1):
    case = make_case("acts", Instance([[2, 3]], name=act))
    return Trial(case, Acting(), Options(time_limit=0.1, workers=workers), kill_after)


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return value


def is_running(process):
    stat = Path(f"/proc/{process}/stat")
    try:
        return stat.read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def rows_of(*trials, parallel=1, fresh=False):
    return list(run_locally(trials, parallel, threading.Event(), fresh))
