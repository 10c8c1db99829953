"""One declaration of a table, which drives validation, DDL, comments, templates and docs.

pandas, Arrow and Pandera are imported late, so that commands which need none start quickly.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import pandas as pd
    import pandera.pandas as pandera
    import pyarrow as pa

ColumnType = Literal["text", "real", "integer", "boolean", "date", "timestamp", "texts"]

# DuckDB, pandas and Arrow names of each type.
_TYPES: dict[ColumnType, tuple[str, str, str]] = {
    "text": ("VARCHAR", "string[pyarrow]", "string"),
    "real": ("DOUBLE", "float64", "float64"),
    "integer": ("BIGINT", "Int64", "int64"),
    "boolean": ("BOOLEAN", "boolean", "bool"),
    "date": ("DATE", "datetime64[us]", "date32"),
    "timestamp": ("TIMESTAMP", "datetime64[us]", "timestamp[us]"),
    "texts": ("VARCHAR[]", "object", "string"),  # a list in each row
}


def arrow_functions() -> Any:
    """Arrow's functions, which are made at import and so have no types."""
    import pyarrow.compute

    return pyarrow.compute


@cache
def _arrow_type(kind: ColumnType) -> pa.DataType:
    import pyarrow as pa

    named = pa.type_for_alias(_TYPES[kind][2])
    return pa.list_(named) if kind == "texts" else named


@cache
def _pandas_dtype(kind: ColumnType) -> Any:
    import pandas as pd

    if kind == "texts":
        return pd.ArrowDtype(_arrow_type(kind))
    return pd.api.types.pandas_dtype(_TYPES[kind][1])


def from_arrow(values: Any) -> Any:
    """An Arrow table or array in our pandas types. Text never passes through Python's strings."""
    kinds: tuple[ColumnType, ...] = "text", "integer", "boolean", "texts"
    types = {_arrow_type(kind): _pandas_dtype(kind) for kind in kinds}
    return values.to_pandas(types_mapper=types.get, date_as_object=False, split_blocks=True)


def _converted_from_pandas(values: pd.Series, kind: ColumnType) -> Any:
    if kind == "texts":
        import pyarrow as pa

        lists = pa.array(values.tolist(), _arrow_type(kind), from_pandas=True)
        return _converted_from_arrow(lists, kind)
    return values.array.astype(_pandas_dtype(kind))


def _converted_from_arrow(values: Any, kind: ColumnType) -> Any:
    values = values.cast(_arrow_type("timestamp" if kind == "date" else kind))
    if kind in ("text", "integer", "boolean", "texts"):
        return _pandas_dtype(kind).__from_arrow__(values)
    return values.to_numpy(zero_copy_only=False).copy()


@dataclass(frozen=True)
class Column:
    """A column. Its meaning ends with its unit, and becomes its DuckDB comment."""

    name: str
    type: ColumnType
    meaning: str
    required: bool = False
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()

    @property
    def sql_type(self) -> str:
        return _TYPES[self.type][0]

    @property
    def pandas_type(self) -> Any:
        return _pandas_dtype(self.type)

    def allows(self, values: pa.ChunkedArray) -> bool:
        """Whether every value keeps to this declaration."""
        if self.required and values.null_count:
            return False
        if self.type not in ("real", "integer") or values.null_count == len(values):
            return not self.choices or set(values.unique().to_pylist()) <= {*self.choices, None}
        least, most = arrow_functions().min_max(values).as_py().values()
        low = least if self.minimum is None else self.minimum
        high = most if self.maximum is None else self.maximum
        return low <= least <= most <= high and math.isfinite(least) and math.isfinite(most)


@dataclass(frozen=True)
class RowRule:
    """A rule across the columns of a row. `is_broken` marks the rows of a frame that break it.

    Such a row is rejected at the first of `columns`, with the message `read_rows.rule.<reason>`.
    The rule applies to a sheet that has all `columns`; it may lack the `optional_columns`.
    """

    reason: str
    columns: tuple[str, ...]
    is_broken: Callable[[Any], Any]
    optional_columns: tuple[str, ...] = ()

    def pandera_check(self) -> pandera.Check:
        import pandera.pandas as pandera

        return pandera.Check(
            lambda frame: ~self.is_broken(frame).fillna(False).astype(bool),
            name=f"{self.columns[0]}_{self.reason}",
            ignore_na=False,  # a comparison with a blank is false, so it breaks no rule
        )


@dataclass(frozen=True)
class Table:
    """A table with one row per `key`; with no key, rows may repeat."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    example_query: str = ""
    rules: tuple[RowRule, ...] = ()

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    def only(self, *names: str) -> Table:
        """This table with just these columns, for a step that reads no others."""
        by_name = {column.name: column for column in self.columns}
        return replace(self, columns=tuple(by_name[name] for name in names))

    def without(self, *names: str) -> Table:
        return self.only(*(name for name in self.column_names if name not in names))

    def frame(self, data: Any = None) -> pd.DataFrame:
        """`data`, from Arrow or as DataFrame takes it, in this table's order and types.

        An absent column is NULL.
        """
        import pandas as pd
        import pyarrow as pa

        if isinstance(data, pa.Table):
            given, n_rows = dict(zip(data.column_names, data.columns, strict=True)), len(data)
            convert = _converted_from_arrow
        else:
            frame = pd.DataFrame(data)
            if list(frame.dtypes.items()) == [(c.name, c.pandas_type) for c in self.columns]:
                return frame.reset_index(drop=True)
            given, n_rows = dict(frame.items()), len(frame)
            convert = _converted_from_pandas
        if unknown := given.keys() - set(self.column_names):
            raise ValueError(f"{self.name} declares no column {sorted(map(str, unknown))}")
        # Array by array, which is several times quicker than DataFrame.astype on small tables.
        arrays = {
            c.name: convert(given[c.name], c.type)
            if c.name in given
            else _converted_from_arrow(pa.nulls(n_rows), c.type)
            for c in self.columns
        }
        return pd.DataFrame(arrays, copy=False)

    def arrow_schema(self) -> pa.Schema:
        import pyarrow as pa

        return pa.schema([(c.name, _arrow_type(c.type)) for c in self.columns])

    def arrow(self, rows: pa.Table | pd.DataFrame) -> pa.Table:
        """Rows from SQL, or a `frame`, in this table's order and types. NaN becomes NULL."""
        import pyarrow as pa

        pc = arrow_functions()
        if not len(rows):
            return self.arrow_schema().empty_table()
        if not isinstance(rows, pa.Table):
            rows = pa.table({name: pa.array(cells) for name, cells in rows.items()})
        elif set(rows.column_names) != set(self.column_names):
            return self.arrow(self.frame(rows))

        def converted(column: Column) -> Any:
            values = rows[column.name]
            if values.type != _arrow_type(column.type):
                values = values.cast(_arrow_type(column.type))
            if column.type == "real" and pc.any(is_nan := pc.is_nan(values)).as_py():
                return pc.if_else(is_nan, None, values)
            return values

        return pa.table({column.name: converted(column) for column in self.columns})

    def is_kept_by(self, rows: pa.Table) -> bool:
        """Whether `pandera_schema` would pass the cells and the key of these `arrow` rows.

        It answers far sooner, but names no bad cell.
        """
        if not all(column.allows(rows[column.name]) for column in self.columns):
            return False
        if len(rows) < 2 or not self.key:
            return True
        return len(rows.group_by(list(self.key), use_threads=False).aggregate([])) == len(rows)

    @cache  # noqa: B019 (tables are constants)
    def pandera_schema(self) -> pandera.DataFrameSchema:
        """The Pandera schema of a frame in this table's types. It coerces nothing."""
        import numpy as np
        import pandera.pandas as pandera

        def checks(column: Column) -> list[pandera.Check]:
            found = []
            if column.type == "real":
                found.append(pandera.Check(np.isfinite, name="finite"))
            if column.minimum is not None:
                found.append(pandera.Check.ge(column.minimum))
            if column.maximum is not None:
                found.append(pandera.Check.le(column.maximum))
            if column.choices:
                found.append(pandera.Check.isin(column.choices))
            return found

        # One check of all the types: Pandera's own, column by column, takes a second a run.
        types = {c.name: c.pandas_type for c in self.columns}
        typed = pandera.Check(lambda frame: frame.dtypes.to_dict() == types, name="types")
        columns = {
            c.name: pandera.Column(checks=checks(c), nullable=not c.required) for c in self.columns
        }
        rules = [rule.pandera_check() for rule in self.rules]
        return pandera.DataFrameSchema(
            columns, [typed, *rules], unique=list(self.key) or None, name=self.name
        )


_RELATIONS = {
    "before": operator.lt,
    "after": operator.gt,
    "below": operator.lt,
    "above": operator.gt,
    "not_above": operator.le,
}


def reject_if(column: str, relation: str, other: str) -> RowRule:
    """The rule that compares two columns, as in reject_if("entry", "above", "usage")."""
    compare = _RELATIONS[relation]
    return RowRule(relation, (column, other), lambda rows: compare(rows[column], rows[other]))


def text(name: str, meaning: str, *, required: bool = False) -> Column:
    return Column(name, "text", meaning, required)


def amount(name: str, meaning: str, *, required: bool = False) -> Column:
    """A real number that cannot be negative."""
    return Column(name, "real", meaning, required, minimum=0)


def count(name: str, meaning: str, *, required: bool = False) -> Column:
    return Column(name, "integer", meaning, required, minimum=0)


def share(name: str, meaning: str) -> Column:
    return Column(name, "real", f"{meaning}, 0 to 1", minimum=0, maximum=1)


def with_limits(column: Column) -> tuple[Column, Column, Column]:
    """An estimate, followed by its `_low` and `_high` confidence limits."""
    low, high = (
        Column(
            f"{column.name}_{side}",
            column.type,
            f"{word} confidence limit of {column.name}, in its unit; NULL where there is none",
            minimum=column.minimum,
            maximum=column.maximum,
        )
        for side, word in (("low", "Lower"), ("high", "Upper"))
    )
    return column, low, high


def status_and_note(*troubles: str) -> tuple[Column, Column]:
    """The pair that closes a table of estimates: `ok` or one of `troubles`, and why."""
    return (
        Column("status", "text", "ok, or what limits this row", True, choices=("ok", *troubles)),
        text("note", "The status and any assumption, in plain words"),
    )
