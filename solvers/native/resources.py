"""How many threads this process can keep busy, and how much more memory it can have."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path


def available_cpus() -> int:
    """The CPUs that this process may run on, but no more than its container's quota pays for."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([allowed, *cpu_quotas()])


@cache
def cpu_quotas(root: Path = Path("/")) -> tuple[int, ...]:
    """In whole CPUs, the limit of each Linux control group that this process is in, at any level."""
    quotas = []
    for folder in _control_groups(root, "cpu"):
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # version 2, version 1
            with suppress(OSError, ValueError):  # no limit is "max" in the one, and -1 in the other
                quota, period = map(int, " ".join((folder / name).read_text() for name in files).split())
                if quota > 0 and period > 0:
                    quotas.append(math.ceil(quota / period))
    return tuple(quotas)


def memory_left() -> float:
    """In bytes, the least that the machine, the container or `ulimit -v` leaves. Endless but on Linux."""
    try:
        import resource

        mapped, resident = (
            int(pages) * resource.getpagesize() for pages in Path("/proc/self/statm").read_text().split()[:2]
        )
        available = int(Path("/proc/meminfo").read_text().split("MemAvailable:")[1].split()[0]) * 1024
    except (ImportError, OSError, LookupError, ValueError):
        return math.inf
    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    return min(available, cap - mapped if cap > 0 else math.inf, memory_quota() - resident)


@cache
def memory_quota(root: Path = Path("/")) -> float:
    quota = math.inf
    for folder in _control_groups(root, "memory"):
        for name in ("memory.max", "memory.limit_in_bytes"):  # version 2, version 1
            with suppress(OSError, ValueError):
                quota = min(quota, int((folder / name).read_text()))
    return quota


def _control_groups(root: Path, controller: str) -> Iterator[Path]:
    """A container mostly sees its own group at the top, whatever path /proc gives."""
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = Path(path.lstrip("/"))
                yield from (root / "sys/fs/cgroup" / controllers / level for level in (group, *group.parents))
