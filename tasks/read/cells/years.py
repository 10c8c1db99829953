"""Gives a date that was typed without its year, such as 07.04, the year of its neighbours."""

from contextlib import suppress
from datetime import datetime

import numpy as np
import pyarrow as pa

from ....messages import message
from ..grid import Cells
from ..ledger import Ledger
from .parsed import Parsed

# Such a date is held in this leap year until its own is known.
NO_YEAR = 4
_NEAR_DAYS = 120


def with_years(parsed: Parsed, column: str, stated_year: int | None, ledger: Ledger) -> Parsed:
    """`stated_year` is the one in the sheet's title or name. The result has a value a row."""
    years = parsed.values.to_numpy(zero_copy_only=False).astype("datetime64[Y]")
    if not (lacking := years == np.datetime64(f"{NO_YEAR:04}")).any():
        return parsed
    cells = parsed.cells
    moments = parsed.by_row().to_numpy(zero_copy_only=False).astype("datetime64[us]")
    rows = cells.rows(lacking)
    dated = np.flatnonzero(moments > np.datetime64("1000"))
    for row in np.flatnonzero(rows):
        after = int(np.searchsorted(dated, row))
        neighbours = moments[dated[max(after - 1, 0) : after + 1]].tolist()
        moments[row] = _placed(moments[row].item(), neighbours, stated_year)
    unplaced = rows & np.isnat(moments)
    placed, value = rows & ~unplaced, ledger.example(cells, lacking)[0]
    ledger.note_rows("read_cells.year_assumed", placed, "info", column, column=column, value=value)
    faults = [(cells.rows(chosen), reason) for chosen, reason in parsed.faults]
    return Parsed(
        Cells(np.arange(len(rows)), cells.by_row(), cells.typed[cells.codes]),
        pa.array(moments, pa.timestamp("us")).cast(parsed.values.type, safe=False),
        [*faults, (unplaced, message("read_cells.no_year"))],
        parsed.remarks,
        spelling=parsed.spelling,
    )


def _placed(day: datetime, neighbours: list[datetime], stated_year: int | None) -> datetime | None:
    """In the one year that puts it between its neighbours, or else near them."""

    def in_years(*years: int) -> list[datetime]:
        found = []
        for year in years:
            with suppress(ValueError):  # 29 February
                found.append(day.replace(year=year))
        return found

    if neighbours:
        first, last = min(neighbours), max(neighbours)
        choices = in_years(*range(first.year - 1, last.year + 2))
        between = [choice for choice in choices if first <= choice <= last]
        near = [c for c in choices if min(abs(c - first), abs(c - last)).days <= _NEAR_DAYS]
        if len(found := between or near) == 1:
            return found[0]
    return next(iter(in_years(stated_year)), None) if stated_year else None
