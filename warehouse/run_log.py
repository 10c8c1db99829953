"""One small JSON record a run, which `status` can read while another run holds the store."""

from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Literal

from ..messages import message
from .atomic import read_json, write_json
from .workspace import Workspace

Trigger = Literal["command", "nightly", "new_data"]


def now() -> str:
    return datetime.now(UTC).isoformat()


@dataclass
class RunRecord:
    """Times are ISO 8601 in UTC. `checked_at` is when the results were last found current."""

    trigger: Trigger
    full: bool
    product_version: str
    as_of: str | None = None
    run_id: str = field(default_factory=lambda: f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}")
    started_at: str = field(default_factory=now)
    finished_at: str | None = None
    checked_at: str | None = None
    outcome: Literal["running", "published", "failed"] = "running"
    error: str | None = None
    fingerprint: str | None = None
    settings_sha256: str | None = None
    settings: str | None = None
    counts: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def mark_interrupted(self) -> None:
        self.outcome, self.error = "failed", message("workspace.run_interrupted")

    @property
    def exit_code(self) -> int:
        if self.outcome != "published":
            return 1
        return 3 if self.counts["rows_rejected"] or self.counts["files_rejected"] else 0


def save_run(workspace: Workspace, record: RunRecord) -> None:
    write_json(workspace.runs / f"{record.run_id}.json", asdict(record))


def read_runs(workspace: Workspace, *, last: int | None = None) -> list[RunRecord]:
    """The runs that are kept, newest first."""
    paths = sorted(workspace.runs.glob("[0-9]*.json"), reverse=True)[:last]
    return [RunRecord(**fields) for fields in map(read_json, paths) if fields]


def last_run(workspace: Workspace) -> RunRecord | None:
    return next(iter(read_runs(workspace, last=1)), None)


def close_interrupted_run(workspace: Workspace) -> RunRecord | None:
    """With the lock held, a record that still says running is that of a killed run."""
    record = last_run(workspace)
    if record is None or record.outcome != "running":
        return None
    record.mark_interrupted()
    save_run(workspace, record)
    return record


def prune_runs(workspace: Workspace, keep_days: int) -> None:
    """Forgets runs, and their indicators, that are older than `keep_days`."""
    oldest = f"{datetime.now(UTC) - timedelta(days=keep_days):%Y%m%d-%H%M%S}"
    for path in (*workspace.runs.glob("[0-9]*"), *workspace.history.glob("[0-9]*")):
        if path.stem < oldest:
            path.unlink()
