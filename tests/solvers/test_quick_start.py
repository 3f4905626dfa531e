"""What closes a small shop before numba is loaded, or while its kernels compile."""

import json
import os
import subprocess
import sys

import pytest

import mosp
from mosp.solvers.exact import branch_and_bound
from mosp.solvers.methods import KERNELS
from mosp.solvers.native.loading import is_loaded

LOADED = """
import json, sys, mosp
from mosp.solvers.exact import cpsat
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


@pytest.mark.parametrize(
    ("shop", "solver", "loaded"),
    [
        ("mosp.Instance([[7, 1, 4], [2, 5, 4], [2, 6, 3]])", branch_and_bound.SOLVER, []),
        ("mosp.generate('tight', jobs=6, stages=3)", "CP-SAT", ["ortools"]),
    ],
)
def test_a_small_shop_loads_only_what_closes_it(shop, solver, loaded):
    assert solved_afresh(f"cpsat.OPENING_SECONDS = 9; shop = {shop}") == [
        "optimal",
        solver,
        loaded,
    ]


def test_cp_sat_closes_a_shop_while_the_kernels_compile_and_the_program_then_ends(tmp_path):
    preparation = "cpsat.OPENING_SECONDS = 0; shop = mosp.generate('tight', jobs=6, stages=3)"
    outcome = solved_afresh(preparation, NUMBA_CACHE_DIR=str(tmp_path))
    assert outcome == ["optimal", "CP-SAT", ["ortools", "numba"]]
    assert not list(tmp_path.rglob("beam_search.*"))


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
    assert {"cli", "branch_and_bound", "loading"} <= written and "conftest" not in written


def test_the_package_lists_what_it_loads_lazily():
    assert all(getattr(mosp, name) for name in mosp.__all__) and set(mosp.__all__) <= set(dir(mosp))
    with pytest.raises(AttributeError, match="no attribute 'sovle'"):
        mosp.sovle  # noqa: B018
