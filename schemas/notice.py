"""Something that was assumed, corrected or found suspect, short of rejecting a row."""

from dataclasses import dataclass
from typing import Literal

from ..messages import message


@dataclass(frozen=True)
class Notice:
    """A row of the `notices` table. The message gives the cause and the remedy.

    A warning may change a result; info says how the data were taken; advice, what to add.
    """

    code: str
    message: str
    level: Literal["warning", "info", "advice"] = "warning"
    subject: str | None = None
    file: str | None = None
    sheet: str | None = None
    row_number: int | None = None


def place_of(file: str | None, sheet: str | None = None, row_number: int | None = None) -> str:
    """Where a fault is, as the user would look for it."""
    parts = (
        file,
        sheet and message("common.sheet", name=sheet),
        row_number and message("common.row", number=row_number),
    )
    return ", ".join(str(part) for part in parts if part)
