"""Life data in several columns of ages: failures beside survivors, or one design beside another."""

import re
from dataclasses import replace

import numpy as np

from ...cells.glance import figures, is_amount, is_running_number, look_like_dates
from ...cells.lives import has_outcome_marks, outcome_of
from ...grid import Cells
from ...vocabulary import is_word, key, meaning_of, says, split_unit, tokens, unit_named
from ...wording import quoted
from ..body import total_rows
from ..table import SheetTable


def stack_ages(table: SheetTable, check: bool) -> SheetTable | None:
    """Makes one list of lives, with a column for the outcome, the design or both."""
    columns = table.body.columns
    if len(table.body.row_numbers) > 1000 or (check and any(map(look_like_dates, columns))):
        return None
    ages = [
        index
        for index, cells in enumerate(columns)
        if _holds_ages(cells) and not (is_running_number(cells) or _is_id(table.headers[index]))
    ]
    units = {unit.name for index in ages if (unit := split_unit(table.headers[index])[1])}
    if len(ages) < 2 or len(units) > 1:
        return None
    return _by_outcome(table, ages, *units) or _by_design(table, ages, *units)


def _is_id(header: str) -> bool:
    return is_word(header, "row_number") or says(header, "id_header")


def _holds_ages(cells: Cells) -> bool:
    is_age = is_amount(cells) | has_outcome_marks(cells)
    return 2 * cells.count(is_age & ~cells.blank) > cells.count(~cells.blank) and bool(
        has_outcome_marks(cells) or (figures(cells) > 1).any()
    )


def _by_outcome(table: SheetTable, ages: list[int], unit: str = "") -> SheetTable | None:
    """One column has the ages at failure, and the other the survivors'."""
    headers, columns = table.headers, table.body.columns
    failed = [index for index in ages if is_word(headers[index], "failed_ages")]
    survived = [index for index in ages if is_word(headers[index], "survived_ages")]
    # Beside any other figures, such as an age or the bounds of an interval, these are counts.
    if (len(failed), len(survived), len(ages)) != (1, 1, 2):
        return None
    if any(columns[index].equal_to("0").any() for index in ages):
        return None
    pair = [*failed, *survived]
    one, other = (quoted(headers[index]) for index in pair)
    table.ledger.note("read_layouts.ages_in_two_columns", "warning", failed=one, survived=other)
    n_rows = len(table.body.row_numbers)
    stacks = {"failed": [Cells.constant(word, n_rows) for word in ("failed", "suspended")]}
    shared = [index for index in range(len(headers)) if index not in pair]
    return _stacked(table, pair, unit, stacks, shared)


def _by_design(table: SheetTable, ages: list[int], unit: str = "") -> SheetTable | None:
    """Each design has its column of ages, and to the right of it, perhaps, one of results."""
    columns, n_rows = table.body.columns, len(table.body.row_numbers)
    results = [
        next((index for index in range(age + 1, end) if _holds_results(columns[index])), None)
        for age, end in zip(ages, [*ages[1:], len(columns)], strict=True)
    ]
    designs = _designs(table, ages)
    if not all(designs) or len(set(designs)) < len(ages):
        return None
    stacks = {"cohort": [Cells.constant(design, n_rows) for design in designs]}
    if all(index is not None for index in results):
        stacks["result"] = [columns[index] for index in results if index is not None]
    elif any(results) or not any(map(_names_design, designs)):
        return None
    table.ledger.note("read_layouts.designs_side_by_side", count=len(designs))
    return _stacked(table, ages, unit, stacks, [])


def _holds_results(cells: Cells) -> bool:
    texts = cells.texts(~cells.blank)
    told = sum(outcome_of(text) is not None or key(text) in ("0", "1") for text in texts)
    return 2 * told >= len(texts) > 0


def _names_design(text: str) -> bool:
    return says(text, "design") or bool(re.fullmatch("[A-DА-Г]", text))


def _designs(table: SheetTable, ages: list[int]) -> list[str]:
    """What tells the columns of ages apart: a heading above each, or its header's own words."""
    starts = [0, *(index + 1 for index in ages[:-1])]
    for row in reversed(table.above.head(len(table.above.row_numbers) - 1)):
        above = [
            next(filter(None, reversed(row[start : age + 1])), "")
            for start, age in zip(starts, ages, strict=True)
        ]
        if all(above):
            return above

    def is_common(word: str) -> bool:
        is_shared = all({*tokens(word)} <= {*tokens(table.headers[index])} for index in ages)
        is_measure = len(word) > 1 and (unit_named(word) or meaning_of(word, "lifetimes"))
        return not says(word, "design") and bool(is_shared or is_measure)

    return [
        " ".join(word for word in re.split(r"[\s_]+", table.headers[index]) if not is_common(word))
        for index in ages
    ]


def _stacked(
    table: SheetTable, ages: list[int], unit: str, stacks: dict[str, list[Cells]], shared: list[int]
) -> SheetTable:
    """`stacks` has, by name, a column for each column of ages. `shared` columns serve them all."""
    columns, totals = table.body.columns, total_rows(table.body)
    filled = [columns[index].filled_rows & ~totals for index in ages]
    rows, places = np.nonzero(np.column_stack(filled))
    taken = places * len(totals) + rows
    usage = Cells.join([columns[index] for index in ages]).take(taken)
    return replace(table, titles=replace(table.titles, kind="lifetimes")).unpivoted(
        [
            *((table.headers[i], table.headers[i], columns[i].take(rows)) for i in shared),
            ("usage", f"usage {unit}".strip(), usage),
            *((name, name, Cells.join(parts).take(taken)) for name, parts in stacks.items()),
        ],
        rows,
        np.array(ages)[places],
    )
