"""Usage with months, days or machines across the top, turned into one record a cell."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.inputs import METER_COLUMNS, USAGE_LOG_COLUMNS, WORK_COLUMNS
from ....schemas.settings.sources import Source
from ..cells.dates import day_in
from ..cells.glance import is_date, is_figure
from ..cells.spans import month_of, quarter_or_week
from ..grid import Cells, Grid, matches
from ..vocabulary import MONTHS, is_known_header, meaning_of, says, tokens, unit_named
from .body import is_total, reject_shifted
from .headers import Header, Row
from .kinds import Unrecognised, map_columns
from .table import Table
from .titles import days_in, machine_in

_SEARCHED_ROWS = 20
# The header of figures whose measure nothing states, by which the settings can name them.
UNKNOWN_MEASURE = "value"
_ANY_YEAR = 2000
# Words of a title that only look like units: "на" like "ha", and the "н" of "р-н" like "h".
_NO_UNITS = ("на", "н", "час", "s")


class UnknownMeasure(Unrecognised):
    """The figures may be no usage at all, as in a sheet of fuel by month."""


def period_columns(row: Row) -> list[int]:
    """The cells of a header that name months, days, weeks, quarters or years, in their order."""
    cells = {index: text for index, text in enumerate(row) if text and len(text) < 60}
    months = [i for i, text in cells.items() if text[-1:].isalpha() or text.endswith(".")]
    months = [i for i in months if month_of(row[i], _ANY_YEAR)]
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
    return found if has_labels else []


def _is_yearless_day(text: str) -> bool:
    return bool(re.fullmatch(r"[0-3]\d\.[01]\d|\d\d?[ -][^\W\d]+", text)) and bool(
        day_in(f"{text}{'.' if text[-1].isdigit() else ' '}{_ANY_YEAR}")
    )


def matrix_header(grid: Grid, plain: Header, source: Source) -> Header | None:
    """The header of a table with periods across the top. `plain` is the best other guess."""
    if source.kind not in (None, "operations") or grid.format == "Parquet":
        return None
    has_dates = any(
        "date" not in map_columns(plain, k, source).missing for k in ("operations", "failures")
    )
    if has_dates or not map_columns(plain, "lifetimes", source).missing:
        return None
    rows = grid.head(_SEARCHED_ROWS)
    for index, row in enumerate(rows[:-1]):
        periods = period_columns(row)
        below = rows[index + 1]
        if not periods or any(is_date(below[i]) for i in periods):
            continue
        if period_columns(below):  # years above months
            continue
        has_upper = index > 0 and any(map(is_known_header, rows[index - 1][: periods[0]]))
        first = index - (has_upper and not any(row[: periods[0]]))
        has_measures = not any(re.search(r"\d", cell) for cell in below) and any(
            below[periods[0] :]
        )
        names = [own or upper for own, upper in zip(row, rows[first], strict=True)]
        names[periods[0] :] = row[periods[0] :]
        return Header(names, first, index + has_measures)
    return None


def unpivot_periods(table: Table) -> Table | None:
    """None if the cells are not figures, or are only facts of a register."""
    names, rows = table.header.names, table.above.head(table.header.last + 1)
    periods = period_columns(names)
    at = max(i for i, row in enumerate(rows) if row[periods[0]] == names[periods[0]])
    over, under = rows[at - 1] if at else [], rows[at + 1] if at + 1 < len(rows) else []
    labels = dict(zip(periods, _period_labels(names, periods, over, table), strict=True))
    # A period that is merged over several measures covers the columns to its right.
    for index in range(periods[0] + 1, len(names) if under else 0):
        if not names[index] and under[index] and index - 1 in labels:
            labels[index] = labels[index - 1]
    measures = {i: measure_in(under[i]) or "" for i in labels} if under else {}
    if not any(measures.values()):
        measures = {}
    stated = [names[periods[0]], *over[periods[0] :], *names[: periods[0]]]
    return _unpivoted(table, dict(sorted(labels.items())), "date", measures, stated)


def _period_labels(names: Row, periods: list[int], over: Row, table: Table) -> Iterator[str]:
    """Each period as a date cell. `over` is the row above, which may give years or months."""
    context, heading, last_month = table.context, "", 0
    years = list(context.years)
    months = [m[1] for i in periods if (m := month_of(names[i], _ANY_YEAR))]
    wraps = any(b < a for a, b in pairwise(months))
    last_start = ""
    for index in periods:
        text = names[index]
        heading = (over[index] if over else "") or heading
        year = int(heading) if re.fullmatch("[12][0-9]{3}", heading) else None
        if text.isdecimal() and len(text) == 4:
            yield f"{text}-01-01 - {text}-12-31"
        elif text.isdecimal():
            own = month_of(heading, context.year)
            month = f"{own[0]}-{own[1]:02}" if own else context.month
            yield f"{month}-{int(text):02}" if month else text
        elif span := quarter_or_week(text, year or context.year):
            # Where they start again with no year to show it, the text stays, to be rejected.
            yield " - ".join(span) if span[0] > last_start else f"{text} (?)"
            last_start = max(last_start, span[0])
        elif (month := MONTHS.get(text.lower().rstrip("."))) is not None:
            if month < last_month:
                years = years[1:]
            last_month = month
            year = year or (years[0] if years and len(context.years) == 1 + wraps else None)
            yield f"{year}-{month:02}" if year else text
        else:
            yield text if is_date(text) else " - ".join(days_in(text)) or text


def unpivot_machines(table: Table) -> Table | None:
    """A table with dates down the side and a column for each machine."""
    if table.source.kind not in (None, "operations") or not table.may_be_dated_log:
        return None
    if not table.lacks("machine_id") or table.lacks("date"):
        return None
    labels = {
        index: name
        for index, name in enumerate(table.header.names)
        if machine_in(name) or (re.search(r"\d", name) and not is_known_header(name))
    }
    if len(labels) < 2 or table.index_of(*USAGE_LOG_COLUMNS, "component") is not None:
        return None
    return _unpivoted(table, labels, "machine_id", {}, [])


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
    table: Table, labels: dict[int, str], across: str, measures: dict[int, str], stated: Row
) -> Table | None:
    """`labels` are the cells of the column `across`. `measures` are those that headers give."""
    body, names = table.body, table.header.names
    values = [body.columns[index] for index in labels]
    n_figures = sum(cells.count(matches(cells.values, r"^\d")) for cells in values)
    if n_figures <= sum(cells.count(matches(cells.values, r"^\pL.{2}")) for cells in values):
        return None
    side = [i for i in range(min(labels)) if not _is_usage(names[i]) and not is_total(names[i])]
    by_row = None if measures else _measures_by_row(table, side)
    usual = _stated_measure(table, stated)
    if not (measures or by_row or usual):
        if table.hint == "machines" or "model" in table.mappings["machines"].columns:
            return None
        refusal = UnreadableFile if table.hint == "operations" else UnknownMeasure
        raise refusal(message("read_layouts.unknown_measure", header=UNKNOWN_MEASURE))

    width = None if table.above.widths is None else int(table.above.widths[table.header.last])
    padded = replace(table.header, names=[n or "?" * (i in labels) for i, n in enumerate(names)])
    reject_shifted(body, padded, width, table.ledger)
    every = np.ones(len(body.row_numbers), bool)
    filled = np.column_stack([cells.rows(matches(cells.values, r"[\pL\d]")) for cells in values])
    rows, places = np.nonzero(filled & table.ledger.kept[:, None])
    figures = Cells.join(values).take(places * len(every) + rows)
    if by_row:
        measure = by_row.take(rows)
    else:
        measure = Cells.of([measures.get(index, usual or "") for index in labels]).take(places)
    # A machine is often named once for its several measures.
    continued = {
        i: every if by_row else np.isin(body.row_numbers, body.merged.get(i, [])) for i in side
    }
    columns = [body.columns[i].filled_down(continued[i], every).take(rows) for i in side]
    columns.append(Cells.of(list(labels.values())).take(places))
    own_names = [*_side_names(table, side, across), across]
    for name in dict.fromkeys(filter(None, measure.values.to_pylist())):
        columns.append(figures.only_in(measure.rows(measure.equal_to(name))))
        own_names.append(name)
    numbers = np.array(list(labels))[places]
    grid = replace(
        body, columns=columns, row_numbers=body.row_numbers[rows], widths=None, merged={},
        cell_numbers=numbers,
    )  # fmt: skip
    table.ledger.restart(grid.row_numbers)
    table.ledger.filter(
        figures.rows(matches(figures.values, r"^\pL{1,2}$")),
        "day_marks",
        lambda count: message("read_layouts.day_marks", count=count),
    )
    table.ledger.note("matrix", message("read_layouts.matrix", count=len(labels)))
    header = Header(own_names, table.header.first, table.header.last, is_rebuilt=True)
    return replace(table, body=grid, header=header, hint="operations", is_inferred=True).compacted()


def _is_usage(name: str) -> bool:
    meaning = meaning_of(name, "operations")
    return bool(meaning and meaning.column in USAGE_LOG_COLUMNS)


def _stated_measure(table: Table, stated: Row) -> str | None:
    if UNKNOWN_MEASURE in table.source.columns.values():
        return UNKNOWN_MEASURE
    for text in (*filter(None, stated), *table.context.texts):
        if says(text, "not_usage") or measure_in(text):
            return measure_in(text)
    return None


def _measures_by_row(table: Table, side: list[int]) -> Cells | None:
    """From a column that gives each row's unit or measure."""
    for index in side:
        cells = table.body.columns[index]
        if len(cells.values) < 20 and not is_figure(cells).any():
            found = [measure_in(text) or "" for text in cells.values.to_pylist()]
            if 3 * cells.count(np.array(list(map(bool, found)), bool)) >= len(cells.codes):
                return cells.rewritten(np.ones(len(found), bool), found)
    return None


def _side_names(table: Table, side: list[int], across: str) -> Row:
    """The corner of a matrix is often blank, or holds the measure, above the machines' names."""
    names = [table.header.names[index] for index in side]
    if across == "date" and table.lacks("machine_id"):
        for place, index in enumerate(side):
            cells = table.body.columns[index]
            texts = cells.values.slice(0, 20).to_pylist()
            name = names[place]
            is_free = not name or measure_in(name) or says(name, "machine_header")
            is_free = is_free or any(map(machine_in, texts))
            if is_free and cells.lettered.any() and not any(map(measure_in, texts)):
                names[place] = "machine_id"
                break
    return names
