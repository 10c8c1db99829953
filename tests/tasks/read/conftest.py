import io
from collections import Counter
from datetime import date

import pytest
import xlsxwriter

from fieldready.schemas.errors import UnreadableFile
from fieldready.schemas.inputs import INPUTS
from fieldready.schemas.settings import load_settings
from fieldready.schemas.settings.sources import Source
from fieldready.tasks.read.files import file_problem, read_sheets
from fieldready.tasks.read.suggestions import suggest
from support import case_folder


def read_file(path, name, sources):
    sheets = read_sheets(path, name, sources)
    if problem := file_problem(sheets):
        raise UnreadableFile(problem)
    return sheets


@pytest.fixture
def suggested():
    """The block that `check` offers for a file of one table."""

    def suggested(path):
        (sheet,) = read_sheets(path, path.name, [])
        return suggest(sheet, lambda block: read_sheets(path, path.name, [block])[0])

    return suggested


class Read:
    """One sheet's outcome, in plain Python values."""

    def __init__(self, sheet):
        self.sheet, self.kind, self.filtered = sheet, sheet.kind, sheet.rows_filtered
        self.notices = {notice.code: notice for notice in sheet.notices}
        self.warnings = [notice.code for notice in sheet.notices if notice.level == "warning"]
        self.rejected = [(r["row_number"], r["column_name"]) for r in sheet.rejected.to_pylist()]
        self.unread = [(n.row_number, n.subject) for n in sheet.notices if n.code == "cell_unread"]
        self.questions = {(q.kind, *q.about[: q.kind != "table_kind"]): q for q in sheet.questions}
        self.reasons = sheet.rejected["reason"].to_pylist()

    def __getitem__(self, column):
        return self.sheet.rows[column].to_pylist()

    def of(self, *columns):
        """Those columns of each row, with dates and times in ISO form."""
        rows = zip(*map(self.__getitem__, columns), strict=True)
        return [tuple(str(v) if isinstance(v, date) else v for v in row) for row in rows]

    def sums(self, column):
        totals = Counter()
        for machine, amount in self.of("machine_id", column):
            totals[machine] += amount or 0
        return totals

    @property
    def data(self):
        return self.sheet.rows.select(INPUTS[self.kind].column_names).to_pylist()


@pytest.fixture
def read_all(tmp_path):
    """Reads text or bytes from a file that is named like an archived one."""

    def read_all(content, name="log.csv", sources=()):
        path = tmp_path / "0f3a"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        blocks = [Source.model_validate({"match": "*", **source}) for source in sources]
        return [Read(sheet) for sheet in read_file(path, name, blocks)]

    return read_all


@pytest.fixture
def read(read_all):
    def read(content, name="log.csv", **source):
        (sheet,) = read_all(content, name, [source] if source else [])
        return sheet

    return read


@pytest.fixture
def case():
    """The tables of one file of a workspace in tests/cases/, read with its settings."""

    def case(name, file, settings="fieldready.toml"):
        sources = load_settings(case_folder(name) / settings).sources if settings else []
        return [
            Read(sheet) for sheet in read_file(case_folder(name) / "logs" / file, file, sources)
        ]

    return case


@pytest.fixture
def xlsx():
    """A workbook's bytes from rows by sheet name; `then` may edit the first sheet further."""

    def xlsx(sheets, then=None, **options):
        file = io.BytesIO()
        options = {"default_date_format": "yyyy-mm-dd", "in_memory": True, **options}
        with xlsxwriter.Workbook(file, options) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for index, row in enumerate(rows):
                    sheet.write_row(index, 0, row)
            if then:
                then(book.worksheets()[0], book)
        return file.getvalue()

    return xlsx
