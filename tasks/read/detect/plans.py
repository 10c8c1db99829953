"""From a sheet, and what the user has said of it, to the plan of each of its tables."""

import difflib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import numpy as np

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.inputs import METER_COLUMNS
from ....schemas.notice import Notice
from ....schemas.questions import IGNORE, SEVERAL, Answer, DecidedBy, Decision, Question
from ....schemas.roles import DATED_KINDS
from ....schemas.settings.sources import Source
from ..apply.layouts import LAYOUTS
from ..apply.lines import form_of
from ..apply.table import SheetTable, table_of
from ..grid import Grid
from ..others import Others
from ..overrides import Overrides, for_other_table, headers_of, merged, named_headers, parts_of
from ..sheet import SheetForm
from ..vocabulary import is_known_header, is_notes_or_summary, kind_named
from ..wording import quoted
from .asking import blocking_questions, kind_question, open_questions
from .draft import Draft
from .headers import Header, find_header, periods_header
from .notices import notices_of
from .ranges import find_ranges, for_part
from .survey import CLEAR, POSSIBLE, Survey

_SAMPLED_ROWS = 3_000
_PREVIEWED_ROWS, _PREVIEWED_CHARACTERS = 4, 120
_KIND_OF_LAYOUT = {"periods": "operations", "machines": "operations", "ages": "lifetimes"}
_ADDRESS = ("match", "sheet", "table")


Evidence = dict[str, tuple[DecidedBy, tuple[str, ...]]]
"""By a plan's dotted keys, what decided each and what else it could be."""


@dataclass(frozen=True)
class Detection:
    """A table's plan, and what is unsure in it. One with a `problem` or `skipped` is not read."""

    plan: Source
    form: SheetForm | None = None
    headers: tuple[str, ...] = ()
    overrides: Overrides | None = None
    evidence: Evidence = field(default_factory=dict)
    questions: tuple[Question, ...] = ()
    notices: tuple[Notice, ...] = ()
    problem: str | None = None
    skipped: str | None = None  # the code of the reason
    is_plain_kind: bool = False  # which its own columns or name show, and not a default
    needs_others: bool = False
    preview: tuple[list[str], ...] = ()

    def decisions(self, plan: Source) -> Iterator[Decision]:
        """Each value of the plan, which may have been filled in further since."""
        settings = plan.model_dump(exclude_unset=True, exclude={*_ADDRESS})
        lacking = (key.partition(".")[2] for key in self.evidence if key.startswith("columns."))
        settings["columns"] = dict.fromkeys(lacking, "") | settings.get("columns", {})
        for setting, value in sorted(settings.items()):
            for name, own in value.items() if isinstance(value, dict) else [(None, value)]:
                key = f"{setting}.{name}" if name else setting
                evidence, alternatives = self.evidence.get(key, ("cells", ()))
                origin = self.overrides.origin(setting, name) if self.overrides else "setting"
                yield Decision(key, _as_text(own), origin or evidence, alternatives)


def _as_text(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{text} = {meant}" for text, meant in value.items())
    if isinstance(value, list):
        return SEVERAL.join(value)
    return str(value).lower() if isinstance(value, bool) else str(value)


@np.errstate(over="ignore", invalid="ignore")  # a cell may hold any figure
def detect(
    grid: Grid, file: str, sources: Sequence[Source], answers: Sequence[Answer], others: Others
) -> list[list[Detection]]:
    """For each table of the sheet, a detection of each part that the blocks split it into."""
    ranges, sources = _ranges(grid, file, sources)

    def tables(blocks: Sequence[Source]) -> list[list[Detection]]:
        found = []
        for number, cell_range in ranges.items():
            place: dict[str, Any] = {"match": file, "range": cell_range}
            place |= {"sheet": grid.sheet} if grid.sheet else {}
            place |= {"table": number} if len(ranges) > 1 else {}
            sample = grid.cut(cell_range, _SAMPLED_ROWS)
            own = [_unplaced(block) for block in blocks if block.table in (None, number)]
            own = [for_part(block, sample) for block in own] if len(ranges) > 1 else own
            found.append([_detect(sample, place, part, answers, others) for part in parts_of(own)])
        return found

    aided, general = tables(sources), [for_other_table(source) for source in sources]
    if len(ranges) == 1 or general == list(sources):
        return aided
    # Settings that plainly describe one of several tables are not applied to the rest.
    unaided, kinds = tables(general), {source.kind for source in sources if source.kind}
    are_meant = [
        not (own[0].problem or own[0].skipped)
        and (not kinds or alone[0].plan.holds in kinds or not alone[0].is_plain_kind)
        for own, alone in zip(aided, unaided, strict=True)
    ]
    return [
        a if meant or not any(are_meant) else b
        for a, b, meant in zip(aided, unaided, are_meant, strict=True)
    ]


def _unplaced(block: Source) -> Source:
    return Source.model_construct(**block.model_dump(exclude_unset=True, exclude={"table"}))


def _ranges(
    grid: Grid, file: str, sources: Sequence[Source]
) -> tuple[dict[int, str], list[Source]]:
    """Each table's range by its number. Ranges that have no number are all the tables."""
    listed = list(dict.fromkeys(own.range for own in sources if own.range and not own.table))
    sources = [
        own.model_copy(update={"table": listed.index(own.range) + 1})
        if own.range and not own.table
        else own
        for own in sources
    ]
    found = listed or find_ranges(grid, file, merged([own for own in sources if not own.table]))
    given = {own.table: own.range for own in reversed(sources) if own.table and own.range}
    return dict(sorted((dict(enumerate(found, 1)) | given).items())), sources


def _detect(
    grid: Grid,
    place: dict[str, Any],
    blocks: Sequence[Source],
    answers: Sequence[Answer],
    others: Others,
) -> Detection:
    """`place` is the plan's keys that say where the table is."""
    block = merged(blocks)
    plan = block.model_copy(update=place)
    if block.ignore:
        return Detection(plan, skipped="ignored_by_settings")
    try:
        if not len(grid.row_numbers):
            raise UnreadableFile(message("read_layouts.empty_range", range=place["range"]))
        layout, header, table = _laid_out(grid, block, place["match"], "table" in place)
        overrides = Overrides(table, blocks, answers)
        _check_named_headers(table, overrides.block)
    except UnreadableFile as error:
        if grid.sheet and not block.sheet and is_notes_or_summary(grid.sheet):
            return Detection(plan, skipped="not_a_log")
        return Detection(plan, problem=str(error))
    form = form_of(table)
    shape = {"layout": layout, "header_row": form.header_row, "header_rows": header.height}
    shape |= {"encoding": form.encoding, "delimiter": form.delimiter}
    shape = {key: own for key, own in shape.items() if own and key not in block.model_fields_set}
    plan = overrides.block.model_copy(update=shape | place)
    found = Detection(plan, form, headers_of(table), overrides, preview=_preview(table))
    if plan.ignore:
        return replace(found, skipped="ignored_by_answer")
    return _read_as(found, _draft(table, overrides, others))


def _preview(table: SheetTable) -> tuple[list[str], ...]:
    rows = table.body.head(_PREVIEWED_ROWS)
    return table.names, *([cell[:_PREVIEWED_CHARACTERS] for cell in row] for row in rows)


def _laid_out(
    grid: Grid, block: Source, file: str, shares_sheet: bool
) -> tuple[str, Header, SheetTable]:
    """The layout that is set, or else the first that fits, with the table as it makes it."""
    plain = find_header(grid, block)
    table_under = cache(partial(table_of, grid, file=file, shares_sheet=shares_sheet))
    for name, layout in LAYOUTS.items():
        is_ruled_out = name in _KIND_OF_LAYOUT and block.kind not in (None, _KIND_OF_LAYOUT[name])
        if block.layout not in (None, name) or (is_ruled_out and not block.layout):
            continue
        if header := periods_header(grid, plain, block) if name == "periods" else plain:
            saved = table_under(header.first, header.height)
            table = layout(replace(saved, ledger=saved.ledger.copy()), block.layout is None)
            # The user may name a column that the layout would have taken apart.
            named = (own for own in named_headers(block) if saved.find(own) is not None)
            is_undone = table and None in map(table.find, named)
            if table and (block.layout or not is_undone):
                return name, header, table
    raise UnreadableFile(message("read_layouts.other_layout", layout=block.layout))


def _check_named_headers(table: SheetTable, block: Source) -> None:
    for setting, wanted in (("columns", named_headers(block)), ("where", block.where)):
        for name in (name for name in wanted if table.find(name) is None):
            nearest = quoted(difflib.get_close_matches(name, table.names, n=1, cutoff=0)[0])
            raise UnreadableFile(
                message(
                    "read_layouts.no_such_header",
                    header=quoted(name),
                    setting=setting,
                    nearest=nearest,
                )
            )


def _draft(table: SheetTable, overrides: Overrides, others: Others) -> Draft:
    """Failures with an age and no dates are histories, even where they are set as failures."""
    block = overrides.block
    draft = Draft(Survey(table, block, others), overrides)
    is_undated = ("date", "started_at") in draft.fit.missing and not draft.survey.holding("dates")
    if not (draft.is_kind_given and draft.kind == "failures" and is_undated):
        return draft
    update: dict[str, Any] = {"kind" if block.kind else "holds": "histories"}
    for unit, meter in METER_COLUMNS.items():
        if block.columns.get(meter):
            update["columns"] = block.columns | {"usage": block.columns[meter]}
            update["units"] = {"usage": block.units.get(meter, unit)}
    by_age = Draft(Survey(table, block.model_copy(update=update), others), overrides)
    return draft if by_age.fit.missing else by_age


def _read_as(found: Detection, draft: Draft) -> Detection:
    settings = draft.as_settings() | ({"kind": draft.kind} if found.plan.kind else {})
    blocking, is_likely = blocking_questions(draft), draft.is_kind_likely
    machine = draft.fit.score("machine_id") if "machine_id" not in draft.fit.constants else 0
    titles, survey = draft.survey.table.titles, draft.survey
    lacks_machine = draft.kind in (*DATED_KINDS, "machines") and machine < CLEAR
    lacks_day = any(own.name == "date" and own.decided_by == "default" for own in draft.guesses)
    is_default = draft.kind == "failures" and titles.kind is None
    found = replace(
        found,
        plan=found.plan.model_copy(update=settings if is_likely else {}),
        evidence=_evidence(draft),
        is_plain_kind=draft.is_kind_sure and not (blocking or is_default),
        needs_others=(lacks_machine and not titles.clear_machine) or lacks_day,
    )
    if _is_aside(draft, found.plan, is_readable=not blocking):
        is_table = survey.n_rows > (0 if survey.holding("dates") else 2) and len(survey.columns) > 1
        is_asked = is_table and not is_notes_or_summary(survey.table.body.sheet or "")
        asked = (kind_question(draft, IGNORE),) if is_asked else ()
        return replace(found, skipped="not_a_log", questions=asked)
    if blocking:
        problem = " ".join([blocking[0].text, message("read_layouts.waits")])
        return replace(found, problem=problem, questions=tuple(blocking))
    notices = sorted(notices_of(draft), key=lambda notice: (notice.code, notice.subject or ""))
    return replace(found, questions=tuple(open_questions(draft)), notices=tuple(notices))


def _evidence(draft: Draft) -> Evidence:
    def others(role: str) -> tuple[str, ...]:
        fitting = (own for own in draft.fit.candidates(role) if own.score > POSSIBLE)
        chosen = draft.chosen.get(role)
        return tuple(
            own.column.name
            for own in fitting
            if (own not in chosen if chosen else own.column in draft.unread)
        )

    lacking = [role for roles in draft.fit.missing for role in roles if others(role)]
    kinds = [kind for kind in (draft.verdict.fit.kind, *draft.verdict.rivals) if kind != draft.kind]
    found: Evidence = {f"columns.{role}": ("default", others(role)) for role in lacking}
    found["holds"] = draft.verdict.decided_by, tuple(k for k in kinds if not draft.fits[k].missing)
    for role, chosen in draft.chosen.items():
        found[f"columns.{role}"] = chosen[0].reason, others(role)
    for setting, name, value, decided_by, choices in draft.guesses:
        found[f"{setting}.{name}"] = decided_by, tuple(own for own in choices if own != value)
    return found


def _is_aside(draft: Draft, plan: Source, *, is_readable: bool) -> bool:
    """Whether one of a workbook's several tables is notes or a summary, and no log."""
    table, sheet = draft.survey.table, draft.survey.table.body.sheet or ""
    if draft.is_kind_given or not (plan.table or (sheet and not draft.block.sheet)):
        return False
    if is_notes_or_summary(sheet):
        # A summary that lists the machines would otherwise pass for their register.
        return not (is_readable and draft.is_kind_sure) or draft.kind == "machines"
    if is_readable:
        return bool(plan.table) and draft.kind == "machines" and len(draft.chosen) == 1
    known = sum(map(is_known_header, table.headers))
    is_dated = bool(draft.survey.holding("dates")) and (known > 0 or draft.survey.n_rows > 2)
    is_log = ((is_dated or known > 1) and not table.is_rebuilt) or kind_named(sheet)
    return not (is_log and draft.survey.n_rows and len(draft.survey.columns) > 1)
