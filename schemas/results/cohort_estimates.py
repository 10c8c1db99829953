"""Result tables of what is estimated from each cohort's lives."""

from ..table import Table

TABLES: tuple[Table, ...] = ()
