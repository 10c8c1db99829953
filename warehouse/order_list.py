"""The order list as a workbook, to send to a supplier."""

import io
from collections import defaultdict
from pathlib import Path
from typing import Any

from ..messages import message
from .cells import write_cell
from .database import Connection


def order_lines(connection: Connection) -> list[tuple[Any, ...]]:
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


def write_order_list(lines: list[tuple[Any, ...]], draft: Path) -> None:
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
                    write_cell(sheet, row, column, value, {})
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
                write_cell(sheet, row, 5, currency, {})
        sheet.freeze_panes(1, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
    draft.write_bytes(content.getvalue())
