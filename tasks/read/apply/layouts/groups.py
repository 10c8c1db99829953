"""Reports in which a row heads a group: it names the machine or the day, and sums its rows."""

import re
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...cells.glance import figures, is_amount, is_date
from ...grid import Cells, Mask, matches
from ...vocabulary import kind_named, roles_of
from ..body import rounding, total_rows
from ..table import SheetTable
from ..titles import days_in, labelled_machine, machine_in

# A report has few headings beside its rows, and each takes a look of its own.
_MOST_LABELS = 20_000
_MOST_LEVELS = 4
_LONG_REPORT_ROWS = 1_000


def ungroup(table: SheetTable, check: bool) -> SheetTable | None:
    """Gives each row its headings' name and date, and leaves the headings out."""
    if len(table.body.row_numbers) < 2:
        return None
    outline, titles = _Outline(table), table.titles
    if len(outline.labels.values) > _MOST_LABELS or not outline.bare.any():
        return None
    headings = outline.headings()
    if not headings.any() or (check and not outline.is_report(headings)):
        return None
    table.ledger.note_rows(
        "read_layouts.group_sum_differs", outline.wrong_sums(headings), "warning"
    )
    labels, is_dated = outline.labels, outline.is_dated
    if outline.heads_own_column(headings):
        spread = outline.spread(outline.names, headings, "")
        table = table.with_cells(outline.index, labels.or_else(spread))
    else:
        # In "Техніка / Дата", the last label is that of the rows, and the first of their headings.
        inner = re.split(r"\s*[/\n]\s*", table.headers[outline.index])[-1]
        table = replace(table, labels={outline.index: inner})
        if (named := outline.machine_level(headings & ~is_dated)).any():
            names = outline.spread(outline.names, named, titles.clear_machine or "")
            label = "machine" if outline.name_machines(named) else ""
            table = table.with_column("(heading)", label, names)
        if (headings & is_dated).any():
            dates = outline.spread(outline.dates, headings & is_dated, titles.day_or_month or "")
            table = table.with_column("(heading's date)", "date", dates)
    table.ledger.leave_out("read_layouts.group_rows", headings)
    return table.compacted()


class _Outline:
    """The column that holds the headings, and which rows have only amounts beside it."""

    def __init__(self, table: SheetTable) -> None:
        self._table, columns = table, table.body.columns
        self.index = next((i for i, cells in enumerate(columns) if cells.text(0)), 0)
        numbered = _numbered_headings(columns[self.index]) if columns[self.index + 1 :] else None
        self.index += numbered is not None
        self.labels, self._amounts = columns[self.index], []
        self.bare = self.labels.filled_rows
        self._is_filled = self.bare.copy()  # with more than amounts
        for cells in (*columns[: self.index], *columns[self.index + 1 :]):
            amounts = is_amount(cells)
            if amounts.any() and 2 * cells.count(amounts) >= cells.count(~cells.blank):
                self._amounts.append(cells)
                self.bare &= cells.rows(amounts | ~cells.lettered)
            else:
                self.bare &= cells.rows(cells.blank | matches(cells.values, "^[-–—]$"))
                self._is_filled |= cells.filled_rows
        self.bare = self.bare if numbered is None else numbered

    @cached_property
    def _totals(self) -> Mask:
        return total_rows(self._table.body)

    @cached_property
    def dates(self) -> Cells:
        """The day or month in each label, or a blank."""
        year = self._table.titles.year

        def date_in(text: str) -> str:
            spelt = [text, *([f"{text} {year}"] if year and text.isalpha() else []), *days_in(text)]
            return next(filter(is_date, spelt), "")

        return self.labels.mapped(date_in, ~self.labels.blank)

    @cached_property
    def is_dated(self) -> Mask:
        return self.dates.filled_rows

    @cached_property
    def names(self) -> Cells:
        """The labels, with "Machine: T1" as "T1"."""
        return self.labels.mapped(lambda t: labelled_machine([t]) or t, self.labels.lettered)

    def headings(self) -> Mask:
        """The bare rows whose label is of another sort than the records' labels."""
        labelled = self.labels.filled_rows & ~self._totals
        bare, rows = self.bare & ~self._totals, np.arange(len(labelled))
        others = [cells.filled_rows for cells in self._amounts]
        records = ~bare & ~self._totals & self._is_filled
        is_all_bare = not records.any()
        if is_all_bare:  # then the last row with an amount shows what a record is like
            records = rows == rows[labelled & np.logical_or.reduce(others)].max(initial=-1)
        if 5 * (records & labelled).sum() <= records.sum():
            found = bare
        elif 2 * (records & self.is_dated).sum() > records.sum():
            found = bare & ~self.is_dated & self.labels.rows(self.labels.lettered)
        elif (bare & self.is_dated).any():
            found = self._with_outer_levels(bare & self.is_dated, bare)
        else:
            found = bare & self.labels.rows(self.labels.lettered) & (not is_all_bare)
        return found & (rows < rows[~found & ~self._totals].max(initial=0))

    def _with_outer_levels(self, headings: Mask, bare: Mask) -> Mask:
        """The row above a heading is a heading too, if the group before adds up without it."""
        has_first = not self._table.titles.day_or_month
        for _ in range(_MOST_LEVELS - 1):
            above = np.append(headings[1:], False) & bare & ~headings
            latest = np.maximum.accumulate(np.where(headings, np.arange(len(headings)), 0))
            is_summed = self._states_sums(headings) & ~self.wrong_sums(headings, but=above)
            is_outer = np.where(np.cumsum(headings), is_summed[latest], has_first)
            headings = headings | (above & is_outer)
        return headings

    def heads_own_column(self, headings: Mask) -> bool:
        """Whether the rows leave that column blank, or repeat their heading in it."""
        own = ~headings & ~self._totals & self.labels.filled_rows
        unlike = ~np.isin(self.labels.codes[own], self.labels.codes[headings])
        return bool(5 * unlike.sum() <= (~headings & ~self._totals).sum())

    def is_report(self, headings: Mask) -> bool:
        """Whether these are headings, and not records that lack a cell."""
        titles, dated = self._table.titles, self.is_dated[headings]
        # The first heading may stand in the title, and only the later ones among the rows.
        if not (headings[0] or (titles.day_or_month if dated.all() else titles.clear_machine)):
            return False
        # A sample of a long report ends in the middle of a group.
        n_wrong = self.wrong_sums(headings).sum() - (len(headings) > _LONG_REPORT_ROWS)
        adds_up = bool(self._states_sums(headings).any() and n_wrong <= 0)
        records = ~headings & ~self._totals
        if 5 * (records & self.labels.filled_rows).sum() <= records.sum():
            return bool(headings[0])
        if self.heads_own_column(headings):
            return adds_up
        if dated.any():
            return bool(dated.all()) or adds_up
        are_several = bool(headings.sum() > 1)
        if self.name_machines(headings) and (n_wrong <= 0 or are_several):
            return True
        is_mute = not self._states_sums(headings).any()
        return bool(headings[0]) and are_several and (is_mute or adds_up)

    def machine_level(self, headings: Mask) -> Mask:
        """Of nested headings, the inner ones, unless the outer ones are the machines."""
        outer = headings & np.append(headings[1:], False)
        is_outer = self._share_of_machines(outer) > self._share_of_machines(headings & ~outer) + 0.5
        return outer if is_outer else headings & ~outer

    def _share_of_machines(self, rows: Mask) -> float:
        texts = self.labels.take(rows).values.slice(0, 50).to_pylist()
        return sum(map(_is_machine, texts)) / max(len(texts), 1)

    def name_machines(self, headings: Mask) -> bool:
        """Whether the header says that the headings are machines, or their own words do."""
        above = self._table.above.columns[self.index].values.to_pylist()
        parts = (part.strip() for text in above for part in re.split(r"[/\n]", text))
        is_said = "machine_id" in roles_of(parts, "failures")
        return is_said or self._share_of_machines(headings) >= 0.5

    def spread(self, labels: Cells, headings: Mask, first: str) -> Cells:
        """Each row's heading, or `first` above them all."""
        every = np.ones(len(headings), bool)
        filled = labels.only_in(self.machine_level(headings)).filled_down(every, every)
        filled = filled.or_else(Cells.constant(first, len(every)))
        return filled.only_in(self._is_filled & ~self._totals)

    @cached_property
    def _figures(self) -> list[np.ndarray]:
        return [figures(cells, money=True) for cells in self._amounts]

    def _states_sums(self, headings: Mask) -> Mask:
        return headings & np.logical_or.reduce([~np.isnan(own) for own in self._figures])

    def wrong_sums(self, headings: Mask, but: Mask | None = None) -> Mask:
        """The headings whose amounts are not the sums of the rows below, up to a later heading.

        A column that seldom adds up, such as a price or a meter, is left out of it.
        """
        is_row = ~headings & ~self._totals & (True if but is None else ~but)
        starts = np.flatnonzero(headings)
        ends = np.append(starts[1:], len(headings) - 1)
        is_outer = np.append(headings[1:], False)[starts]
        summed = []
        for amounts in self._figures:
            sums, stated = np.cumsum(np.nan_to_num(amounts) * is_row), amounts[starts]
            differs = np.abs(sums[ends] - sums[starts] - stated) > rounding(stated)
            for place in np.flatnonzero(differs & is_outer):
                later = sums[ends[place:][:1000]] - sums[starts[place]]
                differs[place] = (np.abs(later - stated[place]) > rounding(stated[place])).all()
            if 0 < (~np.isnan(stated)).sum() >= 2 * differs.sum():
                summed.append(differs)
        wrong = self._states_sums(headings)
        if summed:
            wrong[starts] = np.logical_or.reduce(summed)
        return wrong


def _numbered_headings(numbers: Cells) -> Mask | None:
    """The rows 1, 2 and so on, in a report that numbers the rows under them 1.1, 1.2."""
    if (numbers.text(0), numbers.text(1)) != ("1", "1.1"):
        return None
    return numbers.rows_like(r"^\d+$")


def _is_machine(text: str) -> bool:
    is_number = re.fullmatch(r"[A-ZА-ЯІ]{1,4}[- ]?\d{1,4}", text) and not kind_named(text)
    return bool(is_number or machine_in(text) or labelled_machine([text]))
