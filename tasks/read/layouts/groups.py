"""Reports in which a row heads a group: it names the machine or the day, and sums its rows."""

import re

import numpy as np

from ....messages import message
from ..cells.glance import figures, is_date, is_figure
from ..grid import Cells, Mask
from ..vocabulary import kind_named, meaning_of
from .body import total_rows
from .table import Table
from .titles import days_in, first_days_in, labelled_machine, machine_in

_SUMMED = (
    *("hours", "area_ha", "distance_km", "quantity", "cost"),
    *("repair_hours", "waiting_hours", "duration_hours"),
)
# A report has few headings beside its rows, and each takes a look of its own.
_MOST_LABELS = 20_000
_MOST_LEVELS = 4


def ungroup(table: Table) -> Table:
    """Gives each row its heading's machine or date, and leaves the headings out."""
    if not table.may_be_dated_log or len(table.body.row_numbers) < 2:
        return table
    table = _with_stacked_labels(table)
    machine, date = table.index_of("machine_id"), table.index_of("date", "started_at")
    if machine is not None and date is not None and machine != date:
        if not (table.body.columns[machine].blank.any() or table.body.columns[date].blank.any()):
            return table
        grouped = _by_own_column(table, machine, date) or _by_own_column(table, date, machine)
        return _without_bare_totals(grouped or table)
    if table.lacks("machine_id"):
        return _by_machine_headings(table, date) or _by_nested_headings(table) or table
    if table.lacks("date") and (grouped := _by_dated_rows(table, machine)):
        return grouped
    if table.lacks("date") and not table.dated_columns:
        return _by_date_headings(table) or table
    return table


def _with_stacked_labels(table: Table) -> Table:
    """In "Техніка / Дата", the last label is that of the rows, and the first of their headings."""
    for index, name in enumerate(table.header.names):
        parts = re.split(r"\s*[/\n]\s*", name)
        outer, inner = meaning_of(parts[0], "failures"), meaning_of(parts[-1], "failures")
        if outer and inner and outer.column == "machine_id" != inner.column:
            return table.with_roles({index: inner.column}) if table.lacks("machine_id") else table
    return table


def _amounts(table: Table) -> list[int]:
    return sorted({i for name in _SUMMED if (i := table.index_of(name)) is not None})


def _bare(table: Table, *but: int) -> Mask:
    """The rows that hold nothing but figures, apart from those columns."""
    bare = np.ones(len(table.body.row_numbers), bool)
    for index in set(range(len(table.body.columns))) - {*but, *_amounts(table)}:
        cells = table.body.columns[index]
        if len(cells.values) > 1:  # one word in every row, such as the farm, tells nothing
            bare &= cells.rows(~cells.lettered)
    return bare


def _by_own_column(table: Table, outer: int, inner: int) -> Table | None:
    """Headings fill the column `outer`, and leave blank the column `inner`, which rows fill."""
    labels, keys = table.body.columns[outer], table.body.columns[inner]
    has_label, is_row, totals = (
        labels.rows(~labels.blank),
        keys.rows(~keys.blank),
        total_rows(table.body),
    )
    headings = has_label & ~is_row & ~totals
    if not headings[(has_label | is_row).argmax()] or not is_row.any():
        return None
    described = [i for name in ("component", "note") if (i := table.index_of(name)) is not None]
    for cells in (table.body.columns[index] for index in described):
        if (cells.rows(~cells.blank) & headings).any():
            return None
    is_row &= ~totals
    # Where the rows name their machine too, only the sums show that a heading is no row.
    if (has_label & is_row).sum() > is_row.sum() / 5 and (
        not _amounts(table) or _wrong_sums(table, headings, is_row).any()
    ):
        return None
    own = labels.or_else(_spread(labels, headings, totals).only_in(is_row))
    return _without_headings(table.with_cells(outer, own), headings, is_row)


def _by_machine_headings(table: Table, date: int | None) -> Table | None:
    """Headings hold the machine in some other column's place."""
    columns, totals = table.body.columns, total_rows(table.body)
    index = next((i for i, cells in enumerate(columns) if cells.text(0)), None)
    if index is None or len(columns[index].values) > _MOST_LABELS:
        return None
    labels = columns[index]
    texts = labels.values.to_pylist()
    if index == date:
        is_label = labels.lettered & np.array([not is_date(text) for text in texts], bool)
    elif date is not None:
        is_label = ~labels.blank
    else:
        is_label = np.array([bool(_amounts(table)) and _is_machine(t) for t in texts], bool)
    headings = labels.rows(is_label) & _bare(table, index) & ~totals
    if date not in (None, index):
        headings &= columns[date].rows(columns[date].blank)
    is_row = ~headings & ~totals
    # The first machine may stand in the title, and only the later ones among the rows.
    titled = table.context.machine if table.context.machine_is_clear else None
    if not (headings[0] or (titled and headings.any())) or not is_row.any():
        return None
    if not _name_machines(table, index, headings):
        return None
    if date is None and _wrong_sums(table, headings, is_row).any():
        return None
    names = (labelled_machine([text]) or text for text in labels.texts(is_label))
    machines = _spread(labels.rewritten(is_label, names), headings, totals, titled or "")
    grouped = table.with_column("machine_id", message("read_layouts.from_headings"), machines)
    return _without_headings(grouped, headings, is_row)


def _by_dated_rows(table: Table, index: int | None) -> Table | None:
    """The column of machines lists under each of them its days, or its dated documents."""
    if index is None or len((labels := table.body.columns[index]).values) > _MOST_LABELS:
        return None
    if not _amounts(table) or not any(days_in(text) for text in labels.values[:50].to_pylist()):
        return None
    dates, totals = first_days_in(labels), total_rows(table.body)
    is_row = dates.rows(~dates.blank) & ~totals
    headings = labels.rows(~labels.blank) & ~is_row & ~totals
    has_amounts = np.logical_or.reduce(
        [cells.rows(is_figure(cells)) for cells in (table.body.columns[i] for i in _amounts(table))]
    )
    # Where a day heads its machines instead, the first row is dated, or the sums do not agree.
    if is_row[0] or not has_amounts[is_row].any() or _wrong_sums(table, headings, is_row).any():
        return None
    grouped = table.with_cells(index, _spread(labels, headings, totals))
    grouped = grouped.with_column("date", table.header.names[index], dates)
    return _without_headings(grouped, headings, is_row)


def _by_nested_headings(table: Table) -> Table | None:
    """One column lists machines, under each its dated documents, and under those their items."""
    index = table.index_of("component")
    if index is None or not table.lacks("date") or not _amounts(table):
        return None
    labels, totals = table.body.columns[index], total_rows(table.body)
    if len(labels.values) > _MOST_LABELS:
        return None
    dates = first_days_in(labels)
    levels = [headings := dates.rows(~dates.blank) & ~totals]
    # The row above a heading is a heading too, if the group before adds up without it.
    while len(levels) < _MOST_LEVELS:
        above = np.append(levels[-1][1:], False) & ~headings & ~totals
        wrong = _wrong_sums(table, headings, ~headings & ~totals & ~above)
        latest = np.maximum.accumulate(np.where(headings, np.arange(len(headings)), 0))
        levels.append(above & ~wrong[latest])
        headings = headings | levels[-1]
    is_row = ~headings & ~totals
    machines = next(
        (own for own in levels[1:] if own.any() and _name_machines(table, index, own)), None
    )
    if machines is None or not is_row.any() or _wrong_sums(table, headings, is_row).any():
        return None
    name = message("read_layouts.from_headings")
    grouped = table.with_column("machine_id", name, _spread(labels, machines, totals))
    grouped = grouped.with_column("date", name, _spread(dates, levels[0], totals))
    return _without_headings(grouped, headings, is_row)


def _name_machines(table: Table, index: int, headings: Mask) -> bool:
    """Whether the header says that the headings are machines, or their own words do."""
    above = table.above.columns[index].values.to_pylist()
    parts = (part.strip() for text in above for part in re.split(r"[/\n]", text))
    if any((m := meaning_of(part, "failures")) and m.column == "machine_id" for part in parts):
        return True
    texts = table.body.columns[index].take(headings).values.to_pylist()
    return 2 * sum(map(_is_machine, texts)) >= len(texts)


def _is_machine(text: str) -> bool:
    is_number = re.fullmatch(r"[A-ZА-ЯІ]{1,4}[- ]?\d{1,4}", text) and not kind_named(text)
    return bool(is_number or machine_in(text) or labelled_machine([text]))


def _by_date_headings(table: Table) -> Table | None:
    """Headings hold a day or a month, in a table that has no column for one."""
    columns = table.body.columns
    index = next((i for i, cells in enumerate(columns) if cells.text(0)), None)
    if index is None or len(columns[index].values) > _MOST_LABELS:
        return None
    labels, year = columns[index], table.context.year

    def date_in(text: str) -> str:
        spelt = [text, *([f"{text} {year}"] if year and text.isalpha() else []), *days_in(text)]
        return next(filter(is_date, spelt), "")

    titled = table.context.day_or_month or ""
    if not (titled or date_in(labels.text(0))):
        return None
    dates = labels.rewritten(~labels.blank, map(date_in, labels.texts(~labels.blank)))
    headings, totals = dates.rows(~dates.blank) & _bare(table, index), total_rows(table.body)
    if not (headings[0] or (titled and headings.any())) or (headings | totals).all():
        return None
    spread = _spread(dates, headings, totals, titled)
    grouped = table.with_column("date", message("read_layouts.from_headings"), spread)
    return _without_headings(grouped, headings, ~headings & ~totals)


def _spread(labels: Cells, headings: Mask, totals: Mask, first: str = "") -> Cells:
    """Each row's heading, or `first` above them all.

    Of nested headings it is the inner, unless the outer are the machines.
    """
    outer = headings & np.append(headings[1:], False)

    def share_of_machines(rows: Mask) -> float:
        texts = labels.take(rows).values.slice(0, 50).to_pylist()
        return sum(bool(machine_in(text)) for text in texts) / max(len(texts), 1)

    if outer.any() and share_of_machines(outer) > share_of_machines(headings & ~outer) + 0.5:
        headings = outer
    every = np.ones(len(headings), bool)
    return (
        labels.only_in(headings)
        .filled_down(every, every)
        .or_else(Cells.constant(first, len(every)))
        .only_in(~totals)
    )


def _wrong_sums(table: Table, headings: Mask, is_row: Mask) -> Mask:
    """The headings with an amount that is not the sum of the rows below, up to a later heading."""
    starts = np.flatnonzero(headings)
    ends = np.append(starts[1:], len(headings) - 1)
    wrong = np.zeros(len(headings), bool)
    for index in _amounts(table):
        amounts = figures(table.body.columns[index], money=index == table.index_of("cost"))
        sums, stated = np.cumsum(np.nan_to_num(amounts) * is_row), amounts[starts]
        differs = np.abs(sums[ends] - sums[starts] - stated) > _rounding(stated)
        for place in np.flatnonzero(differs):
            is_outer = headings[min(starts[place] + 1, len(headings) - 1)]
            later = sums[ends[place:][:1000]] - sums[starts[place]] if is_outer else np.zeros(0)
            wrong[starts[place]] |= (np.abs(later - stated[place]) > _rounding(stated[place])).all()
    return wrong


def _rounding(amount: np.ndarray) -> np.ndarray:
    return 0.051 + np.abs(amount) / 1000


def _without_headings(table: Table, headings: Mask, is_row: Mask) -> Table:
    table.ledger.note_rows(
        _wrong_sums(table, headings, is_row),
        "group_sum_differs",
        lambda count: message("read_layouts.group_sum_differs", count=count),
        "warning",
    )
    table.ledger.filter(
        headings, "group_rows", lambda count: message("read_layouts.group_rows", count=count)
    )
    return table.compacted()


def _without_bare_totals(table: Table) -> Table:
    """Leaves out rows that have no label, only the sums of the rows above."""
    amounts, columns = _amounts(table), table.body.columns
    if not amounts or table.source.fill_down or table.body.merged:
        return table
    bare = np.logical_and.reduce(
        [c.rows(c.blank | (i in amounts and is_figure(c))) for i, c in enumerate(columns)]
    )
    if not bare.any():
        return table
    rows, is_row = np.flatnonzero(bare), ~bare & ~total_rows(table.body)
    for index in amounts:
        own = figures(columns[index], money=index == table.index_of("cost"))
        sums, stated = np.cumsum(np.nan_to_num(own) * is_row)[rows], own[rows]
        gap = np.minimum(np.abs(sums - stated), np.abs(np.diff(sums, prepend=0) - stated))
        bare[rows[gap > _rounding(stated)]] = False
    bare &= np.cumsum(is_row) > 1
    table.ledger.filter(
        bare, "totals_rows", lambda count: message("read_layouts.totals_rows", count=count)
    )
    return table.compacted()
