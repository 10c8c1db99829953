"""A card for each table: what it holds, its first rows, and a menu over each column."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from starlette.datastructures import FormData, QueryParams
from starlette.responses import FileResponse, Response

from ...messages import message
from ...report.kit.blocks import MOST_ROWS, DataTable, Section, Text, sentence_case
from ...report.kit.formats import day
from ...report.kit.results import Results, grouped
from ...report.kit.season import sums
from ...report.kit.wording import Figure, amount
from ...schemas.inputs import INPUTS
from ...schemas.questions import IGNORE, NONE, SEVERAL, YES_NO, Question
from ...schemas.roles import JOINED_ROLES, JOURNAL_KINDS, ROLES
from ...warehouse.answers import SET_ASIDE, files_set_aside
from ..desk import Change, Desk
from ..render import View, without_commands
from ..tables import LogTable, log_tables, role_name
from ..totals import spend

_MOST_FILES = 100
_MOST_CHARACTERS = 300


@dataclass
class Card:
    """A table's card. If it `is_alike`, a card above has its headers, and menus for both."""

    table: LogTable
    title: str
    summary: str
    is_alike: bool

    @property
    def roles(self) -> list[str]:
        roles = {*ROLES.get(self.table.holds or "", ()), *self.table.columns}
        return sorted(roles, key=role_name)


@dataclass
class LogFile:
    name: str
    is_aside: bool
    cards: list[Card] = field(default_factory=list)
    n_rejected: int = 0
    has_words: bool = False
    newer: str = ""  # the file that has taken its place


def show(desk: Desk, query: QueryParams) -> View:
    paths, aside = desk.files(), files_set_aside(desk.answers().values())
    wanted = query.get("find", "")
    names = [name for name in paths if wanted.casefold() in name.casefold()]
    names.sort(key=lambda name: (name in aside, -_minute_changed(paths[name]), name))
    files = {name: LogFile(name, name in aside) for name in names[:_MOST_FILES]}
    tables = [own for own in log_tables(desk.workspace) if own.file in files.keys() - aside]
    place = {name: number for number, name in enumerate(files)}
    tables.sort(key=lambda table: (place[table.file], not (table.kind or table.is_waiting)))
    with desk.results() as results:
        summaries = _summaries(results, files) if results and not desk.failure else {}
    seen = set()
    tables.sort(key=lambda table: bool(files[table.file].newer))
    for table in tables:
        title = message(f"questions.kind.{table.kind}") if table.kind else ""
        summary = summaries.pop((table.file, table.sheet, table.kind), "")
        card = Card(table, title, summary, (table.key, table.kind) in seen)
        files[table.file].cards.append(card)
        seen.add((table.key, table.kind))
    values = {
        "files": sorted(files.values(), key=lambda file: (file.is_aside, bool(file.newer))),
        "n_left_out": len(names) - len(files),
        "find": wanted,
        "kinds": {kind: message(f"questions.kind.{kind}") for kind in INPUTS}
        | {IGNORE: message("questions.choice.ignore")},
        "has_blank": desk.workspace.blank_workbook.exists(),
        "has_results": bool(results),
    }
    return View("files", values)


def _minute_changed(path: Path) -> float:
    with suppress(OSError):
        return path.stat().st_mtime // 60
    return 0


def _summaries(results: Results, files: dict[str, LogFile]) -> dict[object, str]:
    """What each sheet gave, by file, sheet and kind. It also fills in the files' own counts."""
    by_sheet = "concat(source_file, '/', source_sheet)"
    journals = {r.name: r for r in sums(results, "all", None, by_sheet)}
    stops = results.rows(
        f"SELECT {by_sheet} AS name, count(*) FILTER (planned) AS services, min(date) AS since,"
        " max(date) AS until FROM stops GROUP BY ALL"
    )
    spans, found = grouped(stops, "name"), {}
    for r in results.rows("FROM reading_decisions WHERE source = 'newer_version'"):
        if r.key in files:
            files[r.key].newer = r.value
    worded = {r.source_file for r in results.rows("SELECT DISTINCT source_file FROM text_readings")}
    for r in results.rows(
        "SELECT file, sheet, kind, sum(COLUMNS('^rows_'))::BIGINT FROM source_files"
        " GROUP BY file, sheet, kind"
    ):
        if r.file not in files:
            continue
        files[r.file].n_rejected += r.rows_rejected
        files[r.file].has_words = r.file in worded
        name, facts = (
            f"{r.file}/{r.sheet or ''}",
            [message("web.count.rows", count=r.rows_accepted)],
        )
        if r.kind in JOURNAL_KINDS and (own := journals.pop(name, None)):
            [span] = spans[name]
            facts = [
                own.failures and message("web.count.breakdowns", count=own.failures),
                span.services and message("web.count.services", count=span.services),
                spend(own),
                span.since and message("web.span", since=day(span.since), until=day(span.until)),
            ]
        if r.rows_duplicate:
            facts.append(message("web.count.duplicates", count=r.rows_duplicate))
        found[r.file, r.sheet, r.kind] = ", ".join(filter(None, facts)) if r.kind else ""
    return found


def show_rows(desk: Desk, query: QueryParams) -> View:
    """One file's rejected rows, what its words were taken to mean, and what else was noticed."""
    file = query.get("file", "")
    with desk.results() as results:
        sections = [part(results, file) for part in (_rejected, _words, _notices) if results]
    return View("rows", {"file": file, "sections": [own for own in sections if own]})


def _rejected(results: Results, file: str) -> Section:
    rows = results.rows(
        "FROM rejected_rows WHERE file = ? ORDER BY sheet, row_number", file, most=MOST_ROWS
    )
    columns = {
        message("web.column.row"): lambda r: Figure(str(r.row_number or ""), r.sheet or ""),
        message("report_labels.cause_and_remedy"): lambda r: Figure(
            without_commands(r.reason or ""),
            ": ".join(filter(None, (role_name(r.column_name or ""), r.value)))[:_MOST_CHARACTERS],
        ),
    }
    title = message("web.rows.rejected")
    table = DataTable(title, rows, columns, source="rejected_rows")
    return Section(title, table, lead=message("web.rows.rejected_lead"), anchor="rejected")


def _words(results: Results, file: str) -> Section:
    rows = results.rows(
        "SELECT text, planned, component, quantity, count(*) AS n FROM text_readings"
        " WHERE source_file = ? GROUP BY ALL ORDER BY n DESC, text, component",
        file,
        most=MOST_ROWS,
    )
    columns = {
        message("web.column.written"): lambda r: r.text[:_MOST_CHARACTERS],
        message("web.column.taken_as"): lambda r: message(
            "web.rows.service" if r.planned else "web.rows.breakdown"
        ),
        message("report_labels.part"): lambda r: r.component,
        message("web.column.pieces"): lambda r: amount(r.quantity),
        message("web.column.lines"): lambda r: amount(r.n),
    }
    title = message("web.rows.words")
    table = DataTable(title, rows, columns, source="text_readings", rows_shown=50)
    return Section(title, table, lead=message("web.rows.words_lead"), anchor="words")


def _notices(results: Results, file: str) -> Section:
    rows = results.rows(
        "SELECT message FROM notices WHERE file = ? GROUP BY ALL"
        " ORDER BY bool_or(level = 'warning') DESC, message",
        file,
        most=30,
    )
    return Section(
        message("web.rows.notices"), *(Text(without_commands(r.message), "reason") for r in rows)
    )


def setting_aside(name: str) -> Question:
    text = message("web.files.is_aside", name=name)
    return Question(kind="fact", about=(SET_ASIDE, name), choices=YES_NO, text=text)


def set_aside(desk: Desk, form: FormData) -> Change:
    """Sets a file aside or brings it back. The file is not moved, so it may be open in Excel."""
    name = str(form["file"])
    question = setting_aside(name)
    if form.get("bring_back"):
        change = Change(message("web.files.brought_back", name=name))
        return desk.answer(change, [], [question.question_id])
    return desk.answer(Change(question.text), [(question, "yes")])


def change_columns(desk: Desk, form: FormData) -> Change:
    """Records a card's menus. A new kind has other roles, so its columns are detected anew."""
    place = form["file"], form["sheet"], form["key"]
    [table, *_] = [t for t in log_tables(desk.workspace) if (t.file, t.sheet or "", t.key) == place]
    of_table = {"headers": table.headers, "source_file": table.file}
    if (kind := str(form.get("kind", ""))) and kind != form["was kind"]:
        text = f"{table.file}: {message('questions.which_kind')}"
        choices, about = (*INPUTS, IGNORE), (table.sheet or "",)
        question = Question(kind="table_kind", about=about, choices=choices, text=text, **of_table)
        of_columns = [
            key
            for key, own in desk.answers().items()
            if own.kind in ("column", "compare_by") and own.headers == table.headers
            if kind != IGNORE
        ]
        return desk.answer(Change(message("web.saved")), [(question, kind)], of_columns)
    given = [
        (
            Question(
                kind="column",
                about=(role,),
                choices=(*table.names, NONE),
                text=f"{table.file}: {sentence_case(role_name(role))}",
                **of_table,
            ),
            SEVERAL.join(names) or NONE,
        )
        for role, names in _new_columns(table, form).items()
    ]
    return desk.answer(Change(message("web.saved") if given else ""), given)


def _new_columns(table: LogTable, form: FormData) -> dict[str, list[str]]:
    """The columns of each role that the menus have changed. A role moves to its new column."""
    columns = defaultdict(list, {role: [*names] for role, names in table.columns.items()})
    for name in table.names:
        role = str(form.get(f"column {name}", ""))
        if f"column {name}" in form and role != form[f"was column {name}"]:
            for names in columns.values():
                names[:] = [own for own in names if own != name]
            if role:
                columns[role] = [*(columns[role] if role in JOINED_ROLES else ()), name]
    return {role: names for role, names in columns.items() if names != table.columns.get(role)}


def blank_workbook(desk: Desk, _: QueryParams) -> Response:
    path = desk.workspace.blank_workbook
    return FileResponse(path, filename=path.name, stat_result=path.stat())
