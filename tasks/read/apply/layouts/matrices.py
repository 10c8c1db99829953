"""Usage with months, days or machines across the top, turned into one record a cell."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from .....schemas.inputs import METER_COLUMNS, USAGE_LOG_COLUMNS, WORK_COLUMNS
from ...cells.dates import day_in
from ...cells.glance import is_amount, is_date, is_figure
from ...cells.spans import month_of, quarter_or_week
from ...grid import Cells, matches
from ...vocabulary import (
    MONTHS,
    is_known_header,
    role_of,
    roles_of,
    says,
    tokens,
    unit_named,
)
from ..body import is_total
from ..shifted import reject_shifted
from ..table import Row, SheetTable, has_digit
from ..titles import days_in, machine_in

FIGURES = "value"  # what a plan calls a matrix's figures, where they are of one measure
_ANY_YEAR = 2000
_YEAR = r"(?<![\d.])(?:19[89]|20[0-9])\d(?![\d.])"
# Words of a title that only look like units: "на" like "ha", and the "н" of "р-н" like "h".
_NO_UNITS = ("на", "н", "час", "s")


def period_columns(row: Row) -> dict[int, str]:
    """The cells of a header that name months, days, weeks, quarters or years, in their order."""
    cells = {index: _bare_period(text) for index, text in enumerate(row) if 0 < len(text) < 60}
    months = [i for i, text in cells.items() if text[-1:].isalpha() or text.endswith(".")]
    months = [i for i in months if month_of(cells[i], _ANY_YEAR)]
    dates = [
        i for i, text in cells.items() if is_date(text) or _is_yearless_day(text) or days_in(text)
    ]
    if len(months) + len(dates) < 2:  # among months, a quarter is their subtotal
        months, dates = [], [i for i, text in cells.items() if quarter_or_week(text, _ANY_YEAR)]
    numbers = {i: int(text) for i, text in cells.items() if re.fullmatch("[0-9]{1,4}", text)}
    steps = [b - a for a, b in pairwise(numbers.values())]
    if len(found := sorted({*months, *dates})) < 2:
        are_days = len(steps) >= 4 and max(numbers.values()) <= 31 and set(steps) <= {1, 2, 3}
        are_years = bool(steps) and 1980 < min(numbers.values()) < 2100 and set(steps) == {1}
        found = list(numbers) if are_days or are_years else []
    has_labels = bool(found) and found[0] > 0 and not any(i < found[0] for i in numbers)
    return {index: cells[index] for index in found} if has_labels else {}


def _bare_period(text: str) -> str:
    """The month or year alone, from a header such as "2024 acres" or "Hours Apr"."""
    if days_in(text) or quarter_or_week(text, _ANY_YEAR) or is_total(text) or not measure_in(text):
        return text
    period = [word for word in tokens(text) if word in MONTHS or re.fullmatch(_YEAR, word)]
    return " ".join(period) or text


def _is_yearless_day(text: str) -> bool:
    return bool(re.fullmatch(r"[0-3]\d\.[01]\d|\d\d?[ -][^\W\d]+", text)) and bool(
        day_in(f"{text}{'.' if text[-1].isdigit() else ' '}{_ANY_YEAR}")
    )


def unpivot_periods(table: SheetTable, check: bool) -> SheetTable | None:
    """A table with a column for each period, and perhaps a row of measures below those."""
    rows = table.above.head()
    at = next((i for i in range(table.n_titles, len(rows)) if period_columns(rows[i])), None)
    if at is None:
        return None
    periods, row = period_columns(rows[at]), rows[at]
    first = min(periods)
    side = [own or upper for own, upper in zip(row, rows[table.n_titles], strict=True)][:first]
    over, under = rows[at - 1] if at else [], rows[at + 1] if at + 1 < len(rows) else []
    labels = dict(zip(periods, _period_labels(periods, over, table), strict=True))
    # A period that is merged over several measures covers the columns to its right.
    for index in range(first + 1, len(row) if under else 0):
        if not row[index] and under[index] and index - 1 in labels:
            labels[index] = labels[index - 1]
    measures = {index: measure_in((under or row)[index]) or "" for index in labels}
    table = replace(table, headers=[*side, *row[first:]])
    return _unpivoted(table, dict(sorted(labels.items())), "date", measures, over[first:], check)


def _period_labels(periods: dict[int, str], over: Row, table: SheetTable) -> Iterator[str]:
    """Each period as a date cell. `over` is the row above, which may give years or months."""
    titles, heading, last_month = table.titles, "", 0
    years = list(titles.years)
    months = [m[1] for text in periods.values() if (m := month_of(text, _ANY_YEAR))]
    wraps = any(b < a for a, b in pairwise(months))
    last_start = ""
    for index, text in periods.items():
        heading = (over[index] if over else "") or heading
        year = int(heading) if re.fullmatch("[12][0-9]{3}", heading) else None
        if text.isdecimal() and len(text) == 4:
            yield f"{text}-01-01 - {text}-12-31"
        elif text.isdecimal():
            own = month_of(heading, titles.year)
            month = f"{own[0]}-{own[1]:02}" if own else titles.month
            yield f"{month}-{int(text):02}" if month else text
        elif span := quarter_or_week(text, year or titles.year):
            # Where they start again with no year to show it, the text stays, to be rejected.
            yield " - ".join(span) if span[0] > last_start else f"{text} (?)"
            last_start = max(last_start, span[0])
        elif (month := MONTHS.get(text.lower().rstrip("."))) is not None:
            if month < last_month:
                years = years[1:]
            last_month = month
            year = year or (years[0] if years and len(titles.years) == 1 + wraps else None)
            yield f"{year}-{month:02}" if year else text
        else:
            yield text if is_date(text) else " - ".join(days_in(text)) or text


def unpivot_machines(table: SheetTable, check: bool) -> SheetTable | None:
    """A table with dates down the side and a column for each machine."""
    headers, columns = table.headers, table.body.columns
    labels = {
        index: name
        for index, name in enumerate(headers)
        if machine_in(name) or (has_digit([name]) and not is_known_header(name))
        if columns[index].blank.all() or is_amount(columns[index]).any()
    }
    if len(labels) < 2 or not min(labels) or not len(table.body.row_numbers):
        return None
    side = range(min(labels))
    roles = roles_of(headers, "operations")
    is_dated = any(is_date(t := columns[i].text(0)) or month_of(t, _ANY_YEAR) for i in side)
    if check and (roles - {"date"} or has_digit([headers[i] for i in side]) or not is_dated):
        return None
    return _unpivoted(table, labels, "machine_id", {}, [], check)


@lru_cache(maxsize=1 << 12)
def measure_in(text: str) -> str | None:
    """The header of a usage column that a title amounts to, such as "area_ha (acres)"."""
    words = tokens(re.sub(r"(?i)\d{4} ?год\w*", "", text))  # there, "год" is a year
    units = {unit for word in words if word not in _NO_UNITS and (unit := unit_named(word))}
    units = {unit for unit in units if unit.base in WORK_COLUMNS}
    if not units:
        units = {unit_named(base) for base in WORK_COLUMNS if says(text, f"measure_{base}")}
    if len(units) != 1 or says(text, "not_usage") or not (unit := units.pop()):
        return None
    column = (METER_COLUMNS if says(text, "meter") else WORK_COLUMNS)[unit.base]
    return column if unit.size == 1 else f"{column} ({unit.name})"


def _unpivoted(
    table: SheetTable,
    labels: dict[int, str],
    across: str,
    measures: dict[int, str],
    over: Row,
    check: bool,
) -> SheetTable | None:
    """`labels` are the cells of the column `across`. `measures` are those that headers give."""
    body, headers = table.body, table.headers
    values = [body.columns[index] for index in labels]
    side = [i for i in range(min(labels)) if not is_total(headers[i])]
    side = [i for i in side if role_of(headers[i], "operations") not in USAGE_LOG_COLUMNS]
    by_row = None if any(measures.values()) else _measures_by_row(table, side)
    stated = [headers[min(labels)], *over, *headers[: min(labels)], *table.titles.texts]
    title = next((text for text in stated if says(text, "not_usage") or measure_in(text)), "")
    usual = measure_in(title) or " ".join([FIGURES, *re.findall(r"[^\W\d]+", title)])
    n_figures = sum(cells.count(matches(cells.values, r"^\d")) for cells in values)
    n_words = sum(cells.count(matches(cells.values, r"^\pL.{2}")) for cells in values)
    is_measured = by_row or any(measures.values()) or measure_in(title)
    if check and (n_figures <= n_words or not (is_measured or table.titles.kind != "machines")):
        return None

    padded = [name or "?" * (index in labels) for index, name in enumerate(headers)]
    reject_shifted(replace(table, headers=padded), table.ledger)
    every = np.ones(len(body.row_numbers), bool)
    filled = np.column_stack([cells.rows_like(r"\pL|\d") for cells in values])
    rows, places = np.nonzero(filled & table.ledger.kept[:, None])
    figures = Cells.join(values).take(places * len(every) + rows)
    by_column = [measures[index] if any(measures.values()) else usual for index in labels]
    measure = by_row.take(rows) if by_row else Cells.of(by_column).take(places)
    columns = []
    for index in side:
        # A machine is often named once for its several measures.
        continued = every if by_row else np.isin(body.row_numbers, body.merged.get(index, []))
        label = "" if measure_in(headers[index]) else headers[index]
        cells = body.columns[index].filled_down(continued, every).take(rows)
        columns.append((headers[index], label, cells))
    columns.append((across, across, Cells.of(list(labels.values())).take(places)))
    found = list(dict.fromkeys(filter(None, measure.values.to_pylist())))
    for label in found:
        own = figures.only_in(measure.rows(measure.equal_to(label)))
        columns.append((label if found[1:] else FIGURES, label, own))
    table = table.unpivoted(columns, rows, np.array(list(labels))[places])
    table.ledger.leave_out("read_layouts.day_marks", figures.rows_like(r"^\pL{1,2}$"))
    table.ledger.note("read_layouts.matrix", count=len(labels))
    titles = replace(table.titles, kind="operations" if is_measured else None)
    return replace(table, titles=titles).compacted()


def _measures_by_row(table: SheetTable, side: list[int]) -> Cells | None:
    """From a column that gives each row's unit or measure."""
    for index in side:
        cells = table.body.columns[index]
        if len(cells.values) < 20 and not is_figure(cells).any():
            measures = cells.mapped(lambda text: measure_in(text) or "")
            if 3 * measures.count(~measures.blank) >= len(cells.codes):
                return measures
    return None
