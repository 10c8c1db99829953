"""The order as a workbook, to send to a supplier."""

import io
import json
from collections import defaultdict
from datetime import date
from pathlib import Path
from typing import Any

from ..messages import message, order_unit_name
from .cells import write_cell
from .database import Connection

_WIDTHS = {"line": 5, "number": 18, "part": 28, "model": 24, "quantity": 11, "unit": 9}
_WIDTHS |= {"price": 12, "cost": 13, "currency": 9}
_HEADER_ROW, _COST = 4, list(_WIDTHS).index("cost")
_A4 = 9


def order_lines(connection: Connection) -> list[tuple[Any, ...]]:
    return connection.execute(
        "SELECT part_number, component, models, to_order, order_unit, unit_price, order_cost,"
        " currency FROM stock_plan WHERE to_order > 0 ORDER BY models, component, part"
    ).fetchall()


def farm_name(connection: Connection) -> str | None:
    """As the settings gave it when the results were made."""
    found = connection.execute("SELECT settings FROM runs WHERE is_current").fetchone()
    return json.loads(found[0] or "{}").get("farm_name") if found else None


def write_order_list(lines: list[tuple[Any, ...]], farm: str, draft: Path) -> None:
    """The costs are formulas, so that they follow a corrected quantity or price."""
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        sheet: Any = book.add_worksheet(message("workspace.order.sheet"))
        ruled = {"border": 1, "valign": "top", "text_wrap": True}
        plain, header = book.add_format(ruled), book.add_format(ruled | {"bold": True})
        money = book.add_format(ruled | {"num_format": "#,##0.00"})
        total = book.add_format({"num_format": "#,##0.00", "bold": True, "align": "right"})
        title = book.add_format({"bold": True, "font_size": 14})
        sheet.write_string(0, 0, message("workspace.order.title"), title)
        sheet.write_string(1, 0, message("workspace.order.farm", farm=farm))
        sheet.write_string(2, 0, message("workspace.order.date", date=date.today()))
        for column, (name, width) in enumerate(_WIDTHS.items()):
            sheet.set_column(column, column, width)
            heading = message(f"workspace.order.column.{name}")
            sheet.write_string(_HEADER_ROW, column, heading, header)
        totals: dict[str, float] = defaultdict(float)
        for number, (*named, unit, price, cost, currency) in enumerate(lines, 1):
            row = _HEADER_ROW + number
            cells = number, *named, unit and order_unit_name(unit), price, None, currency
            for column, value in enumerate(cells):
                style = money if column == _COST - 1 else plain
                write_cell(sheet, row, column, value, {}, style)
            formula = f'=IF(G{row + 1}="","",E{row + 1}*G{row + 1})'
            sheet.write_formula(row, _COST, formula, money, "" if cost is None else cost)
            if cost is not None:
                totals[currency or ""] += cost
        first, last = _HEADER_ROW + 2, _HEADER_ROW + 1 + len(lines)
        is_whole = all(line[-2] is not None for line in lines)
        label = message("workspace.order.total" if is_whole else "workspace.order.total_priced")
        for row, (currency, cost) in enumerate(totals.items(), last):
            formula = f"=SUMPRODUCT(--(I{first}:I{last}=I{row + 1}),H{first}:H{last})"
            sheet.write_string(row, _COST - 1, label, total)
            sheet.write_formula(row, _COST, formula, total, cost)
            write_cell(sheet, row, _COST + 1, currency or None, {})
        sheet.freeze_panes(_HEADER_ROW + 1, 0)
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(_HEADER_ROW)
        sheet.print_area(0, 0, last + len(totals) - 1, len(_WIDTHS) - 1)
        sheet.set_footer("&C&P / &N")
    draft.write_bytes(content.getvalue())
