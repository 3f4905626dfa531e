"""numba's cache, as an upgrade or a damaged disk leaves it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mosp

PROGRAM = """
from mosp.models.in_ticks.shop import Shop
from mosp.solvers.construction.compiled import follow
from mosp.solvers.construction.tables import blank_timing, opening_state, tables_of
from mosp.solvers.local_search.shop_arrays import as_arrays, ints
shop = Shop.of_table([[3, 4]], [1], [[()], [()]])
tables, state, timing = map(as_arrays, (tables_of(shop), opening_state(shop), blank_timing(2)))
follow(tables, state, timing, ints([0, 1]), timing.machine.copy(), 0)
print(timing.end.max(), sum(follow.stats.cache_hits.values()))
"""


@pytest.fixture
def installed(tmp_path):
    """A copy of the package with nothing compiled."""
    left_out = shutil.ignore_patterns(".*", "__pycache__", "tests", "docs", "build")
    return shutil.copytree(Path(mosp.__file__).parent, tmp_path / "mosp", ignore=left_out)


def makespan_and_cache_hits(package, launcher=(), **variables):
    environment = os.environ | {"PYTHONPATH": str(package.parent), "NUMBA_CACHE_DIR": ""} | variables
    command = [*launcher, sys.executable, "-P", "-c", PROGRAM]
    return subprocess.check_output(command, env=environment, text=True).split()


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_change_in_any_file_that_a_kernel_is_made_from_recompiles_it(installed):
    assert makespan_and_cache_hits(installed) == ["8", "0"]
    assert makespan_and_cache_hits(installed) == ["8", "1"]
    edit(installed / "solvers/construction/tables.py", "NEVER = 2**56", "NEVER = 0")
    assert makespan_and_cache_hits(installed) == ["0", "0"]
    edit(installed / "models/in_ticks/shop.py", "import add", "import add  # in another folder")
    assert makespan_and_cache_hits(installed) == ["0", "0"]
    assert len(list(installed.rglob("*.nbi"))) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="it needs chmod and setpriv")
@pytest.mark.parametrize(("folder", "home"), [("", "."), ("", "../home"), ("cache", ".")])
def test_a_read_only_cache_is_used(installed, folder, home):
    variables = {
        "NUMBA_CACHE_DIR": folder and str(installed / folder),
        "XDG_CACHE_HOME": str(installed / home),
    }
    heeding_permissions = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    makespan_and_cache_hits(installed, **variables)
    subprocess.run(["chmod", "-R", "a-w", installed], check=True)
    assert makespan_and_cache_hits(installed, heeding_permissions, **variables) == ["8", "1"]


@pytest.mark.parametrize("damage", ["index cut", "code cut", "unwritable"])
def test_a_damaged_cache_costs_only_the_compiling(installed, damage):
    makespan_and_cache_hits(installed)
    (file,) = installed.rglob("*.nbc" if damage == "code cut" else "*.nbi")
    if damage == "unwritable":
        file.unlink()
        file.mkdir()
    else:
        file.write_bytes(file.read_bytes()[:100])
    assert makespan_and_cache_hits(installed) == ["8", "0"]
    assert makespan_and_cache_hits(installed) == ["8", "0" if damage == "unwritable" else "1"]
