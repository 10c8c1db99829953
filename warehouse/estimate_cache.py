"""Estimates in the store, so that a cohort whose inputs are unchanged is never fitted twice."""

from collections.abc import Mapping, Sequence

import pandas as pd

from ..schemas.table import Table
from .database import column_definitions
from .store import Store


class EstimateCache:
    """Caches the rows of `tables` by their column `subject`, such as cohort."""

    def __init__(self, store: Store, subject: str, tables: Sequence[Table]) -> None:
        self._store, self._subject, self._tables = store, subject, tables
        self._step = tables[0].name  # each table has one writer
        for table in tables:
            store.connection.execute(
                f"CREATE TABLE IF NOT EXISTS cached_{table.name} "
                f"(row_order BIGINT, {column_definitions(table)})"
            )
        query = "SELECT subject, digest FROM cached_subjects WHERE step = ?"
        self._cached = dict(store.rows(query, [self._step]))

    def stale(self, digests: Mapping[str, str]) -> list[str]:
        """The subjects whose inputs, by their digests, are not those that were fitted."""
        return [name for name, digest in digests.items() if self._cached.get(name) != digest]

    def update(
        self, digests: Mapping[str, str], batches: Sequence[Mapping[str, pd.DataFrame]]
    ) -> None:
        """Stores the stale subjects' new rows, and drops the subjects that have gone."""
        if digests == self._cached:
            return
        store = self._store
        unchanged = ["", *(digests.keys() - set(self.stale(digests)))]
        has_outdated = bool(self._cached.keys() - set(unchanged))
        with store.transaction():
            for table in self._tables:
                if has_outdated:
                    store.connection.execute(
                        f"DELETE FROM cached_{table.name} WHERE {self._subject} NOT IN "
                        "(SELECT unnest(?))",
                        [unchanged],
                    )
                if frames := [batch[table.name] for batch in batches if len(batch[table.name])]:
                    rows = pd.concat(frames, ignore_index=True).reset_index(names="row_order")
                    store.append(f"cached_{table.name}", rows)
            store.connection.execute("DELETE FROM cached_subjects WHERE step = ?", [self._step])
            subjects = pd.DataFrame(list(digests.items()), columns=["subject", "digest"])
            store.append("cached_subjects", subjects, step=self._step)
        self._cached = dict(digests)

    def read(self, table: Table) -> pd.DataFrame:
        rows = self._store.connection.sql(
            f"SELECT * EXCLUDE (row_order) FROM cached_{table.name} "
            f"ORDER BY {self._subject}, row_order"
        )
        return table.frame(rows.to_arrow_table())
