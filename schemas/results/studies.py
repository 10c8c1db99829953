"""Result tables of the design studies."""

from ..table import Table

TABLES: tuple[Table, ...] = ()
