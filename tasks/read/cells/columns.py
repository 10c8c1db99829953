"""From each mapped column's text to values of its declared type, checked with Pandera."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from ....messages import message
from ....schemas.inputs import INPUTS, costs_the_row
from ....schemas.settings.sources import Source
from ....schemas.table import Column
from ..grid import Cells, Grid, Mask, as_mask, matches, pc
from ..ledger import Ledger
from ..vocabulary import VALUES, category, key, means_survival
from .dates import Dates, order_stated
from .money import currency_in
from .numbers import Numbers, mark_shown
from .parsed import Parsed, clear_majority
from .units import column_units, warn_of_overruled_days
from .validation import check_values
from .years import with_years

_ID_COLUMNS = ("machine_id", "record_id", "position")
_LARGEST_INTEGER = 10**12


@dataclass(frozen=True)
class Texts:
    """The cells and header of each column of a table, and all else that bears on parsing them.

    `whole` holds each column with the rows that `where` left out, if it left out any.
    """

    cells: dict[str, Cells]
    headers: dict[str, str]
    plan: Source
    grid: Grid
    year: int | None
    whole: dict[str, Cells]


def parse_columns(kind: str, texts: Texts, ledger: Ledger) -> dict[str, Parsed]:
    """Parses every column, and rejects each row at the first cell that is at fault.

    A bad cell that does not cost its row is left unknown.
    """
    declared = [column for column in INPUTS[kind].columns if column.name in texts.cells]
    parsed = _parse_numbers(declared, texts, ledger) | _parse_dates(declared, texts, ledger)
    optional = [c for c in declared if not costs_the_row(kind, c)]
    for column in declared:
        name = column.name
        if column.type == "boolean":
            parsed[name] = _parse_booleans(column, texts.cells[name], texts.headers.get(name, ""))
        elif column.type == "text":
            parsed[name] = _parse_text(column, texts.cells[name])
        check_values(INPUTS[kind], column, own := parsed[name])
        own.faults = [(chosen, reason) for chosen, reason in own.faults if chosen.any()]
        _count_unread_values(column, own, ledger)
        for chosen, reason in own.faults if column not in optional else ():
            ledger.reject(own.cells.rows(chosen), name, own.cells, reason)
    for column in optional:
        _leave_faults_unknown(column.name, parsed[column.name], ledger)
    return parsed


def _count_unread_values(column: Column, parsed: Parsed, ledger: Ledger) -> None:
    """Tells the ledger of the words that the user could give a meaning to."""
    is_coded = column.type == "boolean" or bool(column.choices)
    if parsed.faults and (is_coded or column.type in ("real", "integer")):
        cells = parsed.cells
        unread = np.logical_or.reduce([chosen for chosen, _ in parsed.faults]) & ~cells.blank
        unread &= is_coded | (cells.lettered & ~matches(cells.values, "^#"))
        for text, count in zip(cells.texts(unread), cells.counts[unread].tolist(), strict=True):
            ledger.unread_values[column.name, text] += count


def _leave_faults_unknown(name: str, parsed: Parsed, ledger: Ledger) -> None:
    bad = np.zeros(len(parsed.values), bool)
    for chosen, reason in parsed.faults:
        if (new := chosen & ~bad).any():
            ledger.leave_unknown(parsed.cells.rows(new), name, parsed.cells, reason)
            bad |= new
    if bad.any():
        parsed.values = pc.if_else(bad, None, parsed.values)


def _parse_numbers(declared: list[Column], texts: Texts, ledger: Ledger) -> dict[str, Parsed]:
    numeric = [column for column in declared if column.type in ("real", "integer")]
    units = column_units([column.name for column in numeric], texts.headers, texts.plan)
    warn_of_overruled_days(units, texts.headers, ledger)
    numbers = {name: Numbers(name, texts.cells[name], unit) for name, unit in units.items()}
    # Money is often formatted apart from the rest, so it decides only where nothing else does.
    votes = sum((own.votes() for name, own in numbers.items() if name != "cost"), np.zeros(2, int))
    if not votes.any():
        whole = {name: texts.whole[name] for name in units if name in texts.whole}
        votes = sum((Numbers(name, own, units[name]).votes() for name, own in whole.items()), votes)
    usual = mark_shown(numbers["cost"].votes() if "cost" in numbers and not votes.any() else votes)
    parsed, comma_separated = {}, texts.grid.delimiter == ","
    for column in numeric:
        own = numbers.pop(column.name).parse(texts.plan.decimal, usual, comma_separated, ledger)
        if (unit := units[column.name]) and unit.size != 1:
            name, base, own.is_converted = column.name, unit.base, True
            own.remarks.append(message("read_cells.converted", unit=unit.name, base=base))
            if (unit.name, base) != ("days", "h"):
                ledger.note(
                    "read_cells.unit_converted",
                    "info",
                    name,
                    column=name,
                    unit=unit.name,
                    base=base,
                )
        elif unit and unit.base not in ("pieces", "money"):
            own.remarks.append(message("read_cells.in_unit", unit=unit.base))
        parsed[column.name] = _whole(own) if column.type == "integer" else own
    return parsed


def _whole(parsed: Parsed) -> Parsed:
    numbers = parsed.values.to_numpy(zero_copy_only=False)
    whole = (numbers == np.round(numbers)) & (np.abs(numbers) <= _LARGEST_INTEGER)
    parsed.faults.append((~whole & ~np.isnan(numbers), message("read_cells.not_a_count")))
    parsed.values = pa.array(np.where(whole, numbers, 0).astype(np.int64), mask=~whole)
    return parsed


def _parse_dates(declared: list[Column], texts: Texts, ledger: Ledger) -> dict[str, Parsed]:
    read = partial(Dates, from_1904=texts.grid.counts_from_1904)
    dates = {
        column.name: read(column.name, texts.cells[column.name], with_time=column.type != "date")
        for column in declared
        if column.type in ("date", "timestamp")
    }
    votes = sum((own.votes() for own in dates.values()), np.zeros(2, int))
    if not votes.any():
        whole = (texts.whole[name] for name in dates if name in texts.whole)
        votes = sum((Dates("", own, with_time=False).votes() for own in whole), votes)
    usual = clear_majority(*votes.tolist())
    parsed = {}
    for name, own in dates.items():
        stated = order_stated(texts.headers.get(name, ""))
        days = own.parse(texts.plan.day_first, usual if stated is None else stated, ledger)
        parsed[name] = with_years(days, name, texts.year, ledger)
    return parsed


def _each(cells: Cells, read: Callable[[str], object], arrow_type: pa.DataType) -> pa.Array:
    return pa.array([read(text) if text else None for text in cells.values.to_pylist()], arrow_type)


def flags(cells: Cells, *, outcomes: bool = False, inverted: bool = False) -> pa.Array:
    """Each value as yes, no or NULL. `outcomes` adds the words for the end of a life."""
    words = VALUES["failed"] if outcomes else {}

    def read(text: str) -> bool | None:
        word = key(re.sub(r"^([01])[.,]0*$", r"\1", text))
        # "F" is a failure beside S or C, and false beside T.
        if word in words and not (word == "F" and "T" in spelled):
            return words[word] == "true"
        answer = VALUES["boolean"].get(word)
        return None if answer is None else (answer == "true") != inverted

    spelled = set(map(key, cells.values.to_pylist()))
    return _each(cells, read, pa.bool_())


def are_raised(cells: Cells, *, outcomes: bool = False) -> Mask:
    """Which values say yes."""
    return as_mask(flags(cells, outcomes=outcomes).fill_null(False))


def _parse_booleans(column: Column, cells: Cells, header: str) -> Parsed:
    inverted = column.name == "failed" and means_survival(header)
    values = flags(cells, outcomes=column.name == "failed", inverted=inverted)
    unread = as_mask(values.is_null()) & ~cells.blank
    reason = message("read_cells.not_yes_or_no", column=column.name)
    remarks = [message("read_cells.yes_means_survived")] if inverted else []
    return Parsed(cells, values, [(unread, reason)], remarks)


def _parse_text(column: Column, cells: Cells) -> Parsed:
    if column.choices or column.name == "unit":
        return Parsed(cells, _each(cells, lambda text: category(column.name, text), pa.string()))
    values, faults = cells.values, []
    if column.name == "currency":
        return Parsed(cells, _each(cells, lambda text: currency_in(text) or text, pa.string()))
    if column.name != "note":
        spoilt = matches(values, "\ufffd|\\x00|^#([A-Z]+|DIV/0)[!?]$")
        faults.append((spoilt, message("read_cells.damaged_text")))
    if column.name in _ID_COLUMNS:
        rounded = matches(values, r"^\d[.,]\d+E\+\d\d$")
        faults.append((rounded, message("read_cells.rounded_id")))
        # Exports write 7.0 for 7 in a column with gaps, and ="007" to keep the zeros.
        if matches(values, r"^(\d+\.0)?$").all():
            values = pc.replace_substring(values, ".0", "")
        if matches(values, '^="').any():
            values = pc.replace_substring_regex(values, r'^="(.+)"$', r"\1")
    return Parsed(cells, pc.if_else(cells.blank, None, values), faults)
