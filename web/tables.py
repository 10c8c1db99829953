"""The tables of the logs as the last run read them, with their first rows."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from ..messages import message_or
from ..schemas.questions import SEVERAL
from ..tasks.read.overrides import headers_key
from ..warehouse.previews import read_previews
from ..warehouse.workspace import Workspace


@dataclass
class LogTable:
    """One table of a file. A plan calls its columns by `names`, and an answer by `headers`."""

    file: str
    sheet: str | None
    number: int | None
    kind: str | None
    note: str | None
    headers: tuple[str, ...]
    names: list[str]
    rows: list[list[str]]
    last_day: date | None
    decisions: dict[str, dict[str, Any]]
    is_waiting: bool

    @property
    def key(self) -> str:
        return headers_key(self.headers)

    @property
    def holds(self) -> str | None:
        """Its kind, or the likeliest one if it is not read yet."""
        return self.kind or self.decisions.get("holds", {}).get("value")

    @cached_property
    def columns(self) -> dict[str, list[str]]:
        """The names of the columns that have each role."""
        return {
            key.removeprefix("columns."): [value] if value in self.names else value.split(SEVERAL)
            for key, decision in self.decisions.items()
            if key.startswith("columns.") and (value := decision["value"])
        }

    def role_of(self, name: str) -> str:
        return next((role for role, names in self.columns.items() if name in names), "")

    def heading(self, name: str) -> str:
        """A column's heading: its header, or a plain name where a layout made the column."""
        is_made = self.decisions.get("layout", {}).get("value", "rows") != "rows"
        is_ours = is_made and name.isascii() and name.islower()
        return role_name(self.role_of(name) or name) if is_ours else name

    def is_set(self, key: str) -> bool:
        """Whether fieldready.toml has decided it, which no answer can overrule."""
        return self.decisions.get(key, {}).get("decided_by") == "setting"


def log_tables(workspace: Workspace) -> list[LogTable]:
    """Every table of the last run. One that holds two kinds is listed once, as the first."""
    found: dict[object, LogTable] = {}
    for own in read_previews(workspace):
        names, *rows = own["preview"] or [[]]
        table = LogTable(
            *(own[name] for name in ("file", "sheet", "number", "kind", "note")),
            headers=tuple(own["headers"]),
            names=names,
            rows=rows,
            last_day=_last_of(own["days"]),
            decisions={decision["key"]: decision for decision in own["decisions"]},
            is_waiting=any(question["assumed"] is None for question in own["questions"]),
        )
        found.setdefault((table.file, table.sheet, table.number), table)
    return list(found.values())


def _last_of(days: list[str]) -> date | None:
    return date.fromisoformat(days[-1][:10]) if days and days[-1][:1].isdigit() else None


def role_name(role: str) -> str:
    """An input column in plain words. Any other name stays as it is."""
    return message_or(f"web.role.{role}", role)
