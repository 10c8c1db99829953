"""Something that was assumed, mended or found suspect, short of rejecting a row."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Notice:
    """A row of the `notices` table. The message gives the cause and the remedy.

    A warning may change a result; info only says how the data were taken.
    """

    code: str
    message: str
    level: Literal["warning", "info"] = "warning"
    subject: str | None = None
    file: str | None = None
    sheet: str | None = None
    row_number: int | None = None
