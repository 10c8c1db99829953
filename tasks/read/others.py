"""What the tables that were read with certainty can tell one that was not."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ...schemas.names import name_key
from ...schemas.roles import DATED_KINDS
from .grid import pc
from .overrides import headers_key
from .sheet import Sheet

_SAMPLED_ROWS = 2_000


@dataclass(frozen=True)
class Others:
    """Machines are given by their name keys.

    `last_hours` has each one's last day with an hour meter's reading, and that reading. `day_first`
    is by the tables' headers, and "" is for any table.
    """

    machines: tuple[str, ...] = ()
    last_day: str = ""
    last_hours: dict[str, tuple[str, float]] = field(default_factory=dict)
    day_first: dict[str, bool] = field(default_factory=dict)


def learnt_from(sheet: Sheet) -> Others:
    if not sheet.rows or sheet.needs_others:
        return Others()
    rows, order = sheet.rows, sheet.spelling.get("day_first")
    names = rows["machine_id"][:_SAMPLED_ROWS].unique() if "machine_id" in rows.column_names else []
    is_dated, last_hours = sheet.kind in DATED_KINDS, {}
    if is_dated and rows["hour_meter"].null_count < len(rows):
        read = rows[-_SAMPLED_ROWS:].select(["machine_id", "date", "hour_meter"]).drop_null()
        latest = [("date", "max"), ("hour_meter", "max")]
        last = read.group_by("machine_id", use_threads=False).aggregate(latest)
        last_hours = {
            name_key(name): (str(day), hours)
            for name, day, hours in zip(*last.to_pydict().values(), strict=True)
        }
    known = [str(name) for name in names if name.is_valid]
    known += [own.label for own in sheet.labels[:_SAMPLED_ROWS] if not own.is_model]
    return Others(
        tuple(sorted(set(map(name_key, known)))),
        str(pc.max(rows["date"])) if is_dated else "",
        last_hours,
        {} if order is None else {headers_key(sheet.headers): bool(order)},
    )


def together(each: Iterable[Others], *, one_file: bool = False) -> Others:
    """Within one file, a date order holds for tables of any headers."""
    each, orders = list(each), {}
    for headers, order in (pair for own in each for pair in own.day_first.items()):
        orders.setdefault("" if one_file else headers, set()).add(order)
    readings = ((name, (*last,)) for own in each for name, last in own.last_hours.items())
    return Others(
        tuple(sorted({name for own in each for name in own.machines})),
        max((own.last_day for own in each), default=""),
        dict(sorted(readings)),
        {headers: own.pop() for headers, own in orders.items() if len(own) == 1},
    )
