"""The checksum of results.duckdb as it was published, which shows later damage or changes."""

from contextlib import suppress
from pathlib import Path

from .archive import sha256_of
from .atomic import read_json, write_json
from .run_log import RunRecord
from .workspace import Workspace


def _path(workspace: Workspace) -> Path:
    return workspace.private / "results.json"


def save_checksum(workspace: Workspace, record: RunRecord) -> None:
    write_json(_path(workspace), {"run_id": record.run_id, "sha256": sha256_of(workspace.results)})


def results_are_intact(workspace: Workspace, record: RunRecord | None) -> bool | None:
    """Whether the results are still as this run published them; None if that cannot be told."""
    with suppress(ValueError, OSError):
        saved = read_json(_path(workspace))
        if record and saved and saved.get("run_id") == record.run_id:
            return saved.get("sha256") == sha256_of(workspace.results)
    return None
