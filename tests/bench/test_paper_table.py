import json

import pytest

from mosp.bench.paper_table import CP_SAT, MIP, PUBLISHED, contradiction, print_tables, summarise
from mosp.bench.rows import Row


def runs(name, mip, swarm, cp_sat):
    """Each method's runs as (makespan, bound, seconds)."""
    return {
        method: [
            Row(suite="", name=name, jobs=10, method=method, status="", makespan=m, lower_bound=b, seconds=s)
            for m, b, s in found
        ]
        for method, found in ((MIP, mip), (PUBLISHED, swarm), (CP_SAT, cp_sat))
    }


def test_the_figures_and_the_two_answers(capsys):
    document = summarise(
        [
            runs("hit", [(100, 100, 4)], [(100, 0, 1), (101, 0, 1)], [(100, 100, 1)]),
            runs("miss", [(100, 70, 10)], [(106, 0, 1), (103, 0, 1)], [(100, 100, 1)]),
            runs("open", [(130, 40, 10)], [(100, 0, 1), (100, 0, 1)], [(100, 97, 10)]),
        ]
    )
    (size,) = document["sizes"]
    verdicts = {"optimal": 1, "improvable": 1, "undecided": 1, "single_runs": 6, "single_runs_optimal": 1}
    assert size["published_swarm"] == verdicts
    assert size["methods"][MIP] == pytest.approx(
        {"average_makespan": 110, "best": 2, "proved": 1, "seconds": 8, "excess": 0.1, "bound_gap": 0.3}
    )
    assert (size["cp_sat_speedup"], size["paper"][MIP]["seconds"]) == (2, 2247.55)
    print_tables({"settings": {"runs": 2, "swarm_time_limit": 1, "time_limit": 10}, "not_run": 0, **document})
    out = capsys.readouterr().out
    assert "~2.0x" in out and "112.95" in out and "only in distribution" in out


def test_a_method_that_refuses_has_no_average():
    (size,) = summarise([runs("big", [(None, None, 0)], [(9, 0, 1)], [(9, 9, 1)])])["sizes"]
    assert (size["methods"][MIP]["average_makespan"], size["cp_sat_speedup"]) == (None, None)
    assert size["published_swarm"]["optimal"] == 1


def test_a_bound_above_another_methods_schedule_proves_nothing():
    wrong = runs("x", [(10, 10, 1)], [(9, 0, 1)], [(9, 9, 1)])
    assert contradiction(wrong) == "x: the bound 10 of MIP is above a makespan of 9"
    assert summarise([wrong])["sizes"][0]["published_swarm"]["undecided"] == 1


def test_a_small_run(mosp_cli, tmp_path):
    flags = ("--jobs", "3,2", "--count", 2, "--runs", 2, "--swarm-time-limit", 0.02, "--workers", 1)
    outputs = ("-o", tmp_path / "table.json", "-o", tmp_path / "table.md")
    code, out, _ = mosp_cli("reproduce", *flags, "--time-limit", 60, *outputs)
    page = (tmp_path / "table.md").read_text()
    assert page.count("\n### ") == 3 and "| 3 | CP-SAT alone |" in page and "only in distribution" in page
    document = json.loads((tmp_path / "table.json").read_text())
    assert code == 0 and "How often is the published swarm truly optimal?" in out
    assert [(size["jobs"], size["instances"]) for size in document["sizes"]] == [(2, 2), (3, 2)]
    for size in document["sizes"]:
        assert [size["methods"][name]["proved"] for name in (MIP, CP_SAT, "exact", "hybrid")] == [2] * 4
        assert size["published_swarm"]["single_runs"] == 4


@pytest.mark.parametrize(
    "flags",
    [("--jobs", "five"), ("--runs", 0), ("--time-limit", "inf"), ("-o", "t.csv"), ("a", "--count", 2)],
)
def test_bad_flags(mosp_cli, flags):
    code, out, err = mosp_cli("reproduce", *flags)
    assert (code, out) == (2, "") and err.startswith("mosp: ")
