import re

from mosp.bench.known_bounds import Bounds
from mosp.bench.markdown import page
from mosp.bench.rows import Row
from mosp.bench.tables import Table, known_tables


def test_a_page_has_its_command_hardware_and_date_but_no_absolute_path(tmp_path, monkeypatch):
    here, data = tmp_path / "my work", tmp_path / "my_data"
    here.mkdir()
    monkeypatch.chdir(here)
    words = ["bench", data / "shops", f"--known={data / 'known.csv'}", "-o", here / "docs" / "t.md"]
    monkeypatch.setattr("sys.argv", ["anything", *map(str, words)])
    table = Table("Failures", ["cause"], [[f"{data / 'shops' / 'a.txt'}: no such file"]])
    text = page([table], "mosp 1", "Seed 0.")
    assert text.startswith("    mosp bench .../shops --known=.../known.csv -o docs/t.md\n\n- Hardware: ")
    assert re.search(r"^- Date: \d{4}-\d\d-\d\d$", text, re.MULTILINE)
    assert "| .../shops/a.txt: no such file |" in text


def test_runs_are_set_beside_the_known_bounds():
    def row(name, stages, bound, value):
        status = "optimal" if bound == value else "feasible"
        figures = {"stages": stages, "lower_bound": bound, "makespan": value, "proof": "stage"}
        return Row(suite="s", name=name, method="hybrid", status=status, **figures)

    known = {("s", "closed"): Bounds(7, 7), ("s", "new"): Bounds(7, 9), ("s", "open"): Bounds(7, 9)}
    rows = [row("closed", 2, 7, 7), row("new", 2, 7, 7), row("open", 4, 8, 9), row("unlisted", 4, 1, 1)]
    counts, each = known_tables(rows, known)
    assert [line[2:] for line in counts.rows] == [tuple("221210"), tuple("410001")]
    assert each.rows == [
        ("new", "hybrid", "7", "9", "7", "7", "optimal", "makespan", "stage"),
        ("open", "hybrid", "7", "9", "8", "9", "feasible", "bound", "stage"),
    ]
