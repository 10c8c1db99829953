"""From each mapped column's text to values of its declared type, checked with Pandera."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd
import pandera.pandas as pandera
import pyarrow as pa

from ....schemas.errors import UnreadableFile
from ....schemas.inputs import INPUTS
from ....schemas.settings.sources import Source
from ....schemas.table import Column
from ..ledger import Ledger, quoted
from ..vocabulary import VALUES, key, means_survival, unit_named
from .dates import Dates, order_stated
from .grid import Cells, Mask, matches, pc
from .numbers import Numbers, mark_shown
from .parsed import Parsed, prevailing
from .units import column_units

_ID_COLUMNS = ("machine_id", "record_id", "position")
_LARGEST_INTEGER = 10**12
_PANDAS_TYPES = {pa.string(): pd.StringDtype("pyarrow"), pa.bool_(): pd.BooleanDtype()}


def parse_columns(
    kind: str,
    cells: dict[str, Cells],
    headers: dict[str, str],
    source: Source,
    ledger: Ledger,
    *,
    comma_separated: bool,
) -> dict[str, Parsed]:
    """Parses every column, and rejects each row at the first cell that is at fault."""
    declared = [column for column in INPUTS[kind].columns if column.name in cells]
    parsed = _parse_numbers(declared, cells, headers, source, ledger, comma_separated)
    parsed |= _parse_dates(declared, cells, headers, source, ledger)
    for column in declared:
        own, header = cells[column.name], headers.get(column.name, "")
        if column.type == "boolean":
            parsed[column.name] = _parse_booleans(column, own, header, ledger)
        elif column.type == "text":
            parsed[column.name] = _parse_text(column, own)
        _validate(kind, column, parsed[column.name])
        for chosen, reason in parsed[column.name].faults:
            if chosen.any():
                ledger.reject(own.rows(chosen), column.name, own, reason)
    return parsed


def _parse_numbers(
    declared: list[Column],
    cells: dict[str, Cells],
    headers: dict[str, str],
    source: Source,
    ledger: Ledger,
    comma_separated: bool,
) -> dict[str, Parsed]:
    numeric = [column for column in declared if column.type in ("real", "integer")]
    units = column_units([column.name for column in numeric], headers, source)
    numbers = {name: Numbers(name, cells[name], unit) for name, unit in units.items()}
    usual = mark_shown(sum((own.votes() for own in numbers.values()), np.zeros(2, int)))
    parsed = {}
    for column in numeric:
        own = numbers.pop(column.name).parse(source.decimal, usual, comma_separated, ledger)
        if (unit := units[column.name]) and unit.size != 1:
            own.remarks.append(f"{unit.name} converted to {unit.base}")
            message = (
                f"{column.name} was converted from {unit.name} to {unit.base}. If the header is "
                f'wrong, set units = {{ {column.name} = "{unit.base}" }} in [[sources]].'
            )
            ledger.note("unit_converted", message, column=column.name)
        elif unit and unit.base not in ("pieces", "money"):
            own.remarks.append(f"in {unit.base}")
        parsed[column.name] = _whole(own) if column.type == "integer" else own
    return parsed


def _whole(parsed: Parsed) -> Parsed:
    numbers = parsed.values.to_numpy(zero_copy_only=False)
    whole = (numbers == np.round(numbers)) & (np.abs(numbers) <= _LARGEST_INTEGER)
    parsed.faults.append((~whole & ~np.isnan(numbers), "It is not a count. Type a whole number."))
    parsed.values = pa.array(np.where(whole, numbers, 0).astype(np.int64), mask=~whole)
    return parsed


def _parse_dates(
    declared: list[Column],
    cells: dict[str, Cells],
    headers: dict[str, str],
    source: Source,
    ledger: Ledger,
) -> dict[str, Parsed]:
    dates = {
        column.name: Dates(column.name, cells[column.name], with_time=column.type == "timestamp")
        for column in declared
        if column.type in ("date", "timestamp")
    }
    usual = prevailing(*sum((own.votes() for own in dates.values()), np.zeros(2, int)).tolist())
    parsed = {}
    for name, own in dates.items():
        stated = order_stated(headers.get(name, ""))
        parsed[name] = own.parse(source.day_first, usual if stated is None else stated, ledger)
    return parsed


def _each(cells: Cells, read: Callable[[str], object], arrow_type: pa.DataType) -> pa.Array:
    return pa.array([read(text) if text else None for text in cells.values.to_pylist()], arrow_type)


def _is_null(values: pa.Array) -> Mask:
    return values.is_null().to_numpy(zero_copy_only=False)


def _parse_booleans(column: Column, cells: Cells, header: str, ledger: Ledger) -> Parsed:
    outcomes = VALUES["failed"] if column.name == "failed" else {}
    inverted = column.name == "failed" and means_survival(header)

    def read(text: str) -> bool | None:
        word = key(text)
        # "F" is a failure beside S or C, and false beside T.
        if word in outcomes and not (word == "F" and "T" in spelled):
            return outcomes[word] == "true"
        answer = VALUES["boolean"].get(word)
        return None if answer is None else (answer == "true") != inverted

    spelled = set(map(key, cells.values.to_pylist()))
    values = _each(cells, read, pa.bool_())
    unread = _is_null(values) & ~cells.blank
    coded = unread & matches(cells.values, r"^-?\d+(\.0)?$")
    if column.name == "failed" and cells.count(coded) > max(1, len(cells.codes) / 5):
        raise UnreadableFile(
            f"failed holds codes or counts such as {ledger.example(cells, coded)}, so 1 may not "
            "mean a failure. Say what each means in [[sources]], as in values = { failed = "
            "{ 1 = false, 2 = true } }, or give counts as life_intervals."
        )
    reason = f"It is not yes or no. Type one of those, or {_map_it(column)}."
    return Parsed(cells, values, [(unread, reason)], ["yes means not failed"] * inverted)


def _map_it(column: Column) -> str:
    return f"say what it means under values.{column.name} in [[sources]]"


def category(column: str, text: str) -> str:
    """The declared name of a category or unit, or else the text itself."""
    if column in VALUES:
        return VALUES[column].get(key(text), text)
    return unit.base if (unit := unit_named(text)) else text


def _parse_text(column: Column, cells: Cells) -> Parsed:
    if column.choices or column.name == "unit":
        return Parsed(cells, _each(cells, lambda text: category(column.name, text), pa.string()))
    values, faults = cells.values, []
    if column.name != "note":
        spoilt = matches(values, r"\x{FFFD}|\x00|^#([A-Z]+|DIV/0)[!?]$")
        faults.append((spoilt, "It holds a spreadsheet error or damaged text. Type it again."))
    if column.name in _ID_COLUMNS:
        rounded = matches(values, r"^\d[.,]\d+E\+\d\d$")
        faults.append((rounded, "A spreadsheet rounded this id. Format the column as text."))
        # Exports write 7.0 for 7 in a column with gaps, and ="007" to keep the zeros.
        if matches(values, r"^(\d+\.0)?$").all():
            values = pc.replace_substring(values, ".0", "")
        values = pc.replace_substring_regex(values, r'^="(.+)"$', r"\1")
    return Parsed(cells, pc.if_else(cells.blank, None, values), faults)


def _validate(kind: str, column: Column, parsed: Parsed) -> None:
    """Adds what Pandera finds. Its checks look at one value each, so each is checked once."""
    values, schema = parsed.values, INPUTS[kind].pandera_schema().columns[column.name]
    if schema.nullable and not schema.checks:
        return
    if pa.types.is_integer(values.type):
        series = values.to_pandas(types_mapper=lambda _: pd.Int64Dtype())
    elif pa.types.is_date(values.type):
        series = values.cast(pa.timestamp("us")).to_pandas()
    else:
        series = values.to_pandas(types_mapper=_PANDAS_TYPES.get)
    frame = series.to_frame(column.name)
    try:
        schema.validate(frame, lazy=True, inplace=True)
    except pandera.errors.SchemaErrors as errors:
        for check, cases in errors.failure_cases.groupby("check", sort=False):
            chosen = np.zeros(len(values), bool)
            chosen[cases["index"].to_numpy(int)] = True
            parsed.faults.append((chosen, _reason(column, re.split(r"\(", str(check))[0])))


def _reason(column: Column, check: str) -> str:
    if check == "not_nullable":
        filled = ' If it means "as above", set fill_down in [[sources]].'
        return "It is blank, but required. Fill it in." + filled * (column.type in ("text", "date"))
    if check == "isin":
        choices = ", ".join(map(quoted, column.choices))
        return f"It is not one of {choices}. Type one of those, or {_map_it(column)}."
    if check == "greater_than_or_equal_to":
        return f"It is below {column.minimum:g}, the least that {column.name} can be. Correct it."
    return f"It is too large for {column.name}. Correct it."
