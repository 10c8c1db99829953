"""How much one file may hold. Each limit lies well above real use and is checked early."""

from ...schemas.errors import UnreadableFile

FILE_BYTES = 2_000_000_000
UNPACKED_BYTES = 1_000_000_000
SHEET_CELLS = 50_000_000
PARQUET_CELLS = 500_000_000
COLUMNS = 1_000
CELL_CHARACTERS = 100_000


def refuse_above(limit: int, found: int, what: str, remedy: str) -> None:
    if found > limit:
        raise UnreadableFile(f"It has {found:,} {what}, and the limit is {limit:,}. {remedy}.")


def check_columns(found: int) -> None:
    refuse_above(COLUMNS, found, "columns", "Delete the columns that are not part of the log")


def check_cell(characters: int, row_number: int) -> None:
    what = f"characters in one cell of row {row_number}"
    refuse_above(CELL_CHARACTERS, characters, what, "Shorten that cell")
