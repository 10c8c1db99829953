"""Writes a value into a workbook's cell by its type. Text is never taken for a formula."""

import math
from datetime import date
from decimal import Decimal
from typing import Any

_CELL_CHARACTERS = 32_767


def write_cell(
    sheet: Any, row: int, column: int, value: Any, styles: dict[Any, Any], style: Any = None
) -> None:
    """Writes one cell, in the format that `styles` has for a type of date, or else in `style`."""
    if value is None:
        sheet.write_blank(row, column, None, style)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, int | float | Decimal) and math.isfinite(value):
        sheet.write_number(row, column, value, style)
    elif isinstance(value, date) and value.year > 1900:
        sheet.write_datetime(row, column, value, styles[type(value)])
    elif (text := str(value)[:_CELL_CHARACTERS]).startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup, and write it unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text, style)
