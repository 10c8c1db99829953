"""A sheet's typed values, row by row."""

import numpy as np
import pandas as pd
import pyarrow as pa

from ....messages import message
from ..cells.parsed import Parsed
from ..cells.validation import as_series
from ..grid import Cells, Mask, as_mask, each_column, pc
from ..ledger import Ledger
from ..vocabulary import Unit, unit_named


class Rows:
    """A sheet's typed columns, by name; those that it lacks are absent."""

    def __init__(self, parsed: dict[str, Parsed], ledger: Ledger) -> None:
        self.cells = {name: column.cells for name, column in parsed.items()}
        values = each_column(Parsed.by_row, parsed.values(), len(ledger.kept))
        self.values = dict(zip(parsed, values, strict=True))
        self.ledger = ledger

    def has(self, *names: str) -> bool:
        return all(name in self.values for name in names)

    def given(self, name: str) -> Mask:
        if not self.has(name):
            return np.zeros(len(self.ledger.kept), bool)
        if not self.values[name].null_count:
            return np.ones(len(self.ledger.kept), bool)
        return as_mask(self.values[name].is_valid())

    def numbers(self, name: str) -> np.ndarray:
        return self.values[name].to_numpy(zero_copy_only=False)

    def reject(self, rows: Mask, name: str, reason: str) -> None:
        self.ledger.reject(rows, name, self.cells[name], reason)

    def leave_unknown(self, rows: Mask, name: str, reason: str) -> None:
        self.ledger.leave_unknown(rows, name, self.cells[name], reason)
        self.values[name] = pc.if_else(rows, None, self.values[name])

    def kept_frame(self, names: list[str]) -> pd.DataFrame:
        """Those columns of the rows that are still kept."""
        kept = self.ledger.kept
        columns = {n: self.values[n] if kept.all() else self.values[n].filter(kept) for n in names}
        return pd.DataFrame({n: as_series(values) for n, values in columns.items()}, copy=False)


def convert_usage(rows: Rows, stated: Unit | None, ages: list[str]) -> None:
    """Fills `unit` from the header's unit, and converts rows that name a unit of their own."""
    cells = rows.cells.get("unit") or Cells.constant("", len(rows.ledger.kept))
    own = [unit_named(text) or Unit(text, text) for text in cells.values.to_pylist()]
    if stated:
        if rows.has("unit"):
            other = np.array([unit != stated for unit in own], bool) & ~cells.blank
            reason = message("read_rows.unit_against_header", unit=stated.name)
            rows.reject(cells.rows(other), "unit", reason)
        rows.values["unit"] = pa.repeat(stated.base, len(cells.codes))
    elif (converted := np.array([unit.size != 1 for unit in own], bool)).any():
        times = np.array([unit.size.numerator for unit in own], float)[cells.codes]
        over = np.array([unit.size.denominator for unit in own], float)[cells.codes]
        for name in ages:
            rows.values[name] = pc.divide(pc.multiply(rows.values[name], times), over)
        rows.ledger.note_rows("read_rows.unit_converted", cells.rows(converted), "info", "unit")
