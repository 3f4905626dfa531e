"""Excel's limits on rows, columns and the length of a cell."""

from dataclasses import replace

import openpyxl
import pytest
from samples import dispatched

import mosp
from mosp.instances.tables import xlsx_writing
from mosp.reports.outputs import write_outputs
from mosp.solvers.portfolio.search import Search

SHOP = mosp.Instance([[1, 2], [3, 0]])


@pytest.mark.parametrize("command", ["hybrid", "mip", "certify", "replan --schedule=old.csv --now=1"])
def test_too_many_rows_are_refused_before_the_search(tmp_path, monkeypatch, mosp_cli, command):
    monkeypatch.chdir(tmp_path)
    mosp.write(SHOP, "shop.json")
    write_outputs(SHOP, dispatched(SHOP), ["old.csv"])
    monkeypatch.setattr(xlsx_writing, "MAX_ROWS", 3)
    monkeypatch.setattr(Search, "__init__", lambda *_, **__: pytest.fail("a search began"))
    code, _, err = mosp_cli(*command.split(), "shop.json", "-o", "plan.xlsx")
    assert code == 2 and "cannot write plan.xlsx: xlsx holds 3 rows, not 4; use .csv" in err


def test_a_long_sentence_goes_on_in_the_next_rows(tmp_path):
    note = " ".join(f"lot-{number}" for number in range(9_000))
    write_outputs(SHOP, replace(dispatched(SHOP), notes=(note,)), [path := tmp_path / "plan.xlsx"])
    texts = [str(text) for _, text in openpyxl.load_workbook(path)["Summary"].values]
    assert max(map(len, texts)) <= 32_767 and note in " ".join(texts)


@pytest.mark.parametrize(
    ("shop", "cause"),
    [
        (mosp.Instance([[1]], machines=[[f"{n}{'🔧' * 500}" for n in range(40)]]), "32,767 characters"),
        (mosp.Instance([[[1, 2] * 4_100] * 2], machines=[8_200] * 2), "16,384 columns"),
    ],
)
def test_a_shop_that_excel_would_cut_is_refused(tmp_path, shop, cause):
    with pytest.raises(mosp.InputError, match=f"sheet Jobs: xlsx holds {cause}"):
        mosp.write(shop, tmp_path / "shop.xlsx")
