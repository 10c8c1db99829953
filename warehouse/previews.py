"""Each table as the last run read it, kept for the page even if that run could not publish."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from .atomic import read_cache, write_json
from .workspace import Workspace

_OF_NO_TABLE = {
    **dict.fromkeys(("sheet", "number")),
    **dict.fromkeys(("headers", "days", "preview", "decisions", "questions"), ()),
}


def save_previews(workspace: Workspace, sheets: Iterable[Mapping[str, Any]]) -> None:
    tables = [
        {name: table.get(name, blank) for name, blank in _OF_NO_TABLE.items()}
        | {name: sheet.get(name) for name in ("file", "kind", "note")}
        for sheet in sheets
        for table in sheet.get("findings") or [{}]
    ]
    with suppress(OSError):
        write_json(workspace.previews, {"tables": tables})


def read_previews(workspace: Workspace) -> list[dict[str, Any]]:
    return read_cache(workspace.previews).get("tables", [])
