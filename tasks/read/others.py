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
    """`machines` are name keys. `day_first` is by the tables' headers, and "" is for any table."""

    machines: tuple[str, ...] = ()
    last_day: str = ""
    day_first: dict[str, bool] = field(default_factory=dict)


def learnt_from(sheet: Sheet) -> Others:
    if not sheet.rows or sheet.needs_others:
        return Others()
    rows, order = sheet.rows, sheet.spelling.get("day_first")
    names = rows["machine_id"][:_SAMPLED_ROWS].unique() if "machine_id" in rows.column_names else []
    return Others(
        tuple(sorted({name_key(str(name)) for name in names if name.is_valid})),
        str(pc.max(rows["date"])) if sheet.kind in DATED_KINDS else "",
        {} if order is None else {headers_key(sheet.headers): bool(order)},
    )


def together(each: Iterable[Others], *, one_file: bool = False) -> Others:
    """Within one file, a date order holds for tables of any headers."""
    each, orders = list(each), {}
    for headers, order in (pair for own in each for pair in own.day_first.items()):
        orders.setdefault("" if one_file else headers, set()).add(order)
    return Others(
        tuple(sorted({name for own in each for name in own.machines})),
        max((own.last_day for own in each), default=""),
        {headers: own.pop() for headers, own in orders.items() if len(own) == 1},
    )
