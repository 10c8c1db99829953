"""Writes the result tables as XLSX, CSV or Parquet. With XLSX comes the order list."""

import codecs
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import date, datetime
from pathlib import Path
from typing import Any, Literal

import duckdb

from ..messages import message
from ..schemas.errors import FieldreadyError
from .atomic import replacing
from .cells import write_cell
from .database import Connection, literal
from .order_list import farm_name, order_lines, write_order_list

SHEET_ROWS = 1_048_576
_SHEET_NAME_LENGTH = 31


def export_results(
    connection: Connection,
    directory: Path,
    file_format: Literal["xlsx", "csv", "parquet"],
    farm: str = "",
) -> list[Path]:
    """Writes every table, and returns the files. None appears before all are complete.

    `farm` heads the order, unless the settings name one.
    """
    query = """SELECT table_name FROM information_schema.tables
        WHERE table_catalog = current_database() AND table_schema = 'main' ORDER BY ALL"""
    tables = [name for (name,) in connection.execute(query).fetchall()]
    order = order_lines(connection) if file_format == "xlsx" and "stock_plan" in tables else []
    stems = ["results", *(["order_list"] if order else [])] if file_format == "xlsx" else tables
    targets = [directory / f"{stem}.{file_format}" for stem in stems]
    try:
        with ExitStack() as stack:
            drafts = [stack.enter_context(replacing(target)) for target in targets]
            if file_format == "xlsx":
                _write_workbook(connection, tables, drafts[0])
                if order:
                    write_order_list(order, farm_name(connection) or farm, drafts[1])
            else:
                write = _write_csv if file_format == "csv" else _write_parquet
                for table, draft in zip(tables, drafts, strict=True):
                    write(connection, table, draft)
    except (OSError, duckdb.IOException) as error:
        raise FieldreadyError(
            message("workspace.export_failed", folder=directory, error=error)
        ) from None
    return targets


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _select(connection: Connection, table: str, *, text: str = "{}") -> str:
    """A table's rows, with the template `text` around text, and zoned times in UTC."""
    templates = {
        "VARCHAR": text,
        "VARCHAR[]": text.replace("{}", "array_to_string({}, ' | ')"),
        "TIMESTAMP WITH TIME ZONE": "make_timestamp(epoch_us({}))",
    }
    columns = [
        templates.get(column_type, "{}").replace("{}", _quoted(name)) + f" AS {_quoted(name)}"
        for name, column_type, *_ in connection.execute(f"DESCRIBE {_quoted(table)}").fetchall()
    ]
    return f"SELECT {', '.join(columns)} FROM {_quoted(table)}"


def _write_parquet(connection: Connection, table: str, draft: Path) -> None:
    connection.execute(f"COPY {_quoted(table)} TO {literal(str(draft))} (FORMAT parquet)")


def _write_csv(connection: Connection, table: str, draft: Path) -> None:
    # An apostrophe keeps a spreadsheet from running text as a formula.
    rows = _select(connection, table, text=r"regexp_replace({}, '^\s*[=+\-@]|^[\t\r]', '''\0')")
    with tempfile.TemporaryDirectory(dir=draft.parent, prefix=".") as folder:
        plain = Path(folder, "rows.csv")
        connection.execute(f"COPY ({rows}) TO {literal(str(plain))} (FORMAT csv, HEADER)")
        with plain.open("rb") as body, draft.open("wb") as file:
            file.write(codecs.BOM_UTF8)  # without it Excel garbles Cyrillic
            shutil.copyfileobj(body, file)


def _write_workbook(connection: Connection, tables: list[str], draft: Path) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    with tempfile.TemporaryDirectory(dir=draft.parent, prefix=".") as folder:
        book = Workbook(draft, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        styles = {
            "header": book.add_format({"bold": True}),
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        for table in tables:
            result = connection.execute(_select(connection, table))
            names = [column[0] for column in result.description]
            sheet = _add_sheet(book, table, names, styles["header"])
            for index, row in enumerate(_rows(result)):
                page, line = divmod(index, SHEET_ROWS - 1)
                if page and not line:
                    sheet = _add_sheet(book, table, names, styles["header"])
                for column, value in enumerate(row):
                    if value is not None:
                        write_cell(sheet, line + 1, column, value, styles)
        try:
            book.close()
        except FileCreateError as error:
            raise OSError(error) from None


def _rows(result: Connection) -> Iterator[tuple[Any, ...]]:
    while batch := result.fetchmany(10_000):
        yield from batch


def _add_sheet(book: Any, table: str, names: list[str], style: Any) -> Any:
    # Excel keeps the name History for itself.
    taken = {"history", *(sheet.name.lower() for sheet in book.worksheets())}
    stem, suffix, page = re.sub(r"[\[\]:*?/\\']", "_", table), "", 1
    while (title := stem[: _SHEET_NAME_LENGTH - len(suffix)] + suffix).lower() in taken:
        page += 1
        suffix = f" ({page})"
    sheet = book.add_worksheet(title)
    sheet.freeze_panes(1, 0)
    for column, name in enumerate(names):
        sheet.set_column(column, column, max(len(name) + 2, 19 if name.endswith("_at") else 12))
        sheet.write_string(0, column, name, style)
    return sheet
