"""Whatever is broken on the user's machine, a schedule comes back, with the cause."""

import json
import os
import subprocess
import sys

import pytest
from turns import search_of

import mosp
from mosp.solvers.native import loading
from mosp.solvers.native.resources import cpu_quotas, memory_quota

KNOT = [[7, 1, 4], [2, 5, 4], [2, 6, 3]]  # the optimum is 14, and the bounds give 12
EVERY_PATH = f"""
import json, mosp
knot, crowd = mosp.Instance({KNOT}), mosp.Instance([[5, 3]] * 32, machines=[20, 12])
runs = [mosp.solve(knot, method, iterations=8) for method in ("hybrid", "exact", "pso", "mip")]
runs += [mosp.solve(knot, plain=True, iterations=8), mosp.solve(crowd, iterations=8)]
later = mosp.Instance([*knot.times, [3, 3, 3]], downtime=[mosp.Downtime("S2", 3, 5)])
runs.append(mosp.replan(later, runs[0], 1, iterations=8))
print(json.dumps([(run.status, run.interrupted, " ".join(run.notes)) for run in runs]))
"""


def outcomes(**environment):
    done = subprocess.run(
        [sys.executable, "-c", EVERY_PATH], env=os.environ | environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    statuses, interrupted, notes = zip(*json.loads(done.stdout), strict=True)
    assert not any(interrupted)
    return statuses, notes


def broken(package, folder):
    (folder / package).mkdir()
    (folder / package / "__init__.py").write_text("raise ImportError('libx.so: undefined symbol: _Z3foo')")
    return os.pathsep.join([str(folder), *filter(None, [os.environ.get("PYTHONPATH")])])


def test_without_ortools_the_swarms_schedule_is_returned(tmp_path):
    statuses, notes = outcomes(PYTHONPATH=broken("ortools", tmp_path))
    assert statuses[:5] == ("feasible",) * 5
    assert ["undefined symbol" in note for note in notes[:6]] == [True, True, False, True, True, True]


@pytest.mark.parametrize("cause", ["undefined symbol", "NUMBA_DISABLE_JIT"])
def test_without_numba_cp_sat_goes_on(tmp_path, cause):
    environment = {cause: "1"} if "JIT" in cause else {"PYTHONPATH": broken("numba", tmp_path)}
    statuses, notes = outcomes(**environment)
    assert statuses == ("optimal", "optimal", "feasible", *["optimal"] * 4)
    assert [cause in note for note in notes[:5]] == [True, False, True, False, True]


@pytest.mark.parametrize(
    ("platform", "pyarrow_first", "workers"), [("darwin", True, 1), ("darwin", False, 8), ("linux", True, 8)]
)
def test_on_macos_cp_sat_has_one_worker_after_pyarrow(monkeypatch, platform, pyarrow_first, workers):
    names = ["pyarrow.lib", loading.CP_SAT[0]][:: 1 if pyarrow_first else -1]
    monkeypatch.setattr(
        loading, "sys", type("sys", (), {"platform": platform, "modules": dict.fromkeys(names)})
    )
    search = search_of(mosp.Instance(KNOT), workers=8)
    assert (loading.safe_workers(search, 8), len(search.progress.notes)) == (workers, workers == 1)


@pytest.mark.parametrize(
    ("groups", "files", "quotas"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, (2,)),
        ("0::/", {"cpu.max": "max 100000"}, ()),
        ("0::/a/b", {"a/cpu.max": "50000 100000", "a/b/cpu.max": "400000 100000"}, (4, 1)),
        ("4:cpu:/docker/x", {"cpu/cpu.cfs_quota_us": "300000", "cpu/cpu.cfs_period_us": "100000"}, (3,)),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, ()),
    ],
)
def test_a_containers_cpu_quota_is_read(tmp_path, groups, files, quotas):
    assert cpu_quotas(container(tmp_path, groups, files)) == quotas


@pytest.mark.parametrize(
    ("groups", "files", "quota"),
    [
        ("0::/a/b", {"a/b/memory.max": "max", "a/memory.max": "3000", "memory.max": "5000"}, 3000),
        ("4:memory:/a", {"memory/memory.limit_in_bytes": "2000"}, 2000),
        ("0::/", {"memory.max": "max"}, float("inf")),
    ],
)
def test_a_containers_memory_quota_is_read(tmp_path, groups, files, quota):
    assert memory_quota(container(tmp_path, groups, files)) == quota


def container(root, groups, files):
    for name, text in {"../../../proc/self/cgroup": groups, **files}.items():
        path = (root / "sys/fs/cgroup" / name).resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text + "\n")
    return root
