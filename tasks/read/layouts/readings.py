"""Finds a meter's readings under a header of work, such as "Hours"."""

from dataclasses import replace

import numpy as np

from ....messages import message
from ....schemas.inputs import EVENT_KINDS, METER_COLUMNS, WORK_COLUMNS
from ..cells.glance import days, figures
from ..vocabulary import says
from ..wording import quoted
from .kinds import DATED_KINDS
from .table import Table

_SAMPLED_ROWS = 5_000
_READ_ROWS = 200
# More than a machine does in a day, day after day.
_TOO_MUCH_A_DAY = {"h": 24, "ha": 1_000, "km": 2_000}


def find_meters(table: Table) -> Table:
    date = table.index_of("date", "started_at")
    if date is None or not table.may_be_dated_log or table.lacks("machine_id"):
        return table
    operations = table.mappings["operations"].columns
    for unit, work in WORK_COLUMNS.items():
        meter, index = METER_COLUMNS[unit], operations.get(work)
        if index is None or meter in operations or {work, meter} & set(table.source.columns):
            continue
        if table.mappings["failures"].columns.get(meter) == index and table.hint in EVENT_KINDS:
            continue  # there, the header means the meter already
        if _are_readings(table, date, index, _TOO_MUCH_A_DAY[unit]):
            name = quoted(table.header.names[index])
            text = message("read_layouts.read_as_meter", header=name, meter=meter, column=work)
            table.ledger.note("read_as_meter", text, column=meter)
            table = table.with_roles({index: meter})
    return table


def tell_journal_from_waybill(table: Table) -> Table:
    """Both have a date, a reading and what was done, so the words must decide."""
    if table.hint in DATED_KINDS or table.source.kind or table.mappings["failures"].missing:
        return table
    if table.hint and not table.may_be_dated_log:
        return table
    has_meter, has_work = (
        table.index_of(*own.values()) is not None for own in (METER_COLUMNS, WORK_COLUMNS)
    )
    if not has_meter or has_work or not _tells_of_repairs(table):
        return table
    table.ledger.note("journal", message("read_layouts.journal"))
    return replace(table, hint="failures")


def _tells_of_repairs(table: Table) -> bool:
    """Whether the text of many rows speaks of repairs or services."""
    texts = table.mappings["failures"].candidates.get("note", ())
    columns = [table.body.columns[index] for index, _ in texts]
    rows = range(min(len(table.body.row_numbers), _READ_ROWS))
    told = sum(any(says(cells.text(row)[:200], "repairs") for cells in columns) for row in rows)
    return told > 0.4 * len(rows)


def _sample(table: Table, index: int) -> np.ndarray:
    rows = np.arange(min(len(table.body.row_numbers), _SAMPLED_ROWS))
    return figures(table.body.columns[index].take(rows))


def _steps(table: Table, date: int, values: np.ndarray) -> tuple[np.ndarray, ...]:
    """From each of a machine's days to its next: the rise, the later value, and the gap."""
    rows, columns, machine = (
        np.arange(len(values)),
        table.body.columns,
        table.index_of("machine_id"),
    )
    ids, every = np.zeros(len(rows), int), np.ones(len(rows), bool)
    if machine is not None:
        own = columns[machine].take(rows).filled_down(every, every)
        ids = np.unique(own.by_row().to_numpy(zero_copy_only=False), return_inverse=True)[1]
    when = days(columns[date].take(rows), table.context.year)
    order = np.lexsort((values, when, ids))
    order = order[~np.isnan(values + when)[order]]
    same = np.diff(ids[order]) == 0
    steps, gaps = np.diff(values[order])[same], np.diff(when[order])[same]
    return steps[gaps > 0], values[order][1:][same][gaps > 0], gaps[gaps > 0]


def _are_readings(table: Table, date: int, index: int, most: int) -> bool:
    """They rise for each machine, and are too large to be the work since the row before."""
    values = _sample(table, index)
    if np.isnan(values).all() or np.nanmedian(values) <= most:
        return False
    steps, later, gaps = _steps(table, date, values)
    fits = (steps >= 0) & (steps <= most * (gaps + 1))
    if not (steps > 0).any() or fits.mean() < 0.8:
        return False
    # Beside a failure or a service, nobody notes the work since the last one.
    events = table.mappings["failures"]
    is_event = (table.source.kind or table.hint) in ("failures", "maintenance")
    is_event |= any(map(events.names_clearly, ("component", "repair_hours")))
    is_event |= _tells_of_repairs(table)
    return bool(is_event or (later > most * (gaps + 1)).mean() >= 1 / 3)
