import csv
from datetime import datetime

import openpyxl
import pyarrow.parquet as pq
import pytest

from fieldready.schemas.errors import FieldreadyError
from fieldready.warehouse import export
from fieldready.warehouse.database import connect, open_read_only
from fieldready.warehouse.export import export_results

TEXTS = ["=1+1", "+A", "-B", "@C", "Лапа 'x', \"y\"", "007", "<r>a&b</r>"]


@pytest.fixture
def results(tmp_path):
    with connect(path := tmp_path / "results.duckdb") as connection:
        connection.execute(
            """CREATE TABLE lives AS SELECT unnest(?) AS name, -1.5::DOUBLE AS shift,
               true AS failed, DATE '2025-05-31' AS day,
               TIMESTAMPTZ '2025-05-31 10:00+02' AS run_at, NULL AS gap""",
            [TEXTS],
        )
        connection.execute("CREATE TABLE blank (x INTEGER)")
    with open_read_only(path) as connection:
        yield connection


def test_a_workbook_keeps_text_as_text_and_numbers_as_numbers(results, tmp_path):
    (path,) = export_results(results, tmp_path / "out", "xlsx")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["blank", "lives"]
    assert [(cell.value, cell.data_type) for cell in book["lives"]["A"][1:]] == [
        (text, "s") for text in TEXTS
    ]
    expected = [-1.5, True, datetime(2025, 5, 31), datetime(2025, 5, 31, 8), None]
    assert [cell.value for cell in book["lives"][2]][1:] == expected
    assert list(path.parent.iterdir()) == [path]


def test_a_long_table_continues_on_further_sheets(results, tmp_path, monkeypatch):
    monkeypatch.setattr(export, "SHEET_ROWS", 4)
    book = openpyxl.load_workbook(export_results(results, tmp_path, "xlsx")[0])
    assert book.sheetnames[1:] == ["lives", "lives (2)", "lives (3)"]
    columns = [[cell.value for cell in sheet["A"]] for sheet in book.worksheets[1:]]
    assert columns == [["name", *TEXTS[start : start + 3]] for start in (0, 3, 6)]


def test_csv_is_marked_as_utf8_and_holds_no_formula(results, tmp_path):
    blank, lives = export_results(results, tmp_path / "it's here", "csv")
    assert blank.read_bytes() == b"\xef\xbb\xbfx\n"
    rows = list(csv.DictReader(lives.read_text(encoding="utf-8-sig").splitlines()))
    assert [row["name"] for row in rows] == [f"'{text}" for text in TEXTS[:4]] + TEXTS[4:]
    assert rows[0]["shift"] == "-1.5"


def test_parquet_is_exact(results, tmp_path):
    _, lives = export_results(results, tmp_path, "parquet")
    assert pq.read_table(lives)["name"].to_pylist() == TEXTS


def test_a_failed_export_leaves_the_earlier_one_whole(results, tmp_path, monkeypatch):
    def fill_the_disk(_, table, draft):
        draft.write_text("half")
        if table == "lives":
            raise OSError("No space left on device")

    folder = tmp_path / "out"
    before = {path: path.read_bytes() for path in export_results(results, folder, "csv")}
    monkeypatch.setattr(export, "_write_csv", fill_the_disk)
    with pytest.raises(FieldreadyError, match="No space"):
        export_results(results, folder, "csv")
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_the_order_list_is_a_workbook_of_its_own(tmp_path):
    results = connect()
    results.execute(
        """
        CREATE TABLE runs AS SELECT true AS is_current, '{"farm_name": "=Willow"}' AS settings;
        CREATE TABLE stock_plan AS FROM (VALUES
            ('M/belt', '007', '=belt', 'M; N', 4, 'pcs', 10::DOUBLE, 40::DOUBLE, 'EUR'),
            ('M/pump', NULL, 'pump', 'M', 0, 'pcs', 900, 0, 'EUR'),
            ('N/oil', NULL, 'oil', 'N', 60, 'l', NULL, NULL, NULL),
            ('unknown/hose', NULL, 'hose', NULL, 2, 'pcs', 400, 800, 'UAH')
        ) AS t(
            part, part_number, component, models, to_order, order_unit, unit_price, order_cost,
            currency
        )
        """
    )
    _, path = export_results(results, tmp_path, "xlsx", "folder")
    sheet = openpyxl.load_workbook(path, data_only=True).active
    title, farm, day, _, _, belt, oil, hose, *totals = sheet.values
    assert (title[0], farm[0]) == ("Order for spare parts", "From: =Willow")
    assert day[0].startswith("Date: 2")
    assert belt == (1, "007", "=belt", "M; N", 4, "pcs", 10, 40, "EUR")
    assert (oil[2:7], hose[2:5]) == (("oil", "N", 60, "l", None), ("hose", None, 2))
    assert [total[7:] for total in totals] == [(40, "EUR"), (800, "UAH")]
    assert (sheet.print_title_rows, sheet.print_area) == ("$5:$5", "'Order'!$A$1:$I$10")
