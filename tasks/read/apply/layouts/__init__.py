"""Layouts other than one record a row. Each one rewrites a table so that it is that."""

from collections.abc import Callable

from ..table import SheetTable
from .ages import stack_ages
from .groups import ungroup
from .matrices import unpivot_machines, unpivot_periods

Layout = Callable[[SheetTable, bool], SheetTable | None]
"""Gives None for a table of another layout. The flag asks it to check that the layout is likely,
and not just possible."""

LAYOUTS: dict[str, Layout] = {
    "periods": unpivot_periods,
    "machines": unpivot_machines,
    "ages": stack_ages,
    "groups": ungroup,
    "rows": lambda table, _: table,
}
