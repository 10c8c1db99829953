"""Estimates in the store, so that a cohort whose inputs are unchanged is never fitted twice."""

from collections.abc import Mapping, Sequence

import pandas as pd
import pyarrow as pa

from ..schemas.table import Table, arrow_functions
from .store import Store

_DIGESTS = "digests"  # of what each subject's rows were made from


class EstimateCache:
    """Caches the rows of `tables` by their column `subject`, such as cohort."""

    def __init__(self, store: Store, subject: str, tables: Sequence[Table]) -> None:
        self._store, self._subject, self._tables = store, subject, tables
        self._step = tables[0].name  # each table has one writer
        stored = store.rows("SELECT name, rows FROM cached_estimates WHERE step = ?", [self._step])
        self._rows = {name: pa.ipc.open_stream(rows).read_all() for name, rows in stored}
        self._digests = {}
        if _DIGESTS in self._rows:
            self._digests = dict(zip(*self._rows.pop(_DIGESTS).to_pydict().values(), strict=True))

    def stale(self, digests: Mapping[str, str]) -> list[str]:
        """The subjects whose inputs, by their digests, are not those that were fitted."""
        return [name for name, digest in digests.items() if self._digests.get(name) != digest]

    def update(
        self, digests: Mapping[str, str], batches: Sequence[Mapping[str, pd.DataFrame]]
    ) -> None:
        """Stores the stale subjects' new rows, and drops the subjects that have gone."""
        if digests == self._digests:
            return
        unchanged = pa.array(digests.keys() - set(self.stale(digests)), pa.string())
        for table in self._tables:
            old = self._rows_of(table)
            parts = [old.filter(arrow_functions().is_in(old[self._subject], unchanged))]
            if frames := [batch[table.name] for batch in batches if len(batch[table.name])]:
                parts.append(table.arrow(table.frame(pd.concat(frames, ignore_index=True))))
            self._rows[table.name] = pa.concat_tables(parts).sort_by(self._subject)
        self._digests = dict(digests)
        made_from = pa.table({"subject": list(digests), "digest": list(digests.values())})
        saved = self._rows | {_DIGESTS: made_from}
        streams = pa.table({"name": list(saved), "rows": list(map(_stream_of, saved.values()))})
        with self._store.transaction():
            self._store.rows("DELETE FROM cached_estimates WHERE step = ?", [self._step])
            self._store.append("cached_estimates", streams, step=self._step)

    def read(self, table: Table) -> pd.DataFrame:
        """The table's rows, in order of subject."""
        return table.frame(self._rows_of(table))

    def _rows_of(self, table: Table) -> pa.Table:
        return self._rows.get(table.name) or table.arrow_schema().empty_table()


def _stream_of(rows: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, rows.schema) as writer:
        writer.write_table(rows)
    return sink.getvalue().to_pybytes()
