"""The machines and the parts, filled in from the logs, to correct."""

import json
from collections import defaultdict
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import combinations

from starlette.datastructures import FormData, QueryParams

from ...messages import message, unit_name
from ...report.kit.formats import day
from ...report.kit.names import known_model, model_name
from ...report.kit.results import Record, Results
from ...report.kit.wording import amount, listed
from ...schemas.names import loose_key, name_key
from ...schemas.questions import YES_NO, Answer, Question, QuestionKind
from ..desk import Change, Desk
from ..facts import Cell, answered, edits_in, save_edits, typed
from ..renames import following_models
from ..render import View

_MOST_ROWS = 300
_KINDS: dict[str, QuestionKind] = {"machines": "same_machine", "parts": "same_part"}
_PART_FACTS = ("part_number", "quantity", "unit_price", "lead_days", "on_hand", "on_order")


@dataclass
class Line:
    """A machine or a part in its list. `spellings` are the other names that were taken for it."""

    name: str
    detail: str
    spellings: list[str]
    cells: list[Cell]


def show_machines(desk: Desk, query: QueryParams) -> View:
    lines, models, answers = [], set(), desk.answers()
    with desk.results() as results:
        spellings = _spellings(results, "machine names") if results else {}
        for r in _machines(results) if results else ():
            others, model = spellings.get(r.machine_id, []), known_model(r.model)
            values = {"model": model, "commissioned_on": typed(r.commissioned_on)}
            cells = [_machine_cell(r, others, *pair, answers) for pair in values.items()]
            detail = [message("web.count.breakdowns", count=r.breakdowns)]
            detail += [message("web.last_entry", date=day(r.until))] if r.until else []
            lines.append(Line(r.machine_id, ", ".join(detail), others, cells))
            models.add(model)
    return _view(lines, query, ("model", "commissioned_on"), models=sorted(models - {""}))


def _machine_cell(
    machine: Record, others: list[str], name: str, value: str, answers: Mapping[str, Answer]
) -> Cell:
    """A machine's cell: the register's value, or else an answer under any of its names."""
    names = [machine.machine_id, *others]
    subject = next((own for own in names if answered(answers, name, own)), names[0])
    said = answered(answers, name, subject)
    is_answered = said and loose_key(value).startswith(loose_key(said))
    if value and machine.is_listed and not is_answered:
        shown = day(machine.commissioned_on) if name == "commissioned_on" else value
        return Cell((name, subject), shown, is_fixed=True)
    return Cell((name, subject), value)


def _machines(results: Results) -> list[Record]:
    return results.rows(
        """
        SELECT machine_id, model, commissioned_on, is_listed, coalesce(breakdowns, 0) AS breakdowns,
            greatest(logged_to, last_stop) AS until
        FROM machines LEFT JOIN (
            SELECT machine_id, count(*) FILTER (NOT planned) AS breakdowns, max(date) AS last_stop
            FROM stops GROUP BY ALL
        ) USING (machine_id)
        ORDER BY lower(machine_id)
        """
    )


def show_parts(desk: Desk, query: QueryParams) -> View:
    lines, answers, currency = [], desk.answers(), None
    with desk.results() as results:
        spellings = _spellings(results, "component names") if results else {}
        for r in _parts(results) if results else ():
            used = r.used_last_year and message("web.parts.used", n=amount(r.used_last_year))
            models = r.models or model_name(r.model)
            cells = [part_cell(r, name, answers) for name in _PART_FACTS]
            detail = " · ".join(filter(None, (models, used)))
            others = spellings.get(r.component) or spellings.get(f"{r.component} {r.part_number}")
            others = [own for own in others or () if name_key(own) != name_key(r.component)]
            lines.append(Line(r.component, detail, others, cells))
        summary = results and results.first("FROM stock_summary")
        currency = summary and summary.currency
    view = _view(lines, query, _PART_FACTS, models=[])
    if currency:
        view.values["headings"]["unit_price"] += f", {unit_name(currency)}"
    return view


def _parts(results: Results) -> list[Record]:
    """The parts of the stock plan, and those that share a line of it or are not stocked."""
    return results.rows(
        """
        SELECT coalesce(plan.part, fitted.part) AS part, model,
            coalesce(plan.component, fitted.component) AS component,
            plan.* EXCLUDE (part, component), plan.part IS NOT NULL AS is_planned,
            plan.part_number IN (SELECT part_number FROM part_usage) AS is_number_logged
        FROM stock_plan AS plan FULL JOIN (
            SELECT DISTINCT model || '/' || component AS part, model, component FROM cohorts
            WHERE model IS NOT NULL AND component IS NOT NULL
        ) AS fitted ON plan.part = fitted.part
        ORDER BY is_planned DESC, lower(coalesce(plan.component, fitted.component)), 1
        """
    )


def part_cell(part: Record, name: str, answers: Mapping[str, Answer]) -> Cell:
    """A part's cell. It is fixed where a file gives the value, since that wins over an answer."""
    about, value = (name, part.part), typed(getattr(part, name))
    said = answered(answers, *about)
    source = {"unit_price": part.price_source, "lead_days": part.lead_source}.get(name)
    is_stocked = getattr(part, "is_planned", True) or name in ("part_number", "quantity")
    if not is_stocked or (name, part.component_type) == ("quantity", "consumable"):
        return Cell(about, is_fixed=True)
    if source not in (None, "file"):
        return Cell(about, said, hint=value)
    is_logged = name == "part_number" and part.is_number_logged  # which an answer does overrule
    if source == "file" or (value and not (is_logged or _is_answered(part, name, answers))):
        return Cell(about, value, is_fixed=True)
    return Cell(about, value or said)


def _is_answered(part: Record, name: str, answers: Mapping[str, Answer]) -> bool:
    """Whether an answer gave the value. It may be about another model's part of that number."""
    value = getattr(part, name)
    models = (part.models or "").split("; ")
    return any(
        own.about[0] == name
        and (own.choice == value or (own.expects == "number" and _number(own.choice) == value))
        and (
            name_key(own.about[1]) in (name_key(part.part), name_key(part.part_number or ""))
            or (len(models) > 1 and own.about[1].partition("/")[0] in models)
        )
        for own in answers.values()
        if own.kind == "fact" and len(own.about) > 1
    )


def _number(choice: str) -> float | None:
    return float(choice) if choice[:1].isdigit() else None


def _spellings(results: Results, source: str) -> dict[str, list[str]]:
    """Each name's other spellings that differ by more than case and spacing."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for r in results.rows("FROM reading_decisions WHERE source = ? ORDER BY key", source):
        if name_key(r.key) != name_key(r.value):
            found[r.value].setdefault(name_key(r.key), r.key)
    return {name: list(others.values()) for name, others in found.items()}


def _view(lines: list[Line], query: QueryParams, facts: tuple[str, ...], **values: object) -> View:
    wanted = query.get("find", "")
    found = [
        line
        for line in lines
        if name_key(wanted) in name_key(" ".join([line.name, line.detail, *line.spellings]))
    ]
    shared = {
        "lines": found[:_MOST_ROWS],
        "n_lines": len(lines),
        "n_left_out": len(found[_MOST_ROWS:]),
        "find": wanted,
        "headings": {name: message(f"web.fact.{name}") for name in facts},
    }
    return View("list", shared | values)


def save(desk: Desk, form: FormData) -> Change:
    """Joins the ticked names, or splits one off. The edited cells are saved in either case."""
    kind, change = _KINDS[str(form["back"])], Change()
    edits = edits_in(form, change)
    renames = any(question.about[0] == "model" for question in edits)
    with following_models(desk, change) if renames else nullcontext():
        save_edits(desk, change, edits)
    ticked = list(dict.fromkeys(map(str, form.getlist("ticked"))))
    if form.get("split"):
        one, other = map(str, json.loads(str(form["split"])))
        change.text = message("web.lists.split", one=one, other=other)
        pairs, choice = [(one, other)], "no"
    elif form.get("join") and len(ticked) > 1:
        change.text = message("web.lists.joined", names=listed(ticked, 6))
        pairs, choice = [(ticked[0], other) for other in ticked[1:]], "yes"
    else:
        change.problems += [message("web.lists.tick_two")] if form.get("join") else []
        return change
    named = [set(map(name_key, pair)) for pair in combinations({*sum(pairs, ())}, 2)]
    contrary = [
        key
        for key, own in desk.answers().items()
        if own.kind == kind and own.choice != choice and set(map(name_key, own.about)) in named
    ]
    return desk.answer(change, [(_same(kind, pair), choice) for pair in pairs], contrary)


def _same(kind: QuestionKind, names: tuple[str, str]) -> Question:
    one, other = sorted(names, key=name_key)
    text = message("web.lists.are_same", one=one, other=other)
    return Question(kind=kind, about=(one, other), choices=YES_NO, text=text)
