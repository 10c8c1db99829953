"""The templates as one workbook: a blank sheet of each kind, and a sheet of example rows.

The examples stand apart, under a mark that the reader skips, so that they are never counted.
"""

import io
import tomllib
from datetime import date
from typing import Any

from ..messages import message, message_or
from ..schemas.inputs import EXAMPLES_MARK, INPUTS
from ..schemas.table import Column
from .example_files import csv_delimiter, example_file, local_header, local_sheet, local_text

_ROWS_WITH_A_LIST = 5000


def template_csv(kind: str) -> str:
    header = csv_delimiter().join(local_header(kind, name) for name in INPUTS[kind].column_names)
    # Without the byte order mark, Excel would not read it as UTF-8.
    return ("" if header.isascii() else "\N{ZERO WIDTH NO-BREAK SPACE}") + header + "\n"


def template_workbook() -> bytes:
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        _add_examples(book)
        for kind, table in INPUTS.items():
            sheet = book.add_worksheet(local_sheet(kind))
            sheet.freeze_panes(1, 0)
            for place, column in enumerate(table.columns):
                style = book.add_format({"num_format": _cell_format(column.type)})
                width = max(len(local_header(kind, column.name)) + 3, 14)
                sheet.set_column(place, place, width, style)
                _write_heading(book, sheet, 0, place, kind, column)
                if column.choices:
                    offered = {"validate": "list", "source": _choices(column), "show_error": False}
                    sheet.data_validation(1, place, _ROWS_WITH_A_LIST, place, offered)
    return content.getvalue()


def _cell_format(column_type: str) -> str:
    day = message("templates.date_format")
    return {"date": day, "timestamp": f"{day} hh:mm", "text": "@"}.get(column_type, "General")


def _choices(column: Column) -> list[str]:
    return [local_text(choice) for choice in column.choices or ()]


def _add_examples(book: Any) -> None:
    sheet = book.add_worksheet(message("templates.examples"))
    sheet.set_column(0, 12, 19)
    sheet.write_string(0, 0, EXAMPLES_MARK, book.add_format({"font_color": "#8A958F"}))
    sheet.write_string(1, 0, message("templates.examples_lead"))
    bold = book.add_format({"bold": True})
    day = book.add_format({"num_format": _cell_format("date")})
    row = 1
    for kind, examples in tomllib.loads(example_file("rows.toml")).items():
        row += 2
        sheet.write_string(row, 0, local_sheet(kind), bold)
        sheet.write_string(row, 1, message(f"templates.kind.{kind}"))
        used = [c for c in INPUTS[kind].columns if any(c.name in cells for cells in examples)]
        for place, column in enumerate(used):
            _write_heading(book, sheet, row + 1, place, kind, column)
            for line, cells in enumerate(examples, row + 2):
                value = local_text(cells.get(column.name))
                sheet.write(line, place, value, day if isinstance(value, date) else None)
        row += 1 + len(examples)


def _write_heading(book: Any, sheet: Any, row: int, place: int, kind: str, column: Column) -> None:
    colour = "#BFDCCB" if column.required else "#EEF2EE"
    style = book.add_format(
        {"bold": column.required, "bg_color": colour, "bottom": 1, "text_wrap": True}
    )
    header = local_header(kind, column.name)
    sheet.write_string(row, place, header, style)
    note = (
        message("templates.required") if column.required else "",
        message_or(f"templates.column.{kind}.{column.name}", "")
        or message(f"templates.column.{column.name}"),
        message("templates.choices", choices=", ".join(_choices(column))) if column.choices else "",
        message("templates.yes_or_no") if column.type == "boolean" else "",
        message("templates.known_as", column=column.name) if header != column.name else "",
    )
    sheet.write_comment(row, place, " ".join(filter(None, note)), {"width": 300, "height": 110})
