import csv
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The public benchmark files, which are kept beside the project and not in it."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip(f"no benchmark data in {folder}")
    return folder


@pytest.fixture(scope="session")
def known(data):
    """The best known bounds on each public instance's optimum, by name."""
    with (data / "known.csv").open() as file:
        return {
            row["name"]: SimpleNamespace(lower=int(row["lower"]), upper=float(row["upper"] or "inf"))
            for row in csv.DictReader(file)
        }


@pytest.fixture
def mosp_cli(capsys):
    """Run a command line in this process: returns (exit code, stdout, stderr)."""
    from mosp.cli import run

    def invoke(*words):
        try:
            code = run([os.fspath(word) if isinstance(word, Path) else str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        return (code, *capsys.readouterr())

    return invoke


@pytest.fixture(autouse=True)
def audit(request, monkeypatch):
    """See helpers/audit.py. A test that offers something false on purpose is marked `unaudited`."""
    if request.node.get_closest_marker("unaudited"):
        yield None
        return
    from audit import Audit

    yield (checked := Audit(monkeypatch))
    assert checked.faults == []
