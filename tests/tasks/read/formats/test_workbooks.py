import io
import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import product

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt
from odf import opendocument, table, text

from fieldready.schemas.errors import UnreadableFile

HEADER = ["machine_id", "date", "hours"]
DAY = datetime(2025, 5, 1)
ROWS = [HEADER, ["007", DAY, 1.234], [7, datetime(2025, 5, 2), 8]]
CSV = "machine_id,date,hours\n007,2025-05-01,1.234\n7,2025-05-02,8\n"


def _saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def _xls(rows, merge=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Log")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            style = xlwt.easyxf(num_format_str="yyyy-mm-dd" if c == 1 else "general")
            if value is not None:
                sheet.write(r, c, value, style)
    if merge:
        sheet.merged_ranges.append(merge)
    return _saved(book.save)


def _ods(rows):
    """A cell is its text, or the text and its attributes; a row may be a number of empty rows."""
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Log")
    for cells in rows:
        empty = isinstance(cells, int)
        row = table.TableRow(numberrowsrepeated=cells if empty else 1)
        for cell in [""] if empty else cells:
            content, attributes = cell if isinstance(cell, tuple) else (cell, {})
            node = table.TableCell(**attributes, **({"valuetype": "string"} if content else {}))
            if content:
                node.addElement(text.P(text=content))
            row.addElement(table.CoveredTableCell() if content is None else node)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    return _saved(book.write)


def test_every_format_gives_the_rows_of_the_csv_whatever_its_extension(read, xlsx):
    frame = pd.DataFrame(ROWS[1:], columns=HEADER)
    for content in (
        xlsx({"Log": ROWS}),
        xlsx({"Log": ROWS}, date_1904=True),
        _xls(ROWS),
        _saved(lambda file: frame.to_excel(file, index=False, engine="odf")),
        _saved(frame.astype({"machine_id": str}).to_parquet),
    ):
        assert read(content, "log.csv").data == read(CSV, "log.xlsx").data


def test_parquet_types_are_read_and_rows_count_from_one(read):
    columns = {
        "machine_id": pa.array(["A", "B"]).dictionary_encode(),
        "record_id": [7.0, None],
        "started_at": pa.array([datetime(2025, 5, 1, 22)] * 2, pa.timestamp("ns", "Europe/Kyiv")),
        "repair_hours": [timedelta(minutes=90), None],
        "waiting_hours": [Decimal("1.250"), Decimal(-1)],
    }
    sheet = read(_saved(lambda file: pq.write_table(pa.table(columns), file)), decimal=",")
    assert (sheet["record_id"], sheet["date"]) == (["7", None], [date(2025, 5, 2)] * 2)
    assert (sheet["repair_hours"], sheet["waiting_hours"]) == ([1.5, None], [1.25, None])
    assert (sheet["row_number"], sheet.unread) == ([1, 2], [(2, "waiting_hours")])


def test_one_workbook_holds_several_kinds_and_sheets_that_are_no_logs(read_all, xlsx):
    sheets = {
        "Read me": [["Filled in by the workshop"], ["Ask before editing"]],
        "Парк": [["Інв. №", "Марка"], ["A", "КПС-8"]],
        "Sheet3": ROWS,
        "ТО": [["Машина", "Дата"], ["A", DAY]],
        "Summary": [["Machine", "Model", "Total"], ["A", "КПС-8", 9]],
        "Blank": [],
        "Відмови": [["Хто", "Дата", "Вузол"], ["B", DAY, "лапа"]],
    }
    read = read_all(xlsx(sheets))
    kinds = [None, "machines", "operations", "maintenance", None, None, None]
    assert [sheet.kind for sheet in read] == kinds
    assert [sheet.sheet.name for sheet in read if sheet.sheet.problem] == ["Відмови"]
    assert read[-1].questions["column", "machine_id"].assumed is None
    assert all(read[index].notices and not read[index].warnings for index in (0, 4, 5))


def test_a_workbook_with_no_log_is_refused(read, xlsx):
    with pytest.raises(UnreadableFile, match="None of its sheets"):
        read(xlsx({"Notes": [["Call the dealer"]]}))


def test_a_merged_machine_id_covers_its_rows_and_no_others(read, xlsx):
    rows = [HEADER, ["A", DAY, 1], [None, DAY, 2], [None, DAY, 3]]
    day = "2025-05-01"
    spanned = ("A", {"numberrowsspanned": 2})
    for content in (
        xlsx({"Log": rows}, lambda sheet, _: sheet.merge_range("A2:A3", "A")),
        _xls(rows, (1, 2, 0, 0)),
        _ods([HEADER, [spanned, day, "1"], [None, day, "2"], ["", day, "3"]]),
    ):
        sheet = read(content)
        assert (sheet["machine_id"], sheet.rejected) == (["A", "A"], [(4, "machine_id")])


def test_merged_hours_count_once(read, xlsx):
    rows = [HEADER, ["A", DAY], ["A", DAY]]
    sheet = read(xlsx({"Log": rows}, lambda sheet, _: sheet.merge_range("C2:C3", 9)))
    assert (sheet["hours"], sheet.filtered) == ([9], 1)


def test_rows_are_numbered_as_the_spreadsheet_shows_them(read, xlsx):
    rows = [[], [], [None, *HEADER], [], [None, "A", DAY, 1]]
    assert read(xlsx({"Log": rows}))["row_number"] == [5]
    assert read(_ods([2, HEADER, 1, ["A", "2025-05-01", "1"]]))["row_number"] == [5]


def test_stored_times_are_durations_and_text_beside_them_keeps_its_comma(read):
    book = openpyxl.Workbook()
    book.active.append(["machine_id", "date", "repair_hours"])
    for hours in (time(1, 30), timedelta(hours=26, minutes=15), "2,5", 1.234, True):
        book.active.append(["A", DAY, hours])
    sheet = read(_saved(book.save))
    assert sheet["repair_hours"] == [1.5, 26.25, 2.5, 1.234, None]
    assert sheet.unread == [(6, "repair_hours")]


def test_an_error_or_an_uncalculated_formula_is_not_taken_for_a_blank(read):
    book = openpyxl.Workbook()
    book.active.append(["machine_id", "date", "repair_hours"])
    for machine, hours in (("A", "#DIV/0!"), ("A", "=1+1"), ("#REF!", 1), ("A", 2)):
        book.active.append([machine, DAY, hours])
    sheet = read(_saved(book.save))
    assert sheet.unread == [(2, "repair_hours"), (3, "repair_hours")]
    assert sheet.rejected == [(4, "machine_id")]


def test_an_error_in_an_ods_file_is_not_taken_for_a_blank(read):
    calcext = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
    error = ("#DIV/0!", {"stringvalue": "", "qattributes": {(calcext, "value-type"): "error"}})
    assert read(_ods([HEADER, ["A", "2025-05-01", error]])).rejected == [(2, "hours")]


def test_dates_that_a_spreadsheet_may_have_swapped_are_pointed_out(read, xlsx):
    days = [datetime(2025, 11, 5), datetime(2025, 12, 5), "13/05/2025", "14/05/2025"]
    sheet = read(xlsx({"Log": [HEADER, *(["A", day, 1] for day in days)]}))
    assert sheet.warnings == ["dates_may_be_swapped"]


@pytest.mark.parametrize("cell", ["AT1048576", "XFD1048576", "XFD7", "E900000"])
def test_a_stray_far_cell_costs_nothing(read, xlsx, cell):
    def then(sheet, book):
        sheet.write(cell, "x")
        sheet.merge_range("A4:A5", "B", book.add_format())
        sheet.write_formula("C5", "=1/0", None, "#DIV/0!")

    sheet = read(xlsx({"Log": [*ROWS, [None, DAY, 2], [None, DAY], [], [], ["C", DAY, 3]]}, then))
    assert sheet.of("row_number", "machine_id") == [(2, "007"), (3, "7"), (4, "B"), (8, "C")]
    assert (sheet.rejected, sheet.filtered) == ([(5, "hours")], 1)


def _repeated(rows, columns, content):
    """An ODS file in which one cell is written once and stands for many."""
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Log")
    row = table.TableRow(numberrowsrepeated=rows)
    cell = table.TableCell(numbercolumnsrepeated=columns, valuetype="float", value=1)
    if content:
        cell.addElement(text.P(text=content))
    row.addElement(cell)
    sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    return _saved(book.write)


@pytest.mark.parametrize(
    ("rows", "columns", "content", "limit"),
    [
        (9_999, 9_000, "1", "columns, and the limit is 1,000"),
        (9_999, 900, "1", "range, and the limit is 2,000,000"),
        (9_999, 900, "", "range, and the limit is 2,000,000"),
        (9_999, 90, "x" * 900, "characters, and the limit is 100,000,000"),
    ],
    ids=["wide", "large", "without text", "long"],
)
def test_repeated_ods_cells_are_refused_before_they_are_expanded(
    read, rows, columns, content, limit
):
    with pytest.raises(UnreadableFile, match=limit):
        read(_repeated(rows, columns, content))


def test_a_stray_far_cell_in_an_ods_file_is_refused(read):
    with pytest.raises(UnreadableFile, match="cells in its used range"):
        read(_ods([HEADER, 1_000_000, [("", {"numbercolumnsrepeated": 900}), "x"]]))


def test_bare_serials_count_from_the_workbooks_own_epoch(read, xlsx):
    rows = [HEADER, ["A", (DAY - datetime(1904, 1, 1)).days, 1], ["A", DAY, 1]]
    book = xlwt.Workbook()
    book.dates_1904 = True
    sheet = book.add_sheet("Log")
    for r, c in product(range(2), range(3)):
        sheet.write(r, c, rows[r][c])
    assert read(xlsx({"Log": rows}, date_1904=True))["date"] == [DAY.date()] * 2
    assert read(_saved(book.save))["date"] == [DAY.date()]


@pytest.mark.parametrize(
    "cell",
    [
        '<c t="e" r="C2"><v>#DIV/0!</v></c>',
        "<c s='0' t='e' r='C2'><f>1/0</f><v>#DIV/0!</v></c>",
        '<c t="e" vm="1" r="C2">\n <f t="array" ref="C2">A1:A9</f>\n <v>#SPILL!</v></c>',
        '<c s="0" r="C2"><f>1+1</f></c>',
    ],
)
def test_an_error_cell_is_found_however_it_is_written(read, xlsx, cell):
    def save(file):
        with (
            zipfile.ZipFile(io.BytesIO(xlsx({"Log": ROWS}))) as old,
            zipfile.ZipFile(file, "w") as new,
        ):
            for name in old.namelist():
                xml = old.read(name).decode()
                new.writestr(name, xml.replace('<c r="C2"><v>1.234</v></c>', cell))

    assert read(_saved(save)).rejected == [(2, "hours")]


def test_a_zip_of_other_files_is_refused(read):
    def save(file):
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr("log.csv", CSV)

    with pytest.raises(UnreadableFile, match="archive"):
        read(_saved(save))


@pytest.mark.parametrize("rename", [str.upper, lambda name: name.replace("/", "\\")])
@pytest.mark.parametrize("stray_row", [3, 900_000])
def test_a_parts_name_may_have_any_case_and_either_slash(read, xlsx, rename, stray_row):
    content, renamed = xlsx({"Log": ROWS}, lambda s, _: s.write(stray_row, 60, " ")), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as book, zipfile.ZipFile(renamed, "w") as copy:
        for name in book.namelist():
            copy.writestr(rename(name), book.read(name))
    assert read(renamed.getvalue(), "log.xlsx").data == read(CSV).data
