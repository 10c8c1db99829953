"""Writes the result tables as XLSX, CSV or Parquet, and the order list as a workbook."""

import codecs
import io
import math
import re
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal

import duckdb

from ..messages import message
from ..schemas.errors import FieldreadyError
from .atomic import replacing
from .database import Connection, literal

SHEET_ROWS = 1_048_576
_SHEET_NAME_LENGTH = 31
_CELL_CHARACTERS = 32_767
_ORDER = {"spares_forecast", "cohorts"}  # the tables behind the order list


def export_results(
    connection: Connection, directory: Path, file_format: Literal["xlsx", "csv", "parquet"]
) -> list[Path]:
    """Writes every table, and returns the files. None appears before all are complete."""
    query = """SELECT table_name FROM information_schema.tables
        WHERE table_catalog = current_database() AND table_schema = 'main' ORDER BY ALL"""
    tables = [name for (name,) in connection.execute(query).fetchall()]
    order = _order_lines(connection) if file_format == "xlsx" and {*tables} >= _ORDER else []
    stems = ["results", *(["order_list"] if order else [])] if file_format == "xlsx" else tables
    targets = [directory / f"{stem}.{file_format}" for stem in stems]
    try:
        with ExitStack() as stack:
            drafts = [stack.enter_context(replacing(target)) for target in targets]
            if file_format == "xlsx":
                _write_workbook(connection, tables, drafts[0])
                if order:
                    _write_order_list(order, drafts[1])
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
    templates = {"VARCHAR": text, "TIMESTAMP WITH TIME ZONE": "make_timestamp(epoch_us({}))"}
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
                        _write_cell(sheet, line + 1, column, value, styles)
        try:
            book.close()
        except FileCreateError as error:
            raise OSError(error) from None


def _order_lines(connection: Connection) -> list[tuple[Any, ...]]:
    """One line for a part of a model, even if its cohorts are split by an attribute."""
    columns = connection.table("spares_forecast").columns
    if "to_order" not in columns:  # results that an earlier release has stored
        return []
    return connection.execute(
        """
        SELECT coalesce(c.component, cohort), nullif(c.model, 'unknown'), sum(to_order), unit_price,
            sum(order_cost), currency, sum(used_last_year), bool_or(status <> 'ok')
        FROM spares_forecast JOIN cohorts AS c USING (cohort)
        WHERE to_order > 0 GROUP BY ALL ORDER BY 2, 1, 4
        """
    ).fetchall()


def _write_order_list(lines: list[tuple[Any, ...]], draft: Path) -> None:
    """The costs are formulas, so that they follow a corrected quantity or price."""
    from xlsxwriter import Workbook

    widths = {"part": 30, "model": 22, "quantity": 12, "price": 13, "cost": 14, "currency": 10}
    widths |= {"used_last_year": 16, "remark": 50}
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        sheet: Any = book.add_worksheet(message("workspace.order.sheet"))
        header = book.add_format({"bold": True, "bottom": 1, "text_wrap": True})
        money = book.add_format({"num_format": "#,##0.00"})
        total = book.add_format({"num_format": "#,##0.00", "bold": True})
        for column, (name, width) in enumerate(widths.items()):
            sheet.set_column(column, column, width, money if name in ("price", "cost") else None)
            sheet.write_string(0, column, message(f"workspace.order.column.{name}"), header)
        totals: dict[str, float] = defaultdict(float)
        for row, (*cells, is_rough) in enumerate(lines, 1):
            remark = message("workspace.order.rough") if is_rough else None
            for column, value in enumerate([*cells, remark]):
                if value is not None:
                    _write_cell(sheet, row, column, value, {})
            cost, currency = cells[4:6]
            if cost is not None:
                sheet.write_formula(row, 4, f"=C{row + 1}*D{row + 1}", money, cost)
                totals[currency or ""] += cost
        last = len(lines) + 1
        for row, (currency, cost) in enumerate(totals.items(), last + 1):
            formula = f"=SUMPRODUCT(--(F2:F{last}=F{row + 1}),E2:E{last})"
            sheet.write_string(row, 0, message("workspace.order.total"), total)
            sheet.write_formula(row, 4, formula, total, cost)
            if currency:
                _write_cell(sheet, row, 5, currency, {})
        sheet.freeze_panes(1, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
    draft.write_bytes(content.getvalue())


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


def _write_cell(sheet: Any, row: int, column: int, value: Any, styles: dict[Any, Any]) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, int | float | Decimal) and math.isfinite(value):
        sheet.write_number(row, column, value)
    elif isinstance(value, date) and value.year > 1900:
        sheet.write_datetime(row, column, value, styles[type(value)])
    elif (text := str(value)[:_CELL_CHARACTERS]).startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup, and write it unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text)
