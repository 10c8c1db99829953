"""Notices of what a sheet holds outside the columns that were read, and of a guessed encoding."""

from ....messages import message
from ....schemas.inputs import INPUTS, METER_COLUMNS, START_COLUMNS, WORK_COLUMNS
from ....schemas.settings.sources import Source
from ..grid import Grid
from ..ledger import Ledger
from ..vocabulary import is_known_header, meaning_of
from ..wording import quoted, quoted_list
from .headers import Header, has_digit
from .kinds import Mapping, nearest_header, unused_headers
from .table import Table

_NEVER_SUGGESTED = ("note", "work_type", "currency", "aliases", *START_COLUMNS.values())


def note_titles(titles: list[list[str]], grid: Grid, ledger: Ledger) -> None:
    if titles:
        like_data = any(
            has_digit(row) and sum(map(bool, row)) > 2 and not any(c.endswith(":") for c in row)
            for row in titles
        )
        text = message("read_layouts.title_rows", count=len(titles))
        if like_data:
            text += " " + message("read_layouts.titles_may_be_data")
        level = "warning" if like_data else "info"
        ledger.note("title_rows", text, level, row_number=int(grid.row_numbers[0]))


def note_code_page(table: Table, ledger: Ledger) -> None:
    header = table.header
    if any(not name.isascii() and is_known_header(name) for name in header.names):
        return  # a known header came out right, so the code page is right
    for grid, cells in ((g, c) for g in (table.above, table.body) for c in g.columns):
        if (non_ascii := cells.words_like(r"[^\x00-\x7f]")).any():
            example = quoted(cells.text(cells.first(non_ascii)))
            text = message("read_layouts.encoding_assumed", encoding=grid.encoding, value=example)
            row_number = int(grid.row_numbers[cells.first(non_ascii)])
            ledger.note("encoding_assumed", text, "warning", row_number=row_number)
            return


def note_ignored(
    body: Grid, header: Header, mapping: Mapping, source: Source, ledger: Ledger
) -> tuple[str, ...]:
    """Says which columns went unread, and warns of one that was probably meant to be read."""
    filters = {header.names[header.find(name)[0]] for name in source.where}
    spare = [name for name in unused_headers(header, mapping) if name not in filters]
    _warn_of_near_misses(spare[:50], mapping, source, ledger)
    ignored = [] if mapping.kind == "machines" else spare
    for index, (name, cells) in enumerate(zip(header.names, body.columns, strict=True)):
        if not name and index not in header.roles and not cells.blank.all():
            ignored.append(message("read_layouts.unnamed_column", number=index + 1))
    if ignored:
        text = message("read_layouts.ignored_columns", headers=quoted_list(ignored))
        ledger.note("ignored_columns", text)
    return tuple(ignored)


def _warn_of_near_misses(
    spare: list[str], mapping: Mapping, source: Source, ledger: Ledger
) -> None:
    settled = {*mapping.candidates, *source.columns, *(notice.subject for notice in ledger.notices)}
    # Beside an event, "Hours" may be a reading, a repair time, or the work since the last event.
    work = {}
    if mapping.kind in ("failures", "maintenance"):
        work = {m.column: name for name in spare if (m := meaning_of(name, "operations"))}
    readings = {METER_COLUMNS[unit]: work.get(column) for unit, column in WORK_COLUMNS.items()}
    for column in INPUTS[mapping.kind].column_names if spare else ():
        if column in settled or column in _NEVER_SUGGESTED:
            continue
        if nearest := readings.get(column) or nearest_header(spare, mapping.kind, column, 0.86):
            text = message("read_layouts.header_resembles", header=quoted(nearest), column=column)
            ledger.note("header_resembles", text, "warning", column)


def warn_of_text_as_machine(table: Table, ledger: Ledger) -> None:
    """The settings take machines from a description, where a title names the machine."""
    name, machine = table.source.columns.get("machine_id", ""), table.context.machine
    meaning = meaning_of(name, "failures")
    if machine and table.context.machine_is_clear and meaning and meaning.column == "note":
        text = message("read_layouts.text_as_machine", header=quoted(name), machine=quoted(machine))
        ledger.note("text_as_machine", text, "warning", "machine_id")
