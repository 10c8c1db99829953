"""Columns under headers that we do not know, told by what they hold."""

from functools import cache

import numpy as np

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.inputs import EVENT_KINDS, WORK_COLUMNS
from ...text.lines import LineReader
from ...text.words import is_service_shorthand
from ..grid import Cells, matches, pc
from ..vocabulary import VALUES, is_word, key, says
from ..wording import quoted
from .derived import CLOCK
from .guesses import machine_columns
from .kinds import DATED_KINDS, recognise
from .table import Table

_SAMPLED_ROWS = 60
_MOST_WORK_TYPES = 12
_MOST_WORDS_IN_TYPE = 3


def find_date_and_machine(table: Table) -> Table:
    """Where a log would be refused for lack of them, and only one column can hold each."""
    lacking = [column for column in ("date", "machine_id") if table.lacks(column)]
    if not lacking or not table.may_be_dated_log or _is_recognised(table):
        return table
    if lacking == ["date"] and (dated := _by_week_or_quarter(table) or _by_year(table)):
        return dated
    names, unknown = table.header.names, _unknown(table)
    found = {"date": table.dated_columns, "machine_id": machine_columns(table)[0]}
    roles = {}
    for column in lacking:
        if column in table.source.columns or len(own := found[column]) != 1:
            return table
        if own[0] not in unknown or (column == "date" and says(names[own[0]], "later_date")):
            return table
        roles[own[0]] = column
    for index, column in roles.items():
        table = _taken_for(table, index, column)
    return table


def _by_week_or_quarter(table: Table) -> Table | None:
    """Work by the week or the quarter, whose year may stand in another column or in the title."""
    names, columns = table.header.names, table.body.columns
    found = [(i, p) for p in ("week", "quarter") for i, n in enumerate(names) if is_word(n, p)]
    if not found or table.dated_columns or table.mappings["operations"].missing != ["date"]:
        return None
    index, period = found[0]
    is_bare = matches(columns[index].values, r"^(\d\d?|[IVІ]+)$")
    cells = columns[index].rewritten(
        is_bare, (f"{period} {text}" for text in columns[index].texts(is_bare))
    )
    if years := [columns[i] for i, name in enumerate(names) if is_word(name, "year")]:
        joined = pc.binary_join_element_wise(cells.by_row(), years[0].by_row(), " ")
        cells = Cells.of(joined)
    return _taken_for(table.with_cells(index, cells), index, "date")


def _by_year(table: Table) -> Table | None:
    """Each season's work. Where no machine comes twice, the year may be that of its make."""
    machine, columns = table.index_of("machine_id"), table.body.columns
    years = [i for i, name in enumerate(table.header.names) if is_word(name, "season")]
    if machine is None or len(years) != 1 or table.dated_columns:
        return None
    cells, n_rows = columns[years[0]], len(table.body.row_numbers)
    is_year = matches(cells.values, r"^(19|20)\d\d$")
    pairs = set(zip(columns[machine].codes.tolist(), cells.codes.tolist(), strict=True))
    if table.index_of(*WORK_COLUMNS.values()) is None or 2 * cells.count(is_year) <= n_rows:
        return None
    if not len({own for own, _ in pairs}) < len(pairs) == n_rows:
        return None
    spans = cells.rewritten(is_year, (f"{y}-01-01 - {y}-12-31" for y in cells.texts(is_year)))
    return _taken_for(table.with_cells(years[0], spans), years[0], "date")


def find_clock_times(table: Table) -> Table:
    """Beside a fault, times of day under "From" and "To" are those of the stop."""
    events = table.mappings["failures"]
    if table.source.kind not in (None, *EVENT_KINDS) or table.hint == "operations":
        return table
    if events.missing or not table.mappings["operations"].missing:
        return table
    roles = {
        index: column
        for column, label in (("started_at", "stop_start"), ("ended_at", "stop_end"))
        for index, name in enumerate(table.header.names)
        if column not in {*events.columns, *table.source.columns}
        and is_word(name, label)
        and matches(table.body.columns[index].values, CLOCK).any()
    }
    return (
        table.with_roles(roles) if sorted(roles.values()) == ["ended_at", "started_at"] else table
    )


def find_text(table: Table) -> Table:
    """The columns that say what happened, and whether the work was planned."""
    if table.source.kind not in (None, *EVENT_KINDS) or not table.may_be_dated_log:
        return table
    if table.header.is_rebuilt or (table.lacks("date") and not table.dated_columns):
        return table
    if table.hint in EVENT_KINDS:
        # In a log of faults, "Area" with no figures is a part of the machine, and no work.
        work = (table.mappings["operations"].columns.get(name) for name in WORK_COLUMNS.values())
        for index in set(work) - {*table.mappings["failures"].used}:
            if index is not None and not matches(table.body.columns[index].values, r"\d").any():
                table = table.with_roles({index: ""})
    mapping = table.mappings["failures"]
    is_described = "component" in mapping.columns or mapping.names_clearly("note")
    has_type = "work_type" in {*mapping.columns, *table.source.columns}
    for index in _unknown(table):
        cells, name = table.body.columns[index], table.header.names[index]
        if not has_type and (types := _flags_as_types(name, cells)):
            table, has_type = _taken_for(table.with_cells(index, types), index, "work_type"), True
        elif not cells.lettered.any() or says(name, "priority"):
            continue
        elif not has_type and _holds_work_types(cells):
            table, has_type = _taken_for(table, index, "work_type"), True
        elif "note" in table.source.columns or says(name, "not_a_description"):
            continue
        elif _describes_work(cells, is_described):
            table = _taken_for(table, index, "note")
    return table


def _is_recognised(table: Table) -> bool:
    try:
        recognise(table.header, table.hint, table.source, table.ledger.copy())
    except UnreadableFile:
        return False
    return True


def _unknown(table: Table) -> list[int]:
    used = {*table.header.roles}.union(*(table.mappings[kind].used for kind in DATED_KINDS))
    return [index for index, name in enumerate(table.header.names) if name and index not in used]


def _taken_for(table: Table, index: int, column: str) -> Table:
    header = quoted(table.header.names[index])
    text = message("read_layouts.told_by_values", header=header, column=column)
    level = "warning" if column in ("date", "machine_id") else "info"
    table.ledger.note("told_by_values", text, level, column)
    return table.with_roles({index: column})


@cache
def _reader() -> LineReader:
    return LineReader()


def _sample(cells: Cells) -> list[str]:
    rows = np.flatnonzero(cells.rows(~cells.blank))
    return [cells.text(row) for row in rows[:: len(rows) // _SAMPLED_ROWS + 1]]


def _flags_as_types(name: str, cells: Cells) -> Cells | None:
    """Yes and no under a header such as "Planned?" or "Аварійний"."""
    is_planned = is_word(name, "planned_flag")
    if not (is_planned or is_word(name, "breakdown_flag")) or cells.blank.all():
        return None
    answers = [VALUES["boolean"].get(key(text)) for text in cells.texts(~cells.blank)]
    if not all(answers):
        return None
    types = ("planned" if (answer == "true") == is_planned else "unplanned" for answer in answers)
    return cells.rewritten(~cells.blank, types)


def _holds_work_types(cells: Cells) -> bool:
    texts = _sample(cells)
    if len(set(texts)) > _MOST_WORK_TYPES or any(
        len(text.split()) > _MOST_WORDS_IN_TYPE or _reader().read(text).parts for text in texts
    ):
        return False
    if cells.blank.any() and all(is_word(text, "planned_flag") for text in texts):
        return True  # only the services are marked
    said = [_reader().read_work_type(text) for text in texts]
    # One word alone may mean something else, as "annual" does of a contract.
    return {"planned", "breakdown"} <= set(said) and 2 * said.count(None) < len(said)


def _describes_work(cells: Cells, is_described: bool) -> bool:
    """Beside a known description, bare names of parts are more often a class or a place."""
    texts = _sample(cells)
    # A column of "500 h" alone is a warranty or an interval, and would make services of failures.
    worded = (text for text in texts if not is_service_shorthand(text))
    readings = [_reader().read(text) for text in worded if not is_described or " " in text]
    told = sum(
        bool((reading.action and reading.parts) or reading.says in ("planned", "breakdown"))
        or (bool(reading.parts) and not is_described)
        for reading in readings
    )
    return told >= 0.4 * len(texts)
