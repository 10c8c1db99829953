"""One line a part, with a quantity that can be changed; to download or to print."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from urllib.parse import quote

from starlette.datastructures import FormData, QueryParams
from starlette.responses import RedirectResponse, Response

from ...messages import message, order_unit_name
from ...report.kit.blocks import trouble_of
from ...report.kit.results import Record
from ...report.kit.wording import Figure, amount, last_year, money, total_cost, used_last_year
from ...schemas.questions import Answer
from ...schemas.settings import Settings, load_settings
from ...warehouse.database import open_results
from ...warehouse.order_list import farm_name, order_lines, write_order_list
from ..desk import Change, Desk
from ..facts import Cell, answered, edits_in, fact, save_edits, typed
from ..render import View
from .lists import part_cell

_OF_THE_FARM = ("farm_name", "currency", "downtime_cost_per_hour", "lead_days", "stock_budget")
_PRINTED = ("line", "number", "part", "model", "quantity", "price", "cost")
_MOST_OTHERS = 300
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


@dataclass
class Line:
    part: Record
    shelf: Cell
    quantity: Cell
    used: Figure
    unit: str
    price: str
    cost: str
    remark: str


def show(desk: Desk, query: QueryParams) -> View:
    with desk.results() as results:
        if not results:
            return View("order", {"lines": [], "others": []})
        parts = results.rows(
            "FROM stock_plan ORDER BY advised * unit_price DESC NULLS LAST,"
            " advised DESC, used_last_year DESC, part"
        )
        summary = results.first("FROM stock_summary")
        farm = results.settings.get("farm_name") or desk.root.name
    answers, settings = desk.answers(), load_settings(desk.workspace.settings)
    wanted = [r for r in parts if r.to_order or r.advised]
    others = [r for r in parts if not (r.to_order or r.advised)][:_MOST_OTHERS]
    ordered = [r for r in wanted if r.to_order]
    usual_days = next((r.lead_days for r in parts if r.lead_source == "assumed"), None)
    assumed = (vars(summary) if summary else {}) | {"lead_days": usual_days, "farm_name": farm}
    values = {
        "lines": [_line(r, answers) for r in wanted],
        "others": [_line(r, answers) for r in others],
        "last_year": last_year(summary) if summary else "",
        "sum": total_cost(ordered),
        "is_whole": all(r.order_cost is not None for r in ordered),
        "has_past_prices": any(r.price_source == "past_lines" for r in ordered),
        "sheet_headings": [message(f"workspace.order.column.{name}") for name in _PRINTED],
        "farm": farm,
        "today": date.today(),
        "terms": [_term(name, settings, assumed.get(name), answers) for name in _OF_THE_FARM],
        "then": query.get("then") if ordered else None,
        "has_order": bool(ordered),
    }
    return View("order", values)


def _line(part: Record, answers: Mapping[str, Answer]) -> Line:
    remark = trouble_of(part)
    if part.held_back:
        remark = message("web.order.held_back", n=amount(part.held_back))
    elif part.to_order != part.advised:
        remark = message("web.order.advised", n=amount(part.advised))
    return Line(
        part,
        part_cell(part, "on_hand", answers),
        Cell(("to_order", part.part), typed(part.to_order)),
        used_last_year(part),
        order_unit_name(part.order_unit or ""),
        money(part.unit_price, part.currency, exact=True).text,
        money(part.order_cost or None, part.currency).text,
        remark,
    )


def _term(name: str, settings: Settings, assumed: object, answers: Mapping[str, Answer]) -> Cell:
    if settings.is_set(name):
        return Cell((name,), typed(getattr(settings, name)), is_fixed=True)
    return Cell((name,), answered(answers, name), hint=typed(assumed))


def save(desk: Desk, form: FormData) -> Change:
    """Saves the edited cells, and ties each quantity to the advice that it replaces.

    A quantity thus lapses when that advice changes. The other cells may move it, so they go first.
    """
    desk.is_ready(None)
    change = Change(before=desk.totals)
    edits = edits_in(form, change)
    answers = desk.answers()
    own = {r.part: answered(answers, "to_order", r.part, str(r.advised)) for r in _plan(desk)}
    own |= {q.about[1]: edits.pop(q) for q in list(edits) if q.about[0] == "to_order"}
    save_edits(desk, change, edits)
    if not (change.text and (any(own.values()) or _quantities(answers))):
        return change
    desk.is_ready(None)
    given = [
        (fact("to_order", r.part, str(r.advised)), own[r.part])
        for r in _plan(desk)
        if own.get(r.part)
    ]
    lapsed = _quantities(answers) - {question.question_id for question, _ in given}
    return desk.answer(change, given, list(lapsed))


def _quantities(answers: Mapping[str, Answer]) -> set[str]:
    return {key for key, own in answers.items() if own.about[0] == "to_order"}


def _plan(desk: Desk) -> list[Record]:
    with desk.results() as results:
        return results.rows("FROM stock_plan") if results else []


def download(desk: Desk, _: QueryParams) -> Response:
    """The very sheet that `fieldready export` writes."""
    with open_results(desk.workspace) as connection:
        lines, farm = order_lines(connection), farm_name(connection) or desk.root.name
    if not lines:
        return RedirectResponse("order")
    with tempfile.TemporaryDirectory() as folder:
        write_order_list(lines, farm, draft := Path(folder, "order.xlsx"))
        content = draft.read_bytes()
    name = quote(message("web.order.file_name", day=date.today().isoformat()))
    headers = {"content-disposition": f"attachment; filename*=utf-8''{name}"}
    return Response(content, headers=headers, media_type=_XLSX)
