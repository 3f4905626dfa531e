"""What closes a small shop before numba is loaded, or while its kernels compile."""

import json
import os
import subprocess
import sys

import brute
import pytest

import mosp
from mosp.solvers.exact import branch_and_bound as exhaustion
from mosp.solvers.first_plan import first_plan
from mosp.solvers.methods import KERNELS, checked_options
from mosp.solvers.native.loading import is_loaded
from mosp.solvers.portfolio.search import Search

LOADED = """
import json, sys, mosp, mosp.solvers.hybrid
{}
result = mosp.solve(shop, workers=2)
loaded = [name for name in ("ortools", "numba", "pandas") if name in sys.modules]
print(json.dumps([result.status, result.proof.get("solver"), loaded]))
"""


def solved_afresh(preparation, **environment):
    command = [sys.executable, "-c", LOADED.format(preparation)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


def exhausted(shop):
    search = Search(shop, checked_options("hybrid", workers=1))
    first_plan(search)
    if search.shop.size and exhaustion.can_be_exhausted(search.shop):
        exhaustion.exhaust(search)
        return search
    return None


def test_the_exhaustive_search_agrees_with_brute_force():
    tried = 0
    for seed in range(400):
        shop = brute.tiny(seed, downtime=seed % 4 == 0, running=seed % 3 == 0)
        if brute.optimum(shop) is not None and (search := exhausted(shop)):
            tried += 1
            assert search.closed and search.grid.value("makespan", search.value) == brute.optimum(shop), seed
            assert mosp.check(shop, search.grid.schedule(search.plan)) == []
    assert tried > 250


def test_it_agrees_with_cp_sat_on_larger_shops_and_proves_nothing_if_cut_short(monkeypatch):
    shops = [mosp.generate("tight", jobs=jobs, stages=2, seed=seed) for jobs in (4, 6) for seed in range(4)]
    shops += [
        mosp.Instance([[1 + (seed + 7 * j + j * k * k) % 9 for k in range(4)] for j in range(4)])
        for seed in range(4)
    ]
    monkeypatch.setattr(exhaustion, "MOST_NODES", 10**6)
    for shop in shops:
        search = exhausted(shop)
        assert search.grid.time(search.bound) == mosp.solve(shop, "exact", plain=True).makespan
    monkeypatch.setattr(exhaustion, "MOST_NODES", 5)
    monkeypatch.setattr(exhaustion, "NODES_FOR_LOADING", 0)
    assert exhausted(mosp.Instance([[7, 1, 4], [2, 5, 4], [2, 6, 3]])).bound == 0


@pytest.mark.parametrize(
    ("shop", "solver", "loaded"),
    [
        ("mosp.Instance([[7, 1, 4], [2, 5, 4], [2, 6, 3]])", exhaustion.SOLVER, []),
        ("mosp.generate('tight', jobs=6, stages=3)", "CP-SAT", ["ortools"]),
    ],
)
def test_a_small_shop_loads_only_what_closes_it(shop, solver, loaded):
    assert solved_afresh(f"mosp.solvers.hybrid.CPSAT_FIRST_SECONDS = 9; shop = {shop}") == [
        "optimal",
        solver,
        loaded,
    ]


def test_cp_sat_closes_a_shop_while_the_kernels_compile_and_the_program_then_ends(tmp_path):
    preparation = (
        "mosp.solvers.hybrid.CPSAT_FIRST_SECONDS = 0; shop = mosp.generate('tight', jobs=6, stages=3)"
    )
    outcome = solved_afresh(preparation, NUMBA_CACHE_DIR=str(tmp_path))
    assert outcome == ["optimal", "CP-SAT", ["ortools", "numba"]]
    assert not list(tmp_path.rglob("beam.*"))


def test_a_programs_own_cp_sat_still_knows_pandas():
    pandas = pytest.importorskip("pandas")
    from ortools.sat.python import cp_model

    assert mosp.solve(mosp.Instance([[7, 1], [2, 5]]), "exact", plain=True).status == "optimal"
    assert len(cp_model.CpModel().new_bool_var_series("x", pandas.Index([1, 2]))) == 2


def test_one_command_compiles_everything(mosp_cli, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "pycache_prefix", str(tmp_path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    code, out, _ = mosp_cli("compile")
    assert code == 0 and "compiled" in out and all(map(is_loaded, KERNELS))
    written = {file.name.partition(".")[0] for file in tmp_path.rglob("*.pyc")}
    assert {"cli", "exhaustion", "loading"} <= written and "conftest" not in written


def test_the_package_lists_what_it_loads_lazily():
    assert all(getattr(mosp, name) for name in mosp.__all__) and set(mosp.__all__) <= set(dir(mosp))
    with pytest.raises(AttributeError, match="no attribute 'sovle'"):
        mosp.sovle  # noqa: B018
