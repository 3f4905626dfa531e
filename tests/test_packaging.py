"""The wheel's list of packages, which is written by hand because the checkout itself is the package."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_every_package_is_listed_and_no_other():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    tops = {file.parent for file in ROOT.glob("*/__init__.py")} - {ROOT / "benchmarks", ROOT / "tests"}
    folders = {file.parent.relative_to(ROOT) for top in tops for file in top.rglob("*.py")}
    assert set(listed) == {"mosp", *(".".join(["mosp", *folder.parts]) for folder in folders)}
