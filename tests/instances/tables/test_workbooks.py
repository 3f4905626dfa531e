"""Workbooks of each format, and what a reader of their values alone would miss."""

import io
import re
import shutil
import struct
import subprocess
import tempfile
import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

import mosp
from mosp.instances.reading import example
from mosp.instances.tables import survey, xlsx
from mosp.instances.tables.workbook import workbook_tables
from mosp.instances.writing import instance_bytes
from mosp.models.errors import InputError

ROWS = [["job", "X", "Y"], ["machines", 2, 1], ["A", 4, 777], ["B", 3, 5]]
CELL = '<c r="C3" t="n"><v>777</v></c>'


def book(merge=None, **sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    made.calculation.fullCalcOnLoad = False
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if merge:
        made.worksheets[0].merge_cells(merge)
    made.save(buffer := io.BytesIO())
    return buffer.getvalue()


def archive(parts):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as target:
        for name, content in parts.items():
            target.writestr(name, content)
    return buffer.getvalue()


def patched(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    assert any(old.encode() in part for part in parts.values())
    return archive({name: part.replace(old.encode(), new.encode()) for name, part in parts.items()})


@pytest.fixture
def load(tmp_path):
    def load(data, **settings):
        (tmp_path / "lots").write_bytes(data)
        return mosp.read(tmp_path / "lots", **settings)

    return load


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (CELL, '<c r="C3"><f>B3*2</f></c>', 'row 3, column C (Y): the formula "=B3*2" has no saved value'),
        (CELL, '<c r="C3"><f t="shared" si="0"/><v/></c>', "has no saved value"),
        (CELL, '<c t="str"><f>B3*2</f></c>', "row 3, column C (Y): the formula"),
        (CELL, '<c r="C3" t="e"><f>1/0</f><v>#DIV/0!</v></c>', "the error #DIV/0!"),
        (CELL, CELL + '<c r="XFD900000"><v>1</v></c>', "row 900,000 and column XFD"),
        ("<worksheet", '<!DOCTYPE w [<!ENTITY a "b">]><worksheet', "has a DOCTYPE"),
        ("<styleSheet", "<!DOCTYPE w><styleSheet", "has a DOCTYPE"),
        ("</sheetData>", "", "not a readable"),
    ],
)
def test_faults_are_refused(load, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(patched(book(Lots=ROWS), old, new))


@pytest.mark.parametrize(
    ("new", "value"),
    [
        ('<c r="C3"><f>B3*2</f><v>8</v></c>', 8),
        ('<c r="C3" t="str"><f>""</f><v></v></c>', 0),
        (CELL + '<c r="XFD900000" s="0"/>', 777),
    ],
)
def test_saved_values_and_formatted_blanks_are_no_fault(load, new, value):
    assert load(patched(book(Lots=ROWS), CELL, new)).times[0] == (4, value)


@pytest.mark.parametrize(
    "rows",
    [
        [["job", "X", "Y"], ["A", 4, "=B2"], ["B", 3, "=B3"]],
        [["job", "X", "Y"], ['="A"&1', 4, 5]],
        [["job", "X", "=Z9"], ["A", 4, 5]],
        [["job", "release", "X", "Y"], ["A", "=Z9", 4, 5]],
    ],
)
def test_an_unsaved_formula_is_refused_wherever_it_counts(load, rows):
    with pytest.raises(InputError, match="no saved value"):
        load(book(Lots=rows), machines="1,1")


def test_a_password_on_an_xls_is_named():
    with pytest.raises(InputError, match="protected by a password; save a copy without one"):
        mosp.read(Path(__file__).with_name("protected.xls"))  # saved by LibreOffice, with the password "lots"


def test_a_negative_time_cell_stays_negative(load):
    with pytest.raises(InputError, match="cannot be negative"):
        load(patched(book(Lots=[*ROWS[:2], ["A", time(12), time(1)]]), "<v>0.5</v>", "<v>-0.5</v>"))


def test_a_text_that_is_used_again_counts_again(load, monkeypatch):
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as made:
        made.add_worksheet().write_column(0, 0, ["x" * 900] * 50)  # stored once
    for module in (survey, xlsx):
        monkeypatch.setattr(module, "MAX_TEXT_BYTES", 10_000)
    with pytest.raises(InputError, match="the text is past the limit"):
        load(buffer.getvalue())


def test_a_sheet_is_picked_by_name(load):
    data = book(Help=[["Fill it in"]], Mon=ROWS, Tue=ROWS[:3])
    shop = load(data, sheet="tue")
    assert (shop.name, len(shop.times)) == ("lots-Tue", 1) and 'sheet "Help"' in shop.source.reading[1]
    with pytest.raises(InputError, match=r'no sheet "Wed".*Help, Mon, Tue'):
        load(data, sheet="Wed")


def test_a_downtime_sheet_is_found_by_the_headings_given(load):
    data = book(Lots=ROWS, Postoje=[["Gdzie", "Od", "Do"], ["X", 1, 2]])
    assert 'Left out: sheet "Postoje"' in load(data).source.reading[1]
    assert load(data, downtime_columns="Od=start,Do=end").downtime == (mosp.Downtime("X", 1, 2),)


def test_writing_keeps_text_as_text_and_needs_no_temporary_file(tmp_path, monkeypatch):
    names = ["<r>a&b</r>", "http://example.com", "{=1+1}", "_x000D_"]
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "none"))
    mosp.write(mosp.Instance([[1]] * 4, job_names=names), tmp_path / "a.xlsx")
    assert list(mosp.read(tmp_path / "a.xlsx").job_names) == names
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx").active["A"]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


def test_written_cells_have_their_styles(tmp_path):
    clock = mosp.Clock("seconds", datetime(2026, 3, 2, 8))
    shop = mosp.Instance([[1], [1]], [0, 5], job_names=["=A", "B"], stage_names=["=S"], clock=clock)
    mosp.write(shop, tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    looks = [(sheet[place].font.b, sheet[place].quotePrefix) for place in ("A1", "C1", "A3", "A4")]
    assert looks == [(True, False), (True, True), (False, True), (False, False)]
    assert [sheet[place].number_format[11:] for place in ("B3", "B4")] == ["hh:mm", "hh:mm:ss"]


def test_a_released_workbook_is_known_to_be_unedited():
    data = (Path(__file__).parents[2] / "released" / "shop-1.xlsx").read_bytes()
    assert [table.edited for table in workbook_tables(data)] == [False, False]


def xlsb(last_cell):
    """No free program writes this format, so its records are put together here."""

    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(column, value):
        kind, body = (6, text(value)) if isinstance(value, str) else (5, struct.pack("<d", value or 0))
        kind, body = (3, b"\x07") if value is None else (kind, body)
        return record(kind, struct.pack("<II", column, 0) + body)

    def links(kind, target):
        kind = f"http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}"
        return f'<Relationships><Relationship Id="r1" Type="{kind}" Target="{target}"/></Relationships>'

    rows = b"".join(
        record(0, struct.pack("<I", number) + bytes(13)) + b"".join(map(cell, range(3), row))
        for number, row in enumerate([*ROWS[:3], ["B", 3, last_cell]])
    )
    listed = record(156, struct.pack("<II", 0, 1) + text("r1") + text("Lots"))
    extent = record(148, struct.pack("<4I", 0, 3, 0, 2))
    return archive(
        {
            "_rels/.rels": links("officeDocument", "xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": links("worksheet", "worksheets/sheet1.bin"),
            "xl/workbook.bin": record(131) + record(143) + listed + record(144) + record(157) + record(132),
            "xl/worksheets/sheet1.bin": record(129) + extent + record(145) + rows + record(146) + record(130),
        }
    )


def test_xlsb(load):
    assert load(xlsb(5)) == load(book(Lots=ROWS))
    with pytest.raises(InputError, match=r"row 4, column C \(Y\): the cell shows the error"):
        load(xlsb(None))


@pytest.fixture(scope="module", params=["xlsx", "xls", "ods"])
def saved_by_libreoffice(request, tmp_path_factory):
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    folder, day = tmp_path_factory.mktemp("books"), datetime(2026, 3, 2, 8, 20)
    books = {
        "wide": book(
            Lots=[
                ["lot", "arrival", "點測 (min)", "Sort"],
                ["machines", None, 2, 1],
                ["Müller", day, "=0.1+0.2", timedelta(hours=26)],
                ["007", datetime(2026, 3, 3), '=IF(1,"",2)', time(0, 20, 30)],
            ],
            Downtime=[["stage", "machine", "start", "end"], ["Sort", 1, day, datetime(2026, 3, 2, 9)]],
        ),
        "long": book("A2:A3", Lots=[["job", "stage", "time"], ["A", "X", 4], [None, "Y", 2], ["B", "X", 3]]),
        "ours": instance_bytes(example("led-week"), "xlsx"),
        "error": book(Lots=[*ROWS, ["C", 1, "=1/0"]]),
    }
    for name, data in books.items():
        (folder / f"{name}.xlsx").write_bytes(data)
    profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", request.param, "--outdir", "saved"]
    subprocess.run(
        [*command, *(f"{name}.xlsx" for name in books)], cwd=folder, check=True, capture_output=True
    )
    return {name: (folder / "saved" / f"{name}.{request.param}").read_bytes() for name in books}


def test_libreoffice_workbooks_agree_with_their_csv(load, saved_by_libreoffice, tmp_path):
    wide = "lot,arrival,點測 (min),Sort\nmachines,,2,1\n"
    wide += "Müller,2026-03-02 08:20,0.3,26:00\n007,2026-03-03,,0:20:30"
    (stops := tmp_path / "stops.csv").write_text(
        "stage,machine,start,end\nSort,1,2026-03-02 08:20,2026-03-02 09:00"
    )
    assert load(saved_by_libreoffice["wide"]) == load(wide.encode(), downtime=stops)
    assert load(saved_by_libreoffice["ours"]) == example("led-week")
    long = b"job,stage,time\nA,X,4\nA,Y,2\nB,X,3"
    assert load(saved_by_libreoffice["long"], machines="1,2") == load(long, machines="1,2")
    with pytest.raises(InputError, match=r"row 5, column C \(Y\): the cell shows the error"):
        load(saved_by_libreoffice["error"])


def test_a_damaged_workbook_is_a_plain_error(load, saved_by_libreoffice, capfd):
    data = saved_by_libreoffice["long"]
    # In an .xls, an empty list of merged cells makes calamine panic.
    merges = re.compile(rb"\xe5\0\x0a\0.{10}", re.DOTALL)
    damaged = data[:-99] if data.startswith(b"PK") else merges.sub(b"\xe5\0\0\0\xff\x7f\6\0" + bytes(6), data)
    with pytest.raises(InputError, match="not a readable" if data.startswith(b"PK") else "it is damaged"):
        load(damaged, machines="1,2")
    assert capfd.readouterr().err == ""
