"""`[[sources]]`: how to read files that are not recognised unaided."""

import difflib
from collections.abc import Iterable
from datetime import date
from fnmatch import fnmatchcase
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from ...messages import message
from ..inputs import INPUTS
from ..roles import ROLES, SIDE_ROLES
from .base import Block


def _as_text(value: Any) -> Any:
    """TOML's numbers, booleans and dates, as they would stand in a cell."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, int | float | date) else value


Cell = Annotated[str, BeforeValidator(_as_text)]
AnyOf = Annotated[
    list[Cell],
    BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
    Field(min_length=1),
]


class Source(Block):
    """`[[sources]]`. Where several blocks cover a sheet, the first to set a key decides it.

    `columns`, `constants`, `values` and `units` are merged, name by name. A table's plan is such
    a block, with what was detected filled in.
    """

    match: Annotated[str, Field(min_length=1)]
    """The files that this block covers: a name or a path below logs/, with * and ? as wildcards."""
    sheet: str | None = None
    """The sheets of a workbook that it covers, with the same wildcards; by default, all."""
    ignore: bool = False
    """Leave these files or sheets unread."""
    kind: str | None = None
    """What the rows are: machines, components, operations, failures, maintenance, lifetimes,
    life_intervals, histories or stock. Unlike `holds`, it overrules each line's words: with
    "failures", a line that says "oil change" is a failure."""
    columns: dict[str, str | list[str]] = {}
    """The header that holds each column, such as { machine_id = "Asset" }; "" leaves the column
    unread. `note` and `cost` may take a list. Columns that are not named here are detected."""
    where: dict[str, AnyOf] = {}
    """Keep only rows with one of these values under each header, such as { Type = ["PM0?"] }. * and
    ? are wildcards."""
    constants: dict[str, Cell] = {}
    """The value of a column that the file lacks or leaves blank, such as { machine_id = "A" }."""
    values: dict[str, dict[str, Cell]] = {}
    """What a column's own words mean, such as { cause = { M = "technical" } }."""
    units: dict[str, str] = {}
    """The unit of a column whose header gives none or a wrong one, such as { hours = "min" }. For
    a column of shifts, give a shift's length: { repair_hours = "8 h" }."""
    fill_down: list[str] = []
    """Columns in which a blank cell means the same as the cell above."""
    header_row: Annotated[int, Field(ge=1)] | None = None
    """Number of the row that holds the headers; by default, it is looked for."""
    encoding: str | None = None
    """Encoding of a text file, such as cp1251; by default, it is detected."""
    delimiter: Annotated[str, Field(pattern=r"^[\t ,;|:^~]$")] | None = None
    """Character between the cells of a text file; by default, it is detected."""
    day_first: bool | None = None
    """Whether 01/02/2025 is 1 February; by default, each column's values decide."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark; by default, each column's values decide."""
    holds: str | None = None
    """The table's kind, as in `kind`. Each line's words still tell a service from a failure."""
    also_holds: str | None = None
    """A second kind in the same rows: failures in a daily log of work, or meter readings
    (operations) in a register. "" for none."""
    table: Annotated[int, Field(ge=1)] | None = None
    """Which of a sheet's tables the block is about, counted from the top left."""
    range: Annotated[str, Field(pattern=r"^[A-Z]{1,3}\d{1,9}:[A-Z]{1,3}\d{0,9}$")] | None = None
    """The cells of the table with its titles, such as "A3:F40", or "A3:F" for all rows below."""
    header_rows: Annotated[int, Field(ge=1, le=10)] | None = None
    """How many rows the header takes."""
    layout: Literal["rows", "periods", "machines", "ages", "groups"] | None = None
    """One record a row; periods or machines across the top; ages in several columns; or rows
    under group headings."""
    summary: bool | None = None
    """Whether the table only sums up others of its file, and so is left unread."""

    def headers_of(self, role: str) -> list[str]:
        """The headers that `columns` gives a role."""
        named = self.columns.get(role, "")
        return [name for name in ([named] if isinstance(named, str) else named) if name]

    def covers(self, name: str) -> bool:
        """Whether `match` fits the path `name` below logs/, or the end of it, in any case."""
        pattern = self.match.replace("\\", "/").removeprefix("./")
        steps = ["logs", *name.split("/")]
        return any(_fits("/".join(steps[start:]), pattern) for start in range(len(steps)))

    def covers_sheet(self, sheet: str | None) -> bool:
        """Whether the block applies to this sheet; None stands for the file as a whole."""
        return self.sheet is None or (sheet is not None and _fits(sheet, self.sheet))

    @field_validator("kind", "holds", "also_holds")
    @classmethod
    def _known_kind(cls, value: str, field: ValidationInfo) -> str:
        if value not in INPUTS and (value or field.field_name != "also_holds"):
            raise ValueError(message("settings.unknown_kind", remedy=_choices(value, INPUTS)))
        return value

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, value: str) -> str:
        try:
            "text".encode(value)
        except (LookupError, ValueError):
            raise ValueError(message("settings.encoding")) from None
        return value

    @model_validator(mode="after")
    def _known_columns(self) -> Self:
        kinds = [self.kind, self.also_holds or self.kind] if self.kind else INPUTS
        known = dict.fromkeys(
            role for kind in kinds for role in (*ROLES[kind], *SIDE_ROLES.get(kind, ()))
        )
        for key in ("columns", "constants", "values", "units", "fill_down"):
            for name in getattr(self, key):
                # The register keeps any further column, under the name that it is given here.
                if name not in known and (self.kind or self.holds, key) != ("machines", "columns"):
                    code = (
                        "settings.column_of_other_kind" if self.kind else "settings.unknown_column"
                    )
                    remedy = _choices(name, known)
                    raise ValueError(
                        message(code, key=f"{key}.{name}", kind=self.kind, remedy=remedy)
                    )
        return self


def _fits(name: str, pattern: str) -> bool:
    # Brackets are common in file names, so they stand for themselves.
    return fnmatchcase(name.strip().casefold(), pattern.strip().casefold().replace("[", "[[]"))


def _choices(word: str, known: Iterable[str]) -> str:
    if nearest := difflib.get_close_matches(word, list(known), n=1):
        return message("settings.did_you_mean", nearest=nearest[0])
    return message("settings.choose_from", choices=", ".join(known))
