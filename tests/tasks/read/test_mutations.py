"""Valid files, changed at random: each is read or refused, and the reader itself never fails."""

import csv
import io
import random
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from fieldready.schemas.inputs import INPUTS
from fieldready.schemas.settings import load_settings
from fieldready.tasks.read.files import read_sheets
from fieldready.tasks.read.formats.workbooks import cell_text
from support import CASES

FILES = sorted(path for path in CASES.glob("*/*/logs/*") if path.is_file())
CELLS = [
    *("", "", "0", "-1", "1e400", "²", "٣", "2025", "31", "9999-12-31", "0001-01", "29.02", "\0"),
    *("Разом", "Total", "-//-", "inf", "<5", "20+", "1h30", "$", "May", "Квітень 2025", "1-2.05"),
    *("Дата", "Machine", "Unit", "Hours", "Month", "Day", "Year", "Price", "Meter start", "value"),
    *("Machine: T1", "МТЗ-82", "a/b", "lower", "upper", "status", "left", '"', "x" * 300, "{0}"),
]


def cells_of(path):
    if path.suffix == ".xlsx":
        sheet = CalamineWorkbook.from_path(path).get_sheet_by_index(0)
        return [list(map(cell_text, row)) for row in sheet.to_python()]
    text = path.read_text(encoding="utf-8")
    return list(csv.reader(io.StringIO(text), delimiter=";" if ";" in text else ","))


def mutated(rows, draw):
    for _ in range(draw.randint(1, 4)):
        # The first rows decide the layout, so they are changed most.
        at = min(draw.randrange(len(rows)), draw.randrange(len(rows)))
        column, change = draw.randrange(len(rows[0])), draw.randrange(9)
        if change == 0:
            rows = rows[: at + 1]
        elif change == 1 and len(rows) > 1:
            del rows[at]
        elif change == 2:
            rows.insert(draw.randrange(len(rows) + 1), list(rows[at]))
        elif change == 3:
            filler = draw.choice(CELLS)
            rows = [[*row[:column], filler, *row[column:]] for row in rows]
        elif change == 4 and len(rows[0]) > 1:
            rows = [row[:column] + row[column + 1 :] for row in rows]
        elif change == 5:
            rows = list(map(list, zip(*rows, strict=True)))
        else:
            rows[at][column] = draw.choice(CELLS)
    return rows


def check(path, name, sources):
    """Returns whether anything was read."""
    sheets = read_sheets(path, name, sources)
    for sheet in sheets:
        assert "fieldready failed" not in (sheet.problem or ""), path.read_bytes().decode(
            errors="replace"
        )
        if sheet.rows:
            required = [column.name for column in INPUTS[sheet.kind].columns if column.required]
            assert not any(sheet.rows[name].null_count for name in required)
    return any(sheet.rows for sheet in sheets)


@pytest.mark.parametrize("seed", range(2))
def test_changed_cells_rows_and_columns(tmp_path, seed):
    draw, path, n_read = random.Random(seed), tmp_path / "file", 0
    for file in FILES:
        with path.open("w", encoding="utf-8", newline="") as out:
            csv.writer(out, delimiter=";").writerows(mutated(cells_of(file), draw))
        sources = load_settings(file.parent.parent / "fieldready.toml").sources
        n_read += check(path, file.name, sources if draw.random() < 0.5 else [])
    assert 0 < n_read < len(FILES)


def test_changed_bytes_inside_a_workbook(tmp_path):
    draw, path, n_read = random.Random(0), tmp_path / "file", 0
    books = [file for file in FILES if file.suffix == ".xlsx"] * 3
    for file in books:
        with zipfile.ZipFile(file) as old, zipfile.ZipFile(path, "w") as new:
            changed = draw.choice(["xl/worksheets/sheet1.xml"] * 4 + old.namelist())
            for name in old.namelist():
                xml = old.read(name)
                digits = [at for at, byte in enumerate(xml) if chr(byte).isdigit()]
                if name == changed and digits:
                    at, other = (
                        draw.choice(digits),
                        draw.choice([b"", b"0", b"99999", b"ZZ9", b"<"]),
                    )
                    xml = xml[:at] + other + xml[at + 1 :]
                new.writestr(name, xml)
        n_read += check(path, file.name, [])
    assert 0 < n_read < len(books)
