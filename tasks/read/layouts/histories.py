"""Tells machines' ages at repeated failures from lives of parts, which have the same headers."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from ....schemas.inputs import INPUTS, METER_COLUMNS
from ....schemas.settings.sources import Source
from ..grid import Grid, Mask
from ..rows import Rows
from ..vocabulary import split_unit, unit_named
from .headers import Header
from .kinds import Mapping, map_columns
from .table import Table

# The most that chance may explain, for a sheet with no name to go by and for one named lifetimes.
_CHANCE, _CHANCE_AGAINST_NAME = 0.02, 1e-4
_NEARLY_ALL = 0.95


def undated_failures(table: Table) -> Source | None:
    """Settings that read the sheet as histories, if it lists failures by age and has no dates."""
    header, hint, source = table.header, table.hint, table.source
    if source.kind not in (None, "failures", "histories"):
        return None
    failures, ages = table.mappings["failures"], table.mappings["histories"]
    if source.kind != "histories" and ("date" not in failures.missing or table.dated_columns):
        return None
    meters = {unit: name for unit, name in METER_COLUMNS.items() if name in failures.columns}
    clear_meter = any(map(failures.names_clearly, meters.values())) and "usage" not in ages.columns
    if not source.kind:
        has_flags, lives = "failed" not in ages.missing, table.mappings["lifetimes"]
        of_failures = hint in ("failures", "histories") or "repair_hours" in failures.columns
        named_lives = not lives.missing and any(map(lives.names_clearly, ("usage", "failed")))
        if not ((clear_meter and has_flags) or (of_failures and not named_lives)):
            return None
    columns, constants, units = {}, {}, {}
    if "usage" not in ages.columns or any(name in source.columns for name in meters.values()):
        if not meters:
            return None
        unit, meter = next(iter(meters.items()))
        columns["usage"] = header.names[failures.columns[meter]]
        if meter in source.units or not split_unit(columns["usage"])[1]:
            units["usage"] = source.units.get(meter, unit)
    else:
        columns["usage"] = header.names[ages.columns["usage"]]
    if "machine_id" in ages.missing:
        # "Unit" names a machine as often as a unit of usage.
        index = ages.columns.get("unit")
        if index is None or any(map(unit_named, table.body.columns[index].values[:1].to_pylist())):
            return None
        columns["machine_id"] = header.names[index]
    if "failed" in ages.missing:
        constants["failed"] = "true"
    return as_histories(source, columns, constants, units)


def as_histories(
    source: Source, columns: dict[str, str], constants: dict[str, str], units: dict[str, str]
) -> Source:
    known = INPUTS["histories"].column_names
    added = {"columns": columns, "constants": constants, "units": units}
    update = {
        key: more | {name: value for name, value in getattr(source, key).items() if name in known}
        for key, more in added.items()
    }
    return source.model_copy(update={"kind": "histories", **update})


def could_be_ages(rows: pa.Table) -> bool:
    """Whether no machine fails after the row that closes its log, or closes it twice."""
    ids = np.unique(rows["machine_id"].to_numpy(), return_inverse=True)[1]
    _, closings, in_order = _by_id(ids, rows["usage"].to_numpy(), rows["failed"].to_numpy())
    return not len(ids) or ((closings == 0) | in_order).mean() >= _NEARLY_ALL


def repeating_machine(
    body: Grid, header: Header, mapping: Mapping, rows: Rows, hint: str | None
) -> str | None:
    """The header of ids under which supposed lives are really one machine's rising ages."""
    ages = map_columns(header, "histories", Source(match="*"))
    counted = rows.has("count") and (rows.numbers("count") > 1).any()
    if counted or rows.has("usage_to") or ages.columns.get("usage") != mapping.columns.get("usage"):
        return None
    kept = rows.ledger.kept
    usage, failed = rows.numbers("usage")[kept], rows.numbers("failed")[kept].astype(bool)
    limit = _CHANCE_AGAINST_NAME if hint == "lifetimes" else _CHANCE
    for index in _id_columns(header, mapping):
        ids = np.unique(body.columns[index].codes[kept], return_inverse=True)[1]
        named = index in (ages.columns.get("machine_id"), ages.columns.get("unit"))
        if len(ids) and (named or ids.any()) and _chance_of_lives(ids, usage, failed) < limit:
            return header.names[index]
    return None


def _id_columns(header: Header, mapping: Mapping) -> Iterator[int]:
    own = [mapping.columns[name] for name in ("machine_id", "unit") if name in mapping.columns]
    yield from own
    if "machine_id" not in mapping.columns:
        yield from (i for i, name in enumerate(header.names) if name and i not in mapping.used)


def _by_id(ids: np.ndarray, usage: np.ndarray, failed: Mask) -> tuple[np.ndarray, np.ndarray, Mask]:
    """Each id's failures and unfailed rows, and whether it has one such, at its greatest age."""
    failures, closings = np.bincount(ids, failed), np.bincount(ids, ~failed)
    last_failure, end = np.zeros((2, len(failures)))
    np.maximum.at(last_failure, ids[failed], usage[failed])
    np.maximum.at(end, ids[~failed], usage[~failed])
    return failures, closings, (closings == 1) & (end >= last_failure)


def _chance_of_lives(ids: np.ndarray, usage: np.ndarray, failed: Mask) -> float:
    """How likely it is that each id's one unfailed row would be its longest, were these lives."""
    failures, _, in_order = _by_id(ids, usage, failed)
    if not failed.any() or min(in_order.mean(), in_order[failures > 0].mean()) < _NEARLY_ALL:
        return 1.0
    return float(np.exp(-np.log1p(failures[in_order]).sum()))
